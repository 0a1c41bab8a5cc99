"""Numbers such as -9999 or 1e38, which instruments write where they have no reading.

Values are judged as they are written, whatever their unit, and NaN is an empty one. The number
alone settles nothing: 99.999 is a likely reading on a block of 100 mm.
"""

from collections.abc import Callable, Sequence

import numpy as np

from geometry.base.errors import InputError
from geometry.numerics.arrays import Bools, Floats

Place = Callable[[int], str]
"""Where the user finds the value of an index, as "line 7"."""

_NINES = [
    float(f"{'9' * whole}.{'9' * part}")
    for whole in range(2, 11)
    for part in range(5)
    if whole > 2 or part > 1
]
_INTEGER_LIMITS = [2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1]
_POWERS = [10.0**power for power in range(6, 16)]
_IN_SINGLE_PRECISION = [single for single in np.array(_NINES, np.float32).tolist() if single % 1]
_USUAL = np.unique([*_NINES, *_INTEGER_LIMITS, *_POWERS, *_IN_SINGLE_PRECISION])
_SAME = 1e-9
"""As a share of a mark: what it may lose in being printed or converted."""
_HUGE = 1e20, 1e39
"""Up to the end of single precision: 1e30, SCPI's 9.91e37, 3.4e38 and their like."""
_FAR = 20
"""A value lies far from the readings if the gap to them is this many times their range."""
_ASIDE = 5
"""The same for a column in which a mark is only refused, and never left out."""
_LEAST_RANGE = 1e-4
"""As a share of a mark: the range that readings count as having if they are all the same."""
_NOMINAL = 0.01
"""A mark within this share of the usual reading may be the part's own size."""
_LEAST_SURE = 999
"""A smaller mark, such as 99.99, is too likely a size to be doubted on slight grounds."""
_STANDS_OUT = 0.1
"""As a share of the readings' form error: how far beyond it a mark is in doubt."""
_CROWDED = 5
"""A mark is in doubt if it comes this many times as often as any reading."""
_ENOUGH = 8
"""So many readings show that another number, such as 0, is not one of them."""


def is_huge(values: Floats | float) -> Bools:
    """Whether each is a mark by its size alone."""
    sizes = np.abs(values)
    return np.asarray((sizes >= _HUGE[0]) & (sizes < _HUGE[1]))


def is_usual_mark(values: Floats) -> Bools:
    """Whether each is a number that often serves as a mark."""
    sizes = abs(values)
    found: Bools = sizes >= _USUAL[0] * (1 - _SAME)
    large = sizes[found]
    next_mark = _USUAL.take(np.searchsorted(_USUAL, large * (1 - _SAME)), mode="clip")
    found[found] = (abs(large - next_mark) <= _SAME * large) | is_huge(large)
    return found


def without_marks(
    heights: Floats, plan: Sequence[Floats], told: Sequence[float] | None, place: Place
) -> tuple[Floats, list[str]]:
    """A scan's heights with NaN for each mark, and what to warn of. `plan` is their x and y.

    The marks are those that the user has `told`, or else the usual ones that lie far from the
    readings. A number that could be either is an error.
    """
    huge = is_huge(heights)
    found = np.unique(heights[huge]).tolist()
    heights = np.where(huge, np.nan, heights)
    marks = _far_marks(heights, plan, place) if told is None else told
    for mark in marks:
        heights[_equal(heights, mark)] = np.nan
    if told is None:
        found += marks
        if (odd := _odd_extreme(heights)) is not None:
            raise _in_doubt(heights, odd, marks, place)
    listed = " and ".join(f"{mark:.10g}" for mark in found[:3]) + " and more" * (len(found) > 3)
    return heights, [f"took {listed} for an empty point, not for a height"] if found else []


def refuse_marks(values: Floats, place: Place) -> None:
    """For a column that must not lose a value unasked: stop at a usual mark far from the rest."""
    suspect = is_usual_mark(values)
    readings = values[~suspect & ~np.isnan(values)]
    for mark in np.unique(values[suspect & (abs(values) >= _LEAST_SURE)]).tolist():
        # Two rows of points may well lie at 0 and 999.
        varied = len(readings) and (np.ptp(readings) or abs(mark) > 2 * _LEAST_SURE)
        if is_huge(mark) or (varied and _gap(mark, readings) > _ASIDE):
            raise InputError(
                f"{place(int(np.argmax(values == mark)))}: {mark:.10g} lies far from the other "
                "values, like a mark for no reading; put the reading in its place, or if this is "
                "the reading, change its last digit"
            )


