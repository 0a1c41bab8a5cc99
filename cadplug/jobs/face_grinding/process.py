"""The job as a process: each wheel's load and heat, the highest feed, and the wear."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cadplug.jobs.core.checks import Check, at_least, at_most
from cadplug.jobs.face_grinding.compliance import stiffness_of
from cadplug.jobs.face_grinding.head import GrindingHead
from cadplug.jobs.face_grinding.model import FaceGrindingJob
from cadplug.jobs.face_grinding.process_model import GrindingForces, WheelWear
from cadplug.jobs.tables.wear import followed_to
from geometry.numerics.arrays import Floats
from geometry.numerics.units import UM_PER_MM
from geometry.physics.compliance import HeadStiffness
from geometry.physics.forces import ForceLaw
from geometry.physics.heat import Rod
from geometry.physics.wear import WearLaw
from geometry.processes.grinding.burn import FaceHeating
from geometry.processes.grinding.life import WheelLife
from geometry.processes.grinding.load import Load, PartStream
from geometry.processes.grinding.wear import Wearing
from geometry.processes.grinding.work import DiscWork
from geometry.shapes.findings import Value

_BANDS = 72
_DEPTHS = (0.0, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
_POWER = ("specific_energy_j_mm3", "rubbing_pressure_mpa")
_HEAT = (*_POWER, "heat_share", "conductivity_w_m_k", "density_kg_m3", "specific_heat_j_kg_k")
_DEFLECTION = (*_POWER, "force_ratio", "head_stiffness_n_per_um", "tilt_stiffness_nm_per_rad")
_SPRUNG = ("contact_stiffness_n_mm3", "threshold_mpa")
_WEAR = ("wear_coefficient", "wear_exponent", "ploughing_coefficient")
_RESTS_ON = {
    "power": _POWER,
    "normal force": (*_POWER, "force_ratio"),
    "deflection": _DEFLECTION,
    "compliant cut": (_POWER[0], *_DEFLECTION[2:], *_SPRUNG),
    "temperature": (*_HEAT, "chamfer", "flash_exponent"),
    "tempered depth": (*_HEAT, "chamfer", "tempering_temperature_c"),
    "wear": _WEAR,
    "error budget": (*_DEFLECTION, *_WEAR),
}
"""Each result, and the empirical constants that decide it. The friction, the contact gap, the
overlap and the ploughing exponent only scale one of these, and are settled with it."""


def force_law(keys: GrindingForces) -> ForceLaw:
    """From the `[forces]` table."""
    stress = keys.friction * keys.rubbing_pressure_mpa
    return ForceLaw(keys.specific_energy_j_mm3, stress, keys.contact_gap, keys.force_ratio)


def wearing_of(keys: WheelWear, work: DiscWork, forces: ForceLaw) -> Wearing:
    """From the `[wear]` table."""
    ploughing = keys.ploughing_coefficient, keys.ploughing_exponent
    law = WearLaw(keys.wear_coefficient, keys.wear_exponent, *ploughing, keys.edge_overlap)
    return Wearing(work, forces, law, keys.compensated, keys.step)


def heating_of(job: FaceGrindingJob, load: Load, stock: float) -> FaceHeating:
    """From the `[heat]` table."""
    keys = job.heat
    steel = keys.conductivity_w_m_k, keys.density_kg_m3, keys.specific_heat_j_kg_k
    rod = Rod(job.part.length / 2, *steel, keys.film_w_m2_k)
    flash = keys.flash_k, keys.flash_exponent, stock
    return FaceHeating(load, rod, keys.heat_share, keys.start_temperature_c, *flash)


def work_of(head: GrindingHead) -> DiscWork:
    """The wheel at the speeds of the `[process]` table."""
    process = head.job.process
    assert process
    stream = PartStream(head.setup.drum_radius, head.pitch, process.feed, process.wheel_speed_m_s)
    rings = head.job.wear.ring_width if head.job.wear else None
    return DiscWork(head.face, head.keys.chamfer, stream, rings)


class HeadLoad:
    """One wheel's load and heat. `deflection` is the most that the force opens the gap."""

    def __init__(self, job: FaceGrindingJob, head: GrindingHead, stiffness: HeadStiffness) -> None:
        assert job.process
        self._process, self.work = job.process, work_of(head)
        self.load = self.work.load(force_law(job.forces))
        self.heating = heating_of(job, self.load, head.face.stock)
        self.deflection = self.work.deflection(self.load, stiffness)
        self.tempered_depth = self.heating.depth_above(job.heat.tempering_temperature_c)
        self._power_kw, self._hottest = self.load.power.max() / 1000, self.heating.peaks.max()
        self._heat, self._sprung = job.heat, job.compliance is not None

    def figures(self) -> dict[str, Value]:
        """With the drum full."""
        load = self.load
        figures: dict[str, Value] = {
            "mean_removal_rate_mm3_s": load.volume * load.stream.parts_per_second,
            "peak_removal_rate_mm3_s": load.machine(load.part_rate).max(),
            "peak_part_removal_rate_mm3_s": load.part_rate.max(),
            "peak_specific_removal_rate_mm3_s_mm": self.specific_rates()[1].max(),
        }
        if (ratio := self.work.calibrating_ratio(load)) is not None:
            figures["calibrating_load_ratio"] = ratio
        if self.heating.flash_rise:
            figures["flash_temperature_c"] = self.heating.flash_rise
        return figures | {
            "tangential_force_n": load.tangential_force.max(),
            "normal_force_n": load.normal_force.max(),
            "mean_power_kw": load.power.mean() / 1000,
            "peak_power_kw": self._power_kw,
            "deflection_um": self.deflection * UM_PER_MM,
            "peak_temperature_c": self._hottest,
            "tempered_depth_mm": self.tempered_depth,
        }

    def checks(self) -> Iterator[Check]:
        """Burn, and the limits that the job states."""
        yield at_most("tempered_depth_mm", self.tempered_depth, 0)
        if self._process.max_power_kw is not None:
            yield at_most("peak_power_kw", self._power_kw, self._process.max_power_kw)
        if self._process.max_temperature_c is not None:
            yield at_most("peak_temperature_c", self._hottest, self._process.max_temperature_c)

    def warnings(self) -> Iterator[str]:
        """Of the limits, and of a head that is too soft for the model."""
        process, power, hottest = self._process, self._power_kw, self._hottest
        if process.max_power_kw is not None and power > process.max_power_kw:
            yield f"at this feed the power peaks at {power:.3g} kW, past max_power_kw"
        if process.max_temperature_c is not None and hottest > process.max_temperature_c:
            yield f"at this feed the face reaches {hottest:.0f} °C, past max_temperature_c"
        if hottest > self._heat.melting_temperature_c:
            yield (
                f"{hottest:.0f} °C is above the melting point, so the heat model has ended: read "
                "it as a burnt face, and check the constants"
            )
        if self.heating.bulk_peaks.max() > self._heat.tempering_temperature_c:
            yield (
                f"the face reaches {hottest:.0f} °C, and is above its tempering temperature to a "
                f"depth of {self.tempered_depth:.3g} mm"
            )
        if self.deflection > self.work.face.stock / 2:
            rigid = "the loads" if self._sprung else "the map and the loads"
            yield (
                f"the head yields by {self.deflection * UM_PER_MM:.3g} µm, which is more than half "
                f"of the stock; {rigid}, which are a rigid machine's, do not hold"
            )

    def specific_rates(self) -> tuple[Floats, Floats]:
        """The middles of bands of the wheel's radius, and the specific rate in each."""
        setup = self.work.face.setup
        bands = np.linspace(setup.inner_radius, setup.outer_radius, _BANDS + 1)
        return (bands[:-1] + bands[1:]) / 2, self.load.specific_rate(bands)

    def under_hottest(self) -> tuple[Floats, Floats]:
        """Some depths, and the temperatures (steps, depths) under the hottest point."""
        length = self.heating.rod.length
        depths = np.array([*(depth for depth in _DEPTHS if depth < length), length])
        return depths, self.heating.below(int(self.heating.peaks.argmax()), depths)


