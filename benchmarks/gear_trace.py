"""Cutting a tooth space: against the kernel's booleans, and as passes grow. The whole commands
have `[gcode]`, so they cut twice: the second time with the program's rounded positions."""

import cadquery as cq

from benchmarks.timing import EXAMPLES, Row, best_time, whole_run
from cadplug import load_job, run
from cadplug.plugin import removed_layers

JOB = EXAMPLES / "gear-trace.toml"


def _job(steps):
    return load_job(JOB, {"passes.steps": steps, "gcode": None})


def _layers(job):
    return removed_layers(cq.Workplane(), job).vals()


def _booleans(result):
    """What one would write in CadQuery: the common and the cut of the stock and each pass."""
    table, width = result.table("passes.csv"), result.figures["tool_width_mm"]
    stock, layers = cq.Solid.makeCylinder(55, 20), []
    for x, y in zip(table["x_mm"], table["y_mm"], strict=True):
        tool = cq.Solid.makeBox(30, width, 22, (x, y - width / 2, -1))
        layers.append(stock.intersect(tool))
        stock = stock.cut(tool)
    return layers


def measure():
    job = _job(100)
    ours = best_time(lambda: _layers(job))
    theirs = best_time(lambda: _booleans(run(job)), repeats=1)
    yield Row(
        "gear-trace: plan, cut, measure and build 201 solids",
        ours,
        baseline="CadQuery booleans",
        baseline_seconds=theirs,
        target="40 times faster",
        met=theirs >= 40 * ours,
    )

    for case, call in (("cut and measure", run), ("cut and build solids of", _layers)):
        few, many = (
            best_time(lambda call=call, steps=steps: call(_job(steps)), repeats=2)
            for steps in (500, 5000)
        )
        yield Row(
            f"gear-trace: {case} 10,001 passes",
            many,
            baseline="1,001 passes",
            baseline_seconds=few,
            target="in proportion: at most 12 times",
            met=many <= 12 * few,
        )

    for steps, files in (
        (1000, "dxf,csv"),
        (1000, "layers.step"),
        (5000, "dxf,csv"),
        (5000, "layers.step"),
    ):
        seconds, megabytes = whole_run(JOB, files, [f"passes.steps={steps}"])
        case = f"gear-trace: {2 * steps + 1:,} passes to {files}, whole command"
        yield Row(case, seconds, megabytes, target="within 1 GB", met=megabytes <= 1024)
