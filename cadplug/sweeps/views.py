"""A sweep's table and plots."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cadplug.sweeps.journal import SweepCase
from exporters.figures import check_text, figure_of, figure_unit
from exporters.options import Options
from exporters.quantities import ShownUnit, number
from geometry.numerics.arrays import Floats
from geometry.shapes.findings import Check
from geometry.shapes.report import Chart, Panel, Series
from geometry.shapes.table import Cell, Table

MAX_CHARTS = 30
MAX_CURVES = 12


def _flat(values: Mapping[str, Any]) -> Iterator[tuple[str, Cell]]:
    """A list or a mapping gets a column for each of its entries."""
    for key, value in values.items():
        if isinstance(value, list | dict):
            entries = value.items() if isinstance(value, dict) else enumerate(value, 1)
            yield from _flat({f"{key}.{name}": entry for name, entry in entries})
        else:
            yield key, value


def _columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    flat = [dict(_flat(row)) for row in rows]
    names = dict.fromkeys(name for row in flat for name in row)
    return {name: [row.get(name) for row in flat] for name in names}


def table_of(cases: Sequence[SweepCase]) -> Table:
    settings = _columns([case.settings for case in cases])
    figures = _columns([case.figures for case in cases])
    return Table(
        {"case": list(range(1, len(cases) + 1))}
        | settings
        | {name: column for name, column in figures.items() if name not in settings}
        | {"warnings": [" | ".join(case.warnings) for case in cases]}
        | {"error": [case.error for case in cases]}
        | {"passed": [case.passed for case in cases]}
        | {"failed_checks": [" | ".join(c.name for c in _failed(case)) for case in cases]}
    )


def _failed(case: SweepCase) -> list[Check]:
    return [check for check in case.checks or () if not check.passed]


class _Changing(NamedTuple):
    """A figure that differs between the cases, with its metric values."""

    label: str
    unit: ShownUnit
    values: Floats


def panels_of(
    cases: Sequence[SweepCase], options: Options, grid: list[str], scattered: list[str]
) -> list[Panel]:
    """For each figure that changes: curves over a grid, or a histogram of random samples."""
    good = [case for case in cases if not case.error]
    changing = list(_changing(good, options))
    failures = _failures(cases, options)
    panels = [Panel("Failed cases", Table(_columns(failures)))] if failures else []
    panels += [Panel("Spread", _spread(changing, good, scattered))] if changing else []
    for label, unit, metric in changing[:MAX_CHARTS]:
        axis, values = f"{label} ({unit.symbol})" if unit.symbol else label, metric * unit.factor
        chart = _curves(good, grid, values, axis, scattered) if grid else _histogram(values, axis)
        panels.append(Panel(label, chart))
    return panels


def _changing(cases: list[SweepCase], options: Options) -> Iterator[_Changing]:
    for name, column in _columns([case.figures for case in cases]).items():
        if not any(isinstance(cell, str) for cell in column) and len(set(column) - {None}) > 1:
            key, _, entry = name.partition(".")
            figure = figure_of(key, options.findings)
            label = f"{figure.label}: {entry}" if entry else figure.label
            yield _Changing(label, figure_unit(key, figure, options.units), np.array(column, float))


def _failures(cases: Sequence[SweepCase], options: Options) -> list[dict[str, Cell]]:
    rows: list[dict[str, Cell]] = []
    for index, case in enumerate(cases, 1):
        checks = [check_text(check, options.findings, options.units) for check in _failed(case)]
        if reason := case.error or "; ".join(checks):
            rows.append({"case": index, "settings": _set(case, case.settings), "reason": reason})
    return rows


def _set(case: SweepCase, keys: Iterable[str]) -> str:
    return ", ".join(f"{key} = {case.settings[key]}" for key in keys)


def _spread(figures: list[_Changing], cases: list[SweepCase], scattered: list[str]) -> Table:
    rows = []
    for label, unit, values in figures:
        known = np.isfinite(values)
        found = values[known]
        sizes = {"least": found.min(), "mean": found.mean(), "greatest": found.max()}
        sizes["standard_deviation"] = found.std(ddof=1)
        row: dict[str, Cell] = {"figure": label, "unit": unit.symbol}
        row |= {name: number(float(size), unit) for name, size in sizes.items()}
        for key in scattered:
            cause = np.array([case.settings[key] for case in cases])[known]
            correlation = round(np.corrcoef(cause, found)[0, 1], 2) if np.ptp(cause) else None
            row[f"correlation with {key} "] = correlation
        rows.append(row)
    return Table(_columns(rows))


def _curves(
    cases: list[SweepCase], grid: list[str], values: Floats, axis: str, scattered: list[str]
) -> Chart:
    """Along the key with the most values, with a curve for each setting of the others."""
    along = max(grid, key=lambda key: len({str(case.settings[key]) for case in cases}))
    groups: dict[str, list[int]] = {}
    for index, case in enumerate(cases):
        groups.setdefault(_set(case, (key for key in grid if key != along)), []).append(index)
    crowded = len(groups) > MAX_CURVES
    series = tuple(
        Series(
            name,
            [cases[index].settings[along] for index in members],
            values[members],
            "points" if crowded or scattered or len(members) < 3 else "line",
        )
        for name, members in ({"": list(range(len(cases)))} if crowded else groups).items()
    )
    return Chart(along, axis, series)


def _histogram(values: Floats, axis: str) -> Chart:
    found = values[np.isfinite(values)]
    # From the least value, so that a spread of a few last digits still has distinct bins.
    counts, edges = np.histogram(found - found.min(), "sturges")
    centres = found.min() + (edges[:-1] + edges[1:]) / 2
    return Chart(axis, "Cases", (Series("", centres, counts, "bars"),))
