"""From a job's tables to a tool in a tooth space, or the reason why it does not go there."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from cadplug.jobs.core.keys import keyed
from cadplug.jobs.gear_trace.model import GearTraceJob, TraceTool
from cadplug.jobs.tables.dxf_input import dxf_contour
from cadplug.jobs.tables.gear import gear_geometry
from exporters.quantities import length
from geometry.base.errors import GeometryError, InputError
from geometry.numerics.rounding import rounded_down, rounded_up
from geometry.numerics.tolerances import SLACK
from geometry.parts.gear.profile import InvoluteGear
from geometry.processes.trace import tools
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.reach import Reach
from geometry.processes.trace.room import mid_flank, thinnest_tip, widest_tip, width_at

_PROFILE_KEYS = ("tip_relief_um", "root_relief_um", "profile_crowning_um", "profile_slope_um")


class TraceSetup:
    """The job's gear and tool, or a refusal of a pair that cannot work. `width` is the tool's as a
    catalogue gives it."""

    def __init__(self, job: GearTraceJob) -> None:
        if job.gear.helix_angle:
            raise InputError(
                "gear-trace cuts spur gears, and this is a helical one; "
                'kind = "gear" draws it, and kind = "form-wheel" gives the wheel that grinds it',
                key="gear.helix_angle",
            )
        job.gear.refuse_unhonoured("gear-trace cuts flanks in straight strokes", *_PROFILE_KEYS)
        gear, self.warnings = gear_geometry(job.gear, job.units)
        if (gear.left or gear.right) and gear.tip_radius < gear.base_radius:
            raise GeometryError(
                "lies inside the base circle, where modified flanks cannot be traced",
                key="gear.tip_diameter",
                nearest=rounded_up(2 * gear.base_radius),
            )
        self.tool, self.units, allowance = job.tool, job.units, job.passes.allowance
        room = widest_tip(gear, allowance)
        # Long enough to leave the blank from anywhere in it.
        shank = 2 * max(gear.tip_radius, gear.root_radius)
        if job.tool.file:
            cutter = self._drawn(job.tool.file, shank, gear.tooth_depth)
            self.width = float(cutter.extent(np.array([1j, -1j])).sum())
        else:
            self.width = _width(job.tool, gear, allowance, room)
            cutter = self._straight_sided(shank)
        self.reach = Reach(gear, cutter, allowance, job.passes.strategy)
        if job.tool.file and self.reach.centre.position[0].real > gear.side * mid_flank(gear):
            raise GeometryError(
                "the tool is too wide to get half way down the flanks, where the space is "
                f"{room:.6g} mm wide; it is {self.width:.6g} mm across. Check the drawing's units, "
                "and that its tip points to −x",
                key="tool.file",
            )

    def _straight_sided(self, shank: float) -> Cutter:
        tool, half_angle = self.tool, math.radians(self.tool.half_angle or 0)
        most = tools.greatest_corner_radius(self.width, half_angle)
        if tool.corner_radius > most * (1 + SLACK):
            reason = "the two corners do not fit on the tool's tip"
            raise GeometryError(reason, key="tool.corner_radius", nearest=rounded_down(most))
        corner = tool.radius or tool.corner_radius
        return tools.straight_sided(self.width, half_angle, corner, shank)

    def _drawn(self, file: Path, shank: float, depth: float) -> Cutter:
        outline, remarks = dxf_contour(file, self.tool, "tool.file", self.units)
        self.warnings += remarks
        with keyed(otherwise="tool.file"):
            cutter, relief = tools.drawn(outline, shank)
        if relief < depth:
            self.warnings.append(
                f"The tool's outline draws in from {relief:.4g} mm behind its tip. It is taken to "
                "go on parallel from its widest points, so the real tool may leave more than is "
                "shown."
            )
        return cutter

    @property
    def label(self) -> str:
        """What the tool is, in the job's units."""
        tool, shown = self.tool, partial(length, units=self.units)
        if tool.file:
            return f"the outline in {tool.file.name}"
        if tool.radius:
            return f"full round nose, radius {shown(tool.radius)}"
        width, radius = shown(self.width), tool.corner_radius
        corners = f"corner radius {shown(radius)}" if radius else "sharp corners"
        if tool.shape == "rectangular":
            return f"rectangular, {width} wide, {corners}"
        return f"trapezoidal, {width} wide at the tip, {tool.half_angle:g}° a side, {corners}"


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