class ProcessStudy:
    """Both wheels at work. `job` has any calibrated constants in it. `defaults` are the results
    that rest on default constants, each with those constants."""

    def __init__(
        self, job: FaceGrindingJob, heads: Sequence[GrindingHead], spindle: HeadStiffness | None
    ) -> None:
        assert job.process
        self._keys = keys = job.process
        self.defaults, self.stiffness = _defaults(job, heads, spindle), stiffness_of(job, spindle)
        assumed = self.defaults.get("deflection", ())
        self._thrustless = spindle and "head_stiffness_n_per_um" in assumed
        self.loads = [HeadLoad(job, head, self.stiffness) for head in heads]
        self.life = _life(self.loads, job.wear, followed_to(job)) if job.wear else None
        limits = keys.max_power_kw and 1000 * keys.max_power_kw, keys.max_temperature_c
        feeds = (load.heating.highest_feed(*limits) for load in self.loads)
        self._feed, self._limit = min(feeds, key=lambda feed: feed[0] or 0)

    def figures(self) -> dict[str, Value]:
        """Those that the wheels share."""
        stream, life = self.loads[0].load.stream, self.life
        figures: dict[str, Value] = {"parts_per_hour": 3600 * stream.parts_per_second}
        if self._keys.max_power_kw is not None or self._keys.max_temperature_c is not None:
            figures["highest_feed_mm_min"] = self._feed and math.floor(10 * self._feed) / 10
            figures["feed_limited_by"] = self._limit
        if life:
            parts, cause = life.between_dressings or (None, None)
            size, spread, flat = life.errors_after(life.parts) * UM_PER_MM
            figures |= {
                "parts_between_dressings": parts,
                "dressing_called_by": cause,
                "worn_parts": life.parts,
                "worn_depth_um": life.deepest(life.parts) * UM_PER_MM,
                "size_drift_um": size,
                "worn_peak_to_valley_um": spread,
                "worn_flatness_um": flat,
                "worn_forming_radius_mm": life.forming_radius(),
            }
        return figures | {"rests_on_default_constants": list(self.defaults)}

    def checks(self) -> Iterator[Check]:
        """The wheels keep both tolerances for the parts that the job names, or else for one."""
        if self.life:
            yield at_least("parts_between_dressings", self.life.lasts, self.life.wanted or 1)

    def warnings(self) -> Iterator[str]:
        """A result that somebody will act on must not rest on a default unnoticed."""
        life = self.life
        if life and life.between_dressings is None:
            more = "; leave out wear.parts to go on until they do" if life.wanted else ""
            yield f"after {life.lasts:,} parts the wheels do not need dressing yet{more}"
        elif life and life.fresh_misses:
            yield "a freshly dressed wheel already misses wear.face_tolerance"
        if self._thrustless:
            yield (
                "no bearing of forces.spindle has an axial_stiffness_n_per_um, so the head's axial "
                "stiffness is the default of forces.head_stiffness_n_per_um; give either"
            )
        if self._feed is None:
            yield f"no feed keeps the {self._limit} within its limit"
        acted_on = {
            "power": self._keys.max_power_kw is not None,
            "temperature": self._keys.max_temperature_c is not None,
            "tempered depth": any(load.tempered_depth for load in self.loads),
            "wear": life is not None,
            "compliant cut": True,
        }
        for result, names in self.defaults.items():
            if acted_on.get(result):
                listed = ", ".join(names)
                yield f"the {result} rests on the defaults of {listed}; give your own, or calibrate"


