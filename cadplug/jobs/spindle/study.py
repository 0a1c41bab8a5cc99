"""A spindle's results in the job's own units: Hz, rpm and µm/N."""

import math
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from cadplug.jobs.core.checks import Check, at_least
from cadplug.jobs.core.keys import keyed
from cadplug.jobs.core.loading import load_job
from cadplug.jobs.spindle.model import SpindleJob
from cadplug.jobs.spindle.shaft import overlaps, rotor_of
from cadplug.running import explained
from geometry.base.errors import GeometryError, InputError
from geometry.base.progress import track
from geometry.numerics.arrays import Complexes, Floats
from geometry.numerics.units import UM_PER_MM, millimetres_per
from geometry.physics.compliance import HeadStiffness
from geometry.physics.whirl import Dynamics, around_peaks, clear_ranges, separation
from geometry.shapes.findings import Value
from geometry.shapes.table import Cell, Table

RPM = math.tau / 60
"""In rad/s."""
WHIRLS = {True: "forward", False: "backward"}

_SPARE_MODES = 36
"""Standstill modes beyond those asked for, which spin and damping mix into them."""
_CAMPBELL_SPEEDS = 31


class SpindleStudy:
    """`criticals` holds the critical speeds of forward whirl under True, and of backward."""

    def __init__(self, job: SpindleJob) -> None:
        self.job = job
        self.rotor = rotor_of(job)
        with keyed(supports="bearing"):
            self.dynamics = Dynamics(self.rotor, job.modes + _SPARE_MODES)
        self.modes = self.dynamics.modes(job.speed_rpm * RPM)
        self.hertz = self.modes.frequencies[: job.modes] / math.tau
        self.whirls = [WHIRLS[way] for way in self.modes.forward[: job.modes]]
        if not len(self.hertz):
            raise GeometryError("the damping is so heavy that nothing vibrates", key="bearing")
        self.criticals = {way: self.dynamics.critical_speeds(way) / RPM for way in WHIRLS}
        first = min(self.criticals[True], default=self.criticals[False][0])
        self.top_speed = job.max_speed_rpm or max(2 * job.speed_rpm, float(f"{1.5 * first:.2g}"))
        every = np.concatenate(list(self.criticals.values()))
        # Only the lower half of the modes is exact enough to call a speed clear.
        self.reach = float(self.criticals[False][len(self.criticals[False]) // 2])
        self.top_speed = min(self.top_speed, self.reach)
        self.clear = clear_ranges(every, job.margin_percent / 100, self.top_speed)
        judged = job.speed_rpm <= self.reach
        self.margin = 100 * float(separation(every, job.speed_rpm).min()) if judged else None

    def criticals_in_range(self, forward: bool) -> Floats:
        """Of one whirl, up to the top speed."""
        return self.criticals[forward][self.criticals[forward] <= self.top_speed]

    @cached_property
    def response(self) -> tuple[Floats, Complexes]:
        """Frequencies from 0 to past the last mode, crowded at the peaks, and the compliance."""
        speed, loss = self.job.speed_rpm * RPM, self.job.material.loss_factor
        hertz = around_peaks(self.hertz, self.modes.damping_ratios[: self.job.modes] + loss / 2)
        return hertz, self.dynamics.compliance(speed, hertz * math.tau, loss) * UM_PER_MM

    def figures(self) -> dict[str, Value]:
        """At the working speed."""
        dynamics, material = self.dynamics, self.job.material
        defaults = [k for k in type(material).model_fields if k not in material.model_fields_set]
        static = dynamics.static_compliance * UM_PER_MM
        hertz, compliance = self.response
        in_bearings = dynamics.bearing_compliances.sum() / dynamics.static_compliance
        nose = dynamics.matrices.nose_stiffness()
        return {
            **({"axial_stiffness_n_per_um": nose.axial / UM_PER_MM} if nose.axial else {}),
            "tilt_stiffness_nm_per_rad": nose.tilt * 1e-3,
            "static_compliance_um_per_n": static,
            "static_stiffness_n_per_um": 1 / static,
            "bearing_share_percent": float(100 * in_bearings),
            "natural_frequencies_hz": self.hertz.tolist(),
            "whirls": self.whirls,
            "peak_compliance_um_per_n": float(abs(compliance).max()),
            "peak_frequency_hz": float(hertz[abs(compliance).argmax()]),
            "critical_speeds_rpm": self.criticals_in_range(True).tolist(),
            "backward_critical_speeds_rpm": self.criticals_in_range(False).tolist(),
            "critical_speed_margin_percent": self.margin,
            "clear_from_rpm": [start for start, _ in self.clear],
            "clear_to_rpm": [end for _, end in self.clear],
            "mass_kg": self.rotor.mass * 1e3,
            "rests_on_default_constants": [f"material.{key}" for key in defaults],
        }

    def checks(self) -> Iterator[Check]:
        """A speed that is too high to judge does not pass."""
        name, least = "critical_speed_margin_percent", self.job.margin_percent
        if self.job.speed_rpm and least:
            unjudged = Check(name, False, None, least, at_least=True)
            yield unjudged if self.margin is None else at_least(name, self.margin, least)

    def warnings(self) -> Iterator[str]:
        """That of a critical speed names the nearest clear one."""
        job = self.job
        yield from overlaps(job, self.rotor)
        if max(job.speed_rpm, job.max_speed_rpm or 0) > self.reach:
            yield f"Speeds above {self.reach:.0f} rpm pass so many modes that they are not judged."
        for forward, speeds in self.criticals.items():
            near = speeds[separation(speeds, job.speed_rpm) < job.margin_percent / 100]
            if len(near):
                driven = "" if forward else ", which unequal bearing stiffness lets unbalance drive"
                edges = [edge for a, b in self.clear for edge in (math.ceil(a), math.floor(b))]
                nearest = min(edges, key=lambda edge: abs(edge - job.speed_rpm))
                yield (
                    f"{job.speed_rpm:g} rpm is within {job.margin_percent:g}% of the "
                    f"{WHIRLS[forward]} critical speed of {near[0]:.0f} rpm{driven}; "
                    f"the nearest clear speed is {nearest} rpm."
                )
                return

    @cached_property
    def campbell(self) -> Table:
        """Each whirl's frequencies against speed. One that damping has killed is left empty."""
        speeds = np.linspace(0, self.top_speed, _CAMPBELL_SPEEDS)
        columns: dict[str, list[Cell]] = {"speed_rpm": speeds.tolist()}
        for speed in track(speeds.tolist(), "Campbell diagram"):
            modes = self.dynamics.modes(speed * RPM)
            for forward in (False, True):
                hertz = iter((modes.frequencies[modes.forward == forward] / math.tau).tolist())
                for number in range(1, (self.job.modes + 1) // 2 + 1):
                    name = f"{WHIRLS[forward]}_{number}_hz"
                    columns.setdefault(name, []).append(next(hertz, None))
        return Table(columns)


def face_stiffness(path: Path) -> HeadStiffness:
    """With which the spindle in a job file holds the face of a wheel at its nose."""
    job = load_job(path)
    if not isinstance(job, SpindleJob):
        raise InputError(f'is a {job.kind} job, where kind = "spindle" is needed', file=path)
    with explained(job), keyed(supports="bearing"):
        rotor = rotor_of(job.scaled(millimetres_per(job.units)))
        # The dynamics refuse bearings that do not hold the shaft.
        return Dynamics(rotor, size=1).matrices.nose_stiffness()
