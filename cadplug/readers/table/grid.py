"""Heights in rows and columns, from a sheet or from an instrument's map, as points."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadplug.readers.maps.heights import HeightMap, check_size, gridded
from cadplug.readers.marks import is_huge, is_usual_mark, without_marks
from cadplug.readers.table import cells, headings
from cadplug.readers.table.choice import counts
from cadplug.readers.table.request import Columns, Told, Wanted
from cadplug.readers.table.sheet import Sheet
from cadplug.readers.table.units import UNITS
from cadplug.readers.table.values import MAX_MAGNITUDE, read_values
from geometry.base.errors import InputError
from geometry.numerics.arrays import Floats

_HEIGHT = Wanted("height", blanks=True)
_EMPTY_MARK = re.compile(r"(?<![^\s,;|])(?:---?|BAD|NA|null|None)(?![^\s,;|])")
_AXIS_SPAN = 20
"""A first row or column that runs one way, over so many times the heights' range, is an axis."""


def ask_for_pitch(other_way: str = "") -> InputError:
    """The error for heights whose spacing is not known."""
    return InputError(
        "is needed, as the file looks like a grid of heights; give the distance between its "
        f"columns and that between its rows, as pitch = [x, y]{other_way}",
        key="pitch",
    )


def from_map(found: HeightMap, wanted: Sequence[Wanted], told: Told) -> Columns:
    """An instrument's map as the wanted columns, with its empty points still in."""
    for key in ("columns", "decimal", "units"):
        if getattr(told, key) is not None:
            raise InputError(f"has no effect on a {found.form} map; remove this key", key=key)
    if told.pitch and found.spaced:
        reason = f"has no effect, as this {found.form} map gives its own; remove this key"
        raise InputError(reason, key="pitch")
    large = abs(found.points) > MAX_MAGNITUDE
    if large.any() and not is_huge(_as_written(found)[large.any(axis=1)]).all():
        raise InputError("has a value too large for a reading; export the map again")
    return _columns(found, wanted, told, "mm", [])


def _as_written(found: HeightMap) -> Floats:
    return found.points[:, 2] / (found.scale or 1)


def with_nan(text: str) -> str:
    """With NaN for the other marks of an empty point, so that no row of a grid passes for text."""
    return _EMPTY_MARK.sub("NaN", text)


def has_axes(sheet: Sheet) -> bool:
    """Whether x stands above the columns and y before the rows, with no number in the corner."""
    if any(sheet.header.names) or min(len(sheet.numeric), len(sheet.rows)) < 4:
        return False
    corner = replace(sheet, rows=sheet.rows[:20]).sample(sheet.numeric[:20]).T
    return bool(np.isnan(corner[0, 0]) and _one_way(corner[0, 1:]) and _one_way(corner[1:, 0]))


def from_sheet(sheet: Sheet, wanted: Sequence[Wanted], told: Told) -> Columns:
    """A matrix of heights as the wanted columns, with its empty points still in."""
    if told.columns is not None:
        raise InputError("is for a list of points, and `pitch` for a grid; keep one", key="columns")
    if all(headings.column_of(sheet, want) is not None for want in wanted[:2]):
        reason = "is for a grid of heights, and this file lists points; remove this key"
        raise InputError(reason, key="pitch")
    values, unit, warnings = _matrix(sheet, told)
    x, y, heights = _without_axes(values)
    size = UNITS[unit].size
    found = gridded("grid", heights, None, scale=size)
    if not told.pitch:
        if x is None or y is None or counts(x) or counts(y):
            raise ask_for_pitch()
        found.points[:, :2] = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2) * size
        found = replace(found, spaced=True)
        warnings.append(f"took the first row as x and the first column as y, in {unit}")
    elif axes := [name for name, axis in (("row", x), ("column", y)) if axis is not None]:
        warnings.append(f"left out the first {' and '.join(axes)}, as labels and not heights")
    return _columns(found, wanted, told, unit, warnings)


