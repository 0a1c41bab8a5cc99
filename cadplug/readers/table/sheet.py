"""Tells a file's rows from its titles, header and footer."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cadplug.readers.numbers import LOOKALIKES, bare, parse_number
from cadplug.readers.table import cells
from cadplug.readers.table.cells import EMPTY, NUMBER, SPACES, TEXT
from cadplug.readers.table.header import Header, find_header
from cadplug.readers.table.units import words_of
from geometry.base.errors import InputError, LimitError
from geometry.numerics.arrays import Bools, Floats, Ints

MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 20_000

_SAMPLE_ROWS = 500
_HASHED_NUMBER = re.compile(r"[,;|\s]#\d")
_NO_DATA = re.compile(r"No ?Data|-?1[.,]#(?:[QS]NAN|IND)0*(?:[eE]\+0+)?|-?nan\((?:ind|snan)\)")
"""Zygo's word for NaN, and the ways in which C programs on Windows print it."""
_DECLARED = re.compile(r'\s*"?sep=(\\t|[^\w\n"])"?[,; \t]*$', re.IGNORECASE | re.MULTILINE)
_REMARK = re.compile(r'(?<=\d) +# [^\n,;\t"]*$', re.MULTILINE)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_TOTALS = re.compile(
    r"(grand )?totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|range|count|"
    r"m(in|ax)(imum)?|st(an)?d(ard)? ?dev(iation)?|stdev|std|sigma|итого|среднее"
)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file's `lines`, of which those numbered `rows`, from 0, are data.

    `kinds` says what a usual row has in each cell, and `even` whether every row has that many.
    """

    lines: list[str]
    rows: Ints
    separator: str
    kinds: str
    even: bool
    header: Header
    warnings: tuple[str, ...]

    @property
    def numeric(self) -> list[int]:
        """The columns of numbers."""
        return [column for column, kind in enumerate(self.kinds) if kind == NUMBER]

    def label(self, column: int) -> str:
        """The column's number and heading, for a message."""
        heading = self.header.heading(column)
        return f"column {column + 1}" + (f" {quoted(heading)}" if heading else "")

    def texts(self, column: int) -> list[str]:
        """Every cell of a column."""
        return [text.strip() for text in self.columns(self.rows, [column])[0]]

    def sample(self, columns: Iterable[int], spread: bool = False) -> Floats:
        """(columns, rows) of the first values, or of some `spread` over the file: enough to tell
        what a column is. NaN where one is unreadable."""
        step = 1 + len(self.rows) // _SAMPLE_ROWS if spread else 1
        texts = self.columns(self.rows[::step][:_SAMPLE_ROWS], columns)
        bared = [[cells.without_unit(bare(text))[0] for text in column] for column in texts]
        values = [[parse_number(n, "," if "," in n else ".") for n in column] for column in bared]
        return np.where(np.isfinite(found := np.array(values, dtype=float)), found, np.nan)

    def cells(self, rows: Ints) -> list[list[str]]:
        """The cells of each of these lines."""
        return [cells.split(self.lines[row], self.separator) for row in rows.tolist()]

    def columns(self, rows: Ints, wanted: Iterable[int]) -> list[list[str]]:
        """The cells of each wanted column; empty where a row is too short."""
        width = len(self.kinds)
        if self.even and self.separator != SPACES:
            # One split of all the rows is several times faster than one of each.
            text = self.separator.join([self.lines[row] for row in rows.tolist()])
            flat = text.split(self.separator)
            if len(flat) == width * len(rows) and '"' not in text:
                return [flat[c::width] if c < width else [""] * len(rows) for c in wanted]
        block = self.cells(rows)
        return [[row[c] if c < len(row) else "" for row in block] for c in wanted]


