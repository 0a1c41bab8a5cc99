"""The section of the groove that a wheel leaves, from the envelope of the wheel's own surface."""

import math
from itertools import pairwise

import numpy as np
import shapely

from geometry.base.errors import GeometryError
from geometry.curves.contour import Contour
from geometry.curves.polylines import run_along
from geometry.curves.segments import Line
from geometry.cutting.envelope import revolved, wheel_contact
from geometry.numerics.arrays import Bools, Floats, as_complex
from geometry.parts.groove.groove import Groove
from geometry.parts.groove.outline import FannedOutline, OutlineFace
from geometry.processes.formwheel.setting import Setting
from geometry.processes.formwheel.smoothing import CHORD, FIT, contour_through

_JUMP = 1e-8
"""Contacts that are still apart at so small a step of the profile are joined round the wheel."""
_GRID = 2.0**-30
"""Curves that nearly coincide are only cut reliably on a grid."""
_KINK = 0.02
"""A turn of more, in radians, is a corner. No chord spans more of the wheel's circle either."""
_SHORTEST_FACE = 2e-3
"""In mm; a shorter one joins its neighbour."""
_MOST_FACES = 40
"""A profile of more segments is a table of points, and they do not each get a face."""


def ground_section(groove: Groove, setting: Setting, profile: Contour, extent: Floats) -> Contour:
    """The ground surface as (across, radius), over one pitch or else over the `extent` (2,)."""
    curves = [_envelope(groove, setting, profile, branch) for branch in (0, 1)]
    lines = [line for chords, _ in curves for line in chords]
    seams = _snapped(np.concatenate([seams for _, seams in curves]))
    if groove.has_neighbours:
        middle = groove.screw.unrolled(groove.points[[0, -1]])[:, 0].mean()
        extent = middle + groove.pitch * np.array([-0.5, 0.5])
        lines = [copy for line in lines for copy in _copies(line, extent, groove.pitch)]
    points = _surface(lines, extent, groove)
    marked = np.isin(as_complex(points), as_complex(seams))
    marked &= len(profile.segments) <= _MOST_FACES
    return contour_through(_runs(points, marked, groove.pitch if groove.has_neighbours else 0.0))


def _snapped(values: Floats) -> Floats:
    return np.asarray(np.round(values / _GRID) * _GRID)


def _copies(line: Floats, extent: Floats, pitch: float) -> list[Floats]:
    """The line, moved by each whole number of pitches that brings it into the `extent`."""
    first, last = (extent[0] - line[:, 0].max()) / pitch, (extent[1] - line[:, 0].min()) / pitch
    return [line + np.array([k * pitch, 0]) for k in range(math.ceil(first), math.floor(last) + 1)]


def _envelope(
    groove: Groove, setting: Setting, profile: Contour, branch: int
) -> tuple[list[Floats], Floats]:
    """The polylines of one branch that lie near the part, and the points where faces meet."""
    left, right = profile.start[0], profile.end[0]
    segments = Line((left, 0), profile.start), *profile.segments, Line(profile.end, (right, 0))
    wheel = FannedOutline.joined([OutlineFace.of("wheel", segment) for segment in segments])
    chain, facing = setting.chain(groove.screw), math.pi * (groove.side > 0)

    def contact(u: Floats) -> Floats:
        """The angle round the wheel, from its point that is deepest in the part."""
        points, normals = wheel.at(u)
        angles = wheel_contact(chain, points[:, ::-1], normals[:, ::-1])[0][:, branch]
        return np.asarray((angles - facing + math.pi) % math.tau - math.pi)

    def nodes(u: Floats, angles: Floats) -> Floats:
        """(n, 7): u, angle, across, radius and the point in space."""
        axial, radius = wheel.at(u)[0].T
        points = chain.points(revolved(radius, axial, angles + facing))
        return np.column_stack([u, angles, groove.screw.unrolled(points), points])

    u = wheel.stations(profile.length / 100, _KINK / 2)
    table, pending = nodes(u, contact(u)), np.arange(len(u) - 1)
    for _ in range(60):
        pending = pending[_near(groove, table[pending], table[pending + 1])]
        if not len(pending):
            break
        a, b = table[pending], table[pending + 1]
        u, halfway = (a[:, :2] + b[:, :2]).T / 2
        middle = nodes(u, np.where(b[:, 0] - a[:, 0] > _JUMP, contact(u), halfway))
        split = _bent(a[:, 2:4], middle[:, 2:4], b[:, 2:4]) | (abs(b[:, 1] - a[:, 1]) > _KINK)
        table = np.insert(table, pending[split] + 1, middle[split], axis=0)
        first_halves = pending[split] + np.arange(split.sum())
        pending = np.column_stack([first_halves, first_halves + 1]).ravel()
    kept = np.flatnonzero(_near(groove, table[:-1], table[1:]))
    groups = np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1)
    lines = [table[group[0] : group[-1] + 2, 2:4] for group in groups if len(group)]
    return lines, table[table[:, 0] % 1 == 0, 2:4]


