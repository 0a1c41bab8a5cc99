"""Everything that a face-grinding job works out, for both wheels."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from cadplug.jobs.core.checks import Check
from cadplug.jobs.core.keys import keyed
from cadplug.jobs.face_grinding.budget import budget_figures, budget_of, coolant_figures
from cadplug.jobs.face_grinding.calibration import GrindingFit
from cadplug.jobs.face_grinding.compliance import ComplianceStudy, spindle_of
from cadplug.jobs.face_grinding.head import GrindingHead, correction_figures, correction_warnings
from cadplug.jobs.face_grinding.measured import FaceMeasurement
from cadplug.jobs.face_grinding.model import FaceGrindingJob
from cadplug.jobs.face_grinding.process import HeadLoad, ProcessStudy
from cadplug.jobs.face_grinding.setups import heads_of, idle_warnings, outline_of
from geometry.base.errors import GeometryError
from geometry.numerics.units import UM_PER_MM
from geometry.processes.grinding.bodies import GroundBodies
from geometry.shapes.findings import Value

T = TypeVar("T")
_LEADS = ("", "second_")


class FaceGrindingStudy:
    """Each list holds the first wheel's, and the second's if that differs."""

    @keyed(ring_width="wear.ring_width", parts="wear.parts")
    def __init__(self, job: FaceGrindingJob) -> None:
        outline, self._warnings = outline_of(job.part, job.units)
        self.job, self.heads = job, heads_of(job, outline)
        first, faces = self.heads[0], [head.face for head in self.heads]
        if job.part.length + (faces[0].map.deviation + faces[-1].map.deviation).min() <= 0:
            raise GeometryError("the wheels cut right through the part", key="part.length")
        self.measurement = FaceMeasurement(first, job.measured) if job.measured else None
        spindle = spindle_of(job)
        self.calibration = GrindingFit(first, job.calibration, spindle) if job.calibration else None
        fitted = self.calibration.job if self.calibration else job
        self.process = ProcessStudy(fitted, self.heads, spindle) if job.process else None
        self.loads = self.process.loads if self.process else []
        self.life = self.process.life if self.process else None
        self.budgets = [
            budget_of(
                head,
                self.loads[wheel].deflection if self.loads else None,
                (self.life.worn(wheel), self.life.parts) if self.life else None,
            )
            for wheel, head in enumerate(self.heads)
        ]
        self.compliance = None
        if self.process and job.compliance:
            works = [one.work for one in self.loads]
            self.compliance = ComplianceStudy(fitted, works, self.process.stiffness)
            faces = [*self.compliance.faces]
            self.heads = [replace(h, face=f) for h, f in zip(self.heads, faces, strict=False)]
        thicknesses = [head.keys.thickness for head in self.heads]
        self.bodies = GroundBodies(faces, thicknesses, job.part.length, job.layers)

    @property
    def mesh_deviation(self) -> float:
        """How far the mesh's flat faces are from the ground ones."""
        return max(float(abs(face.map.deviation).max()) for face in self.bodies.faces)

    def figures(self) -> dict[str, Value]:
        """Those of the second wheel start with `second_`."""
        first, second = self.bodies.faces[0], self.bodies.faces[-1]
        entry, leaving = first.setup.passing(first.setup.outer_radius)
        between_wheels = (leaving - entry) * first.setup.drum_radius
        figures = _per_wheel(self.heads, GrindingHead.form_figures)
        figures["parallelism_um"] = first.parallelism(second, self.job.part.length) * UM_PER_MM
        figures |= _per_wheel(self.heads, GrindingHead.setting_figures)
        figures |= _per_wheel(self.heads, self._correction_figures)
        figures["parts_in_contact"] = between_wheels / self.heads[0].pitch
        figures["removed_volume_mm3"] = first.removed_volume + second.removed_volume
        figures |= coolant_figures(self.job.tolerance)
        if self.compliance:
            figures |= self.compliance.figures()
        if self.calibration:
            figures |= self.calibration.figures()
        if self.process:
            figures |= _per_wheel(self.loads, HeadLoad.figures) | self.process.figures()
        figures |= _per_wheel(self.budgets, budget_figures)
        if self.job.fem:
            figures["mesh_deviation_um"] = self.mesh_deviation * UM_PER_MM
        return figures

    def _correction_figures(self, head: GrindingHead) -> dict[str, Value]:
        if self.measurement and head is self.heads[0]:
            return self.measurement.figures()
        return correction_figures(head.adjustment)

    def checks(self) -> Iterator[Check]:
        """Each wheel's, named as its figures are, and the wear's."""
        for wheel, head in enumerate(self.heads):
            for check in (*head.checks(), *(self.loads[wheel].checks() if self.loads else ())):
                yield replace(check, name=_LEADS[wheel] + check.name)
        if self.process:
            yield from self.process.checks()

    def warnings(self) -> Iterator[str]:
        """With the way out of each failed check that has one."""
        yield from self._warnings + idle_warnings(self.job, self.heads)
        for wheel, head in enumerate(self.heads):
            own = [*head.warnings(), *(self.loads[wheel].warnings() if self.loads else ())]
            if wheel or not self.measurement:
                own += correction_warnings(head.adjustment, "simulated")
            yield from (f"second wheel: {text}" if wheel else text for text in own)
        for part in (self.measurement, self.calibration, self.process, self.compliance):
            yield from part.warnings() if part else ()
        for head in self.heads:
            yield from head.program_warnings()


def _per_wheel(items: Sequence[T], figures: Callable[[T], dict[str, Value]]) -> dict[str, Value]:
    pairs = zip(_LEADS, items, strict=False)
    return {lead + name: value for lead, item in pairs for name, value in figures(item).items()}
