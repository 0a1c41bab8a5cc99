"""The program that cuts every tooth space, on a machine with a rotary axis."""

from dataclasses import replace

import numpy as np

from cadplug.jobs.core.checks import at_most
from cadplug.jobs.gear_trace.machines import MachineStudy
from cadplug.jobs.gear_trace.tooling import Tooling, tooling_of
from cadplug.jobs.tables.gcode_checks import USUAL_ROUNDING, ProgramReview
from exporters.quantities import length
from geometry.base.errors import LimitError
from geometry.numerics.rounding import last_that_works
from geometry.numerics.units import UM_PER_MM
from geometry.processes.trace.simulation import MAX_PASSES, Passes
from geometry.processes.trace.stroking import depths_of, fed_in, strokes_for
from geometry.shapes.tool_path import Program, ToolPath
from geometry.shapes.workspace import WorkRing, Workspace
from geometry.toolpaths.strokes import StrokeAxes, Strokes, stroke_moves

_MAX_STROKES = 2 * MAX_PASSES
_LEAST_SHARE, _MOST_SHARE = 0.1, 0.5
"""Of a tolerance: what rounding may always take, and what it may never exceed."""


def program_of(study: MachineStudy) -> Program:
    """For the whole gear, on the default machine if the job names none."""
    keys, gear, units = study.keys, study.gear, study.job.units
    layout, lathe = study.layout, keys.machine == "lathe"
    axes = replace(layout.axes, side="") if keys.centre_line_only else layout.axes
    axes = replace(axes, shank=axes.stroke) if gear.internal else axes
    review = ProgramReview(keys, units, lathe)
    tooling = tooling_of(study, review)
    passes = _strokes(study, tooling)
    sense = layout.sense if keys.rotary_direction == "standard" else -layout.sense
    overrun, offset = keys.clearance + tooling.lead_in, study.infeed_offset
    strokes = Strokes(
        passes.position + offset,
        sense * np.degrees(passes.roll),
        tooling.clear(passes) + offset,
        overrun,
        -gear.width - overrun,
        tooling.feed,
    )
    if keys.machine == "mill" and keys.cutter_diameter:
        review.warnings.append(
            "The saw's arbor is taken to lie along Y, which needs a right-angle head. For a saw in "
            'the spindle, state gcode.machine = "vertical-mill".'
        )
    side = ""
    if study.cutter.mirrored is not study.cutter:
        side = f", with its drawing's +y toward {'−' if gear.internal else '+'}{layout.axes.side}"
    how = "rolled" if study.job.passes.strategy == "roll" else "traced"
    machine = keys.machine.replace("-", " ")
    path = ToolPath(
        f"{gear.teeth} tooth spaces, {how} on a {machine}, {len(passes)} strokes each",
        f"{layout.zero}. The tool is at +{axes.infeed}, and {axes.rotary}0 turns the middle of the "
        "first space to it",
        f"{study.setup.label}; {tooling.mounting}{side}",
        stroke_moves(strokes, axes, gear.teeth, keys.backlash_angle),
        _workspace(study, axes, tooling),
        lathe,
        tooling.rpm,
        _notes(study, overrun),
    )
    tolerance, allowed = study.job.passes.tolerance, USUAL_ROUNDING
    if tolerance is not None:
        allowed = min(max(allowed, _LEAST_SHARE * tolerance), _MOST_SHARE * tolerance)
        cusp, limit = study.rounded(study.steps).cusp, study.program_limit
        review.values["program_cusp_um"] = cusp * UM_PER_MM
        # Where the passes themselves miss the tolerance, the study's own check says so.
        if study.measures.cusp <= study.limit:
            review.judge(at_most("program_cusp_um", cusp * UM_PER_MM, limit * UM_PER_MM))
    return review.program(path, lambda steps: study.rounded(steps).moved, allowed)


def _strokes(study: MachineStudy, tooling: Tooling) -> Passes:
    """The passes that cut, on the control's steps, and each within `max_depth`."""
    keys, cut = study.keys, study.cut.without_idle_passes()
    depths = depths_of(study.cutter, cut, study.gear.side)
    counts = strokes_for(depths, keys.max_depth or np.inf)
    if keys.max_depth and counts.sum() > _MAX_STROKES:
        raise LimitError(
            f"needs {counts.sum():,} strokes for a space, and the limit is {_MAX_STROKES:,}",
            key="gcode.max_depth",
            nearest=last_that_works(
                lambda most: bool(strokes_for(depths, most).sum() <= _MAX_STROKES),
                2 * float(depths.max()),
                keys.max_depth,
            ),
        )
    tooling.judge(float((depths / counts).max()), float((cut.areas / counts).max()))
    passes = study.on_steps(cut.passes, study.steps)
    return fed_in(passes, study.gear.side * depths, counts)


def _workspace(study: MachineStudy, axes: StrokeAxes, tooling: Tooling) -> Workspace:
    """A lathe's turret needs both its slides at home to change a tool."""
    keys, gear = study.keys, study.gear
    radii = (
        (gear.rim_radius, gear.tip_radius) if gear.internal else (gear.tip_radius, gear.bore / 2)
    )
    retract = dict.fromkeys([axes.shank, *("XZ" if keys.machine == "lathe" else "")])
    return Workspace(
        axes.stroke,
        study.layout.view,
        WorkRing(-gear.width, 0.0, *radii).section,
        tooling.pieces,
        tuple(retract),
        axes.rotary,
        keys.rotary_direction == "standard",
    )


def _notes(study: MachineStudy, overrun: float) -> tuple[str, ...]:
    keys, gear, units = study.keys, study.gear, study.job.units
    notes = [
        f"The blank {'has a bore of' if gear.internal else 'is'} "
        f"{length(2 * gear.tip_radius, units)}{'' if gear.internal else ' in diameter'} and is "
        f"{length(gear.width, units)} wide. Each stroke runs {length(overrun, units)} past both "
        "faces: hub and fixture are clear of that, and of the tool's holder."
    ]
    if keys.machine == "lathe":
        where = "at Y0" if keys.y_axis else "since no Y axis can make up for that"
        notes.append(
            f"The tool's middle is exactly on the centre line, {where}. The spindle holds still "
            "under the cut: the program sets no brake."
        )
    return tuple(notes)
