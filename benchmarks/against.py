"""Runs the benchmarks of this tree and of an earlier commit in turn, and prints their ratios.

    python -m benchmarks.against COMMIT [NAME...] [--rounds 3]

Each tree runs its own benchmarks, and cases are paired by name. A ratio is that of the least
times. A case that is slower in only some rounds is within the machine's noise.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.timing import INSTALLED, names_in

ROOT = Path(__file__).parents[1]
_MEASURE = (
    "import importlib, json, sys; rows = importlib.import_module(sys.argv[1]).measure();"
    "print(json.dumps({row.case: row.seconds for row in rows}))"
)


def seconds_in(tree, name):
    """Of each case. A percentage in a case's name is a result, and so is left out."""
    line = [sys.executable, "-c", _MEASURE, f"benchmarks.{name}"]
    paths = INSTALLED | {"PYTHONPATH": os.fspath(tree)}
    done = subprocess.run(line, cwd=tree, env=paths, stdout=subprocess.PIPE, text=True, check=True)
    found = json.loads(done.stdout.splitlines()[-1])
    return {re.sub(r"[\d.]+%", "…", case): seconds for case, seconds in found.items()}


def paired(earlier, name, rounds):
    """For each case that both trees have: the earlier time and today's, in each round."""
    pairs = defaultdict(list)
    for number in range(rounds):
        # They take turns to go first, as a machine's speed drifts.
        times = {tree: seconds_in(tree, name) for tree in (earlier, ROOT)[:: (-1) ** number]}
        for case, seconds in times[earlier].items():
            if case in times[ROOT]:
                pairs[case].append((seconds, times[ROOT][case]))
            elif not number:
                print(f"| {case} | {seconds:.3g} | not measured | | |")
    return pairs


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit")
    parser.add_argument("names", nargs="*")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as folder:
        files = subprocess.check_output(["git", "archive", options.commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        print("| Case | Earlier, s | Now, s | Ratio | Slower in |\n|---|--:|--:|--:|--:|")
        for name in options.names or names_in(Path(folder, "benchmarks")):
            for case, pairs in paired(Path(folder), name, options.rounds).items():
                before, now = map(min, zip(*pairs, strict=True))
                lost = sum(second > first for first, second in pairs)
                cells = f"{before:.3g} | {now:.3g} | {now / before:.2f} | {lost} of {len(pairs)}"
                print(f"| {case} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
