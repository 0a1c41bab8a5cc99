"""Runs every benchmark, and rewrites the table in docs/benchmarks.md: python -m benchmarks

With names, as in `python -m benchmarks gear_trace`, it runs and rewrites those alone.
"""

import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks.timing import names_in

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "benchmarks.md"
RESULTS = "## Results"


def cells(row):
    memory = "" if row.megabytes is None else f"{row.megabytes:.0f}"
    baseline = ratio = ""
    if row.baseline_seconds:
        baseline = f"{row.baseline}: {row.baseline_seconds:.3g} s"
        share = row.seconds / row.baseline_seconds
        ratio = f"1/{1 / share:.0f}" if share < 0.04 else f"{share:.2f}"
    verdict = {None: "", True: ": met", False: ": **missed**"}[row.met]
    return row.case, f"{row.seconds:.3g}", memory, baseline, ratio, row.target + verdict


def table(name):
    module = import_module(f"benchmarks.{name}")
    yield from (f"### {name}", "", " ".join(module.__doc__.split()), "")
    yield from (
        "| Case | Seconds | Peak MB | Baseline | Ratio | Target |",
        "|---|--:|--:|---|--:|---|",
    )
    for row in module.measure():
        yield "| " + " | ".join(cells(row)) + " |"


def machine():
    info = Path("/proc/cpuinfo")
    models = (
        [line for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    processor = models[0].partition(": ")[2] if models else platform.machine()
    libraries = f"CadQuery {version('cadquery')}, NumPy {version('numpy')}"
    return (
        f"{os.cpu_count()} cores of {processor}; Python {platform.python_version()}, {libraries}."
    )


def main(chosen):
    names = names_in(HERE)
    method, _, results = PAGE.read_text(encoding="utf-8").partition(RESULTS)
    tables = {text.split()[0]: f"### {text.strip()}" for text in results.split("### ")[1:]}
    for name in chosen or names:
        tables[name] = "\n".join(table(name))
        print(tables[name], end="\n\n", flush=True)
    parts = [method + RESULTS, machine(), *(tables[name] for name in names if name in tables)]
    PAGE.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
