"""From a job's tables to a tool in a tooth space, or the reason why it does not go there."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from cadplug.jobs.gear_trace.model import GearTraceJob, TraceTool
from cadplug.jobs.tables.dxf_input import dxf_contour
from cadplug.jobs.tables.gear import gear_geometry
from exporters.quantities import length
from geometry.base.errors import CadplugError, GeometryError, InputError
from geometry.numerics.rounding import rounded_down, rounded_up
from geometry.numerics.tolerances import SLACK
from geometry.parts.gear.profile import InvoluteGear
from geometry.processes.trace import tools
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.reach import Reach
from geometry.processes.trace.room import mid_flank, thinnest_tip, widest_tip, width_at

_PROFILE_KEYS = ("tip_relief_um", "root_relief_um", "profile_crowning_um", "profile_slope_um")


@dataclass(frozen=True)
class TraceSetup:
    """`width` is the tool's as a catalogue gives it, and `label` says what it is, in the job's
    units."""

    reach: Reach
    width: float
    label: str
    warnings: tuple[str, ...]


def set_up(job: GearTraceJob) -> TraceSetup:
    """The job's gear and tool, or a refusal of a pair that cannot work."""
    if job.gear.helix_angle:
        raise InputError(
            "gear-trace cuts spur gears, and this is a helical one; "
            'kind = "gear" draws it, and kind = "form-wheel" gives the wheel that grinds it',
            key="gear.helix_angle",
        )
    job.gear.refuse_unhonoured("gear-trace cuts flanks in straight strokes", *_PROFILE_KEYS)
    gear, warnings = gear_geometry(job.gear, job.units)
    if (gear.left or gear.right) and gear.tip_radius < gear.base_radius:
        raise GeometryError(
            "lies inside the base circle, where modified flanks cannot be traced",
            key="gear.tip_diameter",
            nearest=rounded_up(2 * gear.base_radius),
        )
    allowance = job.passes.allowance
    room = widest_tip(gear, allowance)
    if job.tool.shape == "dxf":
        cutter, width = _drawn(job, gear, warnings)
        label = f"the outline in {job.tool.file.name if job.tool.file else ''}"
    else:
        width = _width(job.tool, gear, allowance, room)
        cutter, label = _straight_sided(job.tool, width, gear), _label(job, width)
    reach = Reach(gear, cutter, allowance, job.passes.strategy)
    if job.tool.shape == "dxf" and reach.centre.position[0].real > gear.side * mid_flank(gear):
        raise GeometryError(
            f"the tool is too wide to get half way down the flanks, where the space is {room:.6g} "
            f"mm wide; it is {width:.6g} mm across. Check the drawing's units, and that its tip "
            "points to −x",
            key="tool.file",
        )
    return TraceSetup(reach, width, label, tuple(warnings))


def _width(tool: TraceTool, gear: InvoluteGear, allowance: float, room: float) -> float:
    key = {"rectangular": "width", "trapezoidal": "tip_width", "radius": "radius"}[tool.shape]
    per_width = 0.5 if key == "radius" else 1.0
    at_foot = width_at(gear, gear.form_radius, allowance)
    hint = f"{at_foot:.6g} mm wide at the involute's foot" if at_foot > 0 else "closed lower down"
    given = getattr(tool, key)
    if given is None:
        width = width_at(gear, gear.root_radius, allowance)
        if gear.root != "radial" or width < thinnest_tip(gear):
            why = "a generated root" if gear.root != "radial" else "this allowance"
            reason = f"this key is missing, and has no default with {why}; the space is {hint}"
            raise InputError(reason, key="tool.width")
        return width
    width = given / per_width
    if width > room:
        raise GeometryError(
            f"the tool is too wide for the tooth space, which is {room:.6g} mm wide half way down "
            f"the flanks and {hint}",
            key=f"tool.{key}",
            nearest=rounded_down(room * per_width),
        )
    if width < thinnest_tip(gear, math.radians(tool.half_angle or 0)):
        nearest = rounded_up(thinnest_tip(gear) * per_width)
        raise GeometryError("the tool is too thin to cut", key=f"tool.{key}", nearest=nearest)
    return float(width)


def _shank(gear: InvoluteGear) -> float:
    """Long enough to leave the blank from anywhere in it."""
    return 2 * max(gear.tip_radius, gear.root_radius)


def _straight_sided(tool: TraceTool, width: float, gear: InvoluteGear) -> Cutter:
    half_angle = math.radians(tool.half_angle or 0)
    most = tools.greatest_corner_radius(width, half_angle)
    if tool.corner_radius > most * (1 + SLACK):
        raise GeometryError(
            "the two corners do not fit on the tool's tip",
            key="tool.corner_radius",
            nearest=rounded_down(most),
        )
    return tools.straight_sided(width, half_angle, tool.radius or tool.corner_radius, _shank(gear))


def _drawn(job: GearTraceJob, gear: InvoluteGear, warnings: list[str]) -> tuple[Cutter, float]:
    assert job.tool.file is not None
    outline, remarks = dxf_contour(job.tool.file, job.tool, "tool.file", job.units)
    warnings += remarks
    try:
        cutter, relief = tools.drawn(outline, _shank(gear))
    except CadplugError as error:
        error.key = error.key or "tool.file"
        raise
    if relief < gear.tooth_depth:
        warnings.append(
            f"The tool's outline draws in from {relief:.4g} mm behind its tip. It is taken to go "
            "on parallel from its widest points, so the real tool may leave more than is shown."
        )
    return cutter, float(np.sum(cutter.extent(np.array([1j, -1j]))))


def _label(job: GearTraceJob, width: float) -> str:
    tool, shown = job.tool, partial(length, units=job.units)
    if tool.shape == "radius":
        return f"full round nose, radius {shown(width / 2)}"
    corners = (
        f"corner radius {shown(tool.corner_radius)}" if tool.corner_radius else "sharp corners"
    )
    if tool.shape == "rectangular":
        return f"rectangular, {shown(width)} wide, {corners}"
    return f"trapezoidal, {shown(width)} wide at the tip, {tool.half_angle:g}° a side, {corners}"