def quoted(text: str) -> str:
    """A piece of the file, fit for a message."""
    text = "".join(c if c.isprintable() else " " for c in text.strip()[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def lay_out(text: str, decimal_comma: bool = False, separator: str | None = None) -> Sheet:
    """Find the table in `text`. A line amid the rows that is not one of them is an error."""
    lines, declared = _lines_of(text)
    shapes = cells.shapes_of("\n".join(lines))
    counts = Counter(shapes)
    separator = separator or declared or cells.find_separator(counts, decimal_comma)
    kinds_by_shape = cells.kinds_by_shape(counts, separator)
    usual = _usual(counts, kinds_by_shape)
    kinds = list(map(kinds_by_shape.__getitem__, shapes))
    filled = {kind for kind in kinds_by_shape.values() if kind.strip(EMPTY)}
    whole = {kind for kind in filled if _numbers_in_place(kind, usual) == usual.count(NUMBER)}
    whole = {kind for kind in whole if _fits(kind, usual)}
    rows, is_whole = np.flatnonzero(_among(kinds, filled)), _among(kinds, whole)
    first, last = _ends(lines, kinds, rows, is_whole, usual, separator)
    skipped = []
    if first < last and _numbers_columns(lines[rows[first]], lines[rows[first + 1]], separator):
        skipped.append(f"{_cited(lines, rows[first])}, was taken for the columns' numbers")
        first += 1
    above = [
        lines[row]
        for row in range(rows[first])
        if kinds[row] or cells.kinds_of(cells.uncommented(shapes[row]), separator) not in whole
    ]
    header = find_header(above, lines[rows[first]], separator, usual)
    body, kept = rows[first : last + 1], is_whole.copy()
    for row in body[~is_whole[body]].tolist():
        if lines[row].strip() not in header.above:
            _check_row(lines, row, kinds[row], usual)
            kept[row] = True
    body = body[kept[body]]
    if footer := [row for row in rows[last + 1 :].tolist() if "0" in shapes[row]]:
        more = f", and {len(footer) - 1} more after it" if footer[1:] else ""
        skipped.append(f"{_cited(lines, footer[0])}, was left out as a footer{more}")
    uneven = {kind for kind in filled if len(kind) != len(usual)}
    even = not (uneven and _among(kinds, uneven)[body].any())
    return Sheet(lines, body, separator, usual, even, header, tuple(skipped))


def _among(kinds: list[str], chosen: set[str]) -> Bools:
    return np.fromiter(map(chosen.__contains__, kinds), bool, len(kinds))


def _ends(
    lines: list[str], kinds: list[str], rows: Ints, whole: Bools, usual: str, separator: str
) -> tuple[int, int]:
    """The places in `rows` of the first and the last line of data. `whole` says which lines have
    every number."""
    count = str(whole.sum())

    def is_data(row: int, below: bool) -> bool:
        if len(usual) > 1 and lines[row].strip(f"{separator} ") == count:
            return False
        if below and NUMBER not in kinds[row] and not kinds[row - 1].strip(EMPTY):
            return False
        return _resembles(lines[row], kinds[row], usual, separator, below)

    first = int(whole[rows].argmax())
    while first and is_data(rows[first - 1], below=False):
        first -= 1
    last = len(rows) - 1
    while last > first and not is_data(rows[last], below=True):
        last -= 1
    return first, last


def _lines_of(text: str) -> tuple[list[str], str | None]:
    """The lines, and the separator that Excel's `sep=` line declares."""
    if text.count("\n") > MAX_LINES:
        raise LimitError(f"has more lines than the limit of {MAX_LINES:,}; thin it out")
    text = text if text.isascii() else text.translate(LOOKALIKES)
    if any(part in text for part in ("Data", "NAN", "#IND", "nan(")):
        text = _NO_DATA.sub("NaN", text)
    separator = None
    if declared := _DECLARED.match(text):
        separator = declared[1].replace("\\t", "\t")
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    lines = (_REMARK.sub("", text) if " # " in text else text).split("\n")
    if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
        raise LimitError(
            f"line {lines.index(longest) + 1} has {len(longest):,} characters, and the limit is "
            f"{MAX_LINE_LENGTH:,}; write one row on each line"
        )
    if '"' in text:
        _join_quoted_breaks(lines)
    return lines, separator


def _join_quoted_breaks(lines: list[str]) -> None:
    """Mend cells with a line break in them, leaving empty lines so that line numbers hold."""
    for row, line in enumerate(lines):
        while line.count('"') % 2 and _OPEN_QUOTE.search(line):
            ahead = range(row + 1, min(row + 6, len(lines)))
            end = next((later for later in ahead if '"' in lines[later]), None)
            # Rows of numbers after a stray quote must not vanish into a cell.
            if end is None or re.search(r"\d\s*[,;\t]\s*-?\d", "".join(lines[row + 1 : end])):
                break
            if not re.match(r'[^"]*"\s*([,;\t]|$)', lines[end]):
                break
            line = " ".join(lines[row : end + 1])
            lines[row : end + 1] = [line] + [""] * (end - row)


def _usual(counts: Counter[str], kinds_by_shape: dict[str, str]) -> str:
    """The kinds of cell in the rows that hold most of the file's numbers."""
    numbers: Counter[str] = Counter()
    for shape, count in counts.items():
        kinds = kinds_by_shape[shape]
        numbers[kinds] += count * kinds.count(NUMBER)
    usual, most = numbers.most_common(1)[0]
    if not most:
        raise InputError(
            "holds no rows of numbers; write one row on each line, with commas, semicolons, tabs "
            "or spaces between the values"
        )
    return usual


def _numbers_in_place(kinds: str, usual: str) -> int:
    return sum(a == b == NUMBER for a, b in zip(kinds, usual, strict=False))


def _fits(kinds: str, usual: str) -> bool:
    """Whether the cells can be trusted to stand in their columns. Remarks may follow them."""
    return len(kinds) == len(usual) or kinds.rfind(NUMBER) == usual.rfind(NUMBER)


def _resembles(line: str, kinds: str, usual: str, separator: str, below: bool) -> bool:
    """Whether a line next to the rows is one of them, however damaged, and no title or footer."""
    lead = next((cell.strip() for cell in cells.split(line, separator) if cell.strip()), "")
    if below and _TOTALS.fullmatch(" ".join(words_of(lead))):
        return False
    in_place, wanted = _numbers_in_place(kinds, usual), usual.count(NUMBER)
    if in_place < wanted and lead.endswith((":", "=")):
        return False
    if TEXT not in kinds:
        # A lone number above wide rows is a serial number.
        return below or len(kinds) > 1 or wanted < 3
    if separator != SPACES and len(kinds) == len(usual) > 1:
        if (below or in_place) and EMPTY not in kinds[: usual.rfind(NUMBER) + 1]:
            return True
        if kinds[usual.find(NUMBER)] == NUMBER:
            return True
    return 2 * max(in_place, kinds.count(NUMBER) - kinds.count(TEXT)) >= wanted


def _check_row(lines: list[str], row: int, kinds: str, usual: str) -> None:
    if _fits(kinds, usual):
        if _HASHED_NUMBER.search(lines[row]):
            way_out = "move it to the start to leave the line out, or delete it"
            raise InputError(f"{_cited(lines, row)}, has # before a number; {way_out}")
        return
    found, expected = (len(k.rstrip(EMPTY)) for k in (kinds, usual))
    if NUMBER not in kinds:
        fault = "is not a row of numbers; delete it, or start it with #"
    else:
        fault = (
            f"has {found} value{'s' * (found != 1)} where the other rows have {expected}; look "
            "for a missing value or a stray separator, or start the line with # to leave it out"
        )
    raise InputError(f"{_cited(lines, row)}, {fault}")


def _numbers_columns(line: str, next_line: str, separator: str) -> bool:
    """Whether the line is the "0,1,2" that a data frame without names writes above its rows."""
    found = [cell for cell in cells.split(line, separator) if cell]
    counting = len(found) > 2 and found == [str(number) for number in range(len(found))]
    return counting and next_line.count(".") >= len(found)


def _cited(lines: list[str], row: int) -> str:
    return f"line {row + 1}, {quoted(lines[row])}"
