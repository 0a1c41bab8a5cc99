"""Where the wheel stands, and which stretches of the part's helices pass near it."""

import math
from dataclasses import dataclass

import numpy as np

from geometry.base.errors import LimitError
from geometry.cutting.envelope import meridian
from geometry.kinematics.chain import Chain, Link
from geometry.numerics.arrays import Floats, Ints
from geometry.parts.groove.groove import Groove, Screw

MAX_NEIGHBOURS = 60
"""On each side of the groove that is ground."""
_FRONT = 1.9
"""How far round the part, in radians each way, a wheel can reach."""


@dataclass(frozen=True)
class Setting:
    """`angle` is Σ, between the wheel's plane and the part's axis. `shift` is along the wheel's
    axis."""

    centre_distance: float
    angle: float
    shift: float = 0.0

    def chain(self, screw: Screw) -> Chain:
        """From the part to the wheel, whose axis is its own z, as it travels along the groove."""
        return Chain(
            (
                *screw.chain.links,
                Link("centre distance", "Tx", self.centre_distance),
                Link("setting angle", "Rx", -math.pi / 2 - self.angle),
                Link("axial shift", "Tz", self.shift),
            )
        )


@dataclass(frozen=True)
class Room:
    """A cylinder about the wheel's axis that holds the whole wheel."""

    left: float
    right: float
    radius: float


def passes(
    groove: Groove, setting: Setting, room: Room, count: int, neighbours: bool = True
) -> tuple[Ints, Floats]:
    """The copies of the groove that enter the `room`, and `count` times or more while they do."""
    screw, inverse = groove.screw, setting.chain(groove.screw).reversed()
    times = _all_times(groove, setting, room)

    def steps_inside(copy: int) -> np.ndarray:
        points = screw.aside.points(groove.probes, copy * groove.pitch)
        seen = meridian(inverse.points(points[:, None], times))
        cells = np.array([seen[1:, 1:], seen[1:, :-1], seen[:-1, 1:], seen[:-1, :-1]])
        low, high = cells.min(axis=0), cells[..., 1].max(axis=0)
        inside = (low[..., 1] <= room.right) & (high >= room.left) & (low[..., 0] <= room.radius)
        return np.asarray(inside.any(axis=0))

    copies, steps = [0], steps_inside(0)
    for sense in (1, -1) if neighbours and groove.has_neighbours else ():
        # Round a gear the copies come back to the first; along a thread they never do.
        last = MAX_NEIGHBOURS + 1 if screw.steep else (groove.starts - (sense < 0)) // 2
        for copy in range(sense, sense * (last + 1), sense):
            if not (more := steps_inside(copy)).any():
                break
            if abs(copy) > MAX_NEIGHBOURS:
                raise LimitError(
                    f"the wheel would span more than {2 * MAX_NEIGHBOURS} grooves; check its "
                    f"width, and set it nearer to {math.degrees(screw.helix_angle):.4g}°",
                    quantity="setting_angle",
                )
            copies.append(copy)
            steps |= more
    first, final = np.flatnonzero(steps)[[0, -1]] if steps.any() else (0, len(steps) - 1)
    start, end = times[max(first - 1, 0)], times[min(final + 2, len(steps))]
    return np.sort(copies), np.linspace(start, end, _enough(count, screw, end - start))


def _all_times(groove: Groove, setting: Setting, room: Room) -> Floats:
    screw = groove.screw
    if screw.steep:
        reach = _FRONT / abs(screw.turn)
    else:
        gap = max(groove.side * (setting.centre_distance - groove.surface_radius), 0)
        chord = math.sqrt(max(room.radius**2 - gap**2, 0)) if groove.side > 0 else room.radius
        half_width = max(-room.left, room.right) + abs(setting.shift)
        reach = chord * abs(math.cos(setting.angle)) + half_width * abs(math.sin(setting.angle))
        reach = (1.1 * reach + groove.size / 10) / screw.rise
    return np.linspace(-reach, reach, _enough(49, screw, 2 * reach))


def _enough(count: int, screw: Screw, duration: float) -> int:
    """At least ten samples for each radian that the part turns."""
    return max(count, min(2000, math.ceil(10 * abs(screw.turn) * duration)))
