"""A wheel profile with its forward check, and the shaping job's map."""

from benchmarks.timing import EXAMPLES, Row, best_time, whole_run
from cadplug.jobs.form_wheel import FormWheelJob
from cadplug.running import run

GEAR = {"module": 4, "teeth": 30, "width": 40, "helix_angle": 25}


def measure():
    cases = {
        "helical gear, profile and forward check": GEAR,
        "radial root, with the search for a better setting": GEAR | {"root": "radial"},
    }
    for case, gear in cases.items():
        job = FormWheelJob(gear=gear, wheel={"centre_distance": 200})
        seconds = best_time(lambda job=job: run(job).table("wheel-profile.csv"))
        yield Row(f"form-wheel: {case}", seconds, target="under 1 s", met=seconds < 1)
    example = EXAMPLES / "form-wheel.toml"
    yield Row("form-wheel: whole command to CSV", *whole_run(example, "csv", repeats=3))
    larger = ["gear.module=40", "gear.width=400", "wheel.outer_diameter=2000"]
    yield Row("form-wheel: ten times the size", *whole_run(example, "csv", larger))
    for points in (2000, 20_000):
        timed = whole_run(EXAMPLES / "shaping.toml", "csv", [f"surface.points={points}"])
        yield Row(f"shaping: map, budget and correction, {points:,} points", *timed)
