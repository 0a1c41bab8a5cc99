"""The copy condition: every cutter's tip stays inside the last cutter's profile."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.curves.contour import Contour
from geometry.curves.segments import Motion
from geometry.numerics.arrays import Bools, Floats
from geometry.numerics.solve import find_minimum
from geometry.numerics.tolerances import GOUGE, ROUND_OFF, SLACK
from geometry.processes.slots.design import SIDES, Layout, SectorHead, SlottedRing, lay_out
from geometry.processes.slots.sweep import IndexedCut
from geometry.processes.slots.walls import deepest_gouge

MAX_TILT = math.radians(80)
_LEAST_SINE = 1e-3
"""Of half the span: it keeps the range of tilts finite for a single cutter."""
_WELL_INSIDE = 0.97
"""Of the inner radius. A tip that passes farther from the axis grazes the bore and does not cross
it; searches for a tilt or a span would end just there, where no solid can be built."""


def cut_with(
    ring: SlottedRing, head: SectorHead, layout: Layout, tilt: float = 0.0
) -> IndexedCut | None:
    """The cut, or None if with this layout a cutter's tip does not cross both diameters."""
    sector = lay_out(ring, head, layout, tilt)
    if sector is None:
        return None
    cut = IndexedCut(ring, head, sector)
    enters_bore = abs(cut.off_axis(cut.cutters, 0.0)) < _WELL_INSIDE * ring.inner_radius
    reaches = abs(_reaches(cut)) < sector.radii
    return cut if enters_bore.all() and reaches.all() else None


def _reaches(cut: IndexedCut) -> Floats:
    radii = np.array([[cut.ring.outer_radius], [cut.ring.inner_radius]])
    return cut.reach_to(radii, cut.cutters, 0.0)


def crossings(cut: IndexedCut) -> Floats:
    """(2, cutters): the y at which each tip's centre crosses the outer and the inner diameter."""
    travel = cut.travel_to(_reaches(cut), cut.cutters, 0.0)
    return cut.points(cut.cutters, travel, 0.0, 0.0)[..., 1]


def offsets(cut: IndexedCut) -> Floats:
    """The same, less the last cutter's."""
    y = crossings(cut)
    return np.asarray(y - y[:, -1:])


@dataclass(frozen=True, eq=False)
class CopyQuality:
    """How well one cut copies its last cutter."""

    cut: IndexedCut

    @cached_property
    def least_angles(self) -> Floats:
        """The least angle of the left and of the right wall that hides all offsets."""
        slopes = offsets(self.cut)[:, :-1] / self.cut.steps[:-1]
        return np.asarray(np.arctan(np.multiply.outer(SIDES, slopes).max(axis=(1, 2), initial=0.0)))

    @cached_property
    def gouge(self) -> float:
        """The deepest, in the true sweep."""
        return deepest_gouge(self.cut)

    @property
    def hidden(self) -> Bools:
        """For each wall, whether it hides the earlier cutters' tips."""
        return np.asarray(self.least_angles <= np.add(self.cut.ring.angles, ROUND_OFF))

    @property
    def condition_met(self) -> bool:
        """The copy condition, which looks at the tips' centres only."""
        return bool(self.hidden.all())

    @property
    def copies(self) -> bool:
        """By the condition and by the true sweep."""
        return self.condition_met and self.gouge <= GOUGE


def best_tilt(ring: SlottedRing, head: SectorHead) -> float:
    """The tilt of the inclined sector that needs the least wall angle. Uneven walls that it does
    not suit get the tilt with the most angle to spare instead, if that one copies."""
    # The shifts that are wanted are of the order of the exact layout's.
    sine = max(math.sin(head.span / 2), _LEAST_SINE)
    scale = ring.mean_radius / (ring.slots * head.radius * sine)
    tilts = min(4 * scale, MAX_TILT) * np.linspace(-1, 1, 33)

    def shortfall(tilt: float, angles: tuple[float, float]) -> float:
        cut = cut_with(ring, head, "inclined", tilt)
        return math.pi if cut is None else float((CopyQuality(cut).least_angles - angles).max())

    def least_short(angles: tuple[float, float]) -> float:
        def cost(tilt: Floats) -> Floats:
            # Among equally good tilts, the least.
            return np.asarray(shortfall(float(tilt), angles) + SLACK * abs(tilt))

        best = int(np.argmin([cost(tilt) for tilt in tilts]))
        low, high = tilts.take([best - 1, best + 1], mode="clip")
        return round(float(find_minimum(cost, low, high, SLACK)[0]), 8) + 0.0

    tilt = least_short((0.0, 0.0))
    if ring.angles[0] != ring.angles[1] and shortfall(tilt, ring.angles) > 0:
        suited = least_short(ring.angles)
        return suited if shortfall(suited, ring.angles) <= 0 else tilt
    return tilt


def section_bands(cut: IndexedCut) -> tuple[tuple[Contour, ...], Contour]:
    """At the outer diameter: what each cutter's outline adds, and the last one's outline."""
    import shapely

    ring, steps = cut.ring, cut.steps
    outlines = tuple(
        ring.outline(ring.depth - step).moved(Motion(shift=(offset, step)))
        for offset, step in zip(offsets(cut)[0].tolist(), steps.tolist(), strict=True)
    )
    taken, bands = shapely.Polygon(), []
    for outline in outlines:
        polygon = shapely.Polygon(outline.sample(1.0))
        for band in shapely.get_parts(polygon.difference(taken)):
            bands += [Contour.polyline(band.exterior.coords)] if band.area > SLACK else []
        taken = taken.union(polygon)
    return tuple(bands), outlines[-1]
