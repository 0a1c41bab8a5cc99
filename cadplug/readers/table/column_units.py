"""Decides which unit each chosen column is written in."""

import re
from collections.abc import Mapping

from cadplug.readers.table.cells import TEXT
from cadplug.readers.table.request import Told, Wanted
from cadplug.readers.table.sheet import Sheet, quoted
from cadplug.readers.table.units import UNITS, Unit, mentions_inches, stem_and_unit, unit_named
from geometry.base.errors import InputError


def units_of(
    sheet: Sheet, columns: Mapping[int, Wanted], suffixes: Mapping[int, str], told: Told
) -> tuple[dict[int, Unit], list[str]]:
    """The unit that each column is written in, and what to warn of. `suffixes` end its cells."""
    targets = {column: UNITS[want.unit] for column, want in columns.items() if want.unit}
    stated = {c: _stated_unit(sheet, c, suffixes.get(c, ""), to) for c, to in targets.items()}
    default = UNITS[told.default_units]
    bare_length = UNITS[told.units] if told.units else sheet.header.length_unit or default
    sources = {
        column: stated[column] or (bare_length if target.quantity == "length" else target)
        for column, target in targets.items()
    }
    doubts = []
    inches_nearby = not sheet.header.length_unit and _hints_inch(sheet)
    for column in (column for column in sources if not stated[column] and not told.units):
        if re.search(r"[(\[].+[)\]]", sheet.header.heading(column)):
            fault = "names no known unit"
        elif sources[column].name == "mm" and inches_nearby:
            fault = "names no unit in a file that mentions inches"
        elif sources[column].name == "inch" and UNITS["mm"] in stated.values():
            fault = "names no unit beside columns in mm"
        else:
            continue
        doubts.append(f"{sheet.label(column)} {fault}, and was read in {sources[column].name}")
    if told.units and bare_length not in sources.values():
        lengths = sorted({unit.name for unit in sources.values() if unit.quantity == "length"})
        fault = f"the file says {' and '.join(lengths)}" if lengths else "no length is read"
        reason = f"has no effect, as {fault}; remove this key"
        raise InputError(reason, key="units", value=told.units)
    return sources, doubts


def _hints_inch(sheet: Sheet) -> bool:
    units = (stem_and_unit(name, "mm")[1] for name in sheet.header.names)
    return UNITS["inch"] in units or any(map(mentions_inches, sheet.header.above))


def _stated_unit(sheet: Sheet, column: int, suffix: str, target: Unit) -> Unit | None:
    """From the cells themselves, a row of units, the heading, or a column of units."""
    quantity = target.quantity
    in_name = stem_and_unit(sheet.header.names[column], target.name)[1]
    stated = {unit_named(suffix), unit_named(sheet.header.units[column]), in_name}
    units = sorted(filter(None, stated)) or _unit_column(sheet, column, quantity)
    if len(units) > 1:
        both = f"{units[0].name} and {units[1].name}"
        raise InputError(f"{sheet.label(column)} is given in both {both}; use one unit")
    if units and units[0].quantity != quantity:
        raise InputError(
            f"{sheet.label(column)} is in {units[0].name}, where a {quantity} is needed; "
            "convert it, or choose another with `columns`"
        )
    return units[0] if units else None


def _unit_column(sheet: Sheet, column: int, quantity: str) -> list[Unit]:
    """The units in the next column of text, if that is what it holds."""
    beside = sheet.kinds.find(TEXT, column)
    first = sheet.cells(sheet.rows[:1])[0]
    unit = unit_named(first[beside]) if 0 <= beside < len(first) else None
    if not unit or unit.quantity != quantity or len(first[beside].strip()) < 2:
        return []
    texts = sheet.texts(beside)
    for text in dict.fromkeys(texts):
        if unit_named(text) != unit:
            line = sheet.rows[texts.index(text)] + 1
            raise InputError(
                f"line {line}: {quoted(text)} is not {unit.name} as above; use one unit"
            )
    return [unit]
