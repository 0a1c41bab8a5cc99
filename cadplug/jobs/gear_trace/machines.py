"""How the passes lie on each machine, and what its least steps make of them."""

from dataclasses import dataclass
from typing import NamedTuple

from cadplug.jobs.gear_trace.model import GearTraceJob, TraceGcode
from cadplug.jobs.gear_trace.study import TraceStudy
from geometry.processes.trace.simulation import Passes, simulate
from geometry.processes.trace.stroking import pitch_error, rounded_passes
from geometry.shapes.tool_path import Steps
from geometry.toolpaths.strokes import StrokeAxes

_REPLANS = 4
_REPLAN_MARGIN = 1.5
"""Of what a program leaves over the tolerance, since the new passes round differently."""


@dataclass(frozen=True)
class MachineLayout:
    """The infeed is the passes' x, and the side axis their y. The gear's near face is at 0 on the
    stroke's axis, and its far face at −width. `sense` is the sign of a standard rotary move that
    rolls the gear counter-clockwise in the passes' frame. `view` is that of the set-up sheet."""

    axes: StrokeAxes
    sense: int
    view: tuple[str, str]
    zero: str


_LAYOUTS = {
    "slotter": MachineLayout(
        StrokeAxes("X", "Y", "Z", "C", shank="Z"),
        -1,
        ("X", "Z"),
        "X0 Y0 on the gear's axis, Z0 on its top face",
    ),
    "lathe": MachineLayout(
        StrokeAxes("X", "Y", "Z", "C", shank="X"),
        -1,
        ("Z", "X"),
        "X0 on the spindle's axis, Z0 on the gear's free face",
    ),
    "mill": MachineLayout(
        StrokeAxes("Z", "Y", "X", "A", shank="Z"),
        1,
        ("X", "Z"),
        "Y0 Z0 on the gear's axis, X0 on its +X face",
    ),
    "vertical-mill": MachineLayout(
        StrokeAxes("Y", "Z", "X", "A", shank="Z"),
        -1,
        ("X", "Y"),
        "Y0 Z0 on the gear's axis, X0 on its +X face",
    ),
}


class RoundedCut(NamedTuple):
    """The most that a program leaves on a flank, and how far its rounding moves the flank."""

    cusp: float
    moved: float


class MachineStudy(TraceStudy):
    """A study whose passes suit the job's machine, which is the default one if it names none."""

    def __init__(self, job: GearTraceJob) -> None:
        self.keys = job.gcode or TraceGcode()
        self.layout = _LAYOUTS[self.keys.machine]
        self.steps = self.keys.steps(self.keys.machine == "lathe", job.units)
        if self.keys.centre_line_only:
            polar = job.passes.model_copy(update={"strategy": "polar"})
            job = job.model_copy(update={"passes": polar})
        super().__init__(job)
        if job.gcode and job.passes.tolerance and self.measures.cusp <= self.limit:
            self._leave_room_for_rounding(job.passes.tolerance)

    def plan(self, tolerance: float | None) -> None:
        """New passes have yet to be rounded."""
        super().plan(tolerance)
        self._rounded: dict[Steps, RoundedCut] = {}

    def _leave_room_for_rounding(self, tolerance: float) -> None:
        """Plan closer, by up to half, while the program would miss the tolerance."""
        planned = tolerance
        for _ in range(_REPLANS):
            excess = self.rounded(self.steps).cusp - self.program_limit
            if excess <= 0 or planned == tolerance / 2:
                return
            left = min(planned, self.measures.cusp - self.job.passes.allowance)
            planned = max(left - _REPLAN_MARGIN * excess, tolerance / 2)
            self.plan(planned)

    @property
    def infeed_offset(self) -> float:
        """How much more the infeed axis reads than the tip's x: a spindle is set by its axis."""
        keys = self.keys
        return (keys.cutter_diameter or 0.0) / 2 if keys.machine == "vertical-mill" else 0.0

    @property
    def program_limit(self) -> float:
        """What the program may leave on a flank. Where no least step is stated or usual, the last
        decimal is only the text's, and two of it are let pass."""
        free = not (self.keys.resolution or self.keys.dialect(lathe=False).has_least_step)
        return self.limit + free * 2 * self.steps.length

    def on_steps(self, passes: Passes, steps: Steps) -> Passes:
        """The passes that a control with these steps can state."""
        infeed = steps.of(self.layout.axes.infeed)
        return rounded_passes(passes, infeed, steps.length, steps.angle, self.infeed_offset)

    def rounded(self, steps: Steps) -> RoundedCut:
        """Cuts the rounded passes again. The space that the steps of the rotary axis put furthest
        from its place is the one that counts."""
        if steps not in self._rounded:
            exact, passes = self.measures, self.on_steps(self.cut.passes, steps)
            found = self.measured(simulate(self.cutter, passes, self.blank))
            pitch = pitch_error(self.gear.teeth, steps.angle, self.gear.base_radius)
            changes = [found.cusp - exact.cusp, found.gouge - exact.gouge]
            flanks = zip(exact.flanks, found.flanks, strict=True)
            changes += [planned.least_stock - made.least_stock for planned, made in flanks]
            self._rounded[steps] = RoundedCut(found.cusp + pitch, max(0, *changes) + pitch)
        return self._rounded[steps]
