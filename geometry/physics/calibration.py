"""Fits a model's positive constants to measurements of several kinds, by least squares.

The constants are sought by their logarithms. Each miss counts as a share of the usual size of its
kind of measurement, so that kinds can mix.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from geometry.base.errors import InputError
from geometry.kinematics.correction import correct
from geometry.numerics.arrays import Floats
from geometry.numerics.tolerances import SLACK

_PROBE = 1e-4
"""The relative change of a constant by which its effect is found."""
_INDEPENDENCE = 1e-3
"""A constant is undetermined if the others can give all of its effect but this share."""
_AT_END = 0.01
"""A constant within this share of an end of its range has run into it."""
_STOPS = {"xtol": 1e-5, "gtol": 1e-7, "max_nfev": 80}
_ROUGH_PROBE, _ROUGH_STOPS = 1e-2, {"xtol": 1e-3, "ftol": 1e-3, "gtol": 1e-5, "max_nfev": 30}
_MOST_REFITS, _MET = 3, 1e-5
"""A draft is matched to the exact model and fitted again so often, or until it misses nothing by
that share. Failing that, the exact model ends the fit."""

Prediction = Callable[[dict[str, float]], Floats]


@dataclass(frozen=True)
class FittedConstants:
    """The `values`, the names of those `at_end` of their range, and the `worst` miss."""

    values: dict[str, float]
    at_end: list[str]
    worst: float


def fit_constants(
    predict: Prediction,
    measured: Floats,
    kinds: Sequence[str],
    sought: Mapping[str, tuple[float, float, float]],
    rough: bool = False,
    draft: Prediction | None = None,
) -> FittedConstants:
    """`predict` gives the `measured` values from named constants. Each that is `sought` has its
    least value, its greatest, and that from which to start. A `rough` model is a simulation that
    is good to a few digits only, so it is probed and fitted more coarsely. A `draft` is a quick
    stand-in for `predict`, which leads the search."""
    from scipy.optimize import least_squares

    probe, stops = (_ROUGH_PROBE, _ROUGH_STOPS) if rough else (_PROBE, _STOPS)
    sizes = [max(abs(measured[np.array(kinds) == kind]).mean(), SLACK) for kind in kinds]
    low, high, start = np.log(list(sought.values())).T
    start = np.clip(start, low + _AT_END, high - _AT_END)

    def named(logarithms: Floats) -> dict[str, float]:
        return dict(zip(sought, np.exp(logarithms).tolist(), strict=True))

    @cache
    def predicted(model: Prediction, *logarithms: float) -> Floats:
        return model(named(np.array(logarithms)))

    def misses(logarithms: Floats, model: Prediction, scale: Floats | float = 1.0) -> Floats:
        return np.asarray((scale * predicted(model, *logarithms) - measured) / sizes)

    def effects(logarithms: Floats, model: Prediction, scale: Floats | float = 1.0) -> Floats:
        changed = [misses(logarithms + step, model, scale) for step in probe * np.eye(len(sought))]
        return np.asarray((changed - misses(logarithms, model, scale)).T / probe)

    def fitted(start: Floats, model: Prediction, scale: Floats | float = 1.0) -> Floats:
        fit = least_squares(misses, start, effects, (low, high), args=(model, scale), **stops)
        return np.asarray(fit.x)

    first = draft or predict
    by_name = dict(zip(sought, effects(start, first).T, strict=True))
    if unknown := correct(by_name, misses(start, first), independence=_INDEPENDENCE).undetermined:
        raise InputError(
            f"the runs cannot determine {' and '.join(unknown)}; fit fewer constants, or add "
            "runs that measure something else or at another feed or stock",
            quantity="sought",
        )
    found = fitted(start, first)
    for refits in range(_MOST_REFITS + 1) if draft else ():
        if abs(misses(found, predict)).max() < _MET:
            break
        # This scale makes the draft agree with the exact model at the constants found so far.
        quick, exact = predicted(first, *found), predicted(predict, *found)
        scale = np.divide(exact, quick, out=np.ones(len(quick)), where=quick != 0)
        found = fitted(found, first, scale) if refits < _MOST_REFITS else fitted(found, predict)
    spare = dict(zip(sought, np.minimum(found - low, high - found), strict=True))
    at_end = [name for name in sought if spare[name] < _AT_END]
    return FittedConstants(named(found), at_end, float(abs(misses(found, predict)).max()))
