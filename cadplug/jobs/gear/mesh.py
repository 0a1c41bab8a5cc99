"""How a gear is meshed for finite elements."""

import math
from collections.abc import Callable
from functools import partial

from cadplug.fem import MeshPlan
from cadplug.jobs.fem import mesh_files, mesher
from cadplug.jobs.gear.model import GearFem
from cadplug.jobs.outcome import Recipes
from geometry.arrays import Floats
from geometry.errors import InputError
from geometry.gear.profile import InvoluteGear
from geometry.gear.sector import sector, sector_back_radius

_ROOT_SIZE = 0.3
"""In modules: three quadratic elements round a standard fillet."""
_ON = 1e-5


def gear_mesh_files(gear: InvoluteGear, fem: GearFem | None, *notes: str) -> Recipes:
    """The mesh files of a gear as drawn, with `notes` at their head."""
    teeth = fem.sector_teeth if fem else None
    if teeth is not None and teeth >= gear.teeth:
        reason = f"must be fewer than the gear's {gear.teeth} teeth; leave it out for all of them"
        raise InputError(reason, key="fem.sector_teeth", nearest=gear.teeth - 1)
    plan: Callable[[], MeshPlan] = partial(_plan, gear, teeth, notes)
    return mesh_files(mesher(plan, fem))


def _plan(gear: InvoluteGear, teeth: int | None, notes: tuple[str, ...]) -> MeshPlan:
    back = gear.rim_radius if gear.internal else gear.bore / 2
    return MeshPlan(
        "gear",
        gear.swept(sector(gear, teeth)) if teeth else gear.body(),
        partial(_sets, gear, sector_back_radius(gear) if teeth else back),
        size=max(1.2 * gear.module, min(gear.width / 3, gear.pitch_radius / 8)),
        fine_size=_ROOT_SIZE * gear.module,
        refined=("root",),
        notes=notes,
        way_out="mesh a few teeth with sector_teeth, or raise fine_size",
    )


def _sets(gear: InvoluteGear, back: float, point: Floats, normal: Floats) -> tuple[str, ...]:
    x, y, z = point.tolist()
    radius, angle = math.hypot(x, y), math.atan2(y, x) - gear.twist * z
    if abs(normal[2]) > 1 - 1e-9:
        return ("top" if normal[2] > 0 else "bottom",)
    if abs(radius - back) < _ON:
        return ("rim" if gear.internal else "bore",)
    if gear.side * (radius - gear.root_radius) < -_ON:
        return ("sides",)
    if abs(radius - gear.tip_radius) < _ON:
        return ("tips",)
    if gear.side * (radius - gear.form_radius) < _ON:
        return ("root",)
    first = 0 < angle % math.tau < gear.angular_pitch / 2
    return ("flanks", "first_flank") if first else ("flanks",)
