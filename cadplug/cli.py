"""The `cadplug` command. Each command imports what it needs, so that `--help` is quick."""

import gc
import io
import json
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from cadplug.threads import use_one_blas_thread
from geometry.base.errors import CadplugError, InputError

REFUSED, CHECK_FAILED = 2, 3
"""Exit statuses."""
_KEPT_BYTES = 30_000_000

app = typer.Typer(
    help="Compute what a machining process really makes.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

JobFile = Annotated[Path, typer.Argument(metavar="JOB", help="The job file.", show_default=False)]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key; with no value, remove it."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print summary.json.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 3 if a check fails.")]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"cadplug {version('cadplug')}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Compute what a machining process really makes."""


@app.command()
def run(
    job: JobFile,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="The folder for files [JOB-out]."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Build only these extensions or files: dxf,cut.step."),
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Run a job, and write its files."""
    from cadplug import running, terminal
    from cadplug.jobs.core.loading import load_job

    folder = output or Path(f"{job.stem}-out")
    with terminal.progress_bars():
        result = running.run(load_job(job, _changes(settings)))
        summary = result.write(folder, only or None)
    if not as_json:
        findings = result._findings(summary["files"])
        terminal.show_findings(findings, result.job.units)
        terminal.show_ending(findings, folder, summary["files"], result.optional_files)
    _finish(summary, as_json, strict)


@app.command()
def new(
    kind: Annotated[str | None, typer.Argument(metavar="[KIND]", show_default=False)] = None,
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", show_default=False)] = None,
) -> None:
    """Write a commented job of that kind, or list the kinds."""
    from cadplug import examples
    from cadplug.jobs import KINDS
    from cadplug.jobs.core.loading import known_kind

    if kind is None:
        for name, entry in KINDS.items():
            print(f"{name:17}{entry.about}")
        print("\nFurther examples:", ", ".join(n for n in examples.names() if n not in KINDS))
        return
    name = kind if kind in examples.names() else known_kind(kind)
    written = examples.write_example(name, file or Path(f"{name}.toml"))
    print(f"Wrote {', '.join(map(str, written))}. Next: cadplug run {written[0]}")


@app.command("open")
def open_page(
    job: Annotated[
        Path | None,
        typer.Argument(metavar="[JOB]", help="Without it, the examples.", show_default=False),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Edit a job in the browser, and see its results follow."""
    from cadplug.workbench import open_workbench

    open_workbench(job, browser=not no_browser)


@app.command()
def sweep(
    job: JobFile,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES", help="A side of the grid: 18,20,24 or FIRST:LAST:COUNT."
        ),
    ] = None,
    tolerance: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=AMOUNT", help="Scatter a key by ± this about the job's value."),
    ] = None,
    samples: Annotated[int, typer.Option(help="Random samples at each point of the grid.")] = 100,
    seed: Annotated[int, typer.Option(help="The same seed gives the same samples.")] = 0,
    distribution: Annotated[
        Literal["uniform", "normal"], typer.Option(help="With normal, a tolerance is 3 sigma.")
    ] = "uniform",
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="The folder for files [JOB-sweep]."),
    ] = None,
    settings: Settings = None,
    workers: Annotated[int | None, typer.Option(help="Processes [one for each core].")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Run a job over a grid of values, or random samples. Run it again to resume."""
    from cadplug import sweeps, terminal
    from cadplug.jobs.core.loading import load_job
    from cadplug.sweeps.plan import parse_amount, parse_values

    folder = output or Path(f"{job.stem}-sweep")
    with terminal.progress_bars():
        loaded = load_job(job, _changes(settings))
        result = sweeps.sweep(
            loaded,
            folder,
            grid={key: parse_values(key, text) for key, text in _pairs(vary, "--vary").items()},
            tolerances={k: parse_amount(k, v) for k, v in _pairs(tolerance, "--tolerance").items()},
            samples=samples,
            seed=seed,
            distribution=distribution,
            workers=workers,
            scheduler=scheduler,
        )
    if not as_json:
        findings = sweeps.findings_of(loaded.kind, result.cases)
        terminal.show_findings(findings, loaded.units)
        terminal.show_ending(findings, folder, result.summary["files"])
    _finish(result.summary, as_json, strict)


@app.command()
def schema() -> None:
    """Print the JSON Schema of job files, for an editor."""
    from cadplug.jobs.core.schema import job_schema

    print(json.dumps(job_schema(), indent=2))


def _finish(summary: dict[str, Any], as_json: bool, strict: bool) -> None:
    if as_json:
        print(json.dumps(summary, indent=2))
    if strict and not summary["passed"]:
        raise typer.Exit(CHECK_FAILED)


def _pairs(settings: list[str] | None, flag: str) -> dict[str, str]:
    pairs = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError("must be KEY=VALUE, as in gear.teeth=24", key=flag, value=setting)
        if key.strip() in pairs:
            raise InputError("names its key twice; give it once", key=flag, value=setting)
        pairs[key.strip()] = value.strip()
    return pairs


def _changes(settings: list[str] | None) -> dict[str, Any]:
    from cadplug.readers.toml import parse_value

    return {k: parse_value(v) if v else None for k, v in _pairs(settings, "--set").items()}


def main() -> None:
    """Run the command. An error is one message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Imports make many objects and no garbage; looking for it less often starts faster.
    gc.set_threshold(100_000)
    # Once glibc has freed a block this large, it keeps smaller ones for the next array, in place
    # of asking the system each time (mallopt(3), on the dynamic mmap threshold).
    bytes(_KEPT_BYTES)
    use_one_blas_thread()
    # Pydantic would search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Unwinding, as Ctrl-C does, clears the scratch files.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        app(prog_name="cadplug")
    except CadplugError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(REFUSED)
    except MemoryError:
        print("Error: out of memory; use a looser tolerance, or --only.", file=sys.stderr)
        sys.exit(REFUSED)
    finally:
        # Searching the CAD kernel's classes for garbage on the way out takes half a second.
        gc.freeze()
