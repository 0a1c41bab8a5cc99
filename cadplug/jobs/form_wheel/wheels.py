"""The wheel of a job, designed or given, and where it stands."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property

from cadplug.jobs.form_wheel.model import FormWheel, FormWheelJob
from cadplug.jobs.form_wheel.reading import read_wheel
from cadplug.jobs.form_wheel.workpieces import CylinderPiece, Grooved, Workpiece
from geometry.base.errors import GeometryError, LimitError
from geometry.curves.contour import Contour
from geometry.curves.segments import Motion
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_down, rounded_up
from geometry.parts.groove.groove import Groove
from geometry.parts.groove.sizes import LEAST_SIZE
from geometry.processes.formwheel.check import grind
from geometry.processes.formwheel.design import Design, design_wheel, solve_distance
from geometry.processes.formwheel.placing import on_wheel
from geometry.processes.formwheel.setting import Setting
from geometry.processes.formwheel.smoothing import FIT
from geometry.processes.formwheel.wheel import solid_of, tightest_hollow_of

_SQUARE = 1.0
"""Degrees: a wheel this near to square across the groove cannot follow it."""


@dataclass(frozen=True, eq=False)
class MountedWheel:
    """`hollow` is the radius of the profile's tightest concave bend, if it has one."""

    profile: Contour
    setting: Setting
    groove: Groove
    hollow: float | None
    warnings: tuple[str, ...] = ()

    @cached_property
    def points(self) -> Floats:
        return self.profile.sample(FIT)

    @property
    def outer_radius(self) -> float:
        return float(self.points[:, 1].max())

    @property
    def least_radius(self) -> float:
        return float(self.points[:, 1].min())


def wheel_of(job: FormWheelJob, piece: Workpiece) -> MountedWheel:
    """The given wheel if there is one, and otherwise the largest that gouges nothing."""
    table = job.wheel
    angle = piece.helix_angle if table.setting_angle is None else math.radians(table.setting_angle)
    off_square = abs(math.degrees(angle - piece.helix_angle) % 180 - 90)
    if isinstance(piece, Grooved) and off_square < _SQUARE:
        raise GeometryError(
            "sets the wheel square across the groove, whose helix angle is "
            f"{math.degrees(piece.helix_angle):.4g}°",
            key="wheel.setting_angle",
        )
    if table.width and table.width < LEAST_SIZE:
        raise LimitError("is past the limit", key="wheel.width", nearest=LEAST_SIZE)
    wheel = _given(job, piece, angle) if table.profile else _designed(table, piece, angle)
    if table.bore / 2 > 0.99 * wheel.least_radius:
        nearest = rounded_down(2 * 0.99 * wheel.least_radius)
        raise GeometryError("reaches into the wheel's profile", key="wheel.bore", nearest=nearest)
    return wheel


def distance_limits(piece: Workpiece, allowance: float) -> tuple[float, float]:
    """The wheel's axis stays clear of the part, and inside a ring its back clears the teeth."""
    clear = max(piece.depth / 4, min(piece.surface_radius / 50, 1))
    if piece.side > 0:
        return piece.surface_radius + allowance + clear, math.inf
    return (1 if piece.is_nut else 2) * piece.depth, piece.surface_radius - allowance - clear


def _setting(distance: float, angle: float, table: FormWheel, piece: Workpiece) -> Setting:
    """Or a refusal, in terms of the key that sets the distance."""
    low, high = distance_limits(piece, table.allowance)
    if low <= distance <= high:
        return Setting(distance, angle)
    too_large = piece.side < 0 and distance < low
    reason = "the wheel's axis hits the part"
    if too_large:
        reason = f"the wheel does not fit in the {'nut' if piece.is_nut else 'ring'}"
    nearest = rounded_up(low) if distance < low else rounded_down(high)
    fits = low < high
    if table.centre_distance:
        raise GeometryError(reason, key="wheel.centre_distance", nearest=nearest if fits else None)
    change = "smaller" if too_large else "larger"
    key = "wheel.outer_diameter" if table.outer_diameter else "wheel.profile"
    safe = rounded_down if too_large else rounded_up
    diameter = safe(2 * abs((low if distance < low else high) - piece.root_radius))
    raise GeometryError(f"{reason}; its diameter must be {change} than {diameter:.4g} mm", key=key)


