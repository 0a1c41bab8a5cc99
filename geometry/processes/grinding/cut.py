"""The deepest cut that each point of the part takes on its way past the wheel.

The way is split into stretches. One that cannot beat the deepest cut so far is dropped. One that
crosses a rim or a crease of the wheel is split exactly there, and any other is halved, until none
is left. So a peak on an edge is exact, and neither a smooth peak nor a graze of the rim is missed.
"""

import math
from dataclasses import dataclass

import numpy as np

from geometry.base.progress import track
from geometry.kinematics.budget import Contacts
from geometry.kinematics.chain import stack
from geometry.numerics.arrays import Bools, Floats, Ints
from geometry.numerics.solve import find_root
from geometry.numerics.tolerances import SOLVED
from geometry.processes.grinding.setup import DiscSetup

_CROSSING = SOLVED / 10
"""How closely the drum angle at an edge is found. No shorter stretch is split."""
_DRUM_STEP = math.radians(3)
_SPIN_STEP = math.radians(45)
_BLOCK = 40_000
"""Stretches handled at once: few enough to stay in the processor's cache."""
_MAX_ROUNDS = 60
_ALONG_CIRCLE = 0.01
"""A path that crosses the wheel's circle at less than this angle does not fix a normal."""
_ANGLE, _RADIUS, _RAISED, _TILTED = range(4)
"""The first index of samples (4, ...): drum angle, and the three results of `DiscSetup.under`."""


@dataclass(frozen=True, eq=False)
class FaceCut:
    """For each of the `points` (n, 2), how far past z = 0 the wheel reaches at most, and at which
    drum angle. The `depth` of a point that never meets the wheel is −∞."""

    points: Floats
    depth: Floats
    angle: Floats


def deepest_cut(
    setup: DiscSetup, points: Floats, until: float = math.inf, precision: float = SOLVED
) -> FaceCut:
    """For `points` (n, 2) of the part's face, up to the drum angle `until`. A stretch that could
    deepen the cut by less than `precision`, in mm, is dropped."""
    if setup.spin or until < math.inf:
        return _search(setup, points, until, precision)
    # Points of a held part that are equally far from the drum's axis follow one another.
    x, y = points.T
    lanes, lane = np.unique(np.hypot(setup.drum_radius + x, y), return_inverse=True)
    cut = _search(setup, stack(lanes - setup.drum_radius, 0.0), until, precision)
    return FaceCut(points, cut.depth[lane], cut.angle[lane] - np.arctan2(y, setup.drum_radius + x))


def deviation(setup: DiscSetup, points: Floats) -> Floats:
    """Of the ground face from the plane of the diamond's path; positive where material is left."""
    return 0.0 - deepest_cut(setup, points).depth


def contacts(setup: DiscSetup, cut: FaceCut) -> Contacts:
    """Where the wheel makes the `cut`, for the error budget. The coefficients are those of errors
    that come in after the dressing, and count along the part's axis.

    Whether an edge or the smooth profile makes a point, the face there holds both the wheel's
    circle and the relative velocity, and those give its normal.
    """
    chain = setup.chain
    on_wheel = chain.reversed().points(np.column_stack([cut.points, cut.depth]), cut.angle)
    circle = chain.directions(stack(-on_wheel[:, 1], on_wheel[:, 0], 0.0), cut.angle)
    velocity = chain.velocities(on_wheel, cut.angle)
    normals = np.cross(circle, velocity)
    sizes = np.linalg.norm(circle, axis=1) * np.linalg.norm(velocity, axis=1)
    normals[abs(normals[:, 2]) <= _ALONG_CIRCLE * sizes] = (0, 0, 1)
    return Contacts(chain, on_wheel, cut.angle, normals / -normals[:, 2:])


