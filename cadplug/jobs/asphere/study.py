"""Every method tried on the job's optic and lathe, and the verdict on the job's own."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import get_args

from cadplug.jobs.asphere.model import AsphereJob, Method
from cadplug.jobs.asphere.setup import optic_of
from cadplug.jobs.asphere.trial import NO_GOUGE, MethodTrial
from cadplug.jobs.core.checks import Check, at_most, holds, no_gouge
from cadplug.jobs.core.keys import keyed
from exporters.quantities import length
from geometry.base.errors import GeometryError, InputError
from geometry.numerics.rounding import rounded_down
from geometry.numerics.tolerances import SPLINE
from geometry.numerics.units import UM_PER_MM
from geometry.parts.optic.zones import FLAT, fit_circle
from geometry.processes.asphere import methods
from geometry.processes.asphere.form import FormError, map_points
from geometry.processes.asphere.nose import mark_height
from geometry.shapes.findings import Value
from geometry.shapes.table import Cell

METHODS: tuple[Method, ...] = get_args(Method)
"""The simplest first."""
OPTICAL_GOUGE = 1e-5
"""10 nm, about a sixtieth of a test laser's 633 nm. The micron that other jobs allow would be
over three fringes on a mirror. A servo's chords are held to the same."""


class AsphereStudy:
    """`trials` are the methods that apply, `refusals` why others do not, and `own` the job's.

    A job that names no nose is not refused for the default one: `job` then has one that fits.
    """

    def __init__(self, job: AsphereJob) -> None:
        self._asked_nose = job.tool.nose_radius
        self.optic, self.sign, self._lens_warnings = optic_of(job)
        try:
            self._try_methods(job)
        except GeometryError as error:
            given = job.tool.model_fields_set
            if error.key != "tool.nose_radius" or "nose_radius" in given or not error.nearest:
                raise
            nose = float(f"{error.nearest / 2:.2g}")
            feed = job.tool.feed * (1 if "feed" in given else nose / job.tool.nose_radius)
            tool = job.tool.model_copy(update={"nose_radius": nose, "feed": feed})
            self._try_methods(job.model_copy(update={"tool": tool}))

    def _try_methods(self, job: AsphereJob) -> None:
        if job.tool.feed > job.tool.nose_radius:
            reason = "is more than the nose radius, and would cut a thread"
            raise InputError(reason, key="tool.feed", nearest=job.tool.nose_radius)
        self.job, points = job, map_points(self.optic)
        self.trials: dict[Method, MethodTrial] = {}
        self.refusals: dict[Method, str] = {}
        for name in METHODS:
            try:
                with keyed(angle="method.angle", pivot="method.pivot", nose="tool.nose_radius"):
                    turning = self._turning(name)
                    trial = MethodTrial(job, name, turning, FormError(turning, points))
                    # Asked now, as a servo's path may turn out not to exist.
                    _ = trial.breaches
                self.trials[name] = trial
            except GeometryError as error:
                if error.quantity == "off_axis":
                    needed = "an aperture.off_axis of more than half its diameter"
                    error.reason += f"; that needs {needed}"
                if name == job.method.name:
                    error.key = error.key or "method.name"
                    raise
                self.refusals[name] = error.reason
        self.own = self.trials[job.method.name]
        self.own.require_nose()

    def _turning(self, name: Method) -> methods.Turning:
        method = self.job.method
        if name == "direct":
            return methods.direct(self.optic)
        if name == "offset-circle":
            return methods.offset_circle(self.optic, method.fit == "minimax")
        if name in ("on-axis", "servo"):
            return methods.on_axis(self.optic, servo=name == "servo")
        pivot = None if method.pivot == "best" else self.sign * method.pivot
        if method.angle is None:
            return methods.tilted_to(self.optic, self.job.machine.max_slope, pivot)
        return methods.tilted(self.optic, math.radians(method.angle), pivot)

    @cached_property
    def recommended(self) -> MethodTrial | None:
        """Of the methods that fit: the simplest within the tolerance, or else the most exact."""
        fitting = [trial for trial in self.trials.values() if not trial.breaches]
        least = min((trial.error.peak_to_valley for trial in fitting), default=0.0)
        allowed = max(least + SPLINE, (self.job.method.tolerance_um or 0.0) / UM_PER_MM)
        return next((trial for trial in fitting if trial.error.peak_to_valley <= allowed), None)

    def figures(self) -> dict[str, Value]:
        """Of the surface as drawn, of the job's own method, and of the comparison."""
        zone, own, tool, sign = self.optic.zone, self.own, self.job.tool, self.sign
        bend = own.turning.tightest_bend
        figures: dict[str, Value] = {
            "inner_sag_mm": sign * zone.sags[0] + 0.0,
            "edge_sag_mm": sign * zone.sags[1] + 0.0,
            "shape": zone.shape,
            "max_slope_deg": math.degrees(zone.steepest),
            "reference_sphere_radius_mm": zone.sphere_radius,
            "departure_um": zone.departure * UM_PER_MM,
            "method": own.name,
            "peak_to_valley_um": own.error.peak_to_valley * UM_PER_MM,
            "rms_um": own.error.rms * UM_PER_MM,
            "unaligned_peak_to_valley_um": own.error.unaligned_peak_to_valley * UM_PER_MM,
            "unaligned_rms_um": own.error.unaligned_rms * UM_PER_MM,
            "nose_radius_mm": tool.nose_radius,
            "tool_mark_um": mark_height(tool.nose_radius, tool.feed) * UM_PER_MM,
            "max_gouge_um": round(own.gouge, 10) * UM_PER_MM,
            "tightest_concave_radius_mm": bend if bend < math.inf else None,
            **own.demands,
            "fits_machine": not own.breaches,
            "recommended_method": self.recommended.name if self.recommended else None,
        }
        if own.name == "offset-circle":
            figures |= self._circle()
        if own.turning.mount.angle:
            figures["mount_angle_deg"] = abs(math.degrees(own.turning.mount.angle))
        if isinstance(own.turning, methods.Tilt):
            figures |= self._tilt(own.turning)
        if own.name == "servo":
            figures["servo_points"] = own.spiral.count
        errors = {n: trial.error.peak_to_valley * UM_PER_MM for n, trial in self.trials.items()}
        figures["method_peak_to_valley_um"] = {name: errors.get(name) for name in METHODS}
        figures["methods_that_fit"] = [n for n, trial in self.trials.items() if not trial.breaches]
        return figures

    def _circle(self) -> dict[str, Value]:
        fits = [fit_circle(self.optic.zone, minimax) for minimax in (False, True)]
        circle = fits[self.job.method.fit == "minimax"][0]
        sizes: list[Cell] = [None] * 3
        if abs(circle.curvature) > FLAT:
            centre, height = circle.centre
            sizes = [1 / abs(circle.curvature), centre, self.sign * (height - 1 / circle.curvature)]
        keys = "circle_radius_mm", "circle_centre_offset_mm", "circle_vertex_mm"
        return {
            **dict(zip(keys, sizes, strict=True)),
            "circle_error_um": fits[0][1] * UM_PER_MM,
            "circle_minimax_error_um": fits[1][1] * UM_PER_MM,
        }

    def _tilt(self, tilt: methods.Tilt) -> dict[str, Value]:
        a0, twice_radius, b2, b3 = tilt.coefficients
        return {
            "tilt_pivot_mm": self.sign * tilt.mount.pivot[1],
            "tilt_fit_error_um": tilt.fit_error * UM_PER_MM,
            "tilt_axis_error_um": tilt.axis_error * UM_PER_MM,
            "tilt_a0_mm2": a0,
            "tilt_radius_mm": twice_radius / 2,
            "tilt_b2": b2,
            "tilt_b3": b3,
        }

    def checks(self) -> Iterator[Check]:
        """Of the job's own method. A nose that the job names is refused if it is too large."""
        own, allowed = self.own, self.job.method.tolerance_um
        yield no_gouge(own.gouge, OPTICAL_GOUGE)
        if allowed is not None:
            yield at_most("peak_to_valley_um", own.error.peak_to_valley * UM_PER_MM, allowed)
        yield from own.lathe_checks()
        replaced = self.job.tool.nose_radius != self._asked_nose
        if replaced or "nose_radius" not in self.job.tool.model_fields_set:
            yield holds("default_nose_fits", not replaced)

    def warnings(self) -> Iterator[str]:
        """Where the method falls short, and the way out."""
        own, best, job, nose = self.own, self.recommended, self.job, self.job.tool.nose_radius
        error, allowed = own.error.peak_to_valley * UM_PER_MM, job.method.tolerance_um
        advice = "No method fits it."
        if best:
            left = best.error.peak_to_valley * UM_PER_MM
            advice = f'"{best.name}" fits, with {left:.4g} µm of form error.'
        yield from self._lens_warnings
        if nose != self._asked_nose:
            yield (
                f"The default nose of {length(self._asked_nose, job.units)} is too large for this "
                f"surface, so the paths are for one of {length(nose, job.units)}. "
                "Set tool.nose_radius to your tool's."
            )
        if own.breaches:
            faults = "; ".join(own.breaches)
            yield f'"{own.name}" does not fit the machine: {faults}. {advice}{self._slower()}'
        if allowed is not None and error > allowed:
            better = f" {advice}" if best and best is not own else ""
            yield f"The form error of {error:.4g} µm is over the {allowed:g} µm allowed.{better}"
        if own.gouge > NO_GOUGE:
            yield (
                "The circle ends in a cone on the axis, where the nose cuts "
                f"{own.gouge * UM_PER_MM:.4g} µm below it. A smaller nose cuts less."
            )
        if own.turning.servo and (chord := own.spiral.chord_error) > OPTICAL_GOUGE:
            wanted = math.ceil(job.method.points_per_turn * math.sqrt(chord / OPTICAL_GOUGE))
            yield (
                f"Straight moves between the servo's points leave {chord * 1e6:.0f} nm; "
                f"method.points_per_turn = {wanted} keeps that to 10 nm."
            )

    def _slower(self) -> str:
        """The spindle speed at which the servo keeps up, if it does not."""
        if not self.own.turning.servo:
            return ""
        lathe, asks = self.job.machine, self.own.demands
        speed = asks["servo_speed_mm_s"] / (lathe.servo_speed_mm_s or math.inf)
        acceleration = asks["servo_acceleration_m_s2"] / (lathe.servo_acceleration_m_s2 or math.inf)
        if (excess := max(speed, math.sqrt(acceleration))) <= 1:
            return ""
        return f" The servo keeps up at {rounded_down(lathe.rpm / excess):g} rpm."
