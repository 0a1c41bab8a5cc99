"""The user's own profile of a wheel's face, from a table or a DXF."""

import numpy as np

from cadplug.jobs.face_grinding.model import FaceWheel
from cadplug.jobs.tables.data_file import read_profile
from cadplug.jobs.tables.dxf_input import dxf_contour
from cadplug.readers.table import Wanted
from exporters.quantities import length
from geometry.base.errors import InputError, LimitError
from geometry.numerics.arrays import Floats, Point
from geometry.numerics.tolerances import SPLINE
from geometry.numerics.units import Units
from geometry.processes.grinding.profile import fitted_to_face

MAX_CORNERS = 2000
_SHORT = 0.01
"""The share of the face's width by which a profile may stop short of a rim."""
_STEEPEST = 0.25
"""The most that a profile may rise, as a share of the face's width."""


def given_profile(
    keys: FaceWheel, table: str, rims: tuple[float, float], units: Units
) -> tuple[tuple[Point, ...], list[str]]:
    """Corners (radius, height) from rim to rim, and the reader's warnings."""
    key, (inner, outer) = f"{table}.profile", rims
    points, warnings = _read(keys, table, units)
    points = points[::-1] if points[0, 0] > points[-1, 0] else points
    if len(points) < 2 or (np.diff(points[:, 0]) < -SPLINE).any():
        reason = "must be one open line with one height at each radius, in order from rim to rim"
        raise InputError(reason, key=key)
    first, last = points[[0, -1], 0]
    if max(first - inner, outer - last) > _SHORT * (outer - inner):
        raise InputError(
            f"covers the radii from {length(first, units)} to {length(last, units)}, but the face "
            f"runs from {length(inner, units)} to {length(outer, units)}; check its unit, and that "
            "it gives radii and not diameters",
            key=key,
        )
    corners = fitted_to_face(points, inner, outer)
    if (rise := float(np.ptp(corners[:, 1]))) > _STEEPEST * (outer - inner):
        reason = f"rises by {length(rise, units)}, too much for a face; check the heights' unit"
        raise InputError(reason, key=key)
    if len(corners) > MAX_CORNERS:
        reason = f"has {len(corners):,} corners, and the limit is {MAX_CORNERS:,}; smooth it"
        raise LimitError(reason, key=key)
    return tuple((radius, height) for radius, height in corners.tolist()), warnings


def _read(keys: FaceWheel, table: str, units: Units) -> tuple[Floats, list[str]]:
    assert keys.profile
    if keys.profile.suffix.lower() == ".dxf":
        contour, warnings = dxf_contour(keys.profile, keys, f"{table}.profile", units)
        return contour.sample(SPLINE), warnings
    data = read_profile(keys, [Wanted("radius"), Wanted("height")], units, table)
    return data.stacked(), [*data.warnings]