def _search(setup: DiscSetup, points: Floats, until: float, precision: float) -> FaceCut:
    cut = FaceCut(points, np.full(len(points), -np.inf), np.zeros(len(points)))
    reach = float(np.hypot(points[:, 0], points[:, 1]).max(initial=0))
    ends = setup.angles(reach, _DRUM_STEP, _SPIN_STEP, until)
    angles = np.array([ends[:-1], (ends[:-1] + ends[1:]) / 2, ends[1:]])
    ceilings, likely = _ceilings(setup, angles, reach)
    # What the likely stretches cut rules out most of the others, for the whole part at once.
    for chosen in (likely, ~likely):
        chosen = chosen & (ceilings > cut.depth.min(initial=np.inf))
        if chosen.any():
            rows = np.flatnonzero(cut.depth < ceilings[chosen].max())
            blocks = np.array_split(rows, min(len(rows), 1 + len(rows) * chosen.sum() // _BLOCK))
            for block in track(blocks, "Grinding") if len(blocks) > 60 else blocks:
                _deepen(setup, block, angles[:, chosen], cut, precision)
    return cut


def _ceilings(setup: DiscSetup, angles: Floats, reach: float) -> tuple[Floats, Bools]:
    """For each stretch of `angles` (3, m), a depth that no point within `reach` of the centre
    passes, and whether that comes near what the centre itself is cut to."""
    radius, raised, tilted = setup.under(np.zeros(2), angles)
    spread = 1.001 * reach + 2 * abs(_bow(radius))
    low, high = radius.min(axis=0) - spread, radius.max(axis=0) + spread
    across = setup.raised(np.linspace(low, high, 5))
    edges = setup.profile.edges
    highest = setup.highest_edge[np.searchsorted(edges, low), np.searchsorted(edges, high)]
    profile = np.maximum(across.max(axis=0) + abs(np.diff(across, 2, axis=0)).max(axis=0), highest)
    margin = 1.01 * setup.slope * reach + 2 * abs(_bow(tilted)) + SOLVED
    ceilings = profile + tilted.max(axis=0) + margin
    ceilings[(low > setup.outer_radius) | (high < setup.inner_radius)] = -np.inf
    centre = np.where(setup.on_wheel(radius), raised + tilted, -np.inf).max(initial=-np.inf)
    return ceilings, ceilings > centre - margin


def _deepen(setup: DiscSetup, rows: Ints, angles: Floats, cut: FaceCut, precision: float) -> None:
    """Follow the stretches of `angles` (3, m) for the points `rows`, recording in `cut`."""
    # One stretch ends where the next starts, so each angle is sampled once.
    distinct, places = np.unique(angles.ravel(), return_inverse=True)
    samples = _sampled(setup, cut.points[rows], distinct[:, None])
    samples = samples.take(places, 1).reshape(4, 3, -1)
    owners = np.tile(rows, angles.shape[1])
    _record(setup, samples[:, 0], owners, cut)
    _record(setup, samples[:, 2], owners, cut)
    for _ in range(_MAX_ROUNDS):
        _record(setup, samples[:, 1], owners, cut)
        ceiling, edge = _judged(setup, samples)
        kept = np.flatnonzero(ceiling > cut.depth[owners] + precision)
        kept = kept[samples[_ANGLE, 2, kept] - samples[_ANGLE, 0, kept] > _CROSSING]
        if not len(kept):
            return
        samples, owners, edge = samples.take(kept, 2), owners[kept], edge[kept]
        if len(crossing := np.flatnonzero(edge >= 0)):
            points = cut.points[owners[crossing]]
            at_edge = _crossed(setup, points, samples[_ANGLE][:, crossing], edge[crossing])
            _record(setup, at_edge, owners[crossing], cut)
            samples[:, 1, crossing] = at_edge
        starts = np.concatenate([samples[:, 0], samples[:, 1]], axis=1)
        ends = np.concatenate([samples[:, 1], samples[:, 2]], axis=1)
        owners = np.concatenate([owners, owners])
        middles = _sampled(setup, cut.points[owners], (starts[_ANGLE] + ends[_ANGLE]) / 2)
        samples = np.stack([starts, middles, ends], axis=1)


def _sampled(setup: DiscSetup, points: Floats, angles: Floats) -> Floats:
    under = setup.under(points, angles)
    samples = np.empty((4, *under[0].shape))
    samples[_ANGLE], samples[_RADIUS], samples[_RAISED], samples[_TILTED] = angles, *under
    return samples


def _record(setup: DiscSetup, samples: Floats, owners: Ints, cut: FaceCut) -> None:
    depth = samples[_RAISED] + samples[_TILTED]
    deeper = np.flatnonzero(setup.on_wheel(samples[_RADIUS]) & (depth > cut.depth[owners]))
    np.maximum.at(cut.depth, owners[deeper], depth[deeper])
    deepest = deeper[depth[deeper] == cut.depth[owners[deeper]]]
    cut.angle[owners[deepest]] = samples[_ANGLE, deepest]


def _bow(values: Floats) -> Floats:
    """How far the middle of three values stands above the chord of the other two."""
    return np.asarray(values[1] - (values[0] + values[2]) / 2)


def _overshoot(values: Floats) -> Floats:
    """How far a smooth curve through three values may leave their range. A parabola turns between
    its ends if they differ by less than four bows; eight leave room for what is no parabola."""
    bow = abs(_bow(values))
    return np.asarray(2 * bow * (abs(values[2] - values[0]) < 8 * bow))


def _summit(values: Floats) -> Floats:
    """A height that a smooth curve through three values cannot pass. It has the room of
    `_overshoot`, unless it sags and does not turn: then it is highest at an end. Beside an upright
    flank it has that shape however short the stretch is, so halving would never settle it."""
    bow, rise = _bow(values), abs(values[2] - values[0])
    may_turn = rise < np.maximum(8 * bow, -4 * bow)
    return np.asarray(values.max(axis=0) + 2 * abs(bow) * may_turn)


def _judged(setup: DiscSetup, samples: Floats) -> tuple[Floats, Ints]:
    """For stretches (4, 3, k): a depth that each cannot pass, and the index of an edge that it
    crosses just once, or −1."""
    _, radius, raised, tilted = samples
    turning = _overshoot(radius)
    low, high = radius.min(axis=0) - turning, radius.max(axis=0) + turning
    edges = setup.profile.edges
    first, stop = np.searchsorted(edges, low, "right"), np.searchsorted(edges, high)
    ceiling = _summit(raised + tilted)
    ceiling[(low >= setup.outer_radius) | (high <= setup.inner_radius)] = -np.inf
    if len(creased := np.flatnonzero(stop > first)):
        raised, tilted = raised[:, creased], tilted[:, creased]
        highest = setup.highest_edge[first[creased], stop[creased]]
        ceiling[creased] = np.maximum(raised.max(axis=0), highest) + tilted.max(axis=0)
        ceiling[creased] += 2 * abs(_bow(raised)) + _overshoot(tilted)
    return ceiling, np.where((stop > first) & (turning == 0), (first + stop) // 2, -1)


def _crossed(setup: DiscSetup, points: Floats, angles: Floats, edge: Ints) -> Floats:
    """Samples (4, k) where each point passes its edge, within its stretch of `angles` (3, k)."""
    radius = setup.profile.edges[edge]
    start, _, end = angles
    angle = find_root(lambda at: setup.radius_under(points, at) - radius, start, end, _CROSSING)
    return np.array([angle, radius, setup.raised(radius), setup.under(points, angle)[2]])
