"""A section carried along a screw: helical gears, worms and threads."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.curves.contour import Contour
from geometry.curves.segments import Arc, Line, Segment
from geometry.numerics import tolerances
from geometry.shapes.bodies import Body, Extrusion


@dataclass(frozen=True)
class Helical(Extrusion):
    """`regions` are the transverse section at z = 0. At any z from `bottom` to `top` they are
    turned about the z axis by `twist` × z radians: 2π / lead, positive for a right hand."""

    builder = "helical"

    twist: float
    specimen: Body | None = None

    @cached_property
    def reach(self) -> float:
        """No point is farther than this from the axis."""
        return max(_reach(s) for region in self.regions for s in region.outer.segments)


def _reach(segment: Segment) -> float:
    if isinstance(segment, Line):
        return max(math.hypot(*segment.start), math.hypot(*segment.end))
    if isinstance(segment, Arc):
        bulge = math.hypot(*segment.centre) + segment.radius
        return min(bulge, math.hypot(*segment.start) + segment.length)
    return float(np.hypot(*segment.poles.T).max())


def is_coaxial(segment: Segment) -> bool:
    """Whether a screw about the z axis sweeps a cylinder from it."""
    return isinstance(segment, Arc) and math.hypot(*segment.centre) <= tolerances.JOIN / 10


def is_round(contour: Contour) -> bool:
    """Whether a closed contour is a bore or a rim, which the screw leaves as it is."""
    return all(map(is_coaxial, contour.segments))
