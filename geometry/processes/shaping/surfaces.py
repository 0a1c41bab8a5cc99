"""Nominal surfaces. Each has two coordinates, its `axes`; a place (n, 2) is a pair of them."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from geometry.base.errors import GeometryError
from geometry.curves.contour import Contour, Region
from geometry.curves.polylines import run_along
from geometry.curves.sampling import points_over
from geometry.cutting.tools import SHARP
from geometry.kinematics.chain import Chain, Link, stack
from geometry.numerics.arrays import Bools, Floats, unit
from geometry.numerics.rounding import rounded_down
from geometry.numerics.tolerances import TOUCH
from geometry.parts.groove.outline import FannedOutline, OutlineFace

LEAST_SIZE = 1e-3
"""Of a surface or a wheel, in mm."""
_HEMISPHERE = 0.98
"""A sphere's edge may be this share of its radius from the axis."""
_NUDGE = 1e-6
"""A turn, in radians, that is small enough to be straight."""
_CHORDS = 64
"""So many measure the length of each segment of a drawn profile."""
_NEARLY_ALL = 0.99
"""The most of a diameter that a bore may take, or of a radius that a groove may."""


class Surface(ABC):
    """What the drawing asks for."""

    axes: ClassVar[tuple[str, str]]
    sector: float = math.tau
    """How far it goes round the axis, in radians."""

    @abstractmethod
    def at(self, places: Floats) -> tuple[Floats, Floats]:
        """Points and unit normals (n, 3), out of the part."""

    @abstractmethod
    def samples(self, count: int) -> Floats:
        """About `count` places all over it, its edge included."""

    @abstractmethod
    def holds(self, places: Floats) -> Bools:
        """Whether the places are on it."""

    @abstractmethod
    def meridian(self, shares: Floats, angle: float) -> Floats:
        """Places from one end of its profile, at 0, to the other, at 1, `angle` round the axis."""

    def patches(self, along: int, meridians: int) -> tuple[Floats, Floats]:
        """A grid of points (n, 3), and the area (n,) that each stands for."""
        shares, step = np.linspace(0, 1, along), self.sector / meridians
        angles = step * (np.arange(meridians) - (meridians - 1) / 2)
        here = np.array([self.at(self.meridian(shares, a))[0] for a in angles])
        beside = np.array([self.at(self.meridian(shares, a))[0] for a in angles + _NUDGE])
        areas = np.linalg.norm(np.cross(np.gradient(here, axis=1), beside - here), axis=2)
        areas[:, [0, -1]] /= 2
        return here.reshape(-1, 3), areas.ravel() * step / _NUDGE

    @property
    def middle(self) -> Floats:
        """The place (1, 2) halfway along its profile on +x."""
        return self.meridian(np.array([0.5]), 0.0)


@dataclass(frozen=True)
class Cap(Surface):
    """A plane or a sphere that faces +z, between two radii. `curvature` is positive if convex,
    and `apex` is its z on the axis."""

    axes = ("x_mm", "y_mm")

    curvature: float
    apex: float
    inner: float
    outer: float

    @property
    def region(self) -> Region:
        """As seen along the axis."""
        holes = (Contour.circle(self.inner),) if self.inner else ()
        return Region(Contour.circle(self.outer), holes)

    def at(self, places: Floats) -> tuple[Floats, Floats]:
        (x, y), bend = places.T, self.curvature
        upward = np.sqrt(1 - bend**2 * (x * x + y * y))
        z = self.apex - bend * (x * x + y * y) / (1 + upward)
        return stack(x, y, z), stack(bend * x, bend * y, upward)

    def samples(self, count: int) -> Floats:
        return points_over(self.region, count)

    def holds(self, places: Floats) -> Bools:
        radii = np.hypot(*places.T)
        return np.asarray((radii >= self.inner - TOUCH) & (radii <= self.outer + TOUCH))

    def meridian(self, shares: Floats, angle: float) -> Floats:
        radii = self.inner + shares * (self.outer - self.inner)
        return stack(radii * math.cos(angle), radii * math.sin(angle))


