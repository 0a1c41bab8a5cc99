"""Exact descriptions of solids, free of any CAD kernel."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from geometry.curves.contour import Region
from geometry.curves.segments import quadrature
from geometry.numerics.arrays import Point


class Body(ABC):
    """One or more solids. Each kind of body is built twice, by the modules named `builder`:
    `geometry.meshing.<builder>.mesh` makes facets, and `cadplug.solids.<builder>.build` B-rep."""

    builder: ClassVar[str]
    volume_tolerance: ClassVar[float] = 1e-4
    """How far, as a fraction, the kernel's volume of the solids may be from `volume`."""
    specimen: "Body | None" = None
    """A small body of which this one's curved faces are turned copies, such as one tooth. The
    kernel's slow checks are then made on it."""
    image_of: "tuple[Body, float] | None" = None
    """A body, and the z of the plane in which this one mirrors it. An assembly builds it once."""

    @property
    @abstractmethod
    def volume(self) -> float:
        """In mm³, worked out without the kernel, so that the kernel's solid can be checked."""

    @property
    def pieces(self) -> int:
        """How many separate solids it is."""
        return 1


@dataclass(frozen=True)
class Extrusion(Body):
    """`regions` of the xy plane, carried from z = `bottom` to z = `top`."""

    regions: tuple[Region, ...]
    bottom: float
    top: float

    @cached_property
    def volume(self) -> float:
        return sum(region.area for region in self.regions) * (self.top - self.bottom)

    @property
    def pieces(self) -> int:
        return len(self.regions)


@dataclass(frozen=True)
class Prism(Extrusion):
    """Straight, and shifted by `lean` at the top."""

    builder = "prism"

    specimen: Body | None = None
    lean: Point = (0.0, 0.0)


@dataclass(frozen=True)
class Revolution(Body):
    """A `section` drawn in (radius, z), turned fully about the z axis, which it may touch."""

    builder = "revolution"

    section: Region

    @property
    def volume(self) -> float:
        """π ∮ r² dz."""
        total = 0.0
        for contour in self.section.contours:
            for segment in contour.segments:
                t, weights = quadrature(segment)
                total += float(weights @ (segment.at(t)[:, 0] ** 2 * segment.velocity(t)[:, 1]))
        return math.pi * total
