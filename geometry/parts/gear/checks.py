"""Refuses a gear that cannot exist, with the nearest that can, and warns of a doubtful one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from geometry.base.errors import GeometryError
from geometry.numerics import tolerances
from geometry.parts.gear.curves import Trochoid
from geometry.parts.gear.design import LEAST_LAND
from geometry.parts.gear.profile import InvoluteGear
from geometry.parts.gear.relief_checks import check_reliefs
from geometry.parts.gear.roots import rack_tip_half_width

_LEAST_BORE = 1e-3
_THIN_TIP = 0.2
"""In modules: the usual least tip thickness."""

Fault = tuple[str, tuple[str, ...]]
"""What is wrong, and the quantities that may mend it, the likeliest first."""
_SAME_ROUND = 1e-4
"""In modules: a tip radius that is reduced by less needs no warning."""


def check(gear: InvoluteGear) -> list[str]:
    """The gear's warnings; or an error that names a quantity, and a value of it that mends all."""
    if (fault := _fault(gear)) is None:
        if not gear.is_sweep:
            check_reliefs(gear)
        return list(_warnings(gear))
    reason, names = fault
    for name in names:
        if (nearest := _nearest(gear, name)) is not None:
            raise GeometryError(reason, quantity=name, nearest=nearest)
    raise GeometryError(
        f"{reason}; no one value mends this, so check {', '.join(names)} together",
        quantity=names[0],
    )


def is_sound(gear: InvoluteGear) -> bool:
    """Whether it can exist, its modifications and chamfers aside."""
    return _fault(gear) is None


def _fault(gear: InvoluteGear) -> Fault | None:
    return _size_fault(gear) or _flank_fault(gear) or _body_fault(gear)


def _tip_quantities(gear: InvoluteGear) -> tuple[str, ...]:
    if gear.tip_diameter is not None:
        return ("tip_diameter", "profile_shift")
    return ("profile_shift", "addendum") if gear.profile_shift else ("addendum", "profile_shift")


def _size_fault(gear: InvoluteGear) -> Fault | None:
    least, tip = LEAST_LAND * gear.module, _tip_quantities(gear)
    names: tuple[str, ...]
    if min(gear.root_radius, gear.tip_radius) < least:
        names = (*tip, "teeth") if gear.internal else ("dedendum", "profile_shift", "teeth")
        return "the teeth reach the gear's axis", names
    if gear.tooth_depth < least:
        return "the tip circle does not clear the root circle", (*tip, "dedendum")
    if max(gear.tip_radius, gear.root_radius) < gear.base_radius + least:
        return "the teeth lie inside the base circle, so they have no involute", (*tip, "teeth")
    if gear.thickness_at(gear.tip_radius) < least:
        # Backlash is at fault only if the gear is sound without it.
        thinned = ("backlash",) if gear.backlash else ()
        reason = "the teeth are pointed: their flanks meet before the tip circle"
        return reason, (*thinned, *tip, "pressure_angle", "teeth")
    by_rack = gear.root == "generated" and not gear.internal
    floor = float(gear.root_radius * gear.space_angle(gear.root_radius))
    if (rack_tip_half_width(gear) if by_rack else floor) < least / 2:
        subject = "the rack's teeth come" if by_rack else "the spaces come"
        names = ("dedendum", "pressure_angle", "profile_shift")
        return f"{subject} to a point before the root circle", names
    return None


def _flank_fault(gear: InvoluteGear) -> Fault | None:
    least, fillet = LEAST_LAND * gear.module, gear.root_form.fillet
    names: tuple[str, ...]
    proud = ("protuberance",) if gear.protuberance else ()
    if isinstance(fillet, Trochoid):
        radius, angle = fillet.polar(np.linspace(0, 1, 400))
        if (radius * (gear.angular_pitch - 2 * angle)).min() < least:
            names = (*proud, "profile_shift", "teeth", "dedendum", "backlash")
            return "the undercut cuts right through the teeth", names
        if proud and radius[-1] * abs(angle[-1] - gear.space_angle(radius[-1])) > tolerances.JOIN:
            return "the protuberance's undercut leaves no involute", (*proud, "dedendum")
    tip = max(gear.tip_radius, gear.base_radius)
    if gear.side * (tip - gear.form_radius) < least:
        names = (*_tip_quantities(gear), "rack_tip_radius", "teeth")
        return f"the {'undercut' if gear.undercut else 'root fillet'} leaves no involute", names
    return None


