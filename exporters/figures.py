"""A run's findings in words, for the terminal, the report and a program's header alike."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from exporters.quantities import ShownUnit, label_of, number, quantity, unit_of
from geometry.numerics.units import Units
from geometry.shapes.findings import Check, Figure, Findings

_MOST_DECIMALS = 12


class FigureRow(NamedTuple):
    label: str
    value: str
    unit: str
    meaning: str


def verdict(findings: Findings) -> str:
    """One line: "FAILED: 1 of 3 checks"."""
    count, failed = len(findings.checks), len(findings.failed)
    checks = f"{count} check{'s' * (count != 1)}"
    if failed:
        return f"FAILED: {failed} of {checks}"
    return f"PASSED: {checks}" if count else "NOTHING TO CHECK: [limits] can add checks"


def ranked(findings: Findings) -> list[Check]:
    """The checks, with the failed ones first."""
    return sorted(findings.checks, key=lambda check: check.passed)


def check_text(check: Check, findings: Findings, units: Units) -> str:
    """ "Deepest gouge: 75.1 µm, must be at most 1.00 µm"."""
    figure = figure_of(check.name, findings)
    unit = figure_unit(check.name, figure, units)
    if check.limit is None:
        return f"{figure.label}: {number(check.passed, unit)}"
    # A near miss gets the digits that show it.
    for decimals in range(unit.decimals or 0, _MOST_DECIMALS):
        if check.passed or quantity(check.value, unit) != quantity(check.limit, unit):
            break
        unit = unit._replace(decimals=decimals + 1)
    value, limit = (_with_symbol(*quantity(cell, unit)) for cell in (check.value, check.limit))
    found = "not found" if check.value is None else value
    bound = "" if isinstance(check.limit, bool) else "at least " if check.at_least else "at most "
    return f"{figure.label}: {found}, must be {bound}{limit}"


def headline(findings: Findings, units: Units) -> list[FigureRow]:
    """The handful of figures that people see first."""
    keys = [key for key in _keys(findings) if figure_of(key, findings).headline]
    return [row for key in keys for row in _rows(key, findings, units)]


def groups(findings: Findings, units: Units) -> dict[str, list[FigureRow]]:
    """The other figures, under the names of their groups."""
    found: dict[str, list[FigureRow]] = {}
    for key in _keys(findings):
        if not (figure := figure_of(key, findings)).headline:
            found.setdefault(figure.group, []).extend(_rows(key, findings, units))
    return found


def _keys(findings: Findings) -> list[str]:
    return [key for key in {**findings.figures, **findings.values} if key in findings.values]


def figure_of(key: str, findings: Findings) -> Figure:
    """As it is declared, or else with a label made from its key."""
    return findings.figures.get(key) or Figure(label_of(key))


def figure_unit(key: str, figure: Figure, units: Units) -> ShownUnit:
    """With the decimals that the figure declares."""
    unit, metric = unit_of(key, units), unit_of(key)
    if figure.decimals is None:
        return unit
    return unit._replace(decimals=figure.decimals + (unit.decimals or 0) - (metric.decimals or 0))


def _with_symbol(value: str, symbol: str) -> str:
    return value + symbol if symbol in ("", "°") else f"{value} {symbol}"


def _rows(key: str, findings: Findings, units: Units) -> Iterator[FigureRow]:
    """A row for the figure, or for each entry of a mapping."""
    value, figure = findings.values[key], figure_of(key, findings)
    unit = figure_unit(key, figure, units)
    if isinstance(value, Mapping):
        for name, cell in value.items():
            yield FigureRow(f"{figure.label}: {name}", *quantity(cell, unit), figure.meaning)
    elif value is None or isinstance(value, str | float | int):
        yield FigureRow(figure.label, *quantity(value, unit), figure.meaning)
    else:
        cells = ", ".join(number(cell, unit) for cell in value)
        yield FigureRow(figure.label, cells or "none", unit.symbol if cells else "", figure.meaning)
