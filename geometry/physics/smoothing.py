"""A smooth curve through readings that scatter, fit to be differentiated.

It is a spline with a penalty on its third, fourth or fifth derivative. The usual cubic smoothing
spline has no curvature at its ends, which falsifies the slope just where an etched surface
matters most.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

from geometry.numerics.arrays import Floats
from geometry.numerics.spans import gauss
from geometry.numerics.tolerances import SLACK, TINY

_ORDERS = (3, 4, 5)
"""The high orders follow a smooth curve best, and ring at a kink between few readings."""
_DEGREE = 7
_MAX_KNOTS = 36
_MANY_READINGS = 50
_LEAST_SCATTER = 1e-15
"""Keeps the likelihood finite where every reading is 0."""
_STIFFNESSES = 10.0 ** np.arange(-28, 1, 0.25)
_GRADINGS = (1e3, 1.0, 0.3, 0.1, 0.03)
"""The penalty grows as a power of x / span + grading, so the curve may be lively at its start and
calm later. The largest is as good as uniform."""


@dataclass(frozen=True, eq=False)
class SmoothCurve:
    """The curve is `basis(x) @ coefficients`. The coefficients' covariance is `spread @ spread.T`,
    and `scatter` is the standard deviation of a reading."""

    basis: BSpline
    coefficients: Floats
    spread: Floats
    scatter: float


def smooth(x: Floats, y: Floats, scatter: float | None = None) -> SmoothCurve:
    """Fit four or more readings at rising `x`, from 0, given their `scatter` or finding that too.

    Each order gets its likeliest penalty, and the order that best predicts each reading from the
    others is taken.
    """
    knots = np.quantile(x, np.linspace(0, 1, min(len(x), _MAX_KNOTS)))
    size = len(knots) + _DEGREE - 1
    basis = BSpline(np.pad(knots, _DEGREE, mode="edge"), np.eye(size), _DEGREE)
    rows = np.column_stack([basis(x), y])
    orders = [order for order in _ORDERS if order + 2 < len(x)] or _ORDERS[:1]
    orders = orders[-1:] if len(x) > _MANY_READINGS else orders
    fits = [_likeliest(basis, knots, rows, order, scatter) for order in orders]
    penalty, deviation = (
        min(fits, key=lambda fit: _blind_error(rows, fit[0])) if fits[1:] else fits[0]
    )
    coefficients, inverse = _solve(rows, penalty)
    return SmoothCurve(basis, coefficients, inverse * deviation, deviation)


def _triangle(rows: Floats) -> Floats:
    """R of the QR factors: the same least-squares problem in the fewest rows."""
    return np.asarray(np.linalg.qr(rows, mode="r"))


def _solve(rows: Floats, penalty: Floats) -> tuple[Floats, Floats]:
    """The coefficients, and the root of their covariance. The last column holds the targets."""
    r = _triangle(np.vstack([penalty, rows]))
    # Under a slight penalty the inverse is huge, and a product with it would lose the slope.
    solved = np.linalg.solve(r[:-1, :-1], np.column_stack([r[:-1, -1], np.eye(len(r) - 1)]))
    return solved[:, 0], solved[:, 1:]


def _blind_error(rows: Floats, penalty: Floats) -> float:
    """The summed miss of each reading by a fit to all the others."""
    fits = (_solve(np.delete(rows, index, axis=0), penalty)[0] for index in range(len(rows)))
    return float(sum(abs(row[:-1] @ fit - row[-1]) for row, fit in zip(rows, fits, strict=True)))


def _likeliest(
    basis: BSpline, knots: Floats, rows: Floats, order: int, scatter: float | None
) -> tuple[Floats, float]:
    """The penalty's rows and the scatter, by restricted maximum likelihood."""
    reduced = _triangle(rows)
    freedom, rank = len(rows) - order, rows.shape[1] - 1 - order
    least_misfit = max(SLACK * abs(rows[:, -1]).max(), _LEAST_SCATTER) ** 2
    known = None if scatter is None else max(scatter**2, least_misfit)
    fits = []
    for grading in _GRADINGS:
        roughness = _roughness(basis, knots, order, grading)
        log_volume = np.log(abs(_triangle(roughness[:, :rank]).diagonal())).sum()
        for stiffness in _STIFFNESSES:
            stack = np.vstack([stiffness**0.5 * roughness, reduced])
            pivots = abs(_triangle(stack).diagonal())
            misfit = max(pivots[-1] ** 2, least_misfit)
            variance = known or misfit / freedom
            cost = freedom * np.log(variance) + misfit / variance - rank * np.log(stiffness)
            cost += 2 * (np.log(pivots[:-1].clip(TINY)).sum() - log_volume)
            fits.append((cost, stiffness, roughness, variance))
    # Where few readings cannot tell scatter from form, the first of equals keeps the form.
    _, stiffness, roughness, variance = min(fits, key=lambda fit: round(fit[0], 3))
    return stiffness**0.5 * roughness, float(variance**0.5)


def _roughness(basis: BSpline, knots: Floats, order: int, grading: float) -> Floats:
    """Rows whose squares sum to the penalty, with a last column of zero targets."""
    (x, weights), span = gauss(knots, _DEGREE - order + 1), knots[-1]
    graded = ((x + grading * span) / (1 + grading)) ** (2 * order - 1)
    rows = np.sqrt(weights * graded)[:, None] * basis(x, order)
    return np.column_stack([rows, np.zeros(len(x))])
