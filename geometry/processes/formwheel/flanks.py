"""A gear's flanks as a form wheel grinds them: their traces, and crowning by plunging.

The wheel has the profile of the middle of the face. Toward the faces it is fed in, and the gear is
turned a little off its helix, so that the helix half way up each flank is the drawn one. A helical
flank's tip and foot are ground at different places of that path, which twists it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geometry.cutting.motion import ToolMotion
from geometry.cutting.sweep import ToolSweep
from geometry.kinematics.chain import Chain, Link, stack
from geometry.numerics.arrays import Floats, grid_triangles
from geometry.parts.gear.profile import InvoluteGear
from geometry.parts.gear.traces import (
    Course,
    FlankTrace,
    along_base_tangent,
    diameter_at,
    extent_of,
)
from geometry.processes.formwheel.check import Ground
from geometry.shapes.error_map import ErrorMap

FLANKS = (-1, 1)
_TRACE_POINTS = 201
_MAP_POINTS = 21
_PATH_POINTS = 401
_PASS_POINTS = 1501
"""At which a point's distance from the passing wheel is taken, to plan the path."""
_RUN_ON = 0.1
"""Of the face width: the path bends on for this, and the line of contact, past each face."""


def varies_along_face(gear: InvoluteGear) -> bool:
    """Whether the drawn section changes with z."""
    reliefs = gear.left, gear.right
    return any(r.helix_crowning or r.helix_slope or r.end_relief or r.twist for r in reliefs)


def plunge_run_out(gear: InvoluteGear) -> float:
    """How much wider each side of a wheel must be to reach the tips when it is plunged: about as
    much as the plunge, which serves for flanks of up to 45°."""
    reliefs = gear.left, gear.right
    most = max(abs(r.helix_crowning) + abs(r.helix_slope) + r.end_relief for r in reliefs)
    return most / math.sin(gear.pressure_angle)