def _life(loads: Sequence[HeadLoad], keys: WheelWear, least: int) -> WheelLife:
    wearings = [wearing_of(keys, one.work, one.load.law) for one in loads]
    tolerances = math.inf if keys.compensated else keys.size_tolerance, keys.face_tolerance
    return WheelLife(wearings, tolerances, keys.parts, least)


def _defaults(
    job: FaceGrindingJob, heads: Sequence[GrindingHead], spindle: HeadStiffness | None
) -> dict[str, list[str]]:
    given = job.forces.model_fields_set | job.heat.model_fields_set
    given |= job.wear.model_fields_set if job.wear else set(_WEAR)
    given |= job.compliance.model_fields_set if job.compliance else set()
    given |= {"head_stiffness_n_per_um"} if spindle and spindle.axial else set()
    given |= {"tilt_stiffness_nm_per_rad"} if spindle or not job.compliance else set()
    given |= {"threshold_mpa"} if "rubbing_pressure_mpa" in given else set()
    given |= set() if job.heat.flash_k else {"flash_exponent"}
    given |= {"rubbing_pressure_mpa"} if job.forces.friction == 0 else set()
    if all("chamfer" in head.keys.model_fields_set for head in heads if head.face.hit_by_rim):
        given |= {"chamfer"}
    left = {result: [n for n in names if n not in given] for result, names in _RESTS_ON.items()}
    if not job.compliance:
        del left["compliant cut"]
    return {result: names for result, names in left.items() if names}
