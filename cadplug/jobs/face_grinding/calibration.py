"""Fits the constants of force, heat, compliance and wear to a user's measurements."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from cadplug.jobs.core.keys import keyed
from cadplug.jobs.face_grinding.compliance import (
    check_pocket,
    over_size,
    passage_of,
    sprung_cuts,
    stiffness_of,
    threshold_of,
)
from cadplug.jobs.face_grinding.head import GrindingHead
from cadplug.jobs.face_grinding.model import FaceGrindingJob
from cadplug.jobs.face_grinding.process import force_law, heating_of, wearing_of, work_of
from cadplug.jobs.face_grinding.process_model import CalibrationRun, GrindingCalibration, WheelWear
from cadplug.jobs.face_grinding.setups import check_tilts
from geometry.base.errors import InputError
from geometry.numerics.arrays import Floats
from geometry.numerics.units import UM_PER_MM
from geometry.physics.calibration import fit_constants
from geometry.physics.compliance import HeadStiffness
from geometry.physics.forces import ForceLaw
from geometry.physics.wear import WearLaw
from geometry.processes.grinding.face import PROBE_POINTS
from geometry.processes.grinding.life import size_drift
from geometry.processes.grinding.load import Load
from geometry.processes.grinding.outline import ON_EDGE
from geometry.processes.grinding.profile import Wear
from geometry.processes.grinding.removal import Removal
from geometry.processes.grinding.work import DiscWork
from geometry.processes.grinding.yielding import SprungPassage, widest_clearance
from geometry.shapes.findings import Value
from geometry.shapes.table import Table

_CONSTANTS = {
    "specific_energy_j_mm3": ("forces", 0.01, 1e5),
    "rubbing_pressure_mpa": ("forces", 1e-6, 1e4),
    "force_ratio": ("forces", 0.01, 100.0),
    "heat_share": ("heat", 1e-4, 1.0),
    "film_w_m2_k": ("heat", 1.0, 1e7),
    "start_temperature_c": ("heat", 1.0, 5000.0),
    "flash_k": ("heat", 0.1, 1e4),
    "flash_exponent": ("heat", 1e-3, 2.0),
    "head_stiffness_n_per_um": ("forces", 0.1, 1e6),
    "contact_stiffness_n_mm3": ("compliance", 0.1, 1e7),
    "tilt_stiffness_nm_per_rad": ("compliance", 1e3, 1e11),
    "threshold_mpa": ("compliance", 1e-4, 1e3),
    "pocket_clearance": ("compliance", 1e-5, 10.0),
    "wear_coefficient": ("wear", 1e-6, 1e4),
    "wear_exponent": ("wear", 1.0, 3.0),
    "ploughing_coefficient": ("wear", 1e-8, 1e4),
}
"""The table that holds each constant, and the range in which it is sought."""
_STARTS = {"film_w_m2_k": 1e4, "start_temperature_c": 20.0, "flash_k": 300.0}
"""Where to start if the job's value is not in that range; for the rest, its geometric middle."""
_USUAL = {
    "power_kw": "specific_energy_j_mm3",
    "normal_force_n": "force_ratio",
    "temperature_c": "heat_share",
    "wear_um": "wear_coefficient",
    "size_drift_um": "wear_coefficient",
    "size_um": "head_stiffness_n_per_um",
    "parallelism_um": "threshold_mpa",
    "runout_um": "pocket_clearance",
}
"""Each kind of measurement, and the constant that it fits by default."""
_SPRUNG = ("size_um", "parallelism_um", "runout_um")
"""The measurements that only a compliant cut predicts."""
_POOR_FIT = 0.2
"""A run that is missed by more than this share gets a warning."""


def _with_constants(job: FaceGrindingJob, constants: Mapping[str, float]) -> FaceGrindingJob:
    """The job with those values. It gains a `[wear]` table if one of them belongs there."""
    for name, value in constants.items():
        table = _CONSTANTS[name][0]
        keys = getattr(job, table) or WheelWear()
        job = job.model_copy(update={table: keys.model_copy(update={name: value})})
    return job