def _body_fault(gear: InvoluteGear) -> Fault | None:
    least, root = LEAST_LAND * gear.module, f"the root circle, Ø{2 * gear.root_radius:.6g} mm"
    if gear.internal and gear.rim_radius < gear.root_radius + least:
        return f"the rim does not reach beyond {root}", ("rim_diameter",)
    if 0 < gear.bore < _LEAST_BORE:
        return f"the bore is under {_LEAST_BORE:g} mm; leave it out for a solid gear", ("bore",)
    if gear.bore and gear.bore / 2 > gear.root_radius - least:
        return f"the bore breaks through {root}", ("bore",)
    return None


def _search_range(gear: InvoluteGear, name: str) -> tuple[float, float, float]:
    """The least and greatest values of a name that are worth offering, and their step."""
    step = 10 ** math.floor(math.log10(gear.module / 100))
    root, reach = 2 * gear.root_radius, 8 * gear.module
    return {
        "teeth": (3, 400, 1),
        "profile_shift": (-2, 2, 0.001),
        "addendum": (0.1, 2, 0.001),
        "dedendum": (0.1, 2, 0.001),
        "rack_tip_radius": (0, 1, 0.001),
        "pressure_angle": (10, 45, 0.01),
        "backlash": (0, 2 * gear.module, step),
        "protuberance": (step / 10, gear.module / 2, step / 10),
        "tip_diameter": (max(root - reach, step), root + reach, step),
        "bore": (step, root, step),
        "rim_diameter": (root, root + reach, step),
    }[name]


def _nearest(gear: InvoluteGear, name: str) -> float | None:
    """The round value of `name`, in the job's units, nearest to the gear's that leaves no fault."""
    low, high, step = _search_range(gear, name)
    angular = name == "pressure_angle"
    given = (math.degrees(gear.pressure_angle) if angular else getattr(gear, name)) / step

    def works(steps: int) -> bool:
        change: dict[str, Any] = {name: math.radians(steps * step) if angular else steps * step}
        return _fault(replace(gear, **change)) is None

    trials = np.linspace(math.ceil(low / step), math.floor(high / step), 41).round().tolist()
    good = next(
        (int(t) for t in sorted(trials, key=lambda t: abs(t - given)) if works(int(t))), None
    )
    if good is None:
        return None
    bad = math.floor(given) if good > given else math.ceil(given)
    while abs(good - bad) > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if works(middle) else (good, middle)
    return float(round(good * step, 12))


def thin_tip_warnings(tip: float, module: float) -> Iterator[str]:
    """For tips of this thickness: one, or none."""
    if tip < _THIN_TIP * module:
        yield f"The tips are only {tip:.4f} mm thick, under {_THIN_TIP:g} modules, and may chip."


def _warnings(gear: InvoluteGear) -> Iterator[str]:
    fitted = gear.root_form.round_radius / gear.module
    if gear.root == "generated" and fitted < gear.rack_tip_radius - _SAME_ROUND:
        place = "in the root" if gear.internal else "on the rack's tooth"
        yield (
            f"A rack_tip_radius of {gear.rack_tip_radius:g} does not fit {place}; "
            f"it is reduced to {fitted:.4f}, a full round."
        )
    if gear.undercut:
        shift = gear.dedendum - fitted * (1 - math.sin(gear.pressure_angle))
        shift -= gear.pitch_radius * math.sin(gear.transverse_pressure_angle) ** 2 / gear.module
        yield (
            f"The teeth are undercut, and the involute starts at Ø{2 * gear.form_radius:.4f} mm. "
            f"A profile_shift of {math.ceil(shift * 1000) / 1000:g} or more avoids that."
        )
    yield from thin_tip_warnings(gear.tip_land, gear.module)
    if gear.tip_radius < gear.base_radius:
        yield (
            f"The tips lie inside the base circle, Ø{2 * gear.base_radius:.4f} mm, where flanks "
            "go on radially and a pinion may strike them; a larger tip_diameter avoids that."
        )
    if gear.width < gear.module / 2:
        yield (
            f"The face is under half as wide as the module, {gear.module:g} mm. "
            "In an inch job the module is in inches too; diametral_pitch may be what you want."
        )
