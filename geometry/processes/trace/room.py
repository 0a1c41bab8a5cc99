"""The room that a tooth space has for a tool."""

import math

from geometry.base.errors import GeometryError
from geometry.numerics.rounding import rounded_down
from geometry.parts.gear.profile import InvoluteGear

_THINNEST = 1e-3
"""No tool is narrower, in mm, however small the gear."""


def thinnest_tip(gear: InvoluteGear, half_angle: float = 0.0) -> float:
    """The narrowest tip that is planned for, which is far below any that is made. It is negative
    where the tool's taper allows a point."""
    return max(gear.module / 200, _THINNEST) - gear.module * math.tan(half_angle)


def mid_flank(gear: InvoluteGear) -> float:
    """The radius half way down the involute."""
    return (gear.form_radius + gear.tip_radius) / 2


def width_at(gear: InvoluteGear, radius: float, allowance: float) -> float:
    """The width between the flanks, with the allowance on them."""
    angle = float(gear.space_angle(radius))
    if radius < gear.base_radius:
        return 2 * (radius * math.sin(angle) - allowance * math.cos(angle))
    return 2 * radius * math.sin(max(angle - allowance / gear.base_radius, -1))


def widest_tip(gear: InvoluteGear, allowance: float) -> float:
    """The widest tip that gets half way down the involute."""
    room = width_at(gear, mid_flank(gear), allowance)
    if gear.internal:
        room = min(room, width_at(gear, gear.tip_radius, allowance))
    if room < 0.01 * width_at(gear, mid_flank(gear), 0):
        most = 0.98 * gear.base_radius * float(gear.space_angle(mid_flank(gear)))
        reason = "leaves no room for a tool between the flanks"
        raise GeometryError(reason, quantity="allowance", nearest=rounded_down(most))
    return room


def tip_sagitta(gear: InvoluteGear, flat: float) -> float:
    """How far a flat tip dips below the root circle when both its corners are on it."""
    return gear.root_radius - math.sqrt(max(gear.root_radius**2 - flat**2 / 4, 0))
