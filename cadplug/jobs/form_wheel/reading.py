"""The files that a form-wheel job reads: a groove's drawing, and a wheel's profile."""

from cadplug.jobs.form_wheel.model import FormWheel, HelicalGroove
from cadplug.jobs.tables.data_file import read_profile
from cadplug.jobs.tables.dxf_input import dxf_contour
from cadplug.readers.table import Wanted
from geometry.base.errors import GeometryError, InputError, LimitError
from geometry.curves.contour import Contour
from geometry.numerics.units import Units
from geometry.processes.formwheel.placing import as_drawn, on_surface, rim_of, through_points

PROFILE_LAYER = "profile"
MAX_GROOVE_SEGMENTS = 1000
MAX_PROFILE_SEGMENTS = 2000
_SIZES = (1e-3, 1e6)
"""The least extent and the greatest coordinate of a table's points, in mm."""

_COLUMNS = (
    Wanted("axial", aliases=("w", "z", "width", "position")),
    Wanted("radius", aliases=("r", "radial")),
)


def read_groove(table: HelicalGroove, units: Units) -> tuple[Contour, list[str]]:
    """The section in its place on the part, and warnings."""
    assert table.file and table.diameter
    drawing, warnings = dxf_contour(table.file, table, "groove.file", units)
    _check_size(len(drawing.segments), MAX_GROOVE_SEGMENTS, "groove.file")
    radius = table.diameter / 2
    if table.placement != "on-surface":
        if section := as_drawn(drawing, table.section, radius):
            return section, warnings
        if table.placement:
            reason = 'as drawn it is no groove in a part of this diameter; try "on-surface"'
            raise GeometryError(reason, key="groove.placement")
        warnings.append(
            f"{table.file.name} is not drawn on a part of this diameter, so the groove was moved "
            'onto the surface; placement = "on-surface" says that this is meant.'
        )
    return on_surface(drawing, radius), warnings


def read_wheel(table: FormWheel, units: Units) -> tuple[Contour, list[str]]:
    """The profile as (axial, radius) from left to right, and warnings."""
    drawing, warnings = (_drawn if table.drawn else _tabled)(table, units)
    _check_size(len(drawing.segments), MAX_PROFILE_SEGMENTS, "wheel.profile")
    return rim_of(drawing), warnings


def _check_size(count: int, limit: int, key: str) -> None:
    if count > limit:
        reason = (
            f"has {count:,} pieces, and the limit is {limit:,}; smooth it, or use arcs or splines"
        )
        raise LimitError(reason, key=key)


def _drawn(table: FormWheel, units: Units) -> tuple[Contour, list[str]]:
    assert table.profile
    try:
        return dxf_contour(table.profile, table, "wheel.profile", units)
    except InputError as error:
        if error.key != "wheel.contour" or table.layer or table.contour:
            raise
        # This job's own drawing holds the dresser's path too.
        try:
            own = table.model_copy(update={"layer": PROFILE_LAYER})
            return dxf_contour(table.profile, own, "wheel.profile", units)
        except InputError:
            raise error from None


def _tabled(table: FormWheel, units: Units) -> tuple[Contour, list[str]]:
    data = read_profile(table, _COLUMNS, units, "wheel")
    points = data.stacked()
    if abs(points - points[0]).max() < _SIZES[0] or abs(points).max() > _SIZES[1]:
        raise InputError(
            "is not the size of a wheel's profile; check its unit", key="wheel.profile"
        )
    outline = through_points(points)
    return outline.reversed() if outline.closed and outline.area < 0 else outline, [*data.warnings]
