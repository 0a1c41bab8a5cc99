"""Gwyddion's text exports with their informational header: a matrix, or lines of x, y, z."""

import io
import re
import unicodedata

import numpy as np

from cadplug.readers.maps.heights import HeightMap, check_size, gridded, reading
from geometry.base.errors import InputError
from geometry.numerics.arrays import Floats

_MM_PER_UNIT = {"m": 1e3, "cm": 10, "mm": 1, "μm": 1e-3, "um": 1e-3, "nm": 1e-6, "pm": 1e-9}
_ENTRY = re.compile(r"\s*#([^:\n]+):([^\n]*)\n")
_SIZE = re.compile(r"([\d.,]+(?:e[+-]?\d+)?) *(\S+)")


def text(content: str) -> HeightMap | None:
    """The matrix has its first row at the top. Its header may be in the user's language, so
    there the order counts: channel, width, height, unit of the values."""
    header: dict[str, str] = {}
    start = 0
    while len(header) < 5 and (entry := _ENTRY.match(content, start)):
        header[entry[1].strip().lower()], start = entry[2].strip(" \t,;"), entry.end()
    entries = list(header.values())
    sizes = [size for entry in entries[-3:-1] if (size := _SIZE.fullmatch(entry))]
    if not header or not re.match(r"(?i)\s*([-+.\d]|nan)", content[start : start + 200]):
        return None
    with reading("Gwyddion text"):
        if {"lateral units", "value units"} <= set(header):
            points = _numbers(content[start:])
            lateral, scale = _mm(header["lateral units"]), _mm(header["value units"])
            return HeightMap("Gwyddion", points * [lateral, lateral, scale], scale=scale)
        translated = len(header) == 4 and "width" not in header and entries[-1] in _MM_PER_UNIT
        if len(sizes) < 2 or not (translated or "value units" in header):
            return None
        heights, scale = _numbers(content[start:]), _mm(entries[-1])
        width, height = (float(size[1].replace(",", ".")) * _mm(size[2]) for size in sizes)
        pitch = (width / heights.shape[1], height / heights.shape[0])
        return gridded("Gwyddion", heights[::-1], pitch, scale=scale)


def _numbers(body: str) -> Floats:
    if "#" in body:
        raise InputError("holds more than one channel; export only the heights")
    check_size(body.strip().count("\n") + 1, len(body.lstrip().partition("\n")[0].split()))
    return np.loadtxt(io.StringIO(body.replace(",", ".")), ndmin=2)


def _mm(unit: str) -> float:
    if (size := _MM_PER_UNIT.get(unicodedata.normalize("NFKC", unit))) is None:
        raise InputError(f'is in "{unit[:40]}", where a length is needed; export the heights')
    return size
