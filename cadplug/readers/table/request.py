"""What a job asks of a file, what the user says of it, and what comes back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cadplug.readers.numbers import DecimalMark
from geometry.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Wanted:
    """A column that a job needs. `name` and `aliases`, the likeliest first, carry no unit.

    Values are converted to `unit`, or left as written if that is None. An `optional` column is
    taken only by its name or by `columns`. With `blanks`, an empty cell is NaN and no error.
    A `text` column holds labels. A `height` comes third, after the two columns of its place, and
    makes the table a scan: its empty points are left out, and it may be a grid or a map.
    """

    name: str
    unit: str | None = "mm"
    aliases: tuple[str, ...] = ()
    optional: bool = False
    blanks: bool = False
    text: bool = False
    height: bool = False


COORDINATES = (Wanted("x"), Wanted("y"), Wanted("z", aliases=("deviation", "height"), height=True))


@dataclass(frozen=True)
class Told:
    """What the user says of the file, by the names of the job's keys. An error's key is one of
    these. `pitch` and `origin` are in mm, and other lengths in `default_units` if neither the user
    nor the file says."""

    columns: Sequence[str | int] | None = None
    units: str | None = None
    default_units: str = "mm"
    decimal: DecimalMark | None = None
    sheet: str | int | None = None
    pitch: tuple[float, float] | None = None
    origin: tuple[float, float] | None = None
    no_data: Sequence[float] | None = None


@dataclass(frozen=True, eq=False)
class Columns:
    """What was read, by the wanted names: `numbers` in the wanted units, and text as `labels`.

    `lines` gives each row's line in the file, from 1, or its number if the file is `gridded`.
    `taken` says which column each name came from, in which unit.
    """

    numbers: Mapping[str, Floats]
    labels: Mapping[str, Sequence[str]]
    lines: Ints
    taken: Mapping[str, str]
    warnings: tuple[str, ...]
    gridded: bool = False

    def __getitem__(self, name: str) -> Floats:
        return self.numbers[name]

    def __contains__(self, name: str) -> bool:
        return name in self.taken

    def stacked(self) -> Floats:
        """The numbers as (rows, columns), in the order in which they were wanted."""
        return np.column_stack(list(self.numbers.values()))

    def place(self, row: int) -> str:
        """Where the user finds a row: "line 7", or in a grid "point 7"."""
        return f"{'point' if self.gridded else 'line'} {self.lines[row]}"
