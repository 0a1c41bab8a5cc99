"""Numbers as people read them: in the job's units, to the digits that mean something."""

import math
from typing import NamedTuple

from geometry.numerics.tolerances import SLACK
from geometry.numerics.units import MM_PER_INCH, UM_PER_MM, Units
from geometry.shapes.table import Cell


class ShownUnit(NamedTuple):
    """`factor` takes a metric value to this unit. With `decimals`, numbers get at least those."""

    symbol: str
    decimals: int | None = None
    factor: float = 1.0


_SYMBOLS = {
    "um_per_n": "µm/N",
    "n_per_um": "N/µm",
    "mm3_s_mm": "mm³/(s mm)",
    "j_mm3": "J/mm³",
    "w_mm2": "W/mm²",
    "mm3_s": "mm³/s",
    "mm_min": "mm/min",
    "m_min": "m/min",
    "mm_s2": "mm/s²",
    "m_s2": "m/s²",
    "mm_s": "mm/s",
    "m_s": "m/s",
    "mm3": "mm³",
    "mm2": "mm²",
    "mm": "mm",
    "um": "µm",
    "nm": "nm",
    "deg": "°",
    "hz": "Hz",
    "rpm": "rpm",
    "mpa": "MPa",
    "kg": "kg",
    "kw": "kW",
    "w": "W",
    "n": "N",
    "c": "°C",
    "s": "s",
    "percent": "%",
}
"""By the ending of a key."""
_DECIMALS = {"mm": 3, "µm": 1, "nm": 0, "°": 3, "%": 1, "°C": 0, "rpm": 0}
_MICROINCHES_PER_MM = 1e6 / MM_PER_INCH
_IN_INCH_JOBS = {
    "mm": ShownUnit("in", 4, 1 / MM_PER_INCH),
    "µm": ShownUnit("µin", 0, _MICROINCHES_PER_MM / UM_PER_MM),
    "nm": ShownUnit("µin", 0, _MICROINCHES_PER_MM / UM_PER_MM**2),
    "mm²": ShownUnit("in²", None, MM_PER_INCH**-2),
    "mm³": ShownUnit("in³", None, MM_PER_INCH**-3),
    "mm/min": ShownUnit("in/min", None, 1 / MM_PER_INCH),
    "m/min": ShownUnit("ft/min", None, 1000 / (12 * MM_PER_INCH)),
    "mm/s": ShownUnit("in/s", None, 1 / MM_PER_INCH),
    "mm³/s": ShownUnit("in³/s", None, MM_PER_INCH**-3),
    "mm³/(s mm)": ShownUnit("in³/(s in)", None, MM_PER_INCH**-2),
}
_WORDS = {"rms": "RMS", "rss": "RSS", "lsq": "(least squares)", "runout": "run-out"}
_WORDS |= {"gcode": "G-code", "dxf": "DXF", "fem": "FEM"}
_FURTHER_DECIMALS = 2
"""A small value gets up to so many more than its unit's, to show three digits."""


def _ending(key: str) -> str:
    return max((ending for ending in _SYMBOLS if key.endswith(f"_{ending}")), key=len, default="")


def label_of(key: str) -> str:
    """ "Max cusp" from `max_cusp_um`, for a column, which is not declared as a figure is."""
    words = key.removesuffix(f"_{_ending(key)}").replace("_", " ")
    words = " ".join(_WORDS.get(word, word) for word in words.split(" "))
    return words[:1].upper() + words[1:]


def unit_of(key: str, units: Units = "mm") -> ShownUnit:
    """The unit in which a key's values are shown."""
    return in_units(_SYMBOLS.get(_ending(key), ""), units)


def in_units(symbol: str, units: Units) -> ShownUnit:
    """What stands for a metric unit in a job of these `units`."""
    metric = ShownUnit(symbol, _DECIMALS.get(symbol))
    return _IN_INCH_JOBS.get(symbol, metric) if units == "inch" else metric


def number(cell: Cell, unit: ShownUnit) -> str:
    """A metric value in `unit`, without the symbol."""
    if cell is None:
        return "–"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, str) or (isinstance(cell, int) and not unit.symbol):
        return str(cell)
    value = cell * unit.factor
    if unit.decimals is None:
        value = 0.0 if unit.symbol and abs(value) < SLACK else value
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e12 else f"{value + 0.0:.4g}"
    decimals, most = unit.decimals, unit.decimals + _FURTHER_DECIMALS
    if round(value, most):
        decimals = min(max(decimals, 2 - math.floor(math.log10(abs(value)))), most)
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def quantity(cell: Cell, unit: ShownUnit) -> tuple[str, str]:
    """A metric value and its symbol. A time of a minute or more carries its own symbols."""
    if unit.symbol == "s" and isinstance(cell, float | int) and cell >= 60:
        return duration(cell), ""
    return number(cell, unit), "" if cell is None else unit.symbol


def duration(seconds: float) -> str:
    """ "11 h 27 min", "4 min 12 s" or "35 s"."""
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return "{} h {} min".format(*divmod(round(seconds / 60), 60))
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def length(millimetres: float, units: Units) -> str:
    """A length for a sentence or a program's header, to a tenth of a micron: "2.5 mm"."""
    unit = in_units("mm", units)
    digits = f"{millimetres * unit.factor:.{4 if units == 'mm' else 5}f}"
    return f"{digits.rstrip('0').rstrip('.')} {unit.symbol}"