@dataclass(frozen=True, eq=False)
class _GrindingTrial:
    """One run, whose temperature was read at `depth` under the point `probe`."""

    run: CalibrationRun
    work: DiscWork
    probe: Floats
    depth: float
    spindle: HeadStiffness | None
    _worn: dict[tuple[ForceLaw, WearLaw, bool], Wear] = field(default_factory=dict)
    _ways: list[SprungPassage] = field(default_factory=list)

    @property
    def measured(self) -> dict[str, float]:
        run = self.run
        values = {
            "power_kw": run.power_kw and run.power_kw - run.idle_power_kw,
            "normal_force_n": run.normal_force_n,
            "temperature_c": run.temperature_c,
            "wear_um": run.wear and run.wear * UM_PER_MM,
            "size_drift_um": run.size_drift and run.size_drift * UM_PER_MM,
            **{name: getattr(run, name) for name in _SPRUNG},
        }
        return {name: value for name, value in values.items() if value is not None}

    @cached_property
    def _at_probe(self) -> Removal:
        return self.work.removal_at(self.probe[None], self.work.angles)

    def _wear(self, forces: ForceLaw, keys: WheelWear, parts: int, draft: bool) -> Wear:
        """Remembered, as it takes longest and most constants leave it as it is."""
        wearing = wearing_of(keys, self.work, replace(forces, force_ratio=1.0))
        laws = wearing.forces, wearing.law, draft
        if laws not in self._worn:
            self._worn[laws] = (wearing.draft if draft else wearing).history(parts).after(parts)
        return self._worn[laws]

    def predicted(self, job: FaceGrindingJob, draft: bool) -> Iterator[float]:
        """In the order of `measured`. A `draft` follows the wear on few rings, in long steps."""
        run, law = self.run, force_law(job.forces)
        if run.power_kw or run.normal_force_n:
            load = self.work.load(law)
            if run.power_kw:
                yield load.power.mean() / 1000
            if run.normal_force_n:
                yield load.normal_force.mean()
        if run.temperature_c is not None:
            heating = heating_of(
                job, Load(self._at_probe, np.ones(1), self.work.stream, law), self.work.face.stock
            )
            yield heating.below(0, np.array([self.depth])).max()
        if run.parts:
            wear = self._wear(law, job.wear or WheelWear(), run.parts, draft)
            if run.wear:
                there = np.interp(run.radius or wear.radii, wear.radii, wear.depths)
                yield np.max(there) * UM_PER_MM
            if run.size_drift:
                yield size_drift(self.work.face, wear) * UM_PER_MM
        if self.sprung:
            yield from self._part(job)

    @property
    def sprung(self) -> list[str]:
        """Those of its measurements that need a compliant cut."""
        return [name for name in _SPRUNG if getattr(self.run, name)]

    def _part(self, job: FaceGrindingJob) -> Iterator[float]:
        """As two wheels like the first grind it."""
        assert job.compliance
        if not self._ways:
            face = replace(self.work.face, map_points=PROBE_POINTS)
            self._ways.append(passage_of(replace(self.work, face=face), job.compliance))
        faces = [cut.face for cut in sprung_cuts(job, self._ways, stiffness_of(job, self.spindle))]
        if self.run.size_um:
            yield over_size(faces)[1] * UM_PER_MM
        if self.run.parallelism_um:
            yield faces[0].parallelism(faces[-1], job.part.length) * UM_PER_MM
        if self.run.runout_um:
            yield faces[0].run_out * UM_PER_MM


class GrindingFit:
    """`job` has the fitted constants in it. Every value that was `measured` has one of the `kinds`
    and of the `uses`, and is `predicted` with them. `table` holds all four."""

    def __init__(
        self, head: GrindingHead, keys: GrindingCalibration, spindle: HeadStiffness | None
    ) -> None:
        work, probe = work_of(head), _probe(head, keys)
        trials = [
            _GrindingTrial(
                run, _as_run(work, run, f"calibration.run.{number}"), probe, keys.depth, spindle
            )
            for number, run in enumerate(keys.run, 1)
        ]
        rows = [
            (number, "check" if trial.run.check else "fit", kind, value)
            for number, trial in enumerate(trials, 1)
            for kind, value in trial.measured.items()
        ]
        numbers, self.uses, self.kinds, self.measured = map(np.array, zip(*rows, strict=True))
        fitting = [trial for trial in trials if not trial.run.check]
        kinds = self.kinds[self.uses == "fit"].tolist()
        names = keys.fit or [_USUAL[kind] for kind in kinds]
        if spindle and spindle.axial and not keys.fit:
            # The spindle gives the head's stiffness, which leaves the contact's to explain size.
            names = ["contact_stiffness_n_mm3" if n == _USUAL["size_um"] else n for n in names]
        _check_sprung(head.job, trials, names)

        def predict(constants: dict[str, float], draft: bool = False) -> Floats:
            return _predicted(fitting, _with_constants(head.job, constants), draft)

        worn = any(trial.run.parts for trial in fitting)
        with keyed(sought="calibration.fit"):
            self._fit = fit_constants(
                predict,
                self.measured[self.uses == "fit"],
                kinds,
                {name: _sought(head.job, name, trials) for name in names},
                rough=any(trial.sprung for trial in fitting),
                draft=partial(predict, draft=True) if worn else None,
            )
        self.job = _with_constants(head.job, self._fit.values)
        self.predicted = _predicted(trials, self.job)
        self.table = Table.of(
            run=numbers,
            use=self.uses,
            quantity=self.kinds,
            measured=self.measured,
            predicted=self.predicted,
            error=self.predicted - self.measured,
        )

    def figures(self) -> dict[str, Value]:
        """The constants, and the error of each kind of measurement."""
        figures: dict[str, Value] = {
            f"calibrated_{name}{'_mm' * (name == 'pocket_clearance')}": value
            for name, value in self._fit.values.items()
        }
        errors = self.predicted - self.measured
        for use in ("fit", "check"):
            for kind in _USUAL:
                if len(chosen := errors[(self.uses == use) & (self.kinds == kind)]):
                    figures[f"{use}_rms_error_{kind}"] = np.sqrt(np.mean(chosen**2))
        return figures

    def warnings(self) -> Iterator[str]:
        """Signs that the model does not suit the measurements."""
        for name in self._fit.at_end:
            yield (
                f"the calibration ran into the end of the range of {name}, at "
                f"{self._fit.values[name]:.4g}; the measurements want another constant fitted, or "
                "the model does not suit them"
            )
        if self._fit.worst > _POOR_FIT:
            yield f"the calibrated model still misses a run by {self._fit.worst:.0%}"


