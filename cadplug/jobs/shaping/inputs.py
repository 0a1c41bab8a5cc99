"""From a shaping job's tables to its chain, its wheel and its nominal surface."""

import math

import numpy as np

from cadplug.jobs.core.keys import keyed
from cadplug.jobs.core.model import MAX_LENGTH
from cadplug.jobs.shaping.model import ChainLink, NominalSurface, ShapingJob, ShapingWheel
from cadplug.jobs.tables.budget import link_named, unit_of
from cadplug.jobs.tables.dxf_input import dxf_contour
from cadplug.readers.expression import read_formula
from cadplug.readers.numbers import parse_number
from geometry.base.errors import InputError, LimitError
from geometry.curves.contour import Region
from geometry.kinematics.chain import Chain, Link
from geometry.numerics.units import Units
from geometry.processes.shaping import surfaces, tools

_MOST_STRAIN = 0.01


def chain_of(job: ShapingJob) -> Chain:
    """The machine without errors."""
    links = []
    for number, table in enumerate(job.link, 1):
        with keyed(otherwise=f"link.{number}.value"):
            links.append(_link(table, job))
    return Chain(tuple(links))


def _link(table: ChainLink, job: ShapingJob) -> Link:
    unit, value = unit_of(table.move, job.units), table.value
    if isinstance(value, str) and (number := parse_number(value)) is not None:
        value = number
    formula = read_formula(value if isinstance(value, str) else repr(value))
    times = np.linspace(job.motion.start, job.motion.end, 40_001)
    values = formula(times) * unit
    if not (finite := np.isfinite(values)).all():
        raise InputError(f"has no value at t = {times[finite.argmin()]:.6g}")
    if abs(values).max() > MAX_LENGTH:
        raise LimitError(f"is past the limit; keep it within {MAX_LENGTH / unit:,.6g}")
    if not np.ptp(values):
        return Link(table.name, table.move, float(values[0]))
    return Link(table.name, table.move, law=lambda t: formula(t) * unit)


def with_errors(chain: Chain, job: ShapingJob) -> Chain:
    moves = {link.name: link.move for link in chain.links}
    for number, table in enumerate(job.error, 1):
        link = link_named(table.link, moves, f"error.{number}.link")
        error = table.error or moves[link]
        if error[0] == "S" and abs(table.size) > _MOST_STRAIN:
            reason = f"is past the limit; a strain is a ratio, of at most {_MOST_STRAIN:g}"
            raise LimitError(reason, key=f"error.{number}.size")
        chain = chain.with_error(link, error, table.size * unit_of(error, job.units))
    return chain


def wheel_section(table: ShapingWheel, units: Units) -> tuple[Region, list[str]]:
    """As (radius, z), and any warnings."""
    with keyed("tool", section="tool.file" if table.file else "tool.points"):
        if table.file:
            drawing, warnings = dxf_contour(table.file, table, "tool.file", units)
            return Region(tools.drawn_section(drawing)), warnings
        if table.points:
            return Region(tools.polygon_section(np.array(table.points))), []
        sizes = table.diameter, table.inner_diameter, table.width, table.edge_radius
        return Region(tools.plain_section(*(size or 0.0 for size in sizes))), []


@keyed("surface", profile="surface.file")
def surface_of(table: NominalSurface, units: Units) -> tuple[surfaces.Surface, list[str]]:
    """The nominal surface, and any warnings."""
    radius, height, lead = table.radius or 0.0, table.height or 0.0, table.lead or 0.0
    sector = math.radians(table.sector or 360)
    if table.file:
        profile, warnings = dxf_contour(table.file, table, "surface.file", units)
        return surfaces.drawn(profile, -1 if table.internal else 1, sector, lead), warnings
    if table.diameter:
        return surfaces.cap(table.diameter, table.bore or 0.0, radius, height), []
    if table.length:
        return surfaces.cylinder(radius, table.length, height, sector), []
    tube, span = table.tube_radius or 0.0, math.radians(table.span or 0)
    return surfaces.tube(radius, tube, span, height, sector, lead), []
