"""One method, tried on the job's optic and lathe."""

import math
from dataclasses import dataclass
from functools import cached_property

from cadplug.jobs.asphere.model import AsphereJob, Method
from cadplug.jobs.core.checks import Check
from geometry.base.errors import GeometryError
from geometry.numerics.rounding import last_that_works, rounded_down
from geometry.numerics.tolerances import SPLINE
from geometry.numerics.units import UM_PER_MM
from geometry.processes.asphere import methods, nose
from geometry.processes.asphere.crossed import CrossedLathe
from geometry.processes.asphere.form import FormError

NO_GOUGE = SPLINE
"""The paths are true to a nanometre, so a nose that cuts less deep does not cut."""
_SMALLEST_NOSE = 1e-4
_AT_LIMIT = 1e-7
"""In a limit's own unit: so much over it is rounding, as is a true sphere's departure."""
_DEMANDS = {
    "turned_slope_deg": ("max_slope", "slope", "°"),
    "swing_mm": ("swing", "swing", " mm"),
    "turned_departure_um": ("max_departure_um", "departure", " µm"),
    "servo_stroke_um": ("servo_stroke_um", "servo stroke", " µm"),
    "servo_speed_mm_s": ("servo_speed_mm_s", "servo speed", " mm/s"),
    "servo_acceleration_m_s2": ("servo_acceleration_m_s2", "servo acceleration", " m/s²"),
}
"""For each figure that a lathe limits: its key in `[machine]`, its word and its unit."""
_PRESETS = {"MO-200": CrossedLathe(arm=103.0, lead=203.0, max_sweep=56.0)}
"""The two lengths are inferred from six published angles."""
_SWEEP = "lathe_sweep_deg"


@dataclass(frozen=True, eq=False)
class MethodTrial:
    """One method that can make the optic, whether or not this lathe can."""

    job: AsphereJob
    name: Method
    turning: methods.Turning
    error: FormError

    @cached_property
    def gouge(self) -> float:
        """How deep the nose cuts into the surface away from where it touches."""
        return nose.gouge(self.turning, self.job.tool.nose_radius)

    @property
    def takes_nose(self) -> bool:
        """A circle that is off the axis ends in a slight cone there, which any nose rounds."""
        blunt = self.job.tool.nose_radius >= self.turning.tightest_bend
        return not blunt and (self.gouge <= NO_GOUGE or self.name == "offset-circle")

    @cached_property
    def spiral(self) -> nose.Spiral:
        """The path, for a servo."""
        tool, points = self.job.tool, self.job.method.points_per_turn
        return nose.Spiral(self.turning, tool.nose_radius, tool.feed, points)

    @cached_property
    def demands(self) -> dict[str, float]:
        """The figures that a lathe limits; the servo's are at the job's rpm."""
        zone = self.turning.zone
        departure = 0.0 if self.name == "offset-circle" else zone.departure
        demands = {
            "turned_slope_deg": math.degrees(self.turning.steepest),
            "turned_departure_um": departure * UM_PER_MM,
            "swing_mm": 2 * zone.outer,
        }
        if self.turning.servo:
            speed, acceleration = self.spiral.servo.rates(self.job.machine.rpm)
            demands["servo_stroke_um"] = self.spiral.servo.stroke * UM_PER_MM
            demands["servo_speed_mm_s"] = speed
            demands["servo_acceleration_m_s2"] = acceleration / 1000
        if angles := self._crossed_angles():
            demands["lathe_tilt_deg"], demands[_SWEEP] = angles
        return demands

    def _crossed_angles(self) -> tuple[float, float] | None:
        """For the surface as drawn, or as it lies on the spindle if it is mounted at an angle."""
        if not (preset := self.job.machine.preset):
            return None
        mounted = bool(self.turning.mount.angle)
        zone = self.turning.zone if mounted else self.turning.optic.zone
        return _PRESETS[preset].angles_for(zone, on_sphere=mounted)

    def lathe_checks(self) -> list[Check]:
        """One for each limit that the job states and the method has a use for."""
        checks = [
            Check(name, bool(needed <= limit + _AT_LIMIT), needed, limit)
            for name, (key, _, _) in _DEMANDS.items()
            if (needed := self.demands.get(name)) is not None
            and (limit := getattr(self.job.machine, key)) is not None
        ]
        if preset := self.job.machine.preset:
            sweep, most = self.demands.get(_SWEEP), _PRESETS[preset].max_sweep
            checks.append(Check(_SWEEP, sweep is not None and sweep <= most, sweep, most))
        return checks

    @cached_property
    def breaches(self) -> tuple[str, ...]:
        """What keeps this lathe and tool from using the method."""
        if not self.takes_nose:
            return ("the nose is too large",)
        return tuple(_breach(check) for check in self.lathe_checks() if not check.passed)

    def require_nose(self) -> None:
        """Refuses a nose that does not fit, and offers the largest that does."""
        if self.takes_nose:
            return
        radius, bend = self.job.tool.nose_radius, self.turning.tightest_bend
        largest = min(radius, rounded_down(min(bend, 2 * radius)))
        reason = f"is not smaller than the tightest concave bend, of radius {bend:.6g} mm"
        if radius < bend:
            reason = f"would gouge another part of the surface by {self.gouge * UM_PER_MM:.4g} µm"

        def clears(size: float) -> bool:
            return self.name == "offset-circle" or nose.gouge(self.turning, size) <= NO_GOUGE

        nearest = largest if clears(largest) else last_that_works(clears, _SMALLEST_NOSE, largest)
        raise GeometryError(
            f"{reason}; use a smaller nose", key="tool.nose_radius", nearest=nearest
        )


def _breach(check: Check) -> str:
    if check.value is None:
        return "its crossed spindles cannot sweep this reference sphere"
    what, unit = ("sweep", "°") if check.name == _SWEEP else _DEMANDS[check.name][1:]
    return f"{what} {check.value:.5g}{unit} is over {check.limit:.5g}{unit}"
