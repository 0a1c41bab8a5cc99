"""How fast a grinding wheel's face wears under its load."""

import math
from dataclasses import dataclass

import numpy as np

from geometry.numerics.arrays import Floats


@dataclass(frozen=True)
class WearLaw:
    """At radius ρ the face recedes at (C q^m + Cd qd^b) / (2π ρ ka) mm/s.

    q is the removal rate per mm of radius, and qd the ploughed rate: the removal rate that would
    take as much power as the rubbing does. Both are in mm³/(s mm).
    """

    coefficient: float
    exponent: float
    ploughing_coefficient: float
    ploughing_exponent: float
    overlap: float

    def recession(
        self,
        radii: Floats,
        removed: Floats,
        by_removed: Floats,
        ploughed: Floats,
        by_ploughed: float,
    ) -> tuple[Floats, Floats]:
        """In mm/s, for q `removed` and qd `ploughed`; and by how much that changes, if q changes by
        `by_removed` and qd by the share `by_ploughed` of itself."""
        girth = math.tau * radii * self.overlap
        ploughing = self.ploughing_coefficient * ploughed**self.ploughing_exponent
        lost = self.coefficient * removed**self.exponent + ploughing
        change = self.exponent * self.coefficient * removed ** (self.exponent - 1) * by_removed
        return lost / girth, (change + ploughing * self.ploughing_exponent * by_ploughed) / girth


def broached(heights: Floats, blank: float) -> tuple[Floats, Floats]:
    """n points meet the wheel k times each, at `heights` (n, k) toward the part. Each pass cuts
    what stands above it, so this gives the depth that it takes, and the gap that it leaves."""
    surface = np.maximum(heights, blank)
    np.maximum.accumulate(surface, axis=1, out=surface)
    cut = np.empty(surface.shape)
    np.subtract(surface.ravel()[1:], surface.ravel()[:-1], out=cut.ravel()[1:])
    cut[:, 0] = surface[:, 0] - blank
    return cut, surface - heights
