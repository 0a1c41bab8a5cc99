"""From a file of any sort to the wanted columns."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cadplug.readers import archive, maps, workbook
from cadplug.readers.table import choice, grid, reports, scan
from cadplug.readers.table.request import Columns, Told, Wanted
from cadplug.readers.table.sheet import Sheet, lay_out
from cadplug.readers.table.values import read_columns
from cadplug.readers.text import in_file, read_bytes, text_of
from geometry.base.errors import InputError


def read_table(
    path: Path, wanted: Sequence[Wanted], *, named_only: bool = False, **keys: Any
) -> Columns:
    """Read the `wanted` columns. `keys` are those of `Told`.

    With `named_only`, no column is taken by its position.
    """
    told = Told(**keys)
    with in_file(path):
        content = _opened(path, told)
        if isinstance(content, Sheet) and not named_only:
            content = reports.measured_rows(content)
        if isinstance(content, maps.HeightMap):
            found = scan.without_empty(grid.from_map(content, wanted, told))
        elif wanted[-1].height:
            found = scan.read(content, wanted, told)
        else:
            found = read_columns(choice.choose(content, wanted, told.columns, named_only), told)
    return replace(found, warnings=tuple(f"{path.name}: {text}." for text in found.warnings))


def _opened(path: Path, told: Told) -> Sheet | maps.HeightMap:
    data = read_bytes(path)
    members = archive.members_of(data)
    if workbook.is_workbook(data, members):
        text = workbook.sheet_text(data, told.sheet, told.decimal)
        # A sheet of one column may hold whole lines of a text file.
        separator = "\t" if any("\t" in line.strip() for line in text.split("\n")) else None
    elif told.sheet is not None:
        raise InputError("has no effect, as the file is no workbook; remove this key", key="sheet")
    elif found := maps.map_in_bytes(data, members):
        return found
    else:
        text, separator = text_of(data, path), None
    if found := maps.map_in_text(text):
        return found
    text = grid.with_nan(text) if told.pitch else reports.with_words_apart(text)
    return lay_out(text, told.decimal == ",", separator)
