"""The nearest depth, slot count, head and span that make a useful ring, and not only a cut."""

import math
from dataclasses import dataclass, replace

from geometry.numerics.rounding import last_that_works, rounded_down
from geometry.processes.slots.copying import CopyQuality, best_tilt, cut_with
from geometry.processes.slots.design import Layout, SectorHead, SlottedRing
from geometry.processes.slots.limits import LEAST_LAND, most_slots, spans_ring
from geometry.processes.slots.sweep import IndexedCut
from geometry.processes.slots.walls import far_side_clearance, floor_rise, least_land

DEEP_RISE = 0.25
"""Of the depth: a floor should rise no more towards the ring's edges."""
_DEEPEST_RISE = 0.5
"""The same where a small bore leaves no room for a head that is large enough."""
_FAR_CLEARANCE = 0.1
"""Of the depth: by how much an offered head clears the ring's far side."""
_DEEPEST_SLOT = 0.75
"""Of the thickness: an offered depth leaves the rest to hold the ring together."""
_WIDEST_SLOT = 0.75
"""Of the pitch, at half depth and at the inner diameter: the rest is left for the tooth."""
_FEWER = 0.95
"""The step by which a slot count comes down until no cutter clips the next slot."""
_LEAST_SPAN = 0.1
"""In degrees."""


def deepest_slot(ring: SlottedRing) -> float:
    """The depth to offer in place of one that cuts through."""
    return rounded_down(_DEEPEST_SLOT * ring.thickness)


@dataclass(frozen=True)
class SlotDesign:
    """A ring and a head, with one size to vary. Without a `tilt`, each trial gets its best."""

    ring: SlottedRing
    head: SectorHead
    layout: Layout
    tilt: float | None

    def cut(self) -> IndexedCut | None:
        """None if the cutters do not all go through the ring."""
        if not spans_ring(self.ring, self.head):
            return None
        tilt = self.tilt or 0.0
        if self.tilt is None and self.layout == "inclined":
            tilt = best_tilt(self.ring, self.head)
        return cut_with(self.ring, self.head, self.layout, tilt)

    def spares_neighbour(self) -> bool:
        """Whether there is a cut, and it leaves a land between the slots."""
        cut = self.cut()
        return cut is not None and least_land(cut) >= LEAST_LAND

    def copies(self) -> bool:
        """Whether it also makes the last cutter's shape."""
        cut = self.cut()
        return cut is not None and least_land(cut) >= LEAST_LAND and CopyQuality(cut).copies

    def with_radius(self, radius: float) -> "SlotDesign":
        """The same on another head."""
        return replace(self, head=replace(self.head, radius=radius))

    def with_span(self, degrees: float) -> "SlotDesign":
        """The same with another sector."""
        return replace(self, head=replace(self.head, span=math.radians(degrees)))

    def most_slots(self) -> int | None:
        """The most that leave teeth between them, which this head does not clip."""
        ring = self.ring
        width = float(ring.half_widths(ring.depth / 2).sum())
        room = min(most_slots(ring), int(_WIDEST_SLOT * math.tau * ring.inner_radius / width))
        count = room
        while count >= 2:
            if replace(self, ring=replace(ring, slots=count)).spares_neighbour():
                return count
            count = int(_FEWER * count)
        # The head is at fault too, and has an offer of its own.
        return room if room >= 2 else None

    def widest_span(self, *, copying: bool) -> float | None:
        """In degrees, short of the head's own: the widest that copies, or only clips nothing."""
        works = SlotDesign.copies if copying else SlotDesign.spares_neighbour
        own = math.degrees(self.head.span)
        return last_that_works(lambda span: works(self.with_span(span)), _LEAST_SPAN, own)

    def useful_radii(self, ample: float) -> tuple[float, float] | None:
        """The least head that keeps the slot deep at the ring's edges, and the greatest, up to an
        `ample` one, that clears the far side. They are the last cutter's, whatever the sector."""
        alone = replace(self, head=replace(self.head, cutters=1, span=0.0), layout="exact")
        depth = self.ring.depth

        def deep(radius: float, rise: float) -> bool:
            cut = alone.with_radius(radius).cut()
            return cut is not None and floor_rise(cut) <= rise * depth

        def clear(radius: float) -> bool:
            cut = alone.with_radius(radius).cut()
            return cut is not None and far_side_clearance(cut) >= _FAR_CLEARANCE * depth

        least = last_that_works(lambda radius: deep(radius, _DEEPEST_RISE), ample, depth)
        most = least and last_that_works(clear, least, ample)
        if not least or not most:
            return None
        return last_that_works(lambda radius: deep(radius, DEEP_RISE), most, depth) or most, most

    def least_radius(self, ample: float) -> float | None:
        """The least useful head on which this sector clips nothing. If it does so on every head,
        the sector is at fault too, and has an offer of its own."""
        radii = self.useful_radii(ample)
        if radii is None:
            return None
        least, most = radii
        if self.with_radius(least).spares_neighbour():
            return least
        larger = last_that_works(lambda r: self.with_radius(r).spares_neighbour(), most, least)
        return min(larger or least, most)
