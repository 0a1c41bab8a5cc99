"""Points on a surface: which heights were measured, and which points are none.

A table can name x, y and z and still not be the part: nominal points lie in a perfect plane, and
would pass any tolerance.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadplug.readers.table import choice, grid, headings
from cadplug.readers.table.choice import Chosen, ask_for_columns
from cadplug.readers.table.headings import Role
from cadplug.readers.table.request import Columns, Told, Wanted
from cadplug.readers.table.sheet import Sheet
from cadplug.readers.table.values import read_columns
from geometry.base.errors import InputError
from geometry.numerics.arrays import Floats

_EXACT = 1e-11
"""Points thinner than this share of their length lie in a plane but for rounding."""
_FACE_THICKNESS = 0.005
"""The most, as a share of their breadth, that unnamed points on a sloping face stray from it."""
_LEAST_FACE = 0.5
"""In mm. Three unnamed columns that span less are more likely heights than a sloping face."""
_ALIKE = 20
"""Columns whose ranges are within this ratio could all be heights."""
_OR_COLUMNS = ", or if it lists points, give `columns`"


def read(sheet: Sheet, wanted: Sequence[Wanted], told: Told) -> Columns:
    """The points of a table, or of a grid of heights."""
    if told.pitch or (told.columns is None and grid.has_axes(sheet)):
        return without_empty(grid.from_sheet(sheet, wanted, told))
    sheet = _without_bcnc_header(sheet)
    wanted = [replace(want, blanks=True) for want in wanted]
    if told.columns is not None:
        return _points(choice.choose(sheet, wanted, told.columns), told)
    try:
        chosen = choice.choose(sheet, wanted, None)
    except InputError as error:
        if error.key != "columns" or len(sheet.numeric) < 4 or not _unnamed(sheet, wanted):
            raise
        if _alike(sheet.sample(sheet.numeric[1:13], spread=True)):
            raise grid.ask_for_pitch(_OR_COLUMNS) from None
        error.reason += ", or `pitch` if it is a grid of heights"
        raise
    found = _measured(chosen, told)
    if _unnamed(chosen.sheet, wanted):
        _refuse_heights_alone(found)
    return found


def without_empty(found: Columns) -> Columns:
    """Less the points that were not measured, with a warning that counts them."""
    empty = ~np.isfinite(found.stacked().sum(axis=1))
    if empty.all():
        raise InputError(
            f"all its {len(empty):,} points are empty; if they are formulas, save the workbook "
            "from a spreadsheet, so that it holds their values"
        )
    if not empty.any():
        return found
    count = int(empty.sum())
    warning = f"left out {count:,} empty point{'s' * (count > 1)} of {len(empty):,}"
    if not found.gridded:
        warning += f", {'the first ' * (count > 1)}on {found.place(int(empty.argmax()))}"
    numbers = {name: values[~empty] for name, values in found.numbers.items()}
    warnings = (*found.warnings, warning)
    return replace(found, numbers=numbers, lines=found.lines[~empty], warnings=warnings)


def _points(chosen: Chosen, told: Told) -> Columns:
    if told.origin:
        raise InputError("places a grid of heights; give `pitch` too, or remove it", key="origin")
    found = read_columns(chosen, told)
    lost = np.isnan(found.stacked()[:, :3])
    # A blank x or y beside a height may mean "as above", as merged cells do.
    unplaced = chosen.sheet.rows[lost[:, :2].any(axis=1) & ~lost[:, 2]]
    for column in list(chosen.columns)[:2]:
        texts = [text.strip() for text in chosen.sheet.columns(unplaced, [column])[0]]
        if "" in texts:
            raise InputError(
                f"line {unplaced[texts.index('')] + 1}, {chosen.sheet.label(column)}: the cell is "
                "empty; fill it in, or start the line with # to leave it out"
            )
    return without_empty(found)


def _without_bcnc_header(sheet: Sheet) -> Sheet:
    """bCNC starts with the range and count of x, those of y, and the probing depths and feed."""
    if len(sheet.numeric) != 3 or len(sheet.rows) < 5 or any(sheet.header.names):
        return sheet
    along_x, along_y, _, first, second = sheet.sample(sheet.numeric).T[:5]
    sizes = np.array([along_x[2], along_y[2]])
    if not ((sizes >= 2) & (sizes % 1 == 0)).all():
        return sheet
    step = (along_x[1] - along_x[0]) / (sizes[0] - 1)
    expected = np.array([[0, 0], [step, 0]]) + np.array([along_x[0], along_y[0]])
    if not abs(np.array([first[:2], second[:2]]) - expected).max() < abs(step) / 100:
        return sheet
    if sizes.prod() != len(sheet.rows) - 3:
        raise InputError(
            f"starts with bCNC's header for {sizes[0]:g} × {sizes[1]:g} points, and has "
            f"{len(sheet.rows) - 3}; to read those, start its first three lines with #"
        )
    return replace(sheet, rows=sheet.rows[3:])


def _measured(chosen: Chosen, told: Told) -> Columns:
    """The points, once it is sure that their heights are not the nominal ones."""
    sheet, (*_, (column, height)) = chosen.sheet, chosen.columns.items()
    found = _points(chosen, told)
    deviations = headings.deviations(sheet)
    if len(found.lines) < 4 or column in deviations or height.name != "z":
        return found
    across, thickness = _frame(found.stacked())
    exact = np.ptp(thickness) <= _EXACT * np.ptp(across)
    spare = [c for c in sheet.numeric if c not in chosen.columns and _is_reading(sheet, c)]
    level = not np.ptp(found["z"]) and not headings.has_role(sheet, column, Role.MEASURED)
    if level and len(deviations) == 1 and deviations[0] in spare:
        return _plus_deviation(chosen, deviations[0], told)
    for other in choice.without_extras(sheet, spare, 0):
        if exact or (deviations == [other] and _lacks(chosen, other)):
            why = f"the points lie in a plane, like nominal ones, and {sheet.label(other)} varies"
            raise ask_for_columns(list(chosen.columns.values()), why)
        if "z" in headings.stem_of(sheet, other) and other not in deviations:
            doubt = f"took {sheet.label(column)} as z, not {sheet.label(other)}"
            doubt += "; set `columns` if that is wrong"
            found = replace(found, warnings=(*found.warnings, doubt))
    return found


def _is_reading(sheet: Sheet, column: int) -> bool:
    """Whether the column varies, and its heading does not rule it out as the heights."""
    values = sheet.sample([column], spread=True)
    ruled_out = headings.has_role(sheet, column, Role.NOMINAL, Role.TOLERANCE, Role.COUNTER)
    return not ruled_out and len(np.unique(values[np.isfinite(values)])) > 1


def _plus_deviation(chosen: Chosen, column: int, told: Told) -> Columns:
    """The measured points, from a nominal z and the deviation along the probe vector or along z."""
    sheet = chosen.sheet
    columns = chosen.columns | {column: Wanted("deviation", blanks=True, height=True)}
    found = _points(replace(chosen, columns=columns), told)
    numbers, taken = dict(found.numbers), dict(found.taken)
    along_z = {"z", "dz"} & set(headings.stem_of(sheet, column))
    downward = not along_z and any(
        (sheet.sample([k]) < 0).all() for k in headings.spelt(sheet, "k", None)
    )
    numbers["z"] = numbers["z"] + numbers.pop("deviation") * (-1 if downward else 1)
    taken["z"] += f", {'less' if downward else 'plus'} {taken.pop('deviation')}"
    warning = f"z is the same in every row, so it is nominal; took {taken['z']}"
    return replace(found, numbers=numbers, taken=taken, warnings=(*found.warnings, warning))


def _lacks(chosen: Chosen, column: int) -> bool:
    """Whether the points lie in a plane but for their last digit, and lack the form that a column
    of deviations shows. So do nominal points on a sloping face."""
    values = chosen.sheet.sample([*chosen.columns, column], spread=True).T
    values = values[np.isfinite(values.sum(axis=1))]
    if len(values) < 4:
        return False
    points, form = values[:, :3], values[:, 3] - values[:, 3].mean()
    decimals = next((count for count in range(9) if (points.round(count) == points).all()), 9)
    across, thickness = _frame(points)
    form -= across @ np.linalg.lstsq(across, form)[0]
    shared = abs(form @ thickness) > np.linalg.norm(form) * np.linalg.norm(thickness) / 2
    return bool(np.ptp(thickness) < 2 * 10.0**-decimals and not shared)


def _refuse_heights_alone(found: Columns) -> None:
    """Three columns of heights span alike. So do points on a sloping face, but those are thin."""
    points = found.stacked()
    # Each row of a grid may be zeroed on its first height.
    zeroed = not points[:, 0].any() and np.ptp(points) < _LEAST_FACE
    # The copy lays each column out in one run, along which its range is found much faster.
    if len(points) < 3 or not (zeroed or _alike(points.T.copy())):
        return
    across, thickness = _frame(points)
    thin = np.ptp(thickness) < _FACE_THICKNESS * np.ptp(across[:, 1])
    if not (thin and len(points) > 3 and np.ptp(across) > _LEAST_FACE):
        raise grid.ask_for_pitch(_OR_COLUMNS)


def _alike(columns: Floats) -> bool:
    ranges = np.fmax.reduce(columns, axis=1) - np.fmin.reduce(columns, axis=1)
    return bool(ranges.min() * _ALIKE > ranges.max())


def _frame(points: Floats) -> tuple[Floats, Floats]:
    """The points' two coordinates in their best plane, the longer first, and the one off it."""
    centred = points - points.mean(axis=0)
    local = centred @ np.linalg.eigh(centred.T @ centred)[1]
    return local[:, :0:-1], local[:, 0]


def _unnamed(sheet: Sheet, wanted: Sequence[Wanted]) -> bool:
    return all(headings.column_of(sheet, want) is None for want in wanted)
