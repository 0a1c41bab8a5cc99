"""Reads the job's faces, and places its datum."""

import math
from dataclasses import dataclass

import numpy as np

from cadplug.jobs.core.keys import keyed
from cadplug.jobs.core.model import MAX_LENGTH
from cadplug.jobs.flatness.model import DialTrace, FaceDatum, FlatnessJob
from cadplug.jobs.tables.data_file import ScanFile
from cadplug.readers.marks import refuse_marks
from cadplug.readers.table import COORDINATES, Columns
from cadplug.readers.text import in_file
from geometry.base.errors import GeometryError, InputError, LimitError
from geometry.metrology.face import traced_points
from geometry.metrology.form import tilt
from geometry.metrology.planes import Plane, least_squares_plane, principal_frame
from geometry.numerics.arrays import Floats, unit
from geometry.numerics.units import UM_PER_MM

_LINE = 1e-3
"""Points whose breadth is less than this share of their length are one line scan."""
_STRIP = 0.02
"""Under this share, the tilt across the points is uncertain."""
_LINE_BREADTH = 0.1
"""A strip narrower than this, in mm, is the form error of a line and not the width of a face."""
_STEEPEST = math.radians(60)
"""An axis farther than this from the normal is not the one that the face is square to."""


@dataclass(frozen=True, eq=False)
class ProbedFace:
    """`points` (n, 3) and their least-squares `plane`. `extents` are their length and breadth,
    and `source` the columns that they were read from."""

    points: Floats
    plane: Plane
    extents: tuple[float, float]
    source: Columns | None = None

    @property
    def strip(self) -> bool:
        """Whether the points are nearly collinear."""
        return self.extents[1] < _STRIP * self.extents[0]


def faces_of(job: FlatnessJob) -> tuple[ProbedFace, ProbedFace | None]:
    """The face, and the opposite one if the datum has a file."""
    if job.points:
        face = _read(job.points, job.units, "points")
    else:
        assert job.trace is not None
        face = _traced(job.trace)
    given = job.datum
    if not given or not given.file:
        return face, None
    keys = ("columns", "units", "decimal") if job.points else ()
    shared = {key: getattr(job.points, key) for key in keys if getattr(given, key) is None}
    if given.pitch:
        shared.pop("columns", None)
    while True:
        try:
            return face, _read(given.model_copy(update=shared), job.units, "datum")
        except InputError as error:
            # A map has no columns, and a file may state its own units.
            idle = (error.key or "").removeprefix("datum.")
            if not error.reason.startswith("has no effect") or shared.pop(idle, None) is None:
                raise


def _traced(trace: DialTrace) -> ProbedFace:
    heights = np.array(trace.heights_um) / UM_PER_MM
    if np.ptp(heights) > trace.radius:
        reason = "spread over more than the radius; give them in µm"
        raise GeometryError(reason, key="trace.heights_um")
    with keyed(otherwise="trace.heights_um"):
        refuse_marks(np.array(trace.heights_um), lambda index: f"reading {index + 1}")
    points = traced_points(trace.radius, heights)
    return ProbedFace(points, least_squares_plane(points), (2 * trace.radius,) * 2)


def _read(table: ScanFile, job_units: str, key: str) -> ProbedFace:
    source = table.read(COORDINATES, job_units, key)
    points = source.stacked()
    with in_file(table.file):
        if (farthest := abs(points).max(axis=1)).max() > MAX_LENGTH:
            raise LimitError(
                f"{source.place(int(farthest.argmax()))} has a coordinate of "
                f"{farthest.max():.6g} mm, and the limit is {MAX_LENGTH:,.0f}; correct it, or "
                "set `units`"
            )
        length, breadth = np.ptp(principal_frame(points)[2][:2], axis=1).tolist()
        if breadth < max(_LINE * length, min(_STRIP * length, _LINE_BREADTH)):
            raise GeometryError(
                f"the points are collinear within {breadth:.3g} mm, so they fix no plane; "
                "measure some points off that line"
            )
    return ProbedFace(points, least_squares_plane(points), (length, breadth), source)


def datum_of(given: FaceDatum, face: ProbedFace) -> Plane:
    """The plane square to the axis, through a point on it."""
    axis = np.eye(3)["xyz".index(given.axis)] if isinstance(given.axis, str) else given.axis
    along = unit(np.array(axis))
    if tilt(face.plane, along) > _STEEPEST:
        normal = ", ".join(f"{part:.3f}" for part in face.plane.normal)
        raise GeometryError(
            f"runs along the face, whose normal is [{normal}]; give the axis that it is square to",
            key="datum.axis",
        )
    centre = face.plane.point if given.centre is None else np.array(given.centre)
    return Plane(centre, along).facing(face.plane.normal)
