"""Aspheres: the figures, and long servo paths."""

from benchmarks.timing import EXAMPLES, Row, whole_run

SERVO = EXAMPLES / "asphere-servo.toml"
FIVE_MILLION = ["tool.feed=0.002185"]


def measure():
    yield Row("Asphere: figures of all five methods", *whole_run(SERVO, "json", repeats=3))
    usual = whole_run(SERVO, "servo-path.csv", ["tool.feed=0.02185"])
    yield Row("Asphere: servo path of 500,000 points to CSV", *usual)
    for name, form in (("servo-path.csv", "CSV"), ("turn.nc", "G-code")):
        seconds, megabytes = whole_run(SERVO, name, FIVE_MILLION)
        yield Row(
            f"Asphere: servo path of 5 million points to {form}",
            seconds,
            megabytes,
            target="under 20 s and 1 GB",
            met=seconds < 20 and megabytes < 1024,
        )
