"""The forward check's deviation, laid out along the groove's section and over its surface."""

import numpy as np

from geometry.curves.polylines import run_along
from geometry.numerics.arrays import grid_triangles
from geometry.numerics.tolerances import GOUGE
from geometry.processes.formwheel.check import Ground
from geometry.shapes.error_map import ErrorMap

_STRIP_ROWS = 21
_CLEARANCE = 1 / 9
"""The share of a groove's depth that its mate does not use: 0.25 of a standard tooth's 2.25."""


class GrooveMap:
    """The groove, and as much of the lands as is gouged. `along` is the distance from the middle
    of its outline, square to the helices."""

    def __init__(self, ground: Ground) -> None:
        self.groove, inside = ground.groove, ground.inside
        wanted = np.flatnonzero(inside | (ground.deviation < -GOUGE / 2))
        shown = slice(wanted[0], wanted[-1] + 1)
        # A land is left as it is where the wheel clears it.
        self.deviation = np.where(inside, ground.deviation, np.minimum(ground.deviation, 0))[shown]
        self.points, self.radii = ground.points[shown], ground.radii[shown]
        squared = self.groove.screw.squared(*self.groove.outline.at(ground.u))[0]
        run = run_along(squared)
        self._squared, self.along = squared[shown], (run - run[inside][[0, -1]].mean())[shown]

    def strip(self) -> ErrorMap:
        """A stretch of the groove. Each helix has the same deviation all along."""
        screw = self.groove.screw
        times = np.linspace(-0.5, 0.5, _STRIP_ROWS) * min(2 * self.groove.size, screw.radius)
        positions = screw.chain.points(self._squared, times[:, None]).reshape(-1, 3)
        places = np.stack(np.meshgrid(self.along, times), axis=-1).reshape(-1, 2)
        triangles = grid_triangles(np.arange(len(places)).reshape(_STRIP_ROWS, -1).T)
        deviation, axes = np.tile(self.deviation, _STRIP_ROWS), ("profile_mm", "helix_mm")
        return ErrorMap(places, deviation, axes, positions, triangles)


def left_on(ground: Ground, face: str, working: bool = False) -> float:
    """The most that is left on the faces of this name. Their `working` part is what lies above
    the clearance at the root."""
    groove, left, counted = ground.groove, ground.deviation, ground.on(face)
    if not working:
        return float(left[counted].max(initial=0))
    depth = groove.surface_radius - groove.root_radius
    above = (ground.radii - groove.root_radius) / depth - _CLEARANCE
    k = np.flatnonzero((above[1:] * above[:-1] < 0) & counted[1:] & counted[:-1])
    at_limit = left[k] + (left[k + 1] - left[k]) * above[k] / (above[k] - above[k + 1])
    return float(np.append(left[counted & (above >= 0)], at_limit).max(initial=0))