@dataclass(frozen=True)
class Band(Surface):
    """What a smooth profile sweeps over a `sector` (radians, centred on +x) of a turn or a screw.

    `section` takes distances along the profile, within ± `length` / 2, to points and normals at
    the angle 0. A place is such a distance, and an angle in degrees.
    """

    axes = ("profile_mm", "angle_deg")

    section: Callable[[Floats], tuple[Floats, Floats]]
    length: float
    sector: float = math.tau
    lead: float = 0.0

    @property
    def limits(self) -> Floats:
        """How far each coordinate goes, either way."""
        return np.array([self.length / 2, math.degrees(self.sector) / 2])

    def at(self, places: Floats) -> tuple[Floats, Floats]:
        screw = Chain((Link("turn", "Rz", rate=math.tau), Link("feed", "Tz", rate=self.lead)))
        (points, normals), turns = self.section(places[:, 0]), places[:, 1] / 360
        return screw.points(points, turns), screw.directions(normals, turns)

    def samples(self, count: int) -> Floats:
        # Odd counts, so that the middle is among them.
        along, around = (2 * round(math.sqrt(count) * share / 2) + 1 for share in (1.3, 1 / 1.3))
        grid = np.meshgrid(np.linspace(-1, 1, along), np.linspace(-1, 1, around))
        return np.asarray(np.stack(grid, axis=-1).reshape(-1, 2) * self.limits)

    def holds(self, places: Floats) -> Bools:
        inside = abs(places) <= self.limits + TOUCH
        return np.asarray(inside[:, 0] & (inside[:, 1] | self.closed))

    @property
    def closed(self) -> bool:
        """Whether it joins up round the axis."""
        return not self.lead and self.sector >= math.tau

    def meridian(self, shares: Floats, angle: float) -> Floats:
        return stack((shares - 0.5) * self.length, math.degrees(angle))


def cap(diameter: float, bore: float, radius: float, height: float) -> Cap:
    """A sphere about that `height`, concave if its `radius` is negative; a plane if it is 0."""
    if diameter < 2 * LEAST_SIZE:
        raise GeometryError("is too small", quantity="diameter")
    if bore > _NEARLY_ALL * diameter:
        raise GeometryError("leaves no surface within the diameter", quantity="bore")
    if radius and diameter > (largest := 2 * _HEMISPHERE * abs(radius)):
        nearest = rounded_down(largest)
        raise GeometryError("reaches the sphere's equator", quantity="diameter", nearest=nearest)
    return Cap(1 / radius if radius else 0.0, height + radius, bore / 2, diameter / 2)


def cylinder(radius: float, length: float, height: float, sector: float) -> Band:
    """A negative `radius` is a bore."""
    if length < LEAST_SIZE:
        raise GeometryError("is too small", quantity="length")

    def section(along: Floats) -> tuple[Floats, Floats]:
        return stack(abs(radius), 0, height + along), stack(np.sign(radius), 0, 0 * along)

    return Band(section, length, sector)


def tube(
    radius: float, tube_radius: float, span: float, height: float, sector: float, lead: float
) -> Band:
    """An arc of `span` radians round a circle or a helix of `radius`, square to it. A negative
    `tube_radius` is a groove. It faces outward, or into a bore if `radius` is negative."""
    if radius * tube_radius < 0 and abs(tube_radius) > _NEARLY_ALL * abs(radius):
        raise GeometryError("the surface reaches the part's axis", quantity="tube_radius")
    climb = math.atan2(lead, math.tau * abs(radius))
    across = np.array([0, -math.sin(climb), math.cos(climb)])
    outward, centre = np.array([np.sign(radius), 0, 0]), np.array([abs(radius), 0, height])

    def section(along: Floats) -> tuple[Floats, Floats]:
        angle = along[:, None] / tube_radius
        normals = np.cos(angle) * outward + np.sin(angle) * across
        return centre + tube_radius * normals, normals

    return Band(section, abs(tube_radius) * span, sector, lead)


def drawn(profile: Contour, side: int, sector: float, lead: float) -> Band:
    """From a smooth axial section, drawn as (z, radius) from left to right. `side` is −1 for a
    bore."""
    outline = FannedOutline(tuple(OutlineFace.of("profile", piece) for piece in profile.segments))
    _check_smooth(profile, outline)
    shares = np.linspace(0, 1, _CHORDS + 1)[1:]
    run = run_along(
        np.vstack([profile.start, *(segment.at(shares) for segment in profile.segments)])
    )

    def section(along: Floats) -> tuple[Floats, Floats]:
        u = np.interp(along + run[-1] / 2, run, np.arange(len(run)) / _CHORDS)
        (z, radius), (along_z, outward) = (values.T for values in outline.at(u))
        normals = side * stack(outward, -along_z * lead / (math.tau * radius), along_z)
        return stack(radius, 0, z), unit(normals)

    return Band(section, float(run[-1]), sector, lead)


def _check_smooth(profile: Contour, outline: FannedOutline) -> None:
    z, radius = profile.sample(LEAST_SIZE / 10).T
    if profile.closed or radius.min() <= 0 or np.diff(z).min() <= 0:
        reason = "must be one open curve above the x axis, with one radius at each z"
        raise GeometryError(reason, quantity="profile")
    for before, after in pairwise(outline.faces):
        (corner,), (normal,) = after.at(np.zeros(1))
        if np.linalg.norm(normal - before.at(np.ones(1))[1]) > SHARP:
            reason = f"has a corner at z = {corner[0]:.6g} mm; take one smooth face at a time"
            raise GeometryError(reason, quantity="profile")
