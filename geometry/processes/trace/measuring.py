"""Measures a simulated cut against the nominal gear. Nothing here asks the planner."""

from dataclasses import dataclass

import numpy as np

from geometry.numerics.arrays import Complexes, Floats
from geometry.numerics.solve import find_minimum
from geometry.numerics.tolerances import TOUCH
from geometry.parts.gear.profile import InvoluteGear
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.edges import SLIVER, area_of, polyline
from geometry.processes.trace.leftover import Leftover, feet_of_flank, from_flank, leftover_of
from geometry.processes.trace.simulation import TracedCut
from geometry.processes.trace.walls import Wall, walls_of

_POINTS_PER_SIDE = 2000
_PAIRS_AT_ONCE = 1_000_000
_CHORD_ERROR = 2e-7
"""In modules: how closely the measured points follow the cut's arcs."""
_SAMPLES = np.linspace(0, 1, 33)
_FOOT_STEP = 1e-5
"""Of a wall's length: how closely the foot of a normal is found."""


@dataclass(frozen=True)
class CutMeasures:
    """`flanks` are the y < 0 and the y > 0 one. The root is all below the involute: its leftover
    is the greatest distance between it and the cut. `rib` is the height of what stands between
    the flanks, and `loose_area` that of the pieces cut free. `floor_radius` is the cut's
    deepest."""

    flanks: tuple[Leftover, Leftover]
    gouge: float
    floor_radius: float
    root_overcut: float
    root_leftover: float
    rib: float
    loose_area: float

    @property
    def cusp(self) -> float:
        """The most that is left on either involute."""
        return max(float(flank.thickness.max()) for flank in self.flanks)

    def cusp_between_touches(self, allowance: float) -> float:
        """The most that is left above the lowest pass that reaches each flank's allowance."""
        highest = allowance
        for flank in self.flanks:
            touched = np.flatnonzero(flank.thickness < allowance + 10 * SLIVER)
            if len(touched):
                highest = max(highest, float(flank.thickness[touched[0] :].max()))
        return highest


def measure(
    gear: InvoluteGear, cutter: Cutter, cut: TracedCut, ground: float, floor_tolerance: float = 0.0
) -> CutMeasures:
    """The figures of a cut that has removed something. A rib counts from the radius `ground`.
    Metal within `floor_tolerance` of the floor belongs to the root, unless a flank is nearer."""
    spacing = gear.tooth_depth / _POINTS_PER_SIDE
    # Chords of arcs lie in the space, so they never hide a leftover; their ends show any gouge.
    chord = max(TOUCH, gear.module * _CHORD_ERROR)
    points = polyline(cut.surface, chord, spacing)
    outline, below = polyline(cut.surface, chord), points.imag < 0
    sides = [_off_drawing(gear, points[~below]), _off_drawing(gear.mirrored, points[below].conj())]
    gouged, off_root = map(np.concatenate, zip(*sides, strict=True))
    # Signed radii rise from the root to the tip, in a ring too.
    side, height = gear.side, gear.side * abs(points)
    root = side * gear.root_radius
    return CutMeasures(
        (
            leftover_of(gear.mirrored, points.conj()[::-1], floor_tolerance),
            leftover_of(gear, points, floor_tolerance),
        ),
        _noticeable(-gouged.min(initial=0)),
        float(side * height.min()),
        _noticeable(root - height.min()),
        _noticeable(max(off_root.max(initial=0), _buried(gear, cutter, cut, outline))),
        _rib(np.maximum(height, side * ground)),
        sum(map(area_of, cut.loose)),
    )


def _off_drawing(gear: InvoluteGear, points: Complexes) -> tuple[Floats, Floats]:
    """For points at y > 0, negative in the metal: the distances of those above the root circle
    from the drawing, and of those below the involute from the root."""
    side, (off_involute, foot) = gear.side, from_flank(gear, points)
    on_involute = side * foot >= side * feet_of_flank(gear)[0]
    on_involute &= side * abs(points) >= side * gear.form_radius
    low = points[~on_involute]
    off_root = _from_root(gear, low)
    above_floor = side * abs(low) >= side * gear.root_radius
    return np.concatenate([off_involute[on_involute], off_root[above_floor]]), off_root


def _noticeable(length: float) -> float:
    return float(length) if length > TOUCH / 2 else 0.0


def _root_walls(gear: InvoluteGear) -> tuple[Wall, ...]:
    """Up to the involute, of which only the foot counts."""
    walls = walls_of(gear)
    return walls[: [wall.name for wall in walls].index("involute") + 1]


def _from_root(gear: InvoluteGear, points: Complexes) -> Floats:
    """Each point's distance from the nearest wall, negative in the metal."""
    nearest = np.full(len(points), np.inf)
    for wall in _root_walls(gear):
        t = np.zeros(len(points)) if wall.name == "involute" else _foot(wall, points)
        seen = (points - wall.points(t)) / wall.normals(t)
        # A search's error lies along the wall, so across it the distance is exact.
        distance = np.where((t > 0) & (t < 1), seen.real, np.copysign(abs(seen), seen.real))
        nearest = np.where(abs(distance) < abs(nearest), distance, nearest)
    return nearest


def _foot(wall: Wall, points: Complexes) -> Floats:
    k = abs(points[:, None] - wall.points(_SAMPLES)).argmin(axis=1)
    low, high = (_SAMPLES[np.clip(k + step, 0, len(_SAMPLES) - 1)] for step in (-1, 1))
    t, distance = find_minimum(lambda t: np.abs(points - wall.points(t)), low, high, _FOOT_STEP)
    for end in (0.0, 1.0):
        t = np.where(abs(points - wall.points(np.array([end]))) <= distance, end, t)
    return t


def _root_points(gear: InvoluteGear) -> Complexes:
    *root, involute = _root_walls(gear)
    return np.concatenate([*(wall.points(_SAMPLES) for wall in root), involute.points(np.zeros(1))])


def _buried(gear: InvoluteGear, cutter: Cutter, cut: TracedCut, outline: Complexes) -> float:
    """How far the root's most deeply covered point is from the cut."""
    root = np.concatenate([_root_points(gear), _root_points(gear.mirrored).conj()])
    start, chord = outline[:-1], np.diff(outline)
    start, chord = start[chord != 0], chord[chord != 0]
    deepest, passes, middle = 0.0, cut.passes.turned(gear.side), root.mean(keepdims=True)
    # Most passes stop short of the root, which is then all in front of their tip.
    passes = passes[passes.seen(gear.side * middle)[:, 0].real > -abs(root - middle).max() - TOUCH]
    for block in np.array_split(root, 1 + len(root) * len(outline) // _PAIRS_AT_ONCE):
        seen = passes.seen(gear.side * block)
        block = block[(cutter.behind(seen[(seen.real > -TOUCH).any(axis=1)]) < 0).all(axis=0)]
        along = (block[:, None] - start) / chord
        gaps = abs(chord) * np.hypot(along.real - np.clip(along.real, 0, 1), along.imag)
        deepest = max(deepest, float(gaps.min(axis=1).max(initial=0)))
    return deepest


def _rib(radius: Floats) -> float:
    """The height of the highest point above the lower ground on both sides of it."""
    ground = np.maximum(np.minimum.accumulate(radius), np.minimum.accumulate(radius[::-1])[::-1])
    height = float((radius - ground).max())
    return height if height > SLIVER else 0.0
