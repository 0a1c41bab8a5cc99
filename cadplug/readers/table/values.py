"""Turns the cells of the chosen columns into numbers."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import numpy as np

from cadplug.readers import numbers
from cadplug.readers.marks import is_huge, refuse_marks, without_marks
from cadplug.readers.numbers import DecimalMark
from cadplug.readers.table.cells import NUMBER, without_unit
from cadplug.readers.table.choice import Chosen
from cadplug.readers.table.column_units import units_of
from cadplug.readers.table.request import Columns, Told, Wanted
from cadplug.readers.table.sheet import Sheet, quoted
from cadplug.readers.table.units import UNITS, Unit
from geometry.base.errors import InputError
from geometry.base.progress import track
from geometry.numerics.arrays import Bools, Floats, Ints

MAX_MAGNITUDE = 1e15

_CELLS_AT_ONCE = 200_000
_SAMPLE_ROWS = 2_000
_SAMPLE_CELLS = 100_000
_MISSING = {"", "-", "--", "---", "na", "n/a", "nan", "-nan", "#n/a", "null", "none", "bad"}
_OR_LEAVE_OUT = "or start the line with # to leave it out"


class _Reader:
    """Reads cells by the decimal mark that the file's own numbers show, unless one is `told`."""

    def __init__(self, sheet: Sheet, told: DecimalMark | None) -> None:
        self.sheet, self.told = sheet, told
        self.suffixes: dict[int, str] = {}
        """The unit that a column's cells have ended in so far."""
        most = min(_SAMPLE_ROWS, _SAMPLE_CELLS // len(sheet.kinds))
        rows = sheet.cells(sheet.rows[:: 1 + len(sheet.rows) // most])
        texts = {
            without_unit(numbers.bare(cell))[0]
            for row in rows
            for cell, kind in zip(row, sheet.kinds, strict=False)
            if kind == NUMBER
        }
        proofs = {text: numbers.decimal_mark(text) for text in texts}
        proven = {m for t, m in proofs.items() if m and numbers.parse_number(t, m) is not None}
        doubtful = set(map(numbers.doubtful_mark, texts))
        grouped = any("." in text and "," in text for text in texts)
        self.meanings: dict[str, DecimalMark] = {}
        """The decimal mark to read "1.250" with, and "1,250", where that is beyond doubt."""
        if told:
            self.meanings = {".": told, ",": told}
        elif len(proven) == 1 and (grouped or (proven == {"."} and sheet.separator == ",")):
            self.meanings = dict.fromkeys(".,", proven.pop())
        elif "," not in proven and (proven or "," not in doubtful):
            self.meanings = {".": "."}
        # Spreadsheets separate with semicolons where the comma is the decimal mark.
        elif proven == {","} or (not proven and sheet.separator == ";"):
            self.meanings = {",": ","}
        elif proven:
            self.meanings = {".": "."}

    def read(self, column: int, want: Wanted, rows: Ints, texts: list[str]) -> Floats:
        """The numbers in the cells of a column, on these lines."""
        values = None if self.suffixes.get(column) else self._at_once(want, texts)
        if values is None:
            values = np.full(len(texts), np.nan)
            for place, cell in enumerate(texts):
                try:
                    values[place] = self._cell(column, want, cell)
                except InputError as error:
                    where = _place(self.sheet, column, rows, place)
                    raise InputError(f"{where}: {error.reason}") from None
        if not np.isnan(values).all():
            self.suffixes.setdefault(column, "")
        return values

    def _at_once(self, want: Wanted, texts: list[str]) -> Floats | None:
        """None unless all are plain numbers, or blanks that are allowed."""
        texts = [text or "nan" for text in texts] if want.blanks and "" in texts else texts
        joined = "\n".join(texts)
        marks = [mark for mark in ".," if mark in joined]
        if "_" in joined or len(marks) > 1 or any(self.meanings.get(m) != m for m in marks):
            return None
        texts = joined.replace(",", ".").split("\n") if "," in marks else texts
        with suppress(ValueError):
            values = np.fromiter(map(float, texts), float, len(texts))
            if (_within_limit(values, want) | (want.blanks & np.isnan(values))).all():
                return values
        return None

    def _cell(self, column: int, want: Wanted, cell: str) -> float:
        text, unit = without_unit(numbers.bare(cell))
        if want.blanks and text.lower() in _MISSING:
            return math.nan
        if not text:
            raise InputError(f"the cell is empty; fill it in, {_OR_LEAVE_OUT}")
        if (mark := numbers.doubtful_mark(text)) and mark not in self.meanings:
            way_out = 'set decimal = "," or decimal = "." to say which is the decimal mark'
            raise InputError(f"{numbers.two_readings(text)}; {way_out}")
        value = numbers.parse_number(text, self.meanings[mark] if mark else self.told)
        if value is None or math.isinf(value):
            told = f' with decimal = "{self.told}"' if self.told else ""
            raise InputError(f"{quoted(text)} is not a number{told}; correct it, {_OR_LEAVE_OUT}")
        if abs(value) > MAX_MAGNITUDE and not _within_limit(value, want):
            fault = "is too large for a reading"
            raise InputError(f"{quoted(text)} {fault}; correct it, {_OR_LEAVE_OUT}")
        if self.suffixes.setdefault(column, unit) != unit:
            raise InputError(f"{quoted(cell)} is not in the unit of the rows above; use one")
        return value


def _place(sheet: Sheet, column: int, rows: Ints, index: int) -> str:
    return f"line {rows[index] + 1}, {sheet.label(column)}"


def _within_limit(values: Floats | float, want: Wanted) -> Bools:
    """A length that may be empty may be marked so by a huge number."""
    small = np.asarray(np.abs(values) <= MAX_MAGNITUDE)
    return small | is_huge(values) if want.blanks and want.unit == "mm" else small


def read_columns(chosen: Chosen, told: Told) -> Columns:
    """The chosen columns, in the units that are wanted."""
    sheet = chosen.sheet
    numeric = {column: want for column, want in chosen.columns.items() if not want.text}
    values, sources, doubts = read_values(sheet, numeric, told)
    doubts += _clear_marks(sheet, numeric, values, told)
    taken = {want.name: sheet.label(column) for column, want in chosen.columns.items()}
    for column, source in sources.items():
        values[column] = source.converted(values[column], UNITS[numeric[column].unit or ""])
        taken[numeric[column].name] += f", in {source.name}"
    return Columns(
        {want.name: values[column] for column, want in numeric.items()},
        {want.name: sheet.texts(column) for column, want in chosen.columns.items() if want.text},
        sheet.rows + 1,
        taken,
        (*sheet.warnings, *chosen.warnings, *doubts),
    )


def _clear_marks(
    sheet: Sheet, columns: Mapping[int, Wanted], values: dict[int, Floats], told: Told
) -> list[str]:
    """Empty the heights that mark no reading, refuse other such lengths, and say what was done."""
    places = {column: partial(_place, sheet, column, sheet.rows) for column in columns}
    warnings, empty = [], np.zeros(len(sheet.rows), dtype=bool)
    plan = [values[column] for column in list(columns)[:2]]
    for column in (column for column, want in columns.items() if want.height):
        values[column], found = without_marks(values[column], plan, told.no_data, places[column])
        empty |= np.isnan(values[column])
        warnings += found
    for column, want in columns.items():
        if want.unit == "mm" and not want.height:
            refuse_marks(np.where(empty, np.nan, values[column]), places[column])
    return warnings


def read_values(
    sheet: Sheet, columns: Mapping[int, Wanted], told: Told
) -> tuple[dict[int, Floats], dict[int, Unit], list[str]]:
    """The numbers of each column as written, the unit that they are in, and what to warn of."""
    reader = _Reader(sheet, told.decimal)
    values = {column: np.empty(len(sheet.rows)) for column in columns}
    at_once = _CELLS_AT_ONCE // len(sheet.kinds)
    for start in track(range(0, len(sheet.rows), at_once), "Reading rows"):
        rows = sheet.rows[start : start + at_once]
        for column, texts in zip(columns, sheet.columns(rows, columns), strict=True):
            values[column][start : start + at_once] = reader.read(
                column, columns[column], rows, texts
            )
    return values, *units_of(sheet, columns, reader.suffixes, told)
