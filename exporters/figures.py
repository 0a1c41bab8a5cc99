"""Figures as people read them, for the terminal and the report alike."""

from collections.abc import Iterator, Mapping

from geometry.shapes.report import Figure
from geometry.shapes.table import Cell

_UNITS = {
    "um_per_n": "µm/N",
    "n_per_um": "N/µm",
    "mm3_s_mm": "mm³/(s mm)",
    "j_mm3": "J/mm³",
    "w_mm2": "W/mm²",
    "mm3_s": "mm³/s",
    "mm_min": "mm/min",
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
_WORDS = {"rms": "RMS", "rss": "RSS", "lsq": "(least squares)", "runout": "run-out"}


def label_and_unit(key: str) -> tuple[str, str]:
    """("Max cusp", "µm") from `max_cusp_um`."""
    suffix = max((s for s in _UNITS if key.endswith(f"_{s}")), key=len, default="")
    words = key.removesuffix(f"_{suffix}" if suffix else "").replace("_", " ")
    words = " ".join(_WORDS.get(word, word) for word in words.split(" "))
    return words[:1].upper() + words[1:], _UNITS.get(suffix, "")


def shown(cell: Cell, unit: str = "") -> str:
    """A value with the digits that its unit deserves: ten nanometres for a length."""
    if cell is None:
        return "–"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, float):
        return str(cell)
    decimals = {"mm": 5, "µm": 4 if abs(cell) < 1 else 2}.get(unit)
    if decimals is None:
        return f"{cell:.0f}" if 1e6 <= abs(cell) < 1e12 else f"{cell + 0.0:.6g}"
    return f"{round(cell, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def rows(figures: Mapping[str, Figure]) -> Iterator[tuple[str, str, str]]:
    """Label, value and unit of each figure; a row for each entry of a mapping."""
    for key, figure in figures.items():
        label, unit = label_and_unit(key)
        if isinstance(figure, Mapping):
            for name, cell in figure.items():
                yield f"{label}: {name}", shown(cell, unit), "" if cell is None else unit
        elif figure is None or isinstance(figure, str | float | int):
            yield label, shown(figure, unit), "" if figure is None else unit
        else:
            yield label, ", ".join(shown(cell, unit) for cell in figure) or "none", unit
