"""The surface as drawn, and where it sits on the lathe."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geometry.curves.contour import Contour, Region
from geometry.numerics.arrays import Floats, Point, unit
from geometry.numerics.tolerances import SOLVED, TINY
from geometry.parts.optic.profiles import OpticProfile
from geometry.parts.optic.zones import OpticZone

_UPRIGHT = 1e-3
"""A surface whose normal rises by less stands upright, or overhangs."""


@dataclass(frozen=True)
class Optic:
    """The part of a surface above a disc or a ring, whose centre is at x = `off_axis`."""

    profile: OpticProfile
    inner: float
    outer: float
    off_axis: float = 0.0

    @cached_property
    def zone(self) -> OpticZone:
        """The part of the profile that it takes up."""
        inner = max(self.off_axis - self.outer, 0.0) if self.off_axis else self.inner
        return OpticZone(self.profile, inner, self.off_axis + self.outer)

    @cached_property
    def region(self) -> Region:
        """The aperture, seen along the axis."""
        holes = (Contour.circle(self.inner),) if self.inner else ()
        return Region(Contour.circle(self.outer, (self.off_axis, 0.0)), holes)

    def sag(self, x: Floats, y: Floats) -> Floats:
        """The height above points of the aperture."""
        return self.profile.at(np.hypot(x, y)).height

    def normals(self, x: Floats, y: Floats) -> Floats:
        """(n, 3), out of the metal."""
        _, along_x, along_y = Mount().relief(self.profile, x, y)
        return unit(np.column_stack([-along_x, -along_y, np.ones(len(x))]))

    def polar(self, shares: Floats, spokes: int) -> tuple[Floats, Floats]:
        """x and y on `spokes` even spokes, at `shares` of the way from the inner edge."""
        radius = self.inner + shares[:, None] * (self.outer - self.inner)
        angle = math.tau * np.arange(spokes) / spokes
        return (self.off_axis + radius * np.cos(angle)).ravel(), (radius * np.sin(angle)).ravel()


@dataclass(frozen=True)
class Mount:
    """Turns the optic about a line along y through `pivot` (x, z), so that a slope of `angle`
    becomes level, and moves that line to `seat` (x, z) on the lathe, whose spindle is z."""

    angle: float = 0.0
    pivot: Point = (0.0, 0.0)
    seat: Point = (0.0, 0.0)

    def carry(self, x: ArrayLike, z: ArrayLike) -> tuple[Floats, Floats]:
        """From the optic's x and z to the lathe's."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        x, z = np.subtract(x, self.pivot[0]), np.subtract(z, self.pivot[1])
        return cos * x + sin * z + self.seat[0], cos * z - sin * x + self.seat[1]

    def reversed(self) -> Mount:
        """The way back, from the lathe to the optic."""
        return Mount(-self.angle, self.seat, self.pivot)

    def relief(
        self, profile: OpticProfile, x: Floats, y: Floats, guess: ArrayLike = 0.0
    ) -> tuple[Floats, Floats, Floats]:
        """z, ∂z/∂x and ∂z/∂y of a surface of revolution, over the plane at the mount's far side,
        by Newton's method from a `guess` at z. It is NaN where the surface ends or overhangs."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        back, z = self.reversed(), np.asarray(guess, dtype=float)
        for _ in range(30):
            own_x, own_z = back.carry(x, z)
            radius = np.maximum(np.hypot(own_x, y), TINY)
            height, slope, _ = profile.at(radius)
            along_x = slope * (own_x / radius)
            facing = cos + sin * along_x
            facing = np.where(facing > _UPRIGHT, facing, np.nan)
            step = (height - own_z) / facing
            z = z + step
            unsettled = abs(step) > SOLVED
            if not (self.angle and unsettled.any()):
                break
        else:
            z = np.where(unsettled, np.nan, z)
        return z, (cos * along_x - sin) / facing, slope * (y / radius) / facing
