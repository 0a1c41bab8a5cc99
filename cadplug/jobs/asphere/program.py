"""The finishing pass of an asphere as a tool path."""

import math
from functools import partial

import numpy as np

from cadplug.jobs.asphere.model import TurningGcode
from cadplug.jobs.asphere.study import AsphereStudy
from cadplug.jobs.core.keys import keyed
from cadplug.jobs.tables.gcode_checks import ProgramReview
from exporters.gcode.styles import Style
from geometry.base.errors import InputError, LimitError
from geometry.curves.contour import Contour
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_down, rounded_up
from geometry.numerics.units import UM_PER_MM, millimetres_per
from geometry.processes.asphere.nose import Spiral, mark_height
from geometry.shapes.tool_path import Follow, LinearCut, Move, Program, Rapid, Stream, ToolPath
from geometry.shapes.workspace import ToolPiece, Workspace
from geometry.toolpaths.stepping import rounding_error

MAX_SPIRAL_POINTS = 20_000_000
_AIR = 0.02
"""How far above the stock the approach slows to the cutting feed."""
_OPTICAL_STEP = {"mm": 1e-6, "inch": 1e-7}
"""The default where the control has no least step of its own."""
_USUAL_ROUNDING = 1.5e-4
"""In mm: what rounding may do where no tolerance is stated; a quarter of a wave of red light."""
_BLEND_SHARE = 0.1
"""Of that allowance, what a control may use to round the corners between a spiral's blocks."""
_SECTION_POINTS = 65


@keyed(nose="tool.nose_radius")
def spiral_points(spiral: Spiral) -> Floats:
    if spiral.count > MAX_SPIRAL_POINTS:
        raise LimitError(
            f"the spiral would have {spiral.count:,} points, and the limit is "
            f"{MAX_SPIRAL_POINTS:,}; use a larger feed, or fewer method.points_per_turn",
            key="tool.feed",
            nearest=rounded_up(1.001 * spiral.feed * spiral.count / MAX_SPIRAL_POINTS),
        )
    return spiral.points()


def nose_path(study: AsphereStudy) -> Contour:
    """What the slides follow, in (radius, z), from the rim inward."""
    return Contour((study.own.turning.zone.curve(study.job.tool.nose_radius).reversed(),))


def program_of(study: AsphereStudy) -> Program:
    """The finishing pass, on the default lathe if the job names none."""
    job, own, gcode = study.job, study.own, study.job.gcode or TurningGcode()
    feed, nose, zone = job.tool.feed * job.machine.rpm, job.tool.nose_radius, own.turning.zone
    style, path = gcode.dialect(lathe=True), nose_path(study)
    (x, z), stroke, allowed, blend = path.start, 0.0, _allowed_rounding(study), 0.0
    cut: Move = Follow(path, ("X", "Z"), feed)
    if own.turning.servo:
        cut, blend = _spiral(study, style), _BLEND_SHARE * allowed
        (x, z), stroke = cut.sample[0, 1:].tolist(), own.spiral.servo.stroke
    highest = zone.greatest(lambda sag: sag.height) + stroke
    # On a slope the stock, which is measured along the normal, stands higher.
    stock = (gcode.stock + _AIR) / math.cos(own.turning.steepest)
    safe = highest + gcode.stock + nose + gcode.clearance
    moves = (
        Rapid({"X": x, "C": 0.0} if own.turning.servo else {"X": x}),
        Rapid({"Z": safe}),
        LinearCut({"Z": min(z + stock, safe)}, gcode.approach_feed),
        LinearCut({"Z": z}, feed),
        cut,
        LinearCut({"Z": safe}, gcode.approach_feed),
    )
    free = not (gcode.resolution or style.has_least_step)
    step = _OPTICAL_STEP[job.units] * millimetres_per(job.units) if free else None
    review = ProgramReview(gcode, job.units, True, gcode.steps(True, job.units, step))
    error_at = partial(rounding_error, moves)
    return review.program(_described(study, moves, blend), error_at, allowed - blend)


def _allowed_rounding(study: AsphereStudy) -> float:
    """Half of what the method leaves of the tolerance, since rounding errs to both sides."""
    left = (study.job.method.tolerance_um or 0.0) / UM_PER_MM - study.own.error.peak_to_valley
    return left / 2 if left > 0 else _USUAL_ROUNDING


@keyed(nose="tool.nose_radius")
def _spiral(study: AsphereStudy, style: Style) -> Stream:
    spiral, rpm = study.own.spiral, study.job.machine.rpm
    if not style.most_inverse_time:
        reason = "has no inverse-time feed on a lathe, which a servo's spiral needs; use another"
        raise InputError(reason, key="gcode.style")
    if (rate := rpm * spiral.points_per_turn) > style.most_inverse_time:
        raise LimitError(
            f"needs {rate:,.0f} blocks a minute, and this control's inverse-time feed ends at "
            f"{style.most_inverse_time}; turn slower, or use fewer method.points_per_turn",
            key="machine.rpm",
            nearest=rounded_down(style.most_inverse_time / spiral.points_per_turn),
        )
    return Stream(
        ("C", "X", "Z"),
        spiral.count,
        60 / rate,
        lambda: spiral_points(spiral)[:, :3],
        spiral.sample(),
    )


def _workspace(study: AsphereStudy) -> Workspace:
    """The blank is drawn as all that turns, with the surface that the slides follow."""
    job, turning = study.job, study.own.turning
    radii = np.linspace(turning.zone.inner, turning.zone.outer, _SECTION_POINTS)
    heights = turning.zone.profile.at(radii).height
    back = heights.min() - (job.aperture.thickness or study.optic.outer / 4)
    section = np.column_stack([[*heights, back, back], [*radii, radii[-1], radii[0]]])
    tool = (ToolPiece.nose(job.tool.nose_radius, "Z"),)
    return Workspace("Z", ("Z", "X"), section, tool, ("Z", "X"), "C" if turning.servo else "")


def _described(study: AsphereStudy, moves: tuple[Move, ...], blend: float) -> ToolPath:
    job, turning = study.job, study.own.turning

    def length(value: float) -> str:
        return f"{value / millimetres_per(job.units):.7g} {job.units}"

    angle, zero = abs(math.degrees(turning.mount.angle)), "the vertex of the whole surface"
    marks = mark_height(job.tool.nose_radius, job.tool.feed) * 1e6
    notes = [f"The surface is roughed. This one finishing pass leaves marks of {marks:.4g} nm."]
    if study.own.name == "tilt":
        zero = f"{zero} before the tilt"
        pivot = length(turning.mount.pivot[1])
        notes.append(
            f"Mount the segment tilted by {angle:.6g}° about X0 Z{pivot}, to cut its slope."
        )
    elif turning.mount.pivot[0]:
        zero = "the finished surface in the middle of the segment"
        notes.append(f"Mount the segment tilted by {angle:.6g}°, with its outer side on +X at C0.")
    if turning.servo:
        notes.append(
            f"C is the spindle, at {job.machine.rpm:g} rpm. The control and Z must follow "
            f"{job.machine.rpm * study.own.spiral.points_per_turn / 60:.4g} blocks a second."
        )
    return ToolPath(
        f"asphere, {study.own.name}",
        f"X on the spindle's axis; Z at {zero}, positive away from the part",
        f"round nose of radius {length(job.tool.nose_radius)}, programmed at the nose's centre",
        moves,
        _workspace(study),
        True,
        None if turning.servo else job.machine.rpm,
        tuple(notes),
        blend,
    )
