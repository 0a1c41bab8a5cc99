"""What the benchmarks share. Each module here has `measure()`, which yields `Row`s."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "fixtures" / "jobs"
INSTALLED = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
"""An installed package has its bytecode cached, so a checkout is allowed to cache its own."""


@dataclass(frozen=True)
class Row:
    """One line of the table. `met` is None where there is no target."""

    case: str
    seconds: float
    megabytes: float | None = None
    baseline: str = ""
    baseline_seconds: float | None = None
    target: str = ""
    met: bool | None = None


def names_in(folder):
    """Of the modules that are benchmarks."""
    paths = folder.glob("[a-z]*.py")
    return sorted(path.stem for path in paths if "\ndef measure(" in path.read_text("utf-8"))


def best_time(call, repeats=3):
    """The least wall time of `call()`, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def python(*arguments, repeats=1):
    """The least wall time (s) and the peak memory (MB) of a fresh Python process."""
    # A child starts with its parent's peak memory on record, so a small process launches it.
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    line = [sys.executable, "-c", launcher, sys.executable, *map(os.fspath, arguments)]
    runs = []
    for _ in range(repeats):
        done = subprocess.run(line, capture_output=True, text=True, check=False, env=INSTALLED)
        if done.returncode:
            raise RuntimeError(done.stderr)
        runs.append(tuple(map(float, done.stdout.split())))
    seconds, peak = min(runs)
    return seconds, peak / (1024**2 if sys.platform == "darwin" else 1024)


def whole_run(job, only, settings=(), repeats=1):
    """Time and memory of `cadplug run`, start-up included. `settings` are KEY=VALUE."""
    changes = [word for setting in settings for word in ("--set", setting)]
    with tempfile.TemporaryDirectory() as folder:
        line = ["-m", "cadplug", "run", job, "-o", folder, "--only", only, *changes]
        return python(*line, repeats=repeats)