def ground_traces(gear: InvoluteGear, ground: Ground, allowance: float) -> list[FlankTrace]:
    """Of a wheel that follows the plain helix, so that each helix trace is straight."""
    on_involute, found = ground.on("involute"), []
    lengths, heights = _places(gear, "profile", _TRACE_POINTS), _places(gear, "helix", _MAP_POINTS)
    for flank in FLANKS:
        own = np.flatnonzero(on_involute & (flank * ground.points[:, 1] > 0))
        own = own[ground.radii[own].argsort()]
        known = gear.base_radius * gear.roll_at(ground.radii[own])
        left = along_base_tangent(
            gear, np.interp(lengths, known, ground.deviation[own]) - allowance
        )
        straight = np.full(len(heights), left[len(left) // 2])
        found.append(FlankTrace("profile", flank, lengths, left, "Ground"))
        found.append(FlankTrace("helix", flank, heights, straight, "Ground"))
    return found


def _places(gear: InvoluteGear, course: Course, count: int) -> Floats:
    low, high = sorted(extent_of(gear, course))
    return np.linspace(low, high, count)


def _points(gear: InvoluteGear, flank: int, lengths: ArrayLike, z: ArrayLike) -> Floats:
    radius = diameter_at(gear, lengths) / 2
    angle = flank * gear.flank_angle(radius, z, flank) + gear.turn_at(z)
    return stack(radius * np.cos(angle), radius * np.sin(angle), z)


@dataclass(frozen=True, eq=False)
class PlungePath:
    """With the wheel's centre at each `z`: how far it is fed into the teeth, and how far the gear
    is turned off its helix, counter-clockwise in radians. Past the ends both stay as they are."""

    z: Floats
    plunge: Floats
    turn: Floats


def plunge_path(gear: InvoluteGear, sweep: ToolSweep) -> PlungePath:
    """The deepest path that cuts nothing of the two drawn helix traces.

    A plunge p takes g p off both flanks, and a turn δ takes rb δ more off one and less off the
    other. The wheel may take off no more than any point near it needs, and its gap to that point.
    """
    ends, middle, rise = extent_of(gear, "profile"), gear.width / 2, math.cos(gear.helix_angle)
    length, (first, last) = sum(ends) / 2, sweep.motion.t.values[[0, -1]]
    run_on = _RUN_ON * gear.width + abs((ends[1] - ends[0]) * math.sin(gear.base_helix_angle))
    z = np.linspace(-run_on, gear.width + run_on, _PATH_POINTS)
    times, inverse = (
        np.linspace(first, last, _PASS_POINTS),
        sweep.motion.at(np.zeros(())).reversed(),
    )
    wanted, gains = {}, {}
    for flank in FLANKS:
        point = np.tile(_points(gear, flank, length, middle), (len(times), 1))
        gap, away = sweep.tool.gap(inverse, point, times + middle / rise)
        gap, nearest = along_base_tangent(gear, gap), int(gap.argmin())
        gains[flank] = along_base_tangent(gear, -gear.side * away[nearest, 0])
        needed = gear.taken_off(length, z[:, None] - rise * times, flank)
        needed = needed - gear.taken_off(length, middle, flank)
        wanted[flank] = (needed + gap - gap[nearest]).min(axis=1)
    plunge = (wanted[1] + wanted[-1]) / (gains[1] + gains[-1])
    return PlungePath(z, plunge, (gains[1] * plunge - wanted[1]) / gear.base_radius)


class PlungedFlanks:
    """The forward check along a `path`: points of the drawn flanks are carried past the wheel."""

    def __init__(
        self, gear: InvoluteGear, sweep: ToolSweep, path: PlungePath, allowance: float
    ) -> None:
        self.gear, self.path, self.allowance = gear, path, allowance
        rise, t, links = (
            math.cos(gear.helix_angle),
            sweep.motion.t,
            sweep.motion.at(np.zeros(())).links,
        )
        on_screw = [link.name for link in links].index("centre distance")
        added = (
            Link("crowning turn", "Rz", law=lambda t: -np.interp(rise * t, path.z, path.turn)),
            Link(
                "plunge", "Tx", law=lambda t: -gear.side * np.interp(rise * t, path.z, path.plunge)
            ),
        )
        step = t.values[1] - t.values[0]
        across_face = np.arange(t.values[0], t.values[-1] + gear.width / rise + step, step)
        chain = Chain((*links[:on_screw], *added, *links[on_screw:]))
        self._sweep = ToolSweep(sweep.tool, ToolMotion(chain, replace(t, values=across_face)))

    def deviation(self, flank: int, lengths: ArrayLike, z: ArrayLike) -> Floats:
        """As a tester reads it, beyond the allowance. The arrays broadcast to (n,)."""
        points = _points(self.gear, flank, *np.broadcast_arrays(lengths, z))
        return along_base_tangent(self.gear, self._sweep.distance(points) - self.allowance)

    def traces(self) -> list[FlankTrace]:
        """Through the middle of each flank."""
        gear, found = self.gear, []
        lengths, heights = (_places(gear, course, _TRACE_POINTS) for course in ("profile", "helix"))
        for flank in FLANKS:
            across = self.deviation(flank, lengths, gear.width / 2)
            along = self.deviation(flank, lengths.mean(), heights)
            found.append(FlankTrace("profile", flank, lengths, across, "Ground"))
            found.append(FlankTrace("helix", flank, heights, along, "Ground"))
        return found

    @cached_property
    def maps(self) -> dict[int, ErrorMap]:
        """Of each flank, over z and the roll length."""
        lengths, heights = (_places(self.gear, c, _MAP_POINTS) for c in ("profile", "helix"))
        z, length = (grid.ravel() for grid in np.meshgrid(heights, lengths, indexing="ij"))
        triangles = grid_triangles(np.arange(len(z)).reshape(_MAP_POINTS, -1))
        places, axes = np.column_stack([z, length]), ("z_mm", "roll_length_mm")
        return {
            f: ErrorMap(
                places,
                self.deviation(f, length, z),
                axes,
                _points(self.gear, f, length, z),
                triangles,
            )
            for f in FLANKS
        }

    @property
    def gouge(self) -> float:
        """The deepest cut below the drawn flanks, or into their allowance."""
        return max(0.0, *(-float(found.deviation.min()) for found in self.maps.values()))

    @property
    def leftover(self) -> float:
        """The most that a flank has more than in the middle of the face."""
        grids = (found.deviation.reshape(_MAP_POINTS, -1) for found in self.maps.values())
        return max(float((grid - grid[_MAP_POINTS // 2]).max()) for grid in grids)

    def twist(self, flank: int) -> float:
        """How much more profile slope is taken off at z = width than at z = 0, from the form
        diameter to the tip, as a drawing gives it."""
        gear, rows = self.gear, self.maps[flank].deviation.reshape(_MAP_POINTS, -1)
        change = FlankTrace(
            "profile", flank, _places(gear, "profile", _MAP_POINTS), rows[0] - rows[-1]
        )
        slope = change.errors(extent_of(gear, "profile"))["profile_slope"]
        return slope + gear.relief_of(flank).twist
