"""Rows of numbers as text. Python formats one number at a time; this does a column at once."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from geometry.numerics.arrays import Floats

_Letters = NDArray[np.uint8]
"""A row of ASCII codes for each number. A code of 0 is padding."""
_FIELD = re.compile(r"(%\.\d+[fg])")
_MOST_COUNTED = 2.0**50


def as_lines(line: str, columns: Iterable[Floats]) -> str:
    """`line % row` for each row. A field is `%.Ng`, or `%.Nf`, in which zero gets no sign."""
    first, *parts = _FIELD.split(line)
    pieces = [_letters([first])]
    for field, values, after in zip(parts[::2], columns, parts[1::2], strict=True):
        pieces += [_numbers(field, values), _letters([after])]
    codes = np.hstack([np.broadcast_to(p, (len(pieces[1]), p.shape[1])) for p in pieces])
    return codes.tobytes().translate(None, b"\0").decode("ascii")


def _letters(texts: list[str]) -> _Letters:
    return np.array(texts, dtype=bytes).view(np.uint8).reshape(len(texts), -1)


def _numbers(field: str, values: Floats) -> _Letters:
    decimals = int(field[2:-1])
    if field.endswith("g"):
        padded = f"%{decimals + len('-.e-300')}{field[1:]}" * len(values) % tuple(values.tolist())
        return np.frombuffer(padded.replace(" ", "\0").encode(), np.uint8).reshape(len(values), -1)
    if not decimals or abs(values).max() >= _MOST_COUNTED / 10**decimals:
        return _letters([f"{value:z.{decimals}f}" for value in values.tolist()])
    scaled = abs(values) * 10.0**decimals
    counts = np.rint(scaled)
    # The product is rounded, so Python decides where that may have moved it across a half.
    close = 0.5 - abs(scaled - counts) <= np.spacing(scaled)
    counts[close] = [int((field % value).replace(".", "")) for value in abs(values[close]).tolist()]
    left = counts.astype(np.int64)
    width = max(len(str(left.max())), decimals + 1) + 2
    codes = np.empty((width, len(values)), dtype=np.uint8)
    codes[0], codes[-1 - decimals] = ord("-") * ((values < 0) & (left > 0)), ord(".")
    for place in [*range(1, decimals + 1), *range(decimals + 2, width)]:
        rest = left // 10
        codes[-place] = left - 10 * rest + ord("0")
        if place > decimals + 2:
            codes[-place] *= left > 0
        left = rest
    return codes.T
