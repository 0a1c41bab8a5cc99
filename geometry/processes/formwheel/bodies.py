"""The wheel and the grooved part as bodies, built from their sections alone."""

import math
from functools import partial

from geometry.curves.contour import Contour, Region
from geometry.curves.segment_fit import segment_along
from geometry.curves.segments import Arc, Line, Motion, Segment
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats
from geometry.parts.gear.curves import polar
from geometry.parts.gear.profile import SOLID_DEGREE
from geometry.parts.groove.groove import Groove
from geometry.parts.groove.outline import OutlineFace
from geometry.processes.formwheel.wheel import wheel_section
from geometry.shapes.bodies import Body, Prism, Revolution
from geometry.shapes.helical import Helical

NUT_RIM = 1.5
"""A nut's outside, unless it is given, as a multiple of its root diameter."""
_SOLID_FIT = 5e-5
"""Looser than the section's own fit, so that faces do not spend poles on its ripple."""
_TRANSPOSED = Motion(turn=math.pi / 2, mirror=True)


def wheel_body(profile: Contour, bore: float) -> Body:
    """About its own z axis, which is the profile's axial direction."""
    return Revolution(wheel_section(profile, bore / 2).moved(_TRANSPOSED))


def drawn_section(groove: Groove, extent: Floats) -> Contour:
    """The groove as drawn, as (across, radius), over one pitch or else over the `extent` (2,)."""

    def unrolled(face: OutlineFace, t: Floats) -> Floats:
        return groove.screw.unrolled(face.at(t)[0])

    faces = [face for face, own in zip(groove.outline.faces, groove.own, strict=True) if own]
    section = Contour(tuple(segment_along(partial(unrolled, f), tolerances.SPLINE) for f in faces))
    section = section if section.start[0] < section.end[0] else section.reversed()
    (left, radius), end = section.start, section.end
    if not groove.has_neighbours:
        before, after = Line((extent[0], radius), section.start), Line(end, (extent[1], end[1]))
        return Contour((before, *section.segments, after))
    land = Line(end, (left + groove.pitch, radius))
    return Contour((*section.segments, land)) if land.length > tolerances.JOIN / 2 else section


def all_round(groove: Groove, section: Contour) -> Contour:
    """The transverse outline at z = 0, from one pitch of the surface as (across, radius)."""
    scale = groove.screw.radius * groove.screw.rise

    def wrapped(segment: Segment, t: Floats) -> Floats:
        across, radius = segment.at(t).T
        return polar(radius, across / scale)

    pitch: list[Segment] = []
    for segment in section.segments:
        (first, radius), (last, other) = segment.start, segment.end
        if isinstance(segment, Line) and abs(radius - other) < tolerances.JOIN / 10:
            pitch.append(Arc((0.0, 0.0), radius, first / scale, (last - first) / scale))
        else:
            pitch.append(segment_along(partial(wrapped, segment), _SOLID_FIT, SOLID_DEGREE))
    turns = [Motion(turn=math.tau * k / groove.starts) for k in range(groove.starts)]
    return Contour(tuple(segment.moved(turn) for turn in turns for segment in pitch))


def grooved_shaft(groove: Groove, section: Contour, length: float, rim: float = 0.0) -> Body:
    """From z = −`length` / 2 to `length` / 2, with its surface given as (across, radius). Given
    the radius of a `rim`, it is a nut."""
    screw = groove.screw
    if not screw.rise:
        outline = section.closed_through((section.end[0], rim), (section.start[0], rim))
        return Revolution(Region(outline.moved(Motion(turn=-math.pi / 2))))
    outline, twist = all_round(groove, section), screw.turn / screw.rise
    regions = (Region(Contour.circle(rim), (outline,)) if rim else Region(outline),)
    if abs(twist) * length * screw.radius < tolerances.JOIN:
        return Prism(regions, -length / 2, length / 2)
    return Helical(regions, -length / 2, length / 2, twist)
