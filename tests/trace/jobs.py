"""The example jobs, changed by keyword: `passes__steps=100` sets `passes.steps`."""

from cadplug import load_job, run
from tests.support import EXAMPLES


def job(example="", **changes):
    name = f"gear-trace-{example}" if example else "gear-trace"
    return load_job(
        EXAMPLES / f"{name}.toml", {k.replace("__", "."): v for k, v in changes.items()}
    )


def result(example="", **changes):
    return run(job(example, **changes))


def planned(tolerance, **changes):
    """The first example's gear, m5 z20 with a radial root, cut to a tolerance."""
    return job(passes__steps=None, passes__tolerance=tolerance, **changes)
