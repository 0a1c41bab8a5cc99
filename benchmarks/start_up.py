"""Whole commands, as ratios to importing CadQuery."""

from benchmarks.timing import EXAMPLES, Row, python, whole_run

REFERENCE = EXAMPLES.parent / "reference"
REPEATS = 5


def measure():
    baseline, _ = python("-c", "import cadquery", repeats=REPEATS)
    trace, face = REFERENCE / "gear-trace.toml", REFERENCE / "face-grinding.toml"
    steps = ["passes.steps=100"]
    cases = [
        ("201 passes to DXF and CSV", 0.5, whole_run(trace, "dxf,csv", steps, REPEATS)),
        ("Reference face map to CSV", 0.6, whole_run(face, "csv", (), REPEATS)),
        ("201 layers to `layers.step`", 1.7, whole_run(trace, "layers.step", steps, REPEATS)),
        ("`cadplug --help`", 0.15, python("-m", "cadplug", "--help", repeats=REPEATS)),
    ]
    for case, ratio, (seconds, megabytes) in cases:
        target, met = f"≤ {ratio} of the baseline", seconds <= ratio * baseline
        yield Row(case, seconds, megabytes, "`import cadquery`", baseline, target, met)