def _matrix(sheet: Sheet, told: Told) -> tuple[Floats, str, list[str]]:
    """Every number as written, its unit, and what to warn of."""
    check_size(len(sheet.rows) - 1, len(sheet.numeric) - 1)
    worded = [column for column, kind in enumerate(sheet.kinds) if kind == cells.TEXT]
    names = {c for c in worded if np.isnan(sheet.sample([c], spread=True)).all()}
    others = [column for column in range(len(sheet.kinds)) if column not in names]
    columns = dict.fromkeys(range(others[0], others[-1] + 1), _HEIGHT)
    sheet = _with_every_row(sheet)
    values, units, doubts = read_values(sheet, columns, told)
    filled = [column for column in columns if not np.isnan(values[column]).all()]
    if not filled or len(used := {units[column].name for column in filled}) > 1:
        raise InputError("needs heights in one unit in all the columns of its grid")
    first, last = _margins(sheet, list(columns), filled)
    kept = [values[column] for column in columns if first <= column <= last]
    return np.column_stack(kept), used.pop(), [*sheet.warnings, *doubts[:1]]


def _margins(sheet: Sheet, columns: list[int], filled: list[int]) -> tuple[int, int]:
    """The grid's first and last column. Blank ones beside it are not part of it; NaN ones are."""
    (top,) = sheet.cells(sheet.rows[:1])
    written = filled + [c for c in columns if c < len(top) and top[c].strip()]
    return min(written), max(written)


def _with_every_row(sheet: Sheet) -> Sheet:
    """A row of empty cells keeps its place in a grid. A label in the corner is emptied."""
    lines, first, last = list(sheet.lines), sheet.rows[0], sheet.rows[-1]
    mark, (top,) = sheet.separator, sheet.cells(sheet.rows[:1])
    corner = top[min(sheet.numeric[0], len(top) - 1)]
    if corner and not any(map(str.isdigit, corner)):
        lines[first] = lines[first].replace(corner, "nan", 1)
    empty = [r for r in range(first, last) if mark in lines[r] and not lines[r].strip(f"{mark} ")]
    rows = sheet.rows if mark == cells.SPACES else np.union1d(sheet.rows, empty).astype(int)
    return replace(sheet, lines=lines, rows=rows, even=sheet.even and not empty)


def _without_axes(values: Floats) -> tuple[Floats | None, Floats | None, Floats]:
    """The first row and the first column if they label the heights, and the heights."""
    inner = _readings(values[1:, 1:])
    if min(values.shape) < 3 or not inner.size:
        return None, None, values
    top, side = values[0, 1:], values[1:, 0]

    def labels(line: Floats) -> bool:
        numbering = counts(line) and not (line % 1).any() and (inner % 1).any()
        span = np.ptp(sure) if len(sure := _readings(line)) else 0
        return _one_way(line) and bool(numbering or span > _AXIS_SPAN * np.ptp(inner))

    cornered = np.isnan(values[0, 0]) and _one_way(top) and _one_way(side)
    even = cornered and all(np.allclose(np.diff(line, 2), 0) for line in (top, side))
    row, column = int(even or labels(top)), int(even or labels(side))
    x, y = values[0, column:] if row else None, values[row:, 0] if column else None
    return x, y, values[row:, column:]


def _readings(values: Floats) -> Floats:
    """Those that are neither empty nor perhaps marked so."""
    return np.extract(np.isfinite(values) & ~is_usual_mark(values), values)


def _one_way(line: Floats) -> bool:
    return bool((np.diff(line) > 0).all() or (np.diff(line) < 0).all())


def _point(index: int) -> str:
    return f"point {index + 1}"


def _columns(
    found: HeightMap, wanted: Sequence[Wanted], told: Told, unit: str, warnings: list[str]
) -> Columns:
    if not wanted[-1].height or any(want.unit != "mm" for want in wanted):
        needed = ", ".join(want.name for want in wanted)
        raise InputError(f"holds heights over x and y, and the job needs a table of {needed}")
    x, y, z = found.points.T
    if not found.spaced:
        if not told.pitch:
            raise ask_for_pitch()
        x, y = x * told.pitch[0], y * told.pitch[1]
    kept, marked = without_marks(_as_written(found), (x, y), told.no_data, _point)
    z = np.where(np.isnan(kept), np.nan, z)
    if told.origin:
        x, y = x - np.nanmin(x) + told.origin[0], y - np.nanmin(y) + told.origin[1]
    names = [want.name for want in wanted]
    sources = [f"{found.form} columns", f"{found.form} rows", f"{found.form} heights, in {unit}"]
    return Columns(
        dict(zip(names, (x, y, z), strict=True)),
        {},
        np.arange(1, len(z) + 1),
        dict(zip(names, sources, strict=True)),
        (*warnings, *marked),
        gridded=True,
    )
