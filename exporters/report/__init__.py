"""Reports as one offline HTML file."""

import json
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from plotly.offline import get_plotlyjs

from exporters import figures
from exporters.options import Options
from exporters.quantities import label_of, number, unit_of
from exporters.report import maps, plots, scenes, strips
from exporters.report.sheet import sheet
from geometry.base.progress import track
from geometry.numerics.units import Units
from geometry.shapes.assembly import Assembly, CutSequence
from geometry.shapes.drawing import Drawing
from geometry.shapes.error_map import ErrorMap
from geometry.shapes.findings import Findings
from geometry.shapes.report import Chart, ColourChart, Panel, Report
from geometry.shapes.strip_chart import StripChart
from geometry.shapes.table import Table
from geometry.shapes.tool_path import Program

MAX_TABLE_ROWS = 200
_NARROW_COLUMNS, _NARROW_TEXT = 5, 40
_FRAME = '<iframe sandbox="allow-scripts allow-downloads allow-modals" srcdoc="{}"></iframe>'


def write(path: Path, shape: Report, options: Options) -> None:
    findings = options.findings
    lead = f"<h1>{escape(findings.title)}</h1>{lead_html(findings, options.units)}"
    path.write_text(_page(lead, shape, options), encoding="utf-8")


def notebook_html(shape: Report, options: Options) -> str:
    """For a notebook's cell. The lead is plain markup, which shows even where scripts are barred.
    The rest is in a frame, so that its styles and scripts keep apart from the notebook's."""
    findings = options.findings
    frame = _FRAME.format(escape(_page("", shape, options))) if shape else ""
    # Notebooks would set text between dollar signs as mathematics, but for these two classes.
    return (
        '<div class="cadplug-result tex2jax_ignore mathjax_ignore">'
        f"<style>{_text('notebook.css')}</style><h3>{escape(findings.title)}</h3>"
        f"{lead_html(findings, options.units)}{frame}</div>"
    )


def _page(lead: str, shape: Report, options: Options) -> str:
    return Template(_text("page.html")).substitute(
        title=escape(options.findings.title),
        lead=lead,
        figures=figures_html(options.findings, options.units),
        panels="".join(panel_html(panel, options) for panel in track(shape, "Drawing")),
        style=style(),
        plotly=get_plotlyjs(),
        script=script(),
    )


def style() -> str:
    """The style sheet of all the HTML that is made here."""
    return _text("page.css") + _text("sheet.css")


def script() -> str:
    """Defines `drawPanels(root)`, which needs Plotly."""
    return _text("page.js")


def _text(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def lead_html(findings: Findings, units: Units) -> str:
    """The verdict, the headline figures and the warnings."""
    headline = f'<dl class="headline">{_rows(figures.headline(findings, units))}</dl>'
    warnings = "".join(f'<p class="warning">{escape(text)}</p>' for text in findings.warnings)
    return _verdict(findings, units) + headline + warnings


def figures_html(findings: Findings, units: Units) -> str:
    """The other figures, in their groups."""
    return "".join(
        f"<div><h2>{escape(group)}</h2><dl>{_rows(rows)}</dl></div>"
        for group, rows in figures.groups(findings, units).items()
    )


def _verdict(findings: Findings, units: Units) -> str:
    state = "failed" if findings.failed else "passed" if findings.checks else ""
    checks = "".join(
        f'<li class="{"passed" if check.passed else "failed"}">'
        f"{escape(figures.check_text(check, findings, units))}</li>"
        for check in figures.ranked(findings)
    )
    return (
        f'<div class="verdict {state}"><h2>{figures.verdict(findings)}</h2><ul>{checks}</ul></div>'
    )


def _rows(rows: list[figures.FigureRow]) -> str:
    return "".join(
        f'<div title="{escape(row.meaning)}"><dt>{escape(row.label)}</dt>'
        f"<dd>{escape(row.value)} <small>{row.unit}</small></dd></div>"
        for row in rows
    )


def panel_html(panel: Panel, options: Options) -> str:
    """One section, with the data from which `script` draws it."""
    content = panel.content
    if isinstance(content, Program):
        return sheet(panel.title, content, options)
    if isinstance(content, Table):
        body = _table(content, options.units)
    else:
        # With "<" escaped, no text can end the script element.
        data = json.dumps(_figure(content, options), default=lambda array: array.tolist())
        data = data.replace("<", "\\u003c")
        body = f'<div class="plot"></div><script type="application/json">{data}</script>'
    if isinstance(content, CutSequence):
        slider = f'<input type="range" min="0" max="{len(content.parts)}" value="0">'
        button = '<button type="button">Play</button>'
        body += f'<div class="player">{button}<label>{slider}<output></output></label></div>'
    wide = isinstance(content, Assembly) or (isinstance(content, Table) and _is_wide(content))
    return (
        f'<section class="{"wide" if wide else ""}"><h2>{escape(panel.title)}</h2>{body}'
        f'<p class="caption">{escape(panel.caption)}</p></section>'
    )


def _figure(
    content: Chart | ColourChart | StripChart | Drawing | ErrorMap | Assembly, options: Options
) -> dict[str, Any]:
    match content:
        case Chart():
            return plots.chart(content, options.units)
        case StripChart():
            return strips.strip_chart(content, options.units)
        case Drawing():
            return plots.drawing(content, options.units)
        case ErrorMap():
            return maps.error_map(content, options.units)
        case ColourChart():
            return maps.colour_chart(content, options.units)
        case Assembly():
            return scenes.scene(content, options.mesh_tolerance, options.units)


def _is_wide(table: Table) -> bool:
    """Whether it needs the page's whole width, for many columns or for sentences."""
    cells = (cell for column in table.columns.values() for cell in column[:MAX_TABLE_ROWS])
    longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
    return len(table.columns) > _NARROW_COLUMNS or longest > _NARROW_TEXT


def _table(table: Table, units: Units) -> str:
    heads = [(label_of(name), unit_of(name, units)) for name in table.columns]
    html = "".join(f"<th>{escape(text)} <small>{unit.symbol}</small></th>" for text, unit in heads)
    for row in zip(*(column[:MAX_TABLE_ROWS] for column in table.columns.values()), strict=True):
        cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in row]
        texts = [number(cell, unit) for cell, (_, unit) in zip(cells, heads, strict=True)]
        html += "</tr><tr>" + "".join(f"<td>{escape(text)}</td>" for text in texts)
    more = len(table) - MAX_TABLE_ROWS
    note = f'<p class="caption">{more:,} more rows are not shown.</p>' if more > 0 else ""
    return f'<div class="table"><table><tr>{html}</tr></table></div>{note}'
