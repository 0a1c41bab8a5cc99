"""One job over a grid of values, or over random samples."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

import exporters
from cadplug import writing
from cadplug.jobs.core import product
from cadplug.jobs.core.model import Job
from cadplug.readers.text import read_bytes
from cadplug.running import checked_job, explained, inputs_of
from cadplug.sweeps import views
from cadplug.sweeps.journal import FORMAT, JOURNAL, Journal, SweepCase, appending
from cadplug.sweeps.plan import Distribution, cases_of
from cadplug.sweeps.verdict import findings_of
from cadplug.sweeps.workers import on_cluster, on_cores, portable, run_case
from exporters.options import Options
from geometry.base.errors import FileError, InputError
from geometry.base.progress import tell
from geometry.shapes.table import Table

__all__ = ["SweepCase", "SweepResult", "findings_of", "load_sweep", "sweep"]

MAX_WORKERS = 1024


@dataclass(frozen=True)
class SweepResult:
    """What a sweep found."""

    cases: tuple[SweepCase, ...]
    """In the order of the grid, whose last key changes fastest."""
    summary: dict[str, Any]
    """The content of the sweep's `summary.json`."""

    @property
    def passed(self) -> bool:
        """Whether every case ran, and passed its checks."""
        return all(case.passed for case in self.cases)


def sweep(
    job: Job | str | PathLike[str],
    folder: str | PathLike[str],
    *,
    grid: Mapping[str, Sequence[Any]] | None = None,
    tolerances: Mapping[str, float] | None = None,
    samples: int = 100,
    seed: int = 0,
    distribution: Distribution = "uniform",
    workers: int | None = None,
    scheduler: str | None = None,
) -> SweepResult:
    """Compute the job's figures for every case, and write them into `folder`.

    `grid` gives the values of dotted keys. `tolerances` scatters keys by ± an amount about the
    job's values, in `samples` seeded draws. Cases that `folder` holds already are not run again.
    """
    job, folder, grid, tolerances = checked_job(job), Path(folder), grid or {}, tolerances or {}
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"must be from 1 to {MAX_WORKERS}", key="--workers", value=workers)
    with explained(job):
        cases = cases_of(job, grid, tolerances, samples, seed, distribution)
    tables = job.model_dump(exclude_unset=True) | {"kind": job.kind}
    home = job._source.absolute().parent if job._source else Path.cwd()
    inputs = inputs_of(job)
    writing.check_targets(folder, [JOURNAL, "sweep.csv", "report.html", writing.SUMMARY], inputs)
    fingerprint = _fingerprint(tables, [*inputs, *_files_named(grid, home)], job._source)
    plan = {"format": FORMAT, "kind": job.kind, "job": fingerprint, "cases": cases}

    journal = Journal.read(folder / JOURNAL)
    with appending(folder / JOURNAL) as file:
        if journal.plan != plan:
            journal.add(file, plan)
        task, waiting = partial(run_case, *portable([tables, home])), journal.waiting()
        tell("Cases", len(cases) - len(waiting), len(cases))
        records = (
            on_cluster(task, waiting, scheduler) if scheduler else on_cores(task, waiting, workers)
        )
        for done, record in enumerate(records, len(cases) - len(waiting) + 1):
            journal.add(file, {"job": fingerprint} | record)
            tell("Cases", done, len(cases))

    found = journal.cases()
    findings = replace(findings_of(job.kind, found), title=f"Sweep of {job.name or job.kind}")
    options = Options(job.units, findings=findings)
    panels = partial(views.panels_of, found, options, list(grid), list(tolerances))
    table = product.File("sweep.csv", True, partial(views.table_of, found), lambda: _write_metric)
    files = [table, *product.report(panels).files]
    summary = writing.summary_of(job.kind, "", findings)
    return SweepResult(found, writing.write_run(folder, files, options, summary, inputs))


def load_sweep(folder: str | PathLike[str]) -> SweepResult:
    """Open the sweep that is stored in `folder`, finished or not."""
    journal = Journal.read(Path(folder, JOURNAL))
    if journal.plan is None:
        raise FileError(f"holds no {JOURNAL}; give the folder of a sweep", file=folder)
    cases = journal.cases()
    kind = journal.plan["kind"]
    return SweepResult(cases, writing.summary_of(kind, "", findings_of(kind, cases)))


def _write_metric(path: Path, table: Table, options: Options) -> None:
    """The table's figures are those of `summary.json`, in an inch job too."""
    exporters.csv.write(path, table, replace(options, units="mm"))


def _files_named(grid: Mapping[str, Sequence[Any]], home: Path) -> list[Path]:
    names = [value for values in grid.values() for value in values if isinstance(value, str | Path)]
    return [home / name for name in names]


def _fingerprint(tables: dict[str, Any], inputs: list[Path], source: Path | None) -> str:
    """Of the release, the job's keys and its data, wherever the files lie."""
    text = json.dumps([version("cadplug"), tables], sort_keys=True, default=lambda path: path.name)
    digest = hashlib.sha256(text.encode())
    for path in inputs:
        if path != source and path.is_file():
            digest.update(read_bytes(path))
    return digest.hexdigest()[:16]
