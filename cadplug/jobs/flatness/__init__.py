"""Flatness, squareness, run-out and parallelism of a measured face."""

from functools import cache, partial

from cadplug.jobs.flatness import files
from cadplug.jobs.flatness.figures import figures_of, warnings_of
from cadplug.jobs.flatness.measured import inspect
from cadplug.jobs.flatness.model import DialTrace, FaceDatum, FlatnessJob, MeasuredPoints
from cadplug.jobs.outcome import Bodies, Outcome
from geometry.metrology.face import map_of

__all__ = ["DialTrace", "FaceDatum", "FlatnessJob", "MeasuredPoints", "run"]


def run(job: FlatnessJob) -> Outcome:
    seen = inspect(job)
    face_map = partial(map_of, seen.face.points, seen.face.plane)
    body = cache(partial(files.body, job, seen))
    return Outcome(
        figures_of(seen),
        tuple(warnings_of(seen)),
        {
            "face-map.csv": face_map,
            "face.stl": body,
            "report.html": partial(files.report, job, seen),
        },
        {"face.step": body, "face-map.vtu": face_map},
        Bodies(part=body),
    )
