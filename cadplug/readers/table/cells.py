"""Splits lines into cells, and finds the separator that does it.

Lines are judged by their shape, in which every run of digits is one 0. A million rows have only
a few shapes between them, so every line of a file can be checked, not only a sample.
"""

import csv
import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from cadplug.readers.numbers import bare
from cadplug.readers.table.units import unit_named

SPACES = " "
SEPARATORS = ("\t", ";", "|", ",", SPACES)
NUMBER, TEXT, EMPTY = "n", "t", "-"

_JUDGED_SHAPES = 300
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_NUMBER_SHAPE = re.compile(
    r"[+-]?(?:0\.?|0?[.,]0|0(?:[,' ]0)+\.0|0(?:[.' ]0)+,0|0(?:[' ]0)+)(?:[eE][+-]?0)?"
)
_DAMAGED_SHAPE = re.compile(
    r"[(<>~*] ?[+-]?0([.,]0)?\)?|[+-]?0([.,]0)? ?[*?!%]+|"
    r"[+-]?(nan|inf)|n/a|#(n/a|[a-z/0]+[!?]|#+)",
    re.IGNORECASE,
)
"""What stands where a number should: it must not make its column, or its row, pass for text."""
_UNIT_BEHIND = re.compile(r"(.*[\d.])( [^\d\s.,;|]+|[^\d\s.,;|]{2,}|°)")
"""A single letter that touches the digits is a slip, as in 12.2S, and no unit."""
_SPACED_CELL = re.compile(r'"[^"]*"(?!\S)|\S+')
_COMMENT_MARK = re.compile(r"^\s*(#+|//|%)\s*")
_COMMENT = re.compile(r"\s*(//|%|#(?!0|#+(?:[,;\t]|$)|N/?[AV]|[A-Z/0]+[!?]))")


def shapes_of(text: str) -> list[str]:
    """The shape of each line."""
    codes = np.frombuffer(text.encode(errors="replace").translate(_ZEROS), dtype=np.uint8)
    digit = codes == ord("0")
    keep = np.ones(len(codes), dtype=bool)
    keep[1:] = ~(digit[1:] & digit[:-1])
    return codes[keep].tobytes().decode().split("\n")


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without their quotes."""
    if '"' not in line:
        return line.split(None if separator == SPACES else separator)
    if separator == SPACES:
        cells = [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator[0], skipinitialspace=True))
        except csv.Error:
            return [line]
    # A spreadsheet that held each row in one cell saves the whole row in quotes.
    if len(cells) == 1 and '"' not in cells[0] and not re.fullmatch(r"[+-]?\d+,\d+", cells[0]):
        return split(cells[0], separator)
    return cells


def without_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a bare cell such as "5.2 mm"."""
    parts = _UNIT_BEHIND.fullmatch(cell)
    return (parts[1], parts[2].strip()) if parts and unit_named(parts[2]) else (cell, "")


def is_comment(shape: str) -> bool:
    """Spreadsheets' errors such as #DIV/0! are not comments, and #12 may be a point's name."""
    return bool(_COMMENT.match(shape))


def kinds_of(shape: str, separator: str) -> str:
    """NUMBER, TEXT or EMPTY for each cell. A comment has no cells."""
    return "" if is_comment(shape) else "".join(map(_kind, split(shape, separator)))


def uncommented(line: str) -> str:
    """Without the mark that makes it a comment."""
    return _COMMENT_MARK.sub("", line)


def kinds_by_shape(shapes: Counter[str], separator: str) -> dict[str, str]:
    """The kinds of cell in each shape of line. A line such as "#12,..." is a comment, unless
    that is how the file names its points."""
    kinds = {shape: kinds_of(shape, separator) for shape in shapes}
    hashed = {shape for shape in shapes if shape.lstrip(' \t"').startswith("#0")}
    plain = [shape for shape in shapes if shape not in hashed and kinds[shape].count(NUMBER) > 1]
    restored = {kinds_of(shape.replace("#", "", 1), separator) for shape in hashed}
    outnumbered = sum(shapes[shape] for shape in plain) >= sum(shapes[shape] for shape in hashed)
    if outnumbered or any(kinds[shape] in restored for shape in plain):
        kinds |= dict.fromkeys(hashed, "")
    return kinds


def _kind(shape: str) -> str:
    if _NUMBER_SHAPE.fullmatch(shape):
        return NUMBER
    shape = without_unit(bare(shape))[0]
    if _NUMBER_SHAPE.fullmatch(shape) or _DAMAGED_SHAPE.fullmatch(shape):
        return NUMBER
    return TEXT if shape else EMPTY


def find_separator(shapes: Counter[str], decimal_comma: bool) -> str:
    """The separator that leaves the most digits in numbers, on rows of one length."""
    common = dict(shapes.most_common(_JUDGED_SHAPES))
    scores = {separator: _score(common, separator) for separator in SEPARATORS}
    if decimal_comma:
        scores[","] = (scores[","][0], 0)
    best = max(scores, key=scores.__getitem__)
    # In "1,5, 2,5" only the commas before a space separate.
    if best == "," and not any("0.0" in shape for shape in common):
        digits, cells = _score(common, ", ")
        if digits >= scores[","][0] and digits > cells and any(", 0" in s for s in common):
            return ", "
    return best


def _score(shapes: Mapping[str, int], separator: str) -> tuple[int, int]:
    """Runs of digits in numbers, and numbers, on the rows of the best length."""
    digits: Counter[int] = Counter()
    numbers: Counter[int] = Counter()
    for shape, count in shapes.items():
        kinds = kinds_of(shape, separator)
        length = len(kinds.rstrip(EMPTY + TEXT))
        cells = zip(split(shape, separator), kinds, strict=False)
        digits[length] += count * sum(cell.count("0") for cell, kind in cells if kind == NUMBER)
        numbers[length] += count * kinds.count(NUMBER)
    return max((digits[length], numbers[length]) for length in digits)