def _far_marks(heights: Floats, plan: Sequence[Floats], place: Place) -> list[float]:
    """The usual marks that are surely none of the readings."""
    suspect = is_usual_mark(heights)
    if not suspect.any():
        return []
    points = np.column_stack([*plan, heights])
    placed = np.isfinite(points).all(axis=1)
    others, suspects = points[placed & ~suspect], points[placed & suspect]
    values = np.unique(heights[suspect]).tolist()
    if len(others):
        least, usual, most = np.quantile(others[:, 2], [0, 0.5, 1])
        far = {value for value in values if _gap(value, np.array([least, most])) > _FAR}
        nominal = {value for value in values if abs(value - usual) < _NOMINAL * abs(value)}
        doubtful = (far & nominal) | (_standing_out(suspects, others) - far - nominal)
    else:
        # Nothing shows whether these are marks or a level face. A larger one is past any size.
        far, doubtful = set(), {value for value in values if _LEAST_SURE <= abs(value) < _POWERS[0]}
    if doubtful:
        raise _in_doubt(heights, min(doubtful), sorted(far - doubtful), place)
    return sorted(far)


def _equal(values: Floats, mark: float) -> Bools:
    """Also if the file holds the mark in single precision."""
    with np.errstate(over="ignore"):
        single = float(np.float32(mark))
    off = np.minimum(abs(values - mark), abs(values - single))
    return np.asarray(off <= _SAME * abs(mark))


def _gap(value: float, readings: Floats) -> float:
    """From the value to the readings, over their range; negative among them."""
    low, high = readings.min(), readings.max()
    return float(max(low - value, value - high) / max(high - low, _LEAST_RANGE * abs(value)))


def _standing_out(suspects: Floats, others: Floats) -> set[float]:
    """The heights of those points (n, 3) that come too often, or lie off the others' face."""
    values, counts = np.unique(suspects[:, 2], return_counts=True)
    crowded = values[counts >= _CROWDED * np.unique(others[:, 2], return_counts=True)[1].max()]
    centred = others - others.mean(axis=0)
    moments = centred.T @ centred
    across = np.append(-np.linalg.lstsq(moments[:2, :2], moments[:2, 2])[0], 1)
    form, off = others @ across, suspects @ across
    margin = _STANDS_OUT * np.ptp(form) + _SAME * np.ptp(others[:, 2])
    outside = suspects[(off < form.min() - margin) | (off > form.max() + margin), 2]
    # A map may be scaled to fill its integers, so that its highest point is their limit.
    outside = outside[~np.isin(abs(outside).round(), _INTEGER_LIMITS)]
    return set(np.union1d(crowded, outside).tolist())


def _odd_extreme(heights: Floats) -> float | None:
    """The least or the greatest height, if it lies far from the rest and is 0 or repeats. A slip
    or a speck of dirt does neither."""
    known = heights[~np.isnan(heights)]
    for extreme in (known.min(), known.max()) if len(known) > _ENOUGH else ():
        same = known == extreme
        if extreme == 0 or same.sum() > 1:
            rest = known[~same]
            if len(rest) >= _ENOUGH and np.ptp(rest) and _gap(extreme, rest) > _FAR:
                return float(extreme)
    return None


def _in_doubt(heights: Floats, value: float, marks: Sequence[float], place: Place) -> InputError:
    rows = np.flatnonzero(heights == value)
    more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    sure = [f"{mark:.10g}" for mark in marks]
    return InputError(
        f"is needed, as {value:.10g}, on {place(int(rows[0]))}{more}, could be a height or a mark "
        f"for no reading; give no_data = [{', '.join([*sure, f'{value:.10g}'])}] if it is a mark, "
        f"or no_data = [{', '.join(sure)}] if it is a height",
        key="no_data",
    )
