"""The runs to make, in the factors' own units."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cadplug.jobs.experiment.model import ExperimentJob, ExperimentPlan
from geometry.numerics.arrays import Floats
from geometry.physics.composite_plan import central_composite
from geometry.shapes.findings import Value
from geometry.shapes.table import Column, Table


class Coding:
    """Turns the factors' settings (..., factors) into coded units and back."""

    def __init__(self, job: ExperimentJob) -> None:
        self.names = list(job.factors)
        self.centres = np.array([factor.centre for factor in job.factors.values()])
        self.steps = np.array([factor.step for factor in job.factors.values()])

    def coded(self, settings: Floats) -> Floats:
        return np.asarray((settings - self.centres) / self.steps)

    def natural(self, coded: Floats) -> Floats:
        return np.asarray(self.centres + coded * self.steps)

    def columns(self, coded: Floats) -> dict[str, Column]:
        return dict(zip(self.names, self.natural(coded).T, strict=True))

    def heading(self, name: str, taken: str = "") -> str:
        """That of a column of ours. Where a factor has it, or it is `taken`, ours gives way."""
        return self.heading(f"{name}_", taken) if name in (*self.names, taken) else name


class Plan:
    """One replicate's `coded` runs, and its star `arm`."""

    def __init__(self, job: ExperimentJob) -> None:
        self.keys = keys = job.plan or ExperimentPlan()
        self.coding = Coding(job)
        self.response = job.data.response if job.data else "result"
        self.coded, self.arm = central_composite(
            len(job.factors), keys.centre_runs, keys.full_factorial
        )

    def figures(self) -> dict[str, Value]:
        runs, replicates = len(self.coded), self.keys.replicates
        return {"plan_runs": runs, "plan_readings": runs * replicates, "star_arm": self.arm}

    def warnings(self) -> Iterator[str]:
        lowest = self.coding.natural(self.coded).min(axis=0)
        corners = self.coding.centres - self.coding.steps
        for name, low, corner in zip(self.coding.names, lowest, corners, strict=True):
            if low < 0 <= corner:
                yield f"The star arm takes {name} to {low:.4g}; if that is too low, cut the step."

    def table(self) -> Table:
        """With an empty column for the results, so that the filled-in file is the job's data."""
        keys, runs = self.keys, len(self.coded)
        order = np.arange(runs * keys.replicates).reshape(keys.replicates if keys.blocks else 1, -1)
        if keys.shuffle:
            order = np.random.default_rng(keys.seed).permuted(order, axis=1)
        block, run = np.divmod(order.ravel(), runs)
        coded = zip(self.coding.names, self.coded[run].T, strict=True)
        own = partial(self.coding.heading, taken=self.response)
        return Table(
            {
                own("order"): np.arange(1, len(run) + 1),
                own("run"): run + 1,
                **({own("block"): block + 1} if keys.blocks else {}),
                **self.coding.columns(self.coded[run]),
                **{own(f"{name}_coded"): values for name, values in coded},
                self.response: [None] * len(run),
            }
        )
