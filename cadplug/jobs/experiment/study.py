"""An experiment's plan, and the fit of its results if it has any."""

from cadplug.jobs.core.checks import Check
from cadplug.jobs.experiment.fitted import FittedExperiment
from cadplug.jobs.experiment.model import ExperimentJob
from cadplug.jobs.experiment.plan import Plan
from geometry.shapes.findings import Value


class ExperimentStudy:
    """With results, the plan is `planned` only if the job has a `[plan]` too."""

    def __init__(self, job: ExperimentJob) -> None:
        self.plan, self.planned = Plan(job), bool(job.plan or not job.data)
        self.fitted = FittedExperiment(job, job.data) if job.data else None
        self._parts = [part for part in (self.fitted, self.plan if self.planned else None) if part]

    def figures(self) -> dict[str, Value]:
        return {name: value for part in self._parts for name, value in part.figures().items()}

    def checks(self) -> list[Check]:
        """A plan alone has none."""
        return self.fitted.checks if self.fitted else []

    def warnings(self) -> list[str]:
        return [warning for part in self._parts for warning in part.warnings()]
