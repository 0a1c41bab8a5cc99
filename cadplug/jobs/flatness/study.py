"""Judges a measured face, against its datum if it has one."""

import math
from collections.abc import Iterator

import numpy as np

from cadplug.jobs.flatness.measured import ProbedFace, datum_of, faces_of
from cadplug.jobs.flatness.model import FaceDatum, FlatnessJob
from geometry.metrology import form
from geometry.metrology.face import gauge_circle
from geometry.metrology.planes import minimum_zone
from geometry.numerics.tolerances import SLACK
from geometry.numerics.units import UM_PER_MM
from geometry.shapes.findings import Value

_THICK = 0.1
"""A zone wider than this share of the face's breadth is no form error."""
_STRAY = 5
"""A point this many times farther out than the others spread is worth a second look."""
_SKEW = math.radians(5)
_SAME_DIAMETER = 0.99
"""A run-out circle that shrinks to less than this share gets a warning."""


class FlatnessStudy:
    """A face has no checks of its own: its tolerances are the job's `[limits]`. `diameter` is
    that of the run-out, or 0."""

    def __init__(self, job: FlatnessJob) -> None:
        self.job, given = job, job.datum or FaceDatum()
        self.face, self.opposite = faces_of(job)
        self.diameter = given.diameter or (2 * job.trace.radius if job.trace else 0.0)
        asked = "axis" in given.model_fields_set or (job.datum and not given.file)
        self.datum = datum_of(given, self.face) if self.diameter or asked else None
        self.circle = None
        if self.datum and self.diameter:
            self.circle = gauge_circle(self.face.points, self.datum, self.diameter / 2)
        self.zone = minimum_zone(self.face.points)

    @property
    def thickness(self) -> float:
        """Over the opposite face, at the centroid; 0 without one."""
        centroid = self.face.plane.point
        return abs(float(self.opposite.plane.distances(centroid))) if self.opposite else 0.0

    def figures(self) -> dict[str, Value]:
        """Those that the datum allows."""
        face = self.face
        residuals = face.plane.distances(face.points) * UM_PER_MM
        figures: dict[str, Value] = {
            "points": len(face.points),
            "flatness_um": self.zone.width * UM_PER_MM,
            "flatness_lsq_um": float(np.ptp(residuals)),
            "rms_um": float(residuals.std()),
            "normal": face.plane.normal.tolist(),
            "zone_normal": self.zone.plane.normal.tolist(),
        }
        if self.datum:
            axis = self.datum.normal
            figures["tilt_deg"] = math.degrees(form.tilt(face.plane, axis))
            if self.diameter:
                figures["squareness_um"] = (
                    form.squareness(face.plane, self.diameter, axis) * UM_PER_MM
                )
            if self.circle:
                figures["runout_um"] = float(np.ptp(self.circle.heights)) * UM_PER_MM
                figures["runout_diameter_mm"] = 2 * self.circle.radius
            figures["total_runout_um"] = form.run_out(face.points, axis) * UM_PER_MM
        if self.opposite:
            figures["parallelism_um"] = self.opposite.plane.spread(face.points) * UM_PER_MM
            figures["thickness_mm"] = self.thickness
            figures["datum_flatness_um"] = form.flatness(self.opposite.points) * UM_PER_MM
        for key, read in (("columns", face), ("datum_columns", self.opposite)):
            if read and read.source:
                figures[key] = read.source.taken
        return figures

    def warnings(self) -> Iterator[str]:
        """Of points that are doubtful, and of a run-out that is not the one asked for."""
        named = (("face", self.face), ("opposite face", self.opposite))
        faces = {name: face for name, face in named if face}
        for name, face in faces.items():
            yield from _about_points(face, name)
        angle = form.tilt(self.face.plane, self.opposite.plane.normal) if self.opposite else 0
        if angle > _SKEW:
            yield (
                f"The two faces are {math.degrees(angle):.1f}° apart; check that both files are "
                "in the same coordinates."
            )
        if self.diameter and not self.circle:
            yield (
                "The run-out is left out, as the points do not cover the circle about the axis; "
                "check datum.centre and datum.diameter."
            )
        if self.circle and 2 * self.circle.radius < _SAME_DIAMETER * self.diameter:
            yield (
                f"The run-out is taken on a diameter of {2 * self.circle.radius:.4g} mm, "
                "the largest that the points cover."
            )
        for name, face in faces.items():
            if face.source and len(face.points) > 3 and face.plane.spread(face.points) < SLACK:
                yield (
                    f"The {name} is exactly flat, as nominal points are and measured ones are not; "
                    "check that the file holds the measured heights, with all their decimals."
                )


def _about_points(face: ProbedFace, name: str) -> Iterator[str]:
    residuals = face.plane.distances(face.points)
    if len(face.points) == 3:
        yield f"Any three points lie in a plane; measure more to see the form of the {name}."
    if face.source is None:
        return
    yield from face.source.warnings
    if face.strip:
        yield (
            f"The points of the {name} are nearly collinear, in a strip {face.extents[1]:.3g} mm "
            "wide, so its tilt across the strip is uncertain."
        )
    if np.ptp(residuals) > _THICK * face.extents[1]:
        yield (
            f"The points of the {name} spread {np.ptp(residuals):.4g} mm about their plane; "
            "check the columns and their units, and that all are on one face."
        )
    worst = int(abs(residuals).argmax())
    others = max(float(np.ptp(np.delete(residuals, worst))), 1 / UM_PER_MM)
    if abs(residuals[worst]) > _STRAY * others:
        point, way_out = f"The point on {face.source.place(worst)}", "start its line with #"
        if face.source.gridded:
            x, y, _ = face.points[worst]
            point, way_out = f"The point at ({x:g}, {y:g}) mm", "mask it, or make it NaN"
        yield (
            f"{point} is {residuals[worst] * UM_PER_MM:.4g} µm from the plane of the {name}, far "
            f"beyond the others. It is counted; if it is dirt or a slip, {way_out}."
        )
