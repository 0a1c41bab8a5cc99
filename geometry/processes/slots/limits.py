"""Whether a design works, and the walls that would copy."""

import math
from dataclasses import replace

import numpy as np

from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_up
from geometry.numerics.tolerances import SLACK
from geometry.processes.slots.copying import CopyQuality, cut_with
from geometry.processes.slots.design import SIDES, SectorHead, SlottedRing
from geometry.processes.slots.walls import floor_rise, least_land

LEAST_WALL = 1e-3
"""The least metal under a slot or between two, and the least width of a slot."""
LEAST_LAND = LEAST_WALL / 2
"""With less between two slots in the true sweep, a cutter clips the next one."""


def copying_angles(quality: CopyQuality, gouge_free: Floats) -> Floats | None:
    """In degrees, as `gouge_free` is: the walls opened until they copy, or None if the ring has
    no room for such slots."""
    ring = quality.cut.ring
    given = np.degrees(ring.angles)
    needed = np.maximum(gouge_free, np.degrees(quality.least_angles))
    angles = np.where(needed > given + SLACK, [rounded_up(angle) for angle in needed], given)
    wider = replace(ring, angles=(math.radians(angles[0]), math.radians(angles[1])))
    land = least_land(replace(quality.cut, ring=wider))
    return angles if most_slots(wider) >= ring.slots and land >= LEAST_LAND else None


def most_slots(ring: SlottedRing) -> int:
    """How many slots of its section the ring has room for."""
    return math.floor(math.tau / (ring.slot_angle + LEAST_WALL / ring.inner_radius))


def spans_ring(ring: SlottedRing, head: SectorHead) -> bool:
    """Whether the head can be skewed to the slot, and its last cutter goes right through it."""
    if head.radius < max(2 * ring.depth, 1.25 * ring.mean_radius / ring.slots):
        return False
    cut = cut_with(ring, head, "planar")
    if cut is None or floor_rise(cut) > 0.99 * ring.depth:
        return False
    widest = abs(cut.off_axis(cut.cutters[-1], SIDES * ring.half_widths(ring.depth))).max()
    return bool(widest < ring.inner_radius)
