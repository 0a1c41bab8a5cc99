"""Runs CalculiX, and reads what goes in and comes out without the code under test."""

import re
import shutil
import subprocess

import numpy as np
import pytest


def solve(deck):
    """Run a deck in its own folder. The solver exits 0 after most errors, so its log decides."""
    if not shutil.which("ccx"):
        pytest.skip("CalculiX (ccx) is not installed")
    line = ["ccx", "-i", deck.stem]
    done = subprocess.run(line, cwd=deck.parent, capture_output=True, text=True, timeout=600)
    sound = "*ERROR" not in done.stdout and "Job finished" in done.stdout
    assert sound, f"CalculiX fails: {done.stdout[-600:]}"


def nodes_of(text):
    """The places of an .inp file's nodes by number, and its node sets by name."""
    places, sets = {}, {}
    for head, lines in re.findall(r"(?m)^\*(\w.*)\n([^*]*)", text):
        if head.startswith("NODE,"):
            rows = (line.split(",") for line in lines.splitlines())
            places = {int(number): tuple(map(float, place)) for number, *place in rows}
        elif head.startswith("NSET"):
            sets[head.partition("=")[2]] = set(map(int, re.findall(r"\d+", lines)))
    return places, sets


def printed(path):
    """The times (n,) of a .dat file, and the temperatures (n, nodes) printed at each."""
    _, *blocks = re.split(r"temperatures for set \S+ and time\s+(\S+)", path.read_text())
    values = [re.findall(r"(?m)^\s*\d+\s+(\S+E\S+)\s*$", block) for block in blocks[1::2]]
    return np.array(blocks[::2], dtype=float), np.array(values, dtype=float)
