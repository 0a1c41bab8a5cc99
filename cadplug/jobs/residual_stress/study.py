"""The stress against depth that a ring's readings give, and how far to trust it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cadplug.jobs.core.checks import Check, at_least, at_most
from cadplug.jobs.residual_stress.model import ResidualStressJob
from cadplug.jobs.residual_stress.readings import Readings
from geometry.numerics.units import UM_PER_MM
from geometry.physics.residual_stress import Ring, StressProfile, subdivided
from geometry.physics.smoothing import smooth
from geometry.shapes.findings import Value

_THIN_RING = 10
_FEW_STEPS = 6
_ELASTIC_STRAIN = 0.015
"""No common metal stays elastic beyond this."""
_UNCERTAIN = 0.2
"""The share of the greatest stress from which two standard uncertainties get a warning."""
_COARSE = 0.75
"""The share of the greatest stress by which it may change within one step."""
_CURVE_POINTS = 400


class ResidualStressStudy:
    """`at_steps` is the stress at the readings' depths, and `profile` between them too."""

    def __init__(self, job: ResidualStressJob) -> None:
        self.job, self.ring = job, _ring(job)
        self.readings = readings = Readings(job, self.ring)
        scatter = job.etch.scatter_um
        known = None if scatter is None else scatter / UM_PER_MM * readings.per_reading
        self.curve = smooth(readings.depths, readings.opening, known)
        profile_at = partial(StressProfile, self.ring, job.ring.slit_opening / np.pi, self.curve)
        self.profile = profile_at(subdivided(readings.depths, _CURVE_POINTS))
        self.at_steps = profile_at(readings.depths)
        self.steps = len(readings.depths) - 1
        self.greatest = float(abs(self.profile.stress).max())
        self.elastic_limit = _ELASTIC_STRAIN * self.ring.modulus

    def figures(self) -> dict[str, Value]:
        """Tension is positive."""
        profile, readings = self.profile, self.readings
        figures: dict[str, Value] = {
            "surface_stress_mpa": float(profile.stress[0]),
            "surface_uncertainty_mpa": float(2 * profile.uncertainty[0]),
            "slitting_stress_mpa": float(profile.released[0]),
            "greatest_stress_mpa": self.greatest,
            "theory": "curved" if self.ring.curved else "thin",
            "steps": self.steps,
            "etched_depth_mm": float(readings.depths[-1]),
            "scatter_um": self.curve.scatter / readings.per_reading * UM_PER_MM,
            "rests_on_default_constants": self._defaults(),
        }
        for name, index in (("max", profile.stress.argmax()), ("min", profile.stress.argmin())):
            figures[f"{name}_stress_mpa"] = float(profile.stress[index])
            figures[f"{name}_stress_depth_mm"] = float(profile.depths[index])
        if (crossing := profile.sign_change()) is not None:
            figures["sign_change_depth_mm"] = crossing
        if readings.source:
            figures["columns"] = readings.source.taken
        return figures

    def _defaults(self) -> list[str]:
        used = {
            "youngs_modulus_gpa": True,
            "poisson_ratio": self.job.ring.shape == "tube",
            "density_kg_m3": self.readings.by_mass,
        }
        given = self.job.material.model_fields_set
        return [f"material.{key}" for key, counts in used.items() if counts and key not in given]

    def checks(self) -> Iterator[Check]:
        """That the method holds. Whether the stress is acceptable is for `[limits]` to say."""
        yield at_most("greatest_stress_mpa", self.greatest, self.elastic_limit)
        yield at_least("steps", self.steps, _FEW_STEPS)

    def warnings(self) -> Iterator[str]:
        """What makes the result doubtful, and the way out."""
        ring, readings, profile = self.ring, self.readings, self.profile
        if readings.source:
            yield from readings.source.warnings
        if (ratio := ring.mean_diameter / ring.wall) < _THIN_RING and not ring.curved:
            yield (
                f"The mean diameter is only {ratio:.3g} times the wall. The formula for a thin "
                f"ring needs D / h of {_THIN_RING} or more, so it overstates the stresses; leave "
                "out ring.theory."
            )
        if self.steps < _FEW_STEPS:
            yield (
                f"With under {_FEW_STEPS} steps, scatter cannot be told from stress; etch in more."
            )
        greatest, doubt = self.greatest, 2 * profile.uncertainty.max()
        if greatest > self.elastic_limit:
            yield (
                f"A stress of {greatest:.0f} MPa is beyond what a metal holds. Check the units, "
                "and that the gaps count from the slit ring, or start with a reading at depth 0."
            )
        jumps = abs(np.diff(np.interp(readings.depths, profile.depths, profile.stress)))
        if jumps.max() > max(_COARSE * greatest, 1):
            start, end = readings.depths[jumps.argmax() :][:2]
            yield (
                f"The stress changes by {jumps.max():.0f} MPa within the step from {start:.4g} to "
                f"{end:.4g} mm, so its peak there may be missed; etch in thinner layers."
            )
        if doubt > max(_UNCERTAIN * greatest, 1):
            where = profile.depths[profile.uncertainty.argmax()]
            yield (
                f"The readings leave the stress uncertain by ±{doubt:.0f} MPa at {where:.4g} mm "
                "deep."
            )


def _ring(job: ResidualStressJob) -> Ring:
    ring, material = job.ring, job.material
    diameter = ring.mean_diameter or (ring.outer_diameter or 0) - ring.wall
    restraint = 1 - material.poisson_ratio**2 if ring.shape == "tube" else 1
    thick = ring.theory == "auto" and diameter < _THIN_RING * ring.wall
    modulus = material.youngs_modulus_gpa * 1e3 / restraint
    return Ring(diameter, ring.wall, modulus, thick or ring.theory == "curved")
