"""The minimum zone and the table reader, at a million points."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import Row, best_time, whole_run
from geometry.metrology.form import flatness

SECONDS = 10


def face(count, sag, roughness):
    rng = np.random.default_rng(0)
    radius, angle = np.sqrt(rng.random(count)), rng.random(count) * 2 * np.pi
    heights = sag * (1 - radius**2) + roughness * rng.normal(size=count)
    return np.column_stack([50 * radius * np.cos(angle), 50 * radius * np.sin(angle), heights])


def measure():
    from scipy.spatial import ConvexHull

    for name, sag, roughness in (("rough face", 0, 1e-3), ("dome", 0.02, 0)):
        points = face(1_000_000, sag, roughness)
        seconds = best_time(lambda points=points: flatness(points))
        hull = best_time(lambda points=points: ConvexHull(points), repeats=1)
        yield Row(
            f"Minimum zone, 1,000,000 points on a {name}",
            seconds,
            baseline="their convex hull alone, by Qhull",
            baseline_seconds=hull,
            target=f"under {SECONDS} s",
            met=seconds < SECONDS,
        )
    points = face(10_000_000, 0.02, 0)
    yield Row("Minimum zone, 10,000,000 points on a dome", best_time(lambda: flatness(points), 1))
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder, "job.toml")
        job.write_text('kind = "flatness"\n[points]\nfile = "points.csv"\n')
        for count in (100_000, 1_000_000):
            np.savetxt(Path(folder, "points.csv"), points[:count], "%.6f", ",")
            seconds, megabytes = whole_run(job, "json")
            case = f"flatness, whole command, a file of {count:,} points"
            yield Row(case, seconds, megabytes, target=f"under {SECONDS} s", met=seconds < SECONDS)
