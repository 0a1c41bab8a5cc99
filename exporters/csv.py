"""Tables as CSV: UTF-8, commas, decimal points."""

import csv
from pathlib import Path

import numpy as np

from exporters.options import Options
from exporters.rows import as_lines
from geometry.base.errors import BuildError
from geometry.shapes.table import Cell, Column, Table

_LENGTH_SUFFIXES = {"_mm": 1, "_mm2": 2, "_mm3": 3, "_mm_min": 1}
_FIXED_POINT = ("_mm", "_in", "_deg")
"""Coordinates get nine decimals and never an exponent, which dressers' software refuses."""
_ROWS_AT_ONCE = 50_000


def write(path: Path, table: Table, options: Options) -> None:
    columns = dict(_in_units(name, column, options) for name, column in table.columns.items())
    formats = ["%.9f" if name.endswith(_FIXED_POINT) else "%.12g" for name in columns]
    numeric = all(isinstance(c, np.ndarray) and c.dtype.kind in "fiu" for c in columns.values())
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(as_text, columns))
        if not numeric:
            for row in zip(*columns.values(), strict=True):
                writer.writerow(map(_cell, row, formats))
            return
        line = ",".join(formats) + "\n"
        for first in range(0, len(table), _ROWS_AT_ONCE):
            block = np.array([c[first : first + _ROWS_AT_ONCE] for c in columns.values()], float)
            _check_finite(block)
            file.write(as_lines(line, block))


def as_text(text: str) -> str:
    """`text`, with an apostrophe in front if a spreadsheet would run it as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _in_units(name: str, column: Column, options: Options) -> tuple[str, Column]:
    for suffix, power in _LENGTH_SUFFIXES.items():
        if options.units == "inch" and name.endswith(suffix):
            factor = options.scale**power
            name = name.removesuffix(suffix) + suffix.replace("mm", "in", 1)
            if isinstance(column, np.ndarray):
                return name, column * factor
            return name, [c * factor if isinstance(c, float | int) else c for c in column]
    return name, column


def _cell(cell: Cell, number_format: str) -> str:
    if cell is None or isinstance(cell, str):
        return as_text(cell or "")
    if isinstance(cell, bool | np.bool_):
        return str(cell).lower()
    _check_finite(cell)
    return (number_format % cell).replace("-0.000000000", "0.000000000")


def _check_finite(values: np.ndarray | float) -> None:
    if not np.isfinite(values).all():
        raise BuildError("a table has a value that is not a number")
