"""One wheel of a double-disc grinder, as it is tilted and dressed, and the part's way past it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from geometry.kinematics.chain import Chain, Link
from geometry.numerics.arrays import Bools, Floats, Point
from geometry.processes.grinding.profile import DiscProfile, DrumTrace, Wear

Dressing = Literal["flat", "drum", "combined", "given"]
_LEVEL_SAMPLES = 4001
_CLEAR = 1e-3
"""A passage starts and ends this many mm off the wheel, and this share of the part's reach."""


@dataclass(frozen=True, eq=False)
class DiscSetup:
    """Tilts are the dial's millimetres across the wheel's outer diameter. `joint` is where the
    head pivots, seen from the face's centre. `spin` is the part's turns per turn of the drum.

    The wheel is dressed at these tilts, so a copy with other tilts is dressed anew.
    """

    drum_radius: float
    centre_distance: float
    outer_radius: float
    inner_radius: float
    tilt_vertical: float
    tilt_horizontal: float
    dressing: Dressing = "combined"
    calibrating_width: float = 0.0
    dresser_radius: float | None = None
    joint: tuple[float, float, float] = (0.0, 0.0, 0.0)
    spin: float = 0.0
    spins_while_roughing: bool = True
    spin_zone_width: float | None = None
    """Where the other wheel's calibrating section, not this one's, starts the spin."""
    wear: Wear | None = None
    given: tuple[Point, ...] = ()
    """With the dressing "given": the profile's corners (radius, height), from rim to rim."""

    @cached_property
    def _riding(self) -> tuple[Link, ...]:
        """From the part's pocket to the wheel. The infeed brings the face's centre to z = 0."""
        x, y, z = self.joint
        diameter = 2 * self.outer_radius
        about_y = math.atan(self.tilt_vertical / diameter)
        about_x = -math.atan(self.tilt_horizontal / diameter)
        tilt = (Link("tilt_horizontal", "Rx", about_x), Link("tilt_vertical", "Ry", about_y))
        infeed = -float(Chain(tilt).points([-x, -y, -z])[2]) if any(self.joint) else 0.0
        return (
            Link("drum_radius", "Tx", -self.drum_radius),
            Link("drum", "Rz", rate=-1.0),
            Link("joint_x", "Tx", x),
            Link("centre_distance", "Ty", self.centre_distance + y),
            Link("infeed", "Tz", infeed),
            *tilt,
            Link("head_x", "Tx", -x),
            Link("head_y", "Ty", -y),
            Link("spindle", "Tz", -z),
        )

    @cached_property
    def chain(self) -> Chain:
        """From the part to the wheel."""
        spin = Link("part", "Rz", rate=-self.spin)
        if not self.spins_while_roughing:
            start = self.section_start
            spin = Link("part", "Rz", law=lambda angle: -self.spin * np.maximum(angle - start, 0))
        return Chain((spin, *self._riding))

    @cached_property
    def _into_wheel(self) -> tuple[tuple[Link, ...], Floats]:
        """The links that move, reversed, and the rest of the way as one matrix, for speed."""
        fixed = self.chain.index("drum") + 1
        moving, head = Chain(self.chain.links[:fixed]), Chain(self.chain.links[fixed:])
        corners = head.reversed().points(np.eye(4, 3))
        return moving.reversed().links[::-1], np.vstack([corners[:3] - corners[3], corners[3]]).T

    def in_wheel(self, points: Floats, angles: Floats, axes: int = 2) -> list[Floats]:
        """The first `axes` coordinates of the face's `points` (..., 2) in the wheel's frame."""
        moving, head = self._into_wheel
        xyz = [points[..., 0], points[..., 1], np.zeros(())]
        for link in moving:
            xyz = link.carry(xyz, angles)
        x, y, z = xyz
        return [a * x + b * y + (c * z + d) for a, b, c, d in head[:axes].tolist()]

    @cached_property
    def _upright(self) -> float:
        """The cosine of the whole tilt."""
        across = 2 * self.outer_radius
        slopes = (self.tilt_vertical / across, self.tilt_horizontal / across)
        return 1 / math.sqrt((1 + slopes[0] ** 2) * (1 + slopes[1] ** 2))

    @property
    def slope(self) -> float:
        """Of the wheel's plane, in its steepest direction."""
        return math.sqrt(max(self._upright**-2 - 1, 0.0))

    @cached_property
    def path(self) -> DrumTrace:
        """Of the part's centre."""
        return DrumTrace(Chain(self._riding))

    @cached_property
    def profile(self) -> DiscProfile:
        """A flat or a given one is set to the level at which the part's centre leaves at size."""
        radius = self.dresser_radius if self.dressing in ("drum", "combined") else None
        trace = self.path if radius is None else replace(self, drum_radius=radius).path
        width = {"drum": math.inf, "combined": self.calibrating_width}.get(self.dressing, 0.0)
        end = min(self.outer_radius, trace.reach[1])
        band = min(max(self.outer_radius - width, self.inner_radius, trace.reach[0]), end), end
        given = self._given_at_size if self.given else None
        return DiscProfile(self.inner_radius, self.outer_radius, trace, band, self.wear, given)

    @property
    def _given_at_size(self) -> Floats:
        radii, heights = np.array(self.given).T
        met = np.append(radii, np.linspace(radii[0], radii[-1], _LEVEL_SAMPLES))
        met = np.clip(met, *self.path.reach)
        path = np.minimum(self.path.height(met), self.path.height(met, -1))
        return np.column_stack([radii, heights - (np.interp(met, radii, heights) - path).max()])

    @property
    def calibrating_turns(self) -> float:
        """That the part makes while its centre crosses the calibrating section on the way out."""
        return abs(self.spin) * (self.passing(self.outer_radius)[1] - self.section_start) / math.tau

    def passing(self, radius: float) -> tuple[float, float]:
        """The drum angles at which the part's centre comes within a radius, and leaves it."""
        entry, leaving = (self.path.nearest + self.path.past(radius, way) for way in (-1, 1))
        return entry, leaving

    def passage(self, reach: float) -> tuple[float, float]:
        """Drum angles between which lies all contact of points within `reach` of the centre."""
        return self.passing(self.outer_radius + (1 + _CLEAR) * reach + _CLEAR)

    @property
    def section_start(self) -> float:
        """The drum angle at which the part's centre leaves the roughing zone."""
        return self.passing(self.outer_radius - (self.spin_zone_width or self.calibrating_width))[1]

    @property
    def wedge(self) -> float:
        """The clearance between the rim and the finished face at the entry of the part's centre."""
        entry = np.array(self.passing(self.outer_radius)[0])
        return -float(sum(self.under(np.zeros(2), entry)[1:]))

    def under(self, points: Floats, angles: Floats) -> tuple[Floats, Floats, Floats]:
        """The wheel beneath the face's `points` (..., 2) at drum `angles` (...): its
        radius there, and the two shares of its height, from the profile and from the tilt."""
        x, y, z = self.in_wheel(points, angles, 3)
        radius = np.sqrt(x * x + y * y)
        return radius, self.raised(radius), z / -self._upright

    def on_wheel(self, radius: Floats) -> Bools:
        """Which radii lie between the rims."""
        return (radius >= self.inner_radius) & (radius <= self.outer_radius)

    def radius_under(self, points: Floats, angles: Floats) -> Floats:
        """The first result of `under` alone."""
        x, y = self.in_wheel(points, angles)
        return np.asarray(np.sqrt(x * x + y * y))

    def raised(self, radius: Floats) -> Floats:
        """The profile's height along the drum's axis."""
        return self.profile.height(radius) / self._upright

    @cached_property
    def highest_edge(self) -> Floats:
        """At [first, stop]: the most that any of the profile's `edges[first:stop]` is raised; −∞
        if there is none."""
        heights = np.append(-np.inf, self.raised(self.profile.edges))
        index = np.arange(len(heights))
        return np.maximum.accumulate(np.where(index > index[:, None], heights, -np.inf), axis=1)

    @property
    def tilt_ratio(self) -> float:
        """The horizontal tilt over the vertical; 0 if there is no vertical one."""
        return self.tilt_horizontal / self.tilt_vertical if self.tilt_vertical else 0.0

    def at_ratio(self, ratio: float) -> DiscSetup:
        """With the horizontal tilt at `ratio` times the vertical."""
        return replace(self, tilt_horizontal=ratio * self.tilt_vertical)

    def tilted(self, vertical: float) -> DiscSetup:
        """With another vertical tilt, and the horizontal one in the same ratio."""
        return replace(self, tilt_vertical=vertical).at_ratio(self.tilt_ratio)

    def slowed(self, spin: float) -> DiscSetup:
        """With the part spinning no faster than that. The work grows with the spin, while the
        face and the load settle to those of a part that is turned all round at every step."""
        return replace(self, spin=math.copysign(spin, self.spin)) if abs(self.spin) > spin else self

    def angles(
        self, reach: float, step: float, spin_step: float, until: float = math.inf
    ) -> Floats:
        """Drum angles over the whole passage of a part whose points are within `reach` of its
        centre, at most `step` apart, and close enough for it to spin by `spin_step` at most."""
        start, end = self.passage(reach)
        end = max(min(end, until), start)
        switch = start if self.spins_while_roughing else min(max(self.section_start, start), end)
        held = np.linspace(start, switch, math.ceil((switch - start) / step) + 1)
        count = math.ceil((end - switch) * max(1 / step, abs(self.spin) / spin_step))
        return np.append(held[:-1], np.linspace(switch, end, count + 1))