def _designed(table: FormWheel, piece: Workpiece, angle: float) -> MountedWheel:
    # A cylinder's band is cut to the wheel's width already.
    width = None if isinstance(piece, CylinderPiece) else table.width

    @cache
    def design(distance: float) -> tuple[Design, Setting, Groove]:
        setting = _setting(distance, angle, table, piece)
        groove = piece.groove(setting, table.width)
        return design_wheel(groove, setting, table.allowance, width), setting, groove

    distance = table.centre_distance
    if table.outer_diameter:
        radius = table.outer_diameter / 2
        if piece.is_nut:
            largest = design(distance_limits(piece, table.allowance)[0])[0].outer_radius
            if radius > largest:
                bore = 2 * piece.surface_radius
                reason = f"the wheel does not fit in the nut, whose bore is {bore:.4g} mm"
                nearest = rounded_down(2 * largest)
                raise GeometryError(reason, key="wheel.outer_diameter", nearest=nearest)
        distance = solve_distance(
            lambda distance: piece.side * (design(distance)[0].outer_radius - radius),
            piece.root_radius + piece.side * (radius + table.allowance),
        )
    if distance is None:
        reason = "no wheel of this diameter fits; give centre_distance instead"
        raise GeometryError(reason, key="wheel.outer_diameter")
    found, setting, groove = design(distance)
    if piece.run_out and not width:
        width = found.points[-1, 0] - found.points[0, 0] + 2 * piece.run_out
        found = design_wheel(groove, setting, table.allowance, width)
    return MountedWheel(found.contour, setting, groove, found.tightest_hollow)


def _given(job: FormWheelJob, piece: Workpiece, angle: float) -> MountedWheel:
    table = job.wheel
    profile, warnings = read_wheel(table, job.units)
    profile, aside = on_wheel(profile, table.outer_diameter and table.outer_diameter / 2)
    if aside:
        warnings.append(f"The wheel's profile was drawn {aside:.6g} mm aside, and was centred.")
    width = 2 * min(-profile.start[0], profile.end[0])
    solid = solid_of(profile)

    def placed(distance: float) -> tuple[Setting, Groove]:
        setting = _setting(distance, angle, table, piece)
        return setting, piece.groove(setting, width)

    def clearance(distance: float) -> float:
        setting, groove = placed(distance)
        least = float(grind(groove, setting, solid, table.allowance).deviation.min())
        return piece.side * (least - table.allowance)

    start = piece.root_radius + piece.side * (profile.sample(FIT)[:, 1].max() + table.allowance)
    distance = table.centre_distance or solve_distance(clearance, start)
    if distance is None:
        reason = "this key is missing, and the given wheel finds no place where it just touches"
        raise GeometryError(reason, key="wheel.centre_distance")
    return MountedWheel(profile, *placed(distance), tightest_hollow_of(profile), tuple(warnings))


def as_checked(job: FormWheelJob, piece: Workpiece, wheel: MountedWheel) -> MountedWheel:
    """The wheel with the differences of the `[check]` table."""
    check, setting = job.check, wheel.setting
    distance = setting.centre_distance - piece.side * check.dressed_down
    low, high = distance_limits(piece, 0.0)
    if not low <= distance <= high or check.dressed_down >= wheel.least_radius - job.wheel.bore / 2:
        raise GeometryError("no such wheel fits its bore and the part", key="check.dressed_down")
    distance += check.centre_distance_error
    deepest = distance - piece.side * (wheel.outer_radius - check.dressed_down)
    through = check.centre_distance_error < 0 and isinstance(piece, Grooved) and deepest <= 0
    if through or not low <= distance <= high:
        raise GeometryError("drives the wheel through the part", key="check.centre_distance_error")
    angle = setting.angle + math.radians(check.setting_angle_error)
    return replace(
        wheel,
        profile=wheel.profile.moved(Motion(shift=(0.0, -check.dressed_down))),
        setting=Setting(distance, angle, check.axial_error),
    )
