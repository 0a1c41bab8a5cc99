"""The copy condition: every cutter's tip stays inside the last cutter's profile."""

import math

import numpy as np

from geometry.arrays import Floats
from geometry.slots.design import SIDES, Head, Layout, SlottedRing, lay_out
from geometry.slots.sweep import IndexedCut
from geometry.solve import find_minimum

MAX_TILT = math.radians(80)


def cut_with(ring: SlottedRing, head: Head, layout: Layout, tilt: float = 0.0) -> IndexedCut | None:
    """The cut, or None if with this layout a cutter's tip does not cross both diameters."""
    sector = lay_out(ring, head, layout, tilt)
    if sector is None:
        return None
    cut = IndexedCut(ring, head, sector)
    enters_bore = abs(cut.off_axis(cut.cutters, 0.0)) < ring.inner_radius
    reaches = abs(_reaches(cut)) < sector.radii
    return cut if enters_bore.all() and reaches.all() else None


def _reaches(cut: IndexedCut) -> Floats:
    return cut.reach_to([[cut.ring.outer_radius], [cut.ring.inner_radius]], cut.cutters, 0.0)


def crossings(cut: IndexedCut) -> Floats:
    """(2, cutters): the y at which each tip's centre crosses the outer and the inner diameter."""
    travel = cut.travel_to(_reaches(cut), cut.cutters, 0.0)
    return cut.points(cut.cutters, travel, 0.0, 0.0)[..., 1]


def offsets(cut: IndexedCut) -> Floats:
    """The same, less the last cutter's."""
    y = crossings(cut)
    return np.asarray(y - y[:, -1:])


def least_angles(cut: IndexedCut) -> Floats:
    """The least angle of the left and of the right wall that hides all offsets."""
    slopes = offsets(cut)[:, :-1] / (cut.head.radius - cut.sector.radii[:-1])
    return np.arctan(np.multiply.outer(SIDES, slopes).max(axis=(1, 2), initial=0.0))


def best_tilt(ring: SlottedRing, head: Head) -> float:
    """The tilt of the inclined sector that leaves the worse wall the most angle to spare."""

    def shortfall(tilt: float) -> float:
        cut = cut_with(ring, head, "inclined", tilt)
        # Among equally good tilts, the least.
        bias = 1e-9 * abs(tilt)
        return bias + (math.pi if cut is None else float((least_angles(cut) - ring.angles).max()))

    # The shifts that are wanted are of the order of the exact layout's.
    scale = ring.mean_radius / (ring.slots * head.radius * max(math.sin(head.span / 2), 1e-3))
    tilts = min(4 * scale, MAX_TILT) * np.linspace(-1, 1, 33)
    best = int(np.argmin([shortfall(tilt) for tilt in tilts]))
    low, high = tilts[max(best - 1, 0)], tilts[min(best + 1, len(tilts) - 1)]
    tilt, _ = find_minimum(lambda tilt: np.array(shortfall(float(tilt))), low, high, 1e-9)
    return float(tilt)
