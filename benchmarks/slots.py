"""Face slots: the figures, the layers and the ring."""

import cadquery as cq

from benchmarks.timing import EXAMPLES, Row, best_time, whole_run
from cadplug.plugin import cut_teeth, machined_part

JOB = EXAMPLES / "face-slots.toml"
LARGE = ["part.slots=480", "part.outer_diameter=906", "part.inner_diameter=894"]


def measure():
    seconds, megabytes = whole_run(JOB, "json", repeats=3)
    yield Row("Face slots: figures", seconds, megabytes, target="under 1 s", met=seconds < 1)

    def ring():
        return machined_part(cq.Workplane(), JOB)

    def booleans():
        return cut_teeth(cq.Workplane().circle(48).circle(42).extrude(6), JOB)

    seconds = best_time(ring)
    yield Row(
        "Face slots: the ring of 48 as one checked solid",
        seconds,
        baseline="the same slots cut by a boolean",
        baseline_seconds=best_time(booleans, 1),
        target="under 5 s",
        met=seconds < 5,
    )
    yield Row("Face slots: ring of 48 to part.step", *whole_run(JOB, "part.step"))
    yield Row("Face slots: ring of 480 to part.step", *whole_run(JOB, "part.step", LARGE))
    yield Row("Face slots: 8 layers to layers.step", *whole_run(JOB, "layers.step"))
    many = whole_run(JOB, "layers.step", ["tool.cutters=80"])
    yield Row("Face slots: 80 layers to layers.step", *many)
