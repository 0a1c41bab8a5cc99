"""A few teeth of a gear, cut out through the middles of two spaces."""

import math

from geometry.curves.contour import Contour, Region
from geometry.curves.segments import Arc, Line, Motion, Segment
from geometry.parts.gear.design import RIM_MODULES
from geometry.parts.gear.profile import SOLID_DEGREE, InvoluteGear
from geometry.parts.gear.tiling import gear_sector
from geometry.shapes.bodies import Body

Halves = tuple[Contour, Contour]
"""The first space as it was cut: from the y < 0 tip to the floor at y = 0, and on to the other."""


def sector_back_radius(gear: InvoluteGear) -> float:
    """The rim or the bore; in a solid gear, deep enough that a clamp there hardly shows."""
    if gear.internal:
        return gear.rim_radius
    return gear.bore / 2 or max(gear.root_radius - RIM_MODULES * gear.module, gear.root_radius / 3)


def sector_body(gear: InvoluteGear, teeth: int, halves: Halves | None = None) -> Body:
    """So many teeth about the one that follows the first space, with any modifications and
    chamfers."""
    first, back = -((teeth - 1) // 2), sector_back_radius(gear)
    if not (halves or gear.is_sweep):
        return gear_sector(gear, range(first, first + teeth), back)
    pitch = gear.angular_pitch
    rising = halves[1] if halves else gear.half_space(SOLID_DEGREE)
    falling = halves[0] if halves else rising.moved(Motion(mirror=True)).reversed()
    start, end = (math.atan2(y, x) for x, y in (rising.end, falling.start))
    tip = Arc((0.0, 0.0), math.hypot(*rising.end), start, pitch + end - start)
    falling = falling.moved(Motion(turn=pitch))
    segments: list[Segment] = [
        segment.moved(Motion(turn=tooth * pitch))
        for tooth in range(first, first + teeth)
        for segment in (*rising.segments, tip, *falling.segments)
    ]
    inside = Arc((0.0, 0.0), back, (first + teeth) * pitch, -teeth * pitch)
    sides = Line(segments[-1].end, inside.start), Line(inside.end, segments[0].start)
    return gear.swept(Region(Contour((*segments, sides[0], inside, sides[1]))))
