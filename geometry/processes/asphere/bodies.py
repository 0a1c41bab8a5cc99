"""An optic as a body with a flat back."""

import numpy as np

from geometry.base.errors import GeometryError
from geometry.curves.contour import Contour, Region
from geometry.curves.segments import Segment, Spline
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_down
from geometry.parts.optic.optic import Optic
from geometry.processes.asphere.methods import Turning
from geometry.shapes.bodies import Body, Prism, Revolution
from geometry.shapes.height_field import HeightField

SEGMENT_TOLERANCE = 4 * tolerances.SPLINE
_ERROR_SHARE = 2e-3
"""Of its form error: how closely a turned segment is followed, as it may have a cone's tip."""


def drawn_body(optic: Optic, thickness: float) -> Body:
    """`thickness` is under the lowest point."""
    back = _lowest(optic) - thickness
    if optic.profile.round_curvature == 0:
        return Prism((optic.region,), back, 0.0)
    if optic.off_axis:
        return HeightField((optic.region,), back, optic.sag, SEGMENT_TOLERANCE)
    return _revolved(optic.zone.curve(), back)


def turned_body(turning: Turning, thickness: float, magnify: float) -> Body:
    """As it comes off the lathe, in the same place, with its form error multiplied."""
    optic, zone = turning.optic, turning.optic.zone
    if turning.exact or (optic.profile.round_curvature is not None and not turning.mount.angle):
        return drawn_body(optic, thickness)

    def sag(x: Floats, y: Floats) -> Floats:
        drawn = optic.sag(x, y)
        return drawn + magnify * (turning.made_sag(x, y) - drawn)

    def profile(shares: Floats) -> Floats:
        radii = zone.radii_at(shares)
        return np.column_stack([radii, sag(radii, 0 * radii)])

    x, y = optic.polar(np.linspace(0, 1, 101), 64)
    sinking = optic.sag(x, y) - sag(x, y)
    sunk = float(sinking.max())
    if not sunk < 0.9 * thickness:
        most = rounded_down(0.9 * thickness * magnify / sunk) if np.isfinite(sunk) else 0.0
        name, nearest = ("magnify", most) if most >= 1 else ("thickness", None)
        reason = "the form error would cut through the part"
        raise GeometryError(reason, quantity=name, nearest=nearest)
    back = _lowest(optic) - thickness
    if optic.off_axis:
        tolerance = max(SEGMENT_TOLERANCE * magnify, _ERROR_SHARE * float(np.ptp(sinking)))
        return HeightField((optic.region,), back, sag, tolerance)
    return _revolved(Spline.fit(profile, tolerance=tolerances.SPLINE * magnify), back)


def _lowest(optic: Optic) -> float:
    return -optic.zone.greatest(lambda sag: -sag.height)


def _revolved(profile: Segment, back: float) -> Body:
    corners = (profile.end[0], back), (profile.start[0], back)
    return Revolution(Region(Contour((profile,)).closed_through(*corners)))
