"""The heads' stiffness, and the `[compliance]` table: the cut of a machine that gives way."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cadplug.jobs.core.keys import keyed
from cadplug.jobs.face_grinding.model import FaceGrindingJob
from cadplug.jobs.face_grinding.process_model import GrindingCompliance
from geometry.base.errors import GeometryError, InputError
from geometry.numerics.rounding import rounded_down
from geometry.numerics.units import UM_PER_MM
from geometry.physics.compliance import ContactLaw, HeadStiffness
from geometry.processes.grinding.face import GroundFace
from geometry.processes.grinding.work import DiscWork
from geometry.processes.grinding.yielding import (
    SprungCut,
    SprungPassage,
    tip_angle,
    widest_clearance,
)
from geometry.shapes.findings import Value
from geometry.shapes.table import Table

_MM_PER_M = 1000.0
_AXIAL, _TILT = "head_stiffness_n_per_um", "tilt_stiffness_nm_per_rad"


def spindle_of(job: FaceGrindingJob) -> HeadStiffness | None:
    """That of the job named by `forces.spindle`. Its axial stiffness is 0 if it has no thrust
    bearing. A stiffness may be given in one place only."""
    if job.forces.spindle is None:
        return None
    from cadplug.jobs.spindle import face_stiffness

    spindle = face_stiffness(job.forces.spindle)
    given = job.forces.model_fields_set | set(job.calibration.fit or () if job.calibration else ())
    given |= job.compliance.model_fields_set if job.compliance else set()
    for name in (_AXIAL, _TILT) if spindle.axial else (_TILT,):
        if name in given:
            raise InputError(f"gives the stiffness, so remove {name}", key="forces.spindle")
    return spindle


def stiffness_of(job: FaceGrindingJob, spindle: HeadStiffness | None) -> HeadStiffness:
    """The spindle's, as far as it has one. With neither it nor `[compliance]`, no head tilts."""
    axial = job.forces.head_stiffness_n_per_um * UM_PER_MM
    if spindle:
        return HeadStiffness(spindle.axial or axial, spindle.tilt)
    tilt = job.compliance.tilt_stiffness_nm_per_rad if job.compliance else math.inf
    return HeadStiffness(axial, tilt * _MM_PER_M)


def threshold_of(job: FaceGrindingJob, keys: GrindingCompliance) -> float:
    """In MPa."""
    return job.forces.rubbing_pressure_mpa if keys.threshold_mpa is None else keys.threshold_mpa


@keyed(pitch="machine.pockets")
def passage_of(work: DiscWork, keys: GrindingCompliance) -> SprungPassage:
    """The part's way, as the table asks for it."""
    return SprungPassage(work, keys.feeding == "full", keys.step)


def sprung_cuts(
    job: FaceGrindingJob, passages: Sequence[SprungPassage], stiffness: HeadStiffness
) -> list[SprungCut]:
    """The first face's, and the second's if its wheel differs or the part tips."""
    assert job.compliance
    keys, forces, work = job.compliance, job.forces, passages[0].work
    cutting = work.stream.wheel_speed / (forces.force_ratio * forces.specific_energy_j_mm3)
    law = ContactLaw(keys.contact_stiffness_n_mm3, threshold_of(job, keys), cutting)
    tip = math.tan(tip_angle(work.face.outline, job.part.length, keys.pocket_clearance))
    sides = [passages[0], passages[-1]] if tip else passages
    return [way.cut(law, stiffness, lean) for way, lean in zip(sides, (tip, -tip), strict=False)]


def over_size(faces: Sequence[GroundFace]) -> tuple[float, float]:
    """By how much the part is over size where it is shortest, and where it is longest."""
    lengths = faces[0].map.deviation + faces[-1].map.deviation
    return float(lengths.min()), float(lengths.max())


def check_pocket(job: FaceGrindingJob, face: GroundFace) -> None:
    """Refuse a part that jams."""
    widest = widest_clearance(face.outline, job.part.length, face.stock)
    if job.compliance and job.compliance.pocket_clearance > widest:
        raise GeometryError(
            "the part tips so far in its pocket that it jams between the wheels: its edge rises by "
            "more than the stock; use a closer pocket",
            key="compliance.pocket_clearance",
            nearest=rounded_down(widest),
        )


class ComplianceStudy:
    """`cuts` and their `faces` are the first wheel's, and the second's if that differs."""

    def __init__(
        self, job: FaceGrindingJob, works: Sequence[DiscWork], stiffness: HeadStiffness
    ) -> None:
        assert job.compliance
        self._keys, self._axial = job.compliance, stiffness.axial
        check_pocket(job, works[0].face)
        self.cuts = sprung_cuts(job, [passage_of(work, self._keys) for work in works], stiffness)
        if not all(cut.cuts or cut.passage.work.face.uncleaned == 1 for cut in self.cuts):
            raise GeometryError(
                "the wheel never cuts: the head gives way before the pressure passes the threshold "
                f"of {threshold_of(job, self._keys):.4g} MPa; lower that, or give a stiffer head "
                "or contact",
                key="compliance.threshold_mpa",
            )
        self.faces = [cut.face for cut in self.cuts]

    def figures(self) -> dict[str, Value]:
        """The form's are those of the `faces`."""
        shortest, longest = over_size(self.faces)
        figures: dict[str, Value] = {
            "size_um": longest * UM_PER_MM,
            "least_size_um": shortest * UM_PER_MM,
            "spark_out_um": (self.cuts[0].spark_out + self.cuts[-1].spark_out) * UM_PER_MM,
        }
        if tip := self.cuts[0].tip:
            figures["tip_angle_deg"] = math.degrees(math.atan(tip))
        return figures

    def warnings(self) -> Iterator[str]:
        """Of a drum that does not settle."""
        if not all(cut.steady for cut in self.cuts):
            yield (
                "the parts of the full drum do not come out alike, even after many have passed; "
                "the figures are those of the last"
            )

    def table(self) -> Table:
        """The first head, along one part's passage."""
        cut = self.cuts[0]
        lag, under, axial = cut.along_path()
        return Table.of(
            time_s=cut.passage.seconds * np.arange(1, len(lag) + 1),
            drum_angle_deg=np.degrees(cut.passage.angles[1:]),
            normal_force_n=axial * self._axial,
            deflection_um=under * UM_PER_MM,
            lag_um=lag * UM_PER_MM,
        )
