"""What every reader of a map gives, and the limit and errors that they share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from geometry.base.errors import CadplugError, InputError, LimitError
from geometry.numerics.arrays import Floats

MAX_POINTS = 5_000_000
MM_PER_M = 1e3


@dataclass(frozen=True, eq=False)
class HeightMap:
    """`points` (n, 3) in mm, with NaN where nothing was measured. `form` names the format.

    Unless it is `spaced`, x and y only count columns and rows from 0. A height of 1 in the file
    is `scale` mm.
    """

    form: str
    points: Floats
    spaced: bool = True
    scale: float = 1.0


def gridded(
    form: str,
    heights: Floats,
    pitch: tuple[float, float] | None,
    origin: tuple[float, float] = (0.0, 0.0),
    scale: float = 1.0,
) -> HeightMap:
    """The map of `heights` (rows, columns), whose rows run along x, from the least y. A `pitch`
    of 0 is how instruments say that they were not calibrated. `heights` are in `scale` mm."""
    check_size(*heights.shape)
    spaced = pitch is not None and all(math.isfinite(step) and step != 0 for step in pitch)
    y, x = np.indices(heights.shape, dtype=float)
    if pitch and spaced:
        x, y = origin[0] + x * pitch[0], origin[1] + y * pitch[1]
    points = np.column_stack([x.ravel(), y.ravel(), heights.ravel() * scale])
    return HeightMap(form, points, spaced, scale)


def check_size(*counts: int) -> None:
    """Refuse a grid past the limit. Call it with the declared size, before reading the heights."""
    if (count := math.prod(counts)) > MAX_POINTS:
        raise LimitError(
            f"has {count:,} points, and the limit is {MAX_POINTS:,}; crop the map or thin it out"
        )


def shaped(values: Floats, rows: int, columns: int) -> Floats:
    """The values as the grid that the file's header declares."""
    if values.size != rows * columns or values.shape[1:] not in ((), (columns,)):
        raise ValueError(f"its header gives {columns} × {rows} heights, and it has {values.size}")
    return values.reshape(rows, columns)


@contextmanager
def reading(form: str) -> Iterator[None]:
    """Turns whatever a damaged file raises, here or in a library, into one message."""
    try:
        with np.errstate(all="ignore"):
            yield
    except CadplugError:
        raise
    except Exception as error:
        detail = str(error).split(";")[0].rstrip(".")[:150]
        raise InputError(
            f"cannot be read as {form} ({detail}); export it again, or as a table of x, y, z"
        ) from None
