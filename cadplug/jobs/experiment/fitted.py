"""The models of an experiment, their tests and their tables."""

from collections.abc import Iterator

import numpy as np

from cadplug.jobs.core.checks import at_most
from cadplug.jobs.experiment.model import ExperimentData, ExperimentJob
from cadplug.jobs.experiment.plan import Coding
from cadplug.jobs.experiment.results import Results
from geometry.physics import quadratic
from geometry.physics.quadratic import Polynomial
from geometry.physics.regression import Student
from geometry.shapes.findings import Value
from geometry.shapes.table import Column, Table

_TESTS = {
    "cochran_g": ("cochran_critical", "variances_homogeneous"),
    "fisher_f": ("fisher_critical", "adequate"),
    "reduced_fisher_f": ("reduced_fisher_critical", "reduced_adequate"),
}
"""Each test's statistic, and the figures of its critical value and its outcome."""


class FittedExperiment:
    """The `full` model and the `reduced` one, in coded units; `natural` is the latter in the
    factors' own. `checks` are the tests that the data can support."""

    def __init__(self, job: ExperimentJob, data: ExperimentData) -> None:
        self.response, self.coding = data.response, Coding(job)
        terms = quadratic.terms_of(len(job.factors), job.model)
        self.results = Results(data, self.coding, terms)
        self.trial = trial = self.results.trial
        self.full = trial.fit(terms)
        self.reduced = trial.reduced(self.full, job.significance)
        self.error = trial.error_of(self.full)
        self.student = Student(self.full, self.error, job.significance) if self.error else None
        self._odd_run: int | None
        cochran, self._odd_run = trial.cochran(job.significance) or (None, None)
        tests = cochran, *(trial.fisher(fit, job.significance) for fit in (self.full, self.reduced))
        self.checks = [at_most(key, *test) for key, test in zip(_TESTS, tests, strict=True) if test]
        self.natural = quadratic.substituted(
            self.reduced.coefficients, self.coding.centres, self.coding.steps
        )

    def named(self, polynomial: Polynomial) -> dict[str, float]:
        return {quadratic.term_name(t, self.coding.names): c for t, c in polynomial.items()}

    def figures(self) -> dict[str, Value]:
        figures: dict[str, Value] = {
            "runs": len(self.trial.counts),
            "readings": len(self.trial.readings),
            "coefficients": self.named(self.full.coefficients),
            "reduced_coefficients": self.named(self.reduced.coefficients),
            "natural_coefficients": self.named(self.natural),
            "r_squared": self.trial.r_squared(self.full),
            "reduced_r_squared": self.trial.r_squared(self.reduced),
        }
        if self.results.blocks[1:]:
            effects = self.full.block_effects.tolist()
            figures["block_effects"] = dict(zip(self.results.blocks, effects, strict=True))
        if self.error and self.student:
            figures["error_variance"] = self.error.value
            figures["error_degrees_of_freedom"] = self.error.freedom
            figures["student_critical"] = self.student.critical
        for check in self.checks:
            critical, outcome = _TESTS[check.name]
            figures |= {check.name: check.value, critical: check.limit, outcome: check.passed}
        return figures | self._extremes()

    def _extremes(self) -> dict[str, Value]:
        """Of the reduced model, within a step of the centre and within the settings tried."""
        figures: dict[str, Value] = {}
        model, settings = self.reduced.coefficients, self.trial.settings
        low, high = (np.clip(side, settings.min(axis=0), settings.max(axis=0)) for side in (-1, 1))
        for name, sign in (("lowest", 1), ("highest", -1)):
            best = quadratic.least_in_box({t: sign * c for t, c in model.items()}, low, high)
            figures[f"{name}_response"] = float(quadratic.evaluate(model, best[None])[0])
            natural = self.coding.natural(best).tolist()
            figures[f"{name}_at"] = dict(zip(self.coding.names, natural, strict=True))
        return figures

    def warnings(self) -> Iterator[str]:
        yield from self.results.warnings
        if self.error is None:
            yield "The model meets every reading, so nothing can be tested; repeat some runs."
        elif self.trial.pure_error is None:
            yield (
                "No repeated runs show the scatter, so Cochran's and Fisher's tests are left out, "
                "and the terms are judged against the residuals."
            )
        checks = (check for check in self.checks if not check.passed)
        failed = {check.name: f"{check.value:.3g} against {check.limit:.3g}" for check in checks}
        if found := failed.get("cochran_g"):
            lines = ", ".join(map(str, self.results.lines[self.trial.runs == self._odd_run][:10]))
            yield (
                f"Cochran's test finds the variances unequal (G = {found}), so the other tests are "
                f"in doubt; check lines {lines}."
            )
        for model, name in (("full", "fisher_f"), ("reduced", "reduced_fisher_f")):
            if found := failed.get(name):
                yield (
                    f"Fisher's test rejects the {model} model (F = {found}): it misses the runs by "
                    "more than they scatter."
                )

    def coefficient_table(self) -> Table:
        full, reduced = self.full.coefficients, self.reduced.coefficients
        columns: dict[str, Column] = {
            "term": list(self.named(full)),
            "coefficient": list(full.values()),
        }
        if self.student:
            columns["interval"] = self.student.margins
            columns["student_t"], columns["p_value"] = self.student.t, self.student.p
            columns["significant"] = (abs(self.student.t) > self.student.critical).tolist()
        columns["reduced_coded"] = [reduced.get(term) for term in full]
        columns["reduced_natural"] = [self.natural.get(term) for term in full]
        return Table(columns)

    def run_table(self) -> Table:
        trial, heading = self.trial, self.coding.heading
        variances = zip(trial.run_variances().tolist(), trial.counts, strict=True)
        return Table(
            {
                "run": np.arange(1, len(trial.counts) + 1),
                **self.coding.columns(trial.settings[trial.firsts]),
                heading("readings"): trial.counts,
                "measured": trial.means(trial.readings),
                heading("variance"): [value if count > 1 else None for value, count in variances],
                "fitted": trial.means(trial.readings - self.reduced.residuals),
                "residual": trial.means(self.reduced.residuals),
            }
        )

    def residual_table(self) -> Table:
        return Table(
            {
                "line": self.results.lines,
                **self.coding.columns(self.trial.settings),
                "measured": self.trial.readings,
                "fitted": self.trial.readings - self.reduced.residuals,
                "residual": self.reduced.residuals,
            }
        )
