"""How the stock comes off a part, step by step of the drum."""

import math
from dataclasses import dataclass, field

import numpy as np

from geometry.numerics.arrays import Bools, Floats
from geometry.numerics.tolerances import SLACK
from geometry.physics.forces import ForceLaw
from geometry.processes.grinding.cut import deepest_cut
from geometry.processes.grinding.setup import DiscSetup

_STEPS = (400, 4000)
"""The least and the most steps that a held part takes."""
_STEPS_PER_CHAMFER = 5
_SPIN_STEP = math.radians(15)


@dataclass(frozen=True, eq=False)
class Removal:
    """n points of the face over m equal steps, between the drum `angles` (m + 1,).

    For each point and step: the wheel's `radius` there, the `depth` that is removed, and the
    `gap` that is left between the wheel and the face, which is infinite off the wheel.
    """

    angles: Floats
    radius: Floats
    depth: Floats
    gap: Floats
    _touching: dict[float, Floats] = field(default_factory=dict, init=False)

    @property
    def step(self) -> float:
        """Of the drum's angle."""
        return float(self.angles[1] - self.angles[0])

    def touching(self, law: ForceLaw) -> Floats:
        """The share of the rubbing pressure at each point and step. It is remembered, since a
        calibration tries many laws with one contact gap."""
        if law.contact_gap not in self._touching:
            self._touching[law.contact_gap] = law.touching(self.gap)
        return self._touching[law.contact_gap]


def removal_angles(setup: DiscSetup, reach: float, chamfer: float) -> Floats:
    """Equal steps over the whole passage, fine enough for the chamfer and for the spin."""
    start, end = setup.passage(reach)
    held = np.clip(_STEPS_PER_CHAMFER * (end - start) * setup.drum_radius / chamfer, *_STEPS)
    count = math.ceil(max(held, abs(setup.spin) * (end - start) / _SPIN_STEP))
    return np.linspace(start, end, count + 1)


def removal(
    setup: DiscSetup, points: Floats, stock: float, chamfer: float, angles: Floats
) -> Removal:
    """At `points` (n, 2). What a rim would take at one blow is spread over the `chamfer`."""
    radius, raised, tilted = setup.under(points[:, None], angles)
    height = np.where(setup.on_wheel(radius), raised + tilted, -np.inf)
    # The steps straddle the deepest cut, and would leave a little of the stock.
    cut = deepest_cut(setup, points)
    last = np.clip(np.searchsorted(angles, cut.angle), 1, len(angles) - 1)
    height[np.arange(len(points)), last] = cut.depth
    surface = np.maximum(np.maximum.accumulate(height, axis=1), -stock)
    on_wheel = np.isfinite(height)
    travel = (abs(np.diff(radius, axis=1)) + SLACK) * on_wheel[:, 1:]
    blows = on_wheel[:, 1:] & ~on_wheel[:, :-1]
    depth = _spread(np.diff(surface, axis=1), blows, travel, chamfer)
    middle = np.clip((radius[:, 1:] + radius[:, :-1]) / 2, setup.inner_radius, setup.outer_radius)
    # The diamond's trace runs level with the way out, so a step onto it has cut before its edge.
    edge = setup.profile.traced[0]
    middle = np.where((radius[:, :-1] < edge) & (middle >= edge), radius[:, :-1], middle)
    middle = np.maximum(middle, setup.inner_radius)
    return Removal(angles, middle, depth, np.where(depth > 0, 0.0, (surface - height)[:, 1:]))


def _spread(depth: Floats, blows: Bools, travel: Floats, chamfer: float) -> Floats:
    """`depth` (n, m), with that of the `blows` shared out over the next `chamfer` of `travel`."""
    point, step = np.nonzero(blows & (depth > 0))
    ahead = np.cumsum(travel[:, ::-1], axis=1)[:, ::-1]
    left = np.minimum(chamfer, ahead[point, step])
    slope = depth[point, step] / left
    spread = np.where(blows, 0.0, depth)
    while len(point):
        crossed = np.minimum(travel[point, step], left)
        np.add.at(spread, (point, step), slope * crossed)
        going = (left > crossed) & (step + 1 < depth.shape[1])
        point, step, slope, left = (a[going] for a in (point, step + 1, slope, left - crossed))
    return spread
