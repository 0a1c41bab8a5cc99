"""A measured face beside the simulated one, and what to dial in from it."""

import math
from collections.abc import Iterator

import numpy as np

from cadplug.jobs.core.keys import keyed
from cadplug.jobs.face_grinding.head import GrindingHead, correction_figures, correction_warnings
from cadplug.jobs.face_grinding.model import MeasuredFace
from cadplug.readers.table import COORDINATES
from geometry.base.errors import InputError
from geometry.curves.segments import Motion
from geometry.metrology.form import flatness
from geometry.numerics.units import UM_PER_MM
from geometry.processes.grinding.tuning import from_measured
from geometry.shapes.error_map import ErrorMap
from geometry.shapes.findings import Value

_OVERHANG = 0.03
"""How far, as a share of the diameter, a measured point may lie off the face."""


class FaceMeasurement:
    """`map` is in the part's frame."""

    def __init__(self, head: GrindingHead, keys: MeasuredFace) -> None:
        self._stock = head.face.stock
        self._columns = keys.read(COORDINATES, head.job.units, "measured")
        readings = self._columns.stacked()
        points = Motion(turn=-math.radians(keys.turn)).points(readings[:, :2] - keys.centre)
        points = Motion(mirror=keys.mirrored).points(points)
        on_face = head.face.outline.holds(points, _OVERHANG)
        if not on_face.all():
            x, y, _ = readings[first := int(on_face.argmin())]
            place = self._columns.place(first)
            raise InputError(
                f"{(~on_face).sum()} of the {len(points)} points in {keys.file.name} are off the "
                f"part's face, the first at ({x:g}, {y:g}) mm on {place}; "
                "give the part's centre in the file, and check the file's units",
                key="measured.centre",
            )
        self.map = ErrorMap(points, readings[:, 2] - keys.nominal_height)
        with keyed(otherwise="measured.file"):
            self._flatness = flatness(np.column_stack([points, self.map.deviation]))
            self._found, self._adjustment = from_measured(head.setup, points, self.map.deviation)

    def figures(self) -> dict[str, Value]:
        """The machine's own errors, and the correction."""
        return {
            "measured_points": len(self.map.points),
            "measured_columns": dict(self._columns.taken),
            "measured_peak_to_valley_um": self.map.peak_to_valley * UM_PER_MM,
            "measured_flatness_um": self._flatness * UM_PER_MM,
            "found_tilt_horizontal_error_mm": self._found.tilt,
            "found_infeed_error_mm": self._found.infeed,
            "unexplained_peak_to_valley_um": float(np.ptp(self._found.residual)) * UM_PER_MM,
            **correction_figures(self._adjustment),
        }

    def warnings(self) -> Iterator[str]:
        """The reader's, and doubts about the correction."""
        yield from self._columns.warnings
        yield from correction_warnings(self._adjustment, "measured")
        if abs(offset := float(self.map.deviation.mean())) > max(10 * self._stock, 0.5):
            yield (
                f"the measured face stands {offset:.4g} mm from size, so the infeed's correction "
                "means little; give measured.nominal_height"
            )