def _near(groove: Groove, a: Floats, b: Floats) -> Bools:
    """Whether the curve between two nodes may be in the blank."""
    above = groove.side * (np.array([a[:, 3], b[:, 3]]) - groove.surface_radius)
    behind = (a[:, 5] * b[:, 5] < 0) & (a[:, 4] < 0) & (b[:, 4] < 0)
    return np.asarray((above.min(axis=0) <= np.linalg.norm(b[:, 4:] - a[:, 4:], axis=1)) & ~behind)


def _bent(a: Floats, middle: Floats, b: Floats) -> Bools:
    """Whether the chord from a to b misses the curve's `middle`, or turns too much there."""
    first, second = as_complex(middle - a), as_complex(b - middle)
    turn = abs(np.angle(second * first.conj()))
    sag = turn * np.minimum(abs(first), abs(second)) / 2
    lopsided = np.maximum(abs(first), abs(second)) > 0.9 * abs(first + second)
    long = abs(first) + abs(second) > 20 * CHORD
    return np.asarray((sag > CHORD) | (long & (lopsided | (turn > _KINK / 4))))


def _surface(lines: list[Floats], extent: Floats, groove: Groove) -> Floats:
    """Every line is the wheel's, so the uncut part is the area that holds the core and no line."""
    side, surface = groove.side, groove.surface_radius
    deepest = min([side * surface, *((side * line[:, 1]).min() for line in lines)])
    core = side * (deepest - 1)
    core, extent = _snapped(np.array(core)), _snapped(extent)
    blank = shapely.box(extent[0], core, extent[1], surface)
    noded = shapely.union_all([blank.exterior, *map(shapely.LineString, lines)], grid_size=_GRID)
    areas = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
    inside = areas[shapely.contains_xy(areas, extent.mean(), core + side / 2)]
    if len(inside) != 1:
        raise GeometryError("the wheel leaves no part; check its centre distance")
    ring = shapely.get_coordinates(inside[0].exterior)[:-1]
    ring = np.roll(ring, -np.flatnonzero((ring == (extent[0], core)).all(axis=1))[0], axis=0)[1:]
    ring = ring[ring[:, 1] != core]
    return np.asarray(ring if ring[0, 0] < ring[-1, 0] else ring[::-1])


def _runs(points: Floats, seams: Bools, pitch: float) -> list[Floats]:
    """The polyline, cut at its corners and `seams`. A periodic one starts at such a cut."""
    run = run_along(points)
    # Directions are taken over a fixed distance, as the chords beside a crossing can be stubs.
    behind, ahead = (
        np.interp(run + step, run, as_complex(points)) - as_complex(points)
        for step in (-10 * FIT, 10 * FIT)
    )
    turns = abs(np.angle(-ahead * behind.conj()))
    turns[[0, -1]] = 0
    cuts: list[int] = []
    for index in sorted(np.flatnonzero(seams | (turns > _KINK)), key=lambda k: -turns[k]):
        if abs(run[[0, -1, *cuts]] - run[index]).min() > _SHORTEST_FACE:
            cuts.append(int(index))
    runs = [points[a : b + 1] for a, b in pairwise([0, *sorted(cuts), len(run)])]
    level_ends = np.ptp(np.append(runs[-1][:, 1], runs[0][:, 1])) < CHORD
    if pitch and cuts and level_ends:
        runs = [*runs[1:-1], np.vstack([runs[-1], runs[0][1:] + np.array([pitch, 0])])]
    return runs
