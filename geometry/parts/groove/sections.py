"""The usual grooves, and any drawn section, set into a part.

A section is drawn as (across, x) from left to right, with the part below it. x is the distance
from the part's axis on the groove's centre line.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

import numpy as np

from geometry.base.errors import GeometryError
from geometry.curves.contour import Contour
from geometry.curves.segments import Arc, Line, Motion, Segment
from geometry.numerics.arrays import Floats, Point
from geometry.numerics.rounding import last_that_works
from geometry.numerics.solve import find_root
from geometry.numerics.tolerances import ROUND_OFF, TOUCH
from geometry.parts.groove.crests import rounded_crests
from geometry.parts.groove.groove import Groove, Screw
from geometry.parts.groove.outline import FannedOutline, OutlineFace

Plane = Literal["axial", "normal", "transverse"]
_OVERLAP = 1e-4
"""Neighbours that overlap by less, in mm, meet in a sharp crest."""
_LEAST_CREST = 1e-3
"""No smaller radius, in mm, is offered for a crest."""


def trapezoid(top: float, depth: float, floor: float, flanks: Point, fillet: float) -> Contour:
    """`flanks` are the left and right angles from the radial direction. `floor` and `depth` are
    measured to the sharp corners; with no floor it is a vee, and `depth` is to its `fillet`."""
    left, right = flanks
    bottom = top - depth
    # A vee is the trapezoid whose two fillets are one arc.
    setbacks = [fillet * math.tan(math.pi / 4 - angle / 2) for angle in flanks]
    first, last = (-floor / 2 + setbacks[0], floor / 2 - setbacks[1]) if floor else (0.0, 0.0)
    segments: list[Segment] = []
    if last - first > TOUCH:
        turns = [(first, math.pi + left, 1.5 * math.pi), (last, 1.5 * math.pi, math.tau - right)]
        segments.append(Line((first, bottom), (last, bottom)))
    else:
        turns = [(first, math.pi + left, math.tau - right)]
    if fillet:
        arcs = [Arc((x, bottom + fillet), fillet, start, end - start) for x, start, end in turns]
        segments = [arcs[0], *segments, *arcs[1:]]
    start, end = (segments[0].start, segments[-1].end) if segments else ((0.0, bottom),) * 2
    # The flanks run on above the surface, which may cut a fillet off before they begin.
    rise = depth + fillet
    down = Line((start[0] - rise * math.tan(left), start[1] + rise), start)
    return Contour((down, *segments, Line(end, (end[0] + rise * math.tan(right), end[1] + rise))))


def ogive(centre: float, radius: float, offset: float) -> Contour:
    """Two arcs whose centres are at the height `centre`, each `offset` beyond the centre line.
    With no offset it is a circle, open at its top."""
    point = math.asin(offset / radius)
    if not offset:
        return Contour((Arc((0.0, centre), radius, math.pi / 2, math.tau),))
    right = Arc((-offset, centre), radius, point - math.pi / 2, math.pi - 2 * point)
    return Contour((right.moved(Motion(turn=math.pi, mirror=True)).reversed(), right))


def across_direction(plane: Plane, screw: Screw) -> Floats:
    """Where a drawing's x points in space: toward +z. A transverse section is seen from +z."""
    if plane == "normal" and screw.turn:
        return np.array([0, -math.copysign(screw.rise, screw.turn), abs(screw.turn) * screw.radius])
    return np.array([0.0, 0.0, 1.0] if plane == "axial" else [0.0, -1.0, 0.0])


def groove_in(
    section: Contour,
    plane: Plane,
    screw: Screw,
    radius: float,
    starts: int,
    side: int = 1,
    crest: float = 0.0,
) -> Groove:
    """The groove that the `section` sweeps in a cylinder of this `radius`, with its edges rounded
    by `crest`. If `side` is −1 that is a bore, and the section is mirrored in its wall."""
    if side < 0:
        section = section.moved(Motion(shift=(0.0, 2 * radius), mirror=True)).reversed()
    across = across_direction(plane, screw)
    faces = [OutlineFace.of("groove", segment) for segment in section.segments]
    faces = _inside(faces, across[1], radius, side)
    sharp = _swept(faces, plane, screw, starts, side)
    if not crest:
        return sharp

    def rounded(crest: float) -> Groove | None:
        with suppress(GeometryError):
            crested = rounded_crests(faces, crest, radius, across[1], side)
            return _swept(crested, plane, screw, starts, side)
        return None

    if groove := rounded(crest):
        return groove
    nearest = last_that_works(lambda crest: bool(rounded(crest)), _LEAST_CREST, crest) or 0.0
    raise GeometryError("does not fit on the crest", quantity="crest_radius", nearest=nearest)


def _swept(faces: list[OutlineFace], plane: Plane, screw: Screw, starts: int, side: int) -> Groove:
    across = across_direction(plane, screw)
    drawn = FannedOutline(tuple(faces))
    flat = drawn.at(drawn.stations(drawn.extents[0].sum() / 100, 0.05))[0]
    points = flat @ [across, (1.0, 0.0, 0.0)]
    crossing = screw.chain.velocities(points) @ np.cross(across, (1, 0, 0))
    if points[:, 0].min() <= 0 and plane != "transverse":
        raise GeometryError(
            "the groove reaches the part's axis; make it shallower", quantity="depth"
        )
    if crossing.min() * crossing.max() <= ROUND_OFF:
        reason = "the helices do not cross this plane all over the groove; choose another"
        raise GeometryError(reason, quantity="section")
    lifted = [screw.lifted(face, across) for face in faces]
    groove = Groove.between_lands(screw, lifted, starts, side)
    _check_fit(groove, screw.unrolled(points))
    return groove


def _inside(
    faces: Sequence[OutlineFace], sideways: float, radius: float, side: int
) -> list[OutlineFace]:
    """From where the faces dip below the part's surface to where they come up again."""
    outline = FannedOutline(tuple(faces))

    def depth(u: Floats) -> Floats:
        across, x = outline.at(u)[0].T
        return np.asarray(side * (radius - np.hypot(x, sideways * across)))

    u = np.linspace(0, len(faces), len(faces) * max(4, 2048 // len(faces)) + 1)
    depths = depth(u)
    below = depths > TOUCH
    changes = np.flatnonzero(below[1:] != below[:-1])
    if not below.any():
        raise GeometryError("the groove does not cut into the part", quantity="diameter")
    if below[0] or below[-1]:
        raise GeometryError("the groove does not open to the part's surface on both sides")
    if len(changes) > 2:
        count = len(changes) // 2
        raise GeometryError(f"the section dips into the part {count} times; draw one groove")
    start, end = find_root(depth, u[changes], u[changes + 1]).tolist()
    return outline.stretch(start, end)


def _check_fit(groove: Groove, unrolled: Floats) -> None:
    """At no radius may a groove be wider than its pitch."""
    if not groove.has_neighbours:
        return
    across, radius = (unrolled * (1, groove.side)).T
    low = radius.argmin()
    sides = [(np.maximum.accumulate(radius[part]), across[part]) for part in np.s_[low::-1, low:]]
    widest = abs(np.interp(radius, *sides[0]) - np.interp(radius, *sides[1])).max()
    if widest > groove.pitch + _OVERLAP:
        raise GeometryError(
            f"the groove is {widest / groove.pitch:.5g} times as wide as its pitch, so neighbours "
            "overlap; make it narrower or shallower, or use a longer lead or fewer starts",
            quantity="starts" if groove.starts > 1 or not groove.screw.turn else "lead",
        )
