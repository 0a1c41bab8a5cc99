"""A section carried along a screw: helical gears, worms and threads."""

from dataclasses import dataclass

from geometry.shapes.bodies import Body
from geometry.shapes.contour import Region


@dataclass(frozen=True)
class Helical(Body):
    """`regions` are the transverse section at z = 0. At any z from `bottom` to `top` they are
    turned about the z axis by `twist` × z radians: 2π / lead, positive for a right hand."""

    builder = "helical"

    regions: tuple[Region, ...]
    bottom: float
    top: float
    twist: float

    @property
    def volume(self) -> float:
        return sum(region.area for region in self.regions) * (self.top - self.bottom)

    @property
    def pieces(self) -> int:
        return len(self.regions)