def _as_run(work: DiscWork, run: CalibrationRun, table: str) -> DiscWork:
    """The job's work, with what the run did differently."""
    setup, stream = work.face.setup, work.stream
    if run.tilt_vertical is not None:
        setup = setup.tilted(run.tilt_vertical)
    if run.tilt_horizontal is not None:
        setup = replace(setup, tilt_horizontal=run.tilt_horizontal)
    check_tilts(setup, table)
    if run.radius and not setup.inner_radius <= run.radius <= setup.outer_radius:
        raise InputError("is not on the wheel's face", key=f"{table}.radius")
    face = replace(work.face, setup=setup, stock=run.stock or work.face.stock)
    feed, speed = run.feed or stream.feed, run.wheel_speed_m_s or stream.wheel_speed
    return replace(work, face=face, stream=replace(stream, feed=feed, wheel_speed=speed))


def _probe(head: GrindingHead, keys: GrindingCalibration) -> Floats:
    face, half = head.face, head.job.part.length / 2
    if keys.depth > half:
        raise InputError("is past the part's middle", key="calibration.depth", nearest=half)
    if keys.position is None:
        return np.asarray(face.probes[np.hypot(*face.probes.T).argmin()])
    probe = np.array(keys.position)
    if not face.outline.holds(probe[None], ON_EDGE)[0]:
        raise InputError("is not on the part's face", key="calibration.position")
    return probe


def _check_sprung(
    job: FaceGrindingJob, trials: Sequence[_GrindingTrial], names: Sequence[str]
) -> None:
    """Refuse what needs a compliant cut if there is none, and a run whose part jams."""
    reason = "needs a [compliance] table, which may be empty"
    for number, trial in enumerate(trials, 1):
        if trial.sprung and not job.compliance:
            raise InputError(reason, key=f"calibration.run.{number}.{trial.sprung[0]}")
        if trial.sprung:
            check_pocket(job, trial.work.face)
    for name in names:
        if _CONSTANTS[name][0] == "compliance" and not job.compliance:
            raise InputError(f"{name} {reason}", key="calibration.fit")


def _sought(
    job: FaceGrindingJob, name: str, trials: Sequence[_GrindingTrial]
) -> tuple[float, float, float]:
    table, low, high = _CONSTANTS[name]
    value = getattr(getattr(job, table) or WheelWear(), name)
    if name == "threshold_mpa" and job.compliance:
        value = threshold_of(job, job.compliance)
    if name == "pocket_clearance":
        stock = min(job.part.stock, *(trial.work.face.stock for trial in trials))
        high = widest_clearance(trials[0].work.face.outline, job.part.length, stock)
        low, value = min(low, high / 100), value or high / 4
    return low, high, value if low <= value <= high else _STARTS.get(name, (low * high) ** 0.5)


def _predicted(
    trials: Sequence[_GrindingTrial], job: FaceGrindingJob, draft: bool = False
) -> Floats:
    return np.array([value for trial in trials for value in trial.predicted(job, draft)])
