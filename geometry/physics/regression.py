"""Fits a polynomial to replicated runs, with Cochran's, Student's and Fisher's tests.

A run is one setting of the factors, and its readings may be unequal in number. Blocks add a
constant each, and these sum to zero, so the intercept is that of the average block.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geometry.numerics.arrays import Floats, Ints
from geometry.numerics.tolerances import ROUND_OFF, SLACK, TINY
from geometry.physics.quadratic import Term, columns_of

_SAME_SETTING = 6
"""Coded settings that agree to this many decimals are one run."""
_DEPENDENT = 1e-6
"""A singular value of the design below this share of the greatest counts as 0."""
_INVOLVED = 1e-3
"""A term with more weight than this in such a dependence cannot be estimated."""
_EXACT = 1e-11
"""Scatter below this share of the readings is only rounding."""

SignificanceTest = tuple[float, float]
"""A test's statistic, and the most that chance explains."""


@dataclass(frozen=True)
class Variance:
    value: float
    freedom: int


@dataclass(frozen=True, eq=False)
class Fit:
    """`gains` are the coefficients' standard errors for readings of unit variance."""

    coefficients: dict[Term, float]
    gains: Floats
    block_effects: Floats
    residuals: Floats
    freedom: int

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)


class Student:
    """Student's two-sided test. For each term of a fit: `t`, its chance `p`, and in `margins` the
    half-width of the coefficient's interval."""

    def __init__(self, fit: Fit, error: Variance, significance: float) -> None:
        from scipy.special import stdtr, stdtrit

        errors = fit.gains * error.value**0.5
        self.t: Floats = np.array(list(fit.coefficients.values())) / errors
        self.p: Floats = 2 * stdtr(error.freedom, -abs(self.t))
        self.critical = float(stdtrit(error.freedom, 1 - significance / 2))
        self.margins: Floats = self.critical * errors


class ReplicatedRuns:
    """`readings` (n,) at coded `settings` (n, factors), in `blocks` (n,) numbered from 0."""

    def __init__(self, settings: Floats, readings: Floats, blocks: Ints) -> None:
        self.settings, self.readings = settings, readings
        _, firsts, runs = np.unique(
            settings.round(_SAME_SETTING) + 0.0, axis=0, return_index=True, return_inverse=True
        )
        self.firsts = np.sort(firsts)
        """The first reading of each run."""
        self.runs = np.searchsorted(self.firsts, firsts[runs.ravel()])
        self.counts = np.bincount(self.runs)
        members = np.eye(blocks.max() + 1)[blocks]
        self._contrasts = members[:, :-1] - members[:, -1:]
        self.rounding = _EXACT * float(abs(readings).max())
        within, contrasts = self._within(readings), np.zeros_like(self._contrasts)
        for index, contrast in enumerate(self._contrasts.T):
            contrasts[:, index] = self._within(contrast)
        shifts, _, rank, _ = np.linalg.lstsq(contrasts, within)
        self._scatter = within - contrasts @ shifts
        freedom = len(readings) - len(self.counts) - int(rank)
        self.pure_error = self._variance(float(self._scatter @ self._scatter), freedom)
        """The variance between readings of one run, if they are repeated and differ."""

    def means(self, values: Floats) -> Floats:
        """Of each run."""
        return np.bincount(self.runs, values) / self.counts

    def _within(self, values: Floats) -> Floats:
        return values - self.means(values)[self.runs]

    def _variance(self, squares: float, freedom: int) -> Variance | None:
        real = freedom > 0 and squares > freedom * self.rounding**2
        return Variance(squares / freedom, freedom) if real else None

    def run_variances(self) -> Floats:
        """Less the blocks' effects; 0 for a run that was read once."""
        return np.bincount(self.runs, self._scatter**2) / np.maximum(self.counts - 1, 1)

    def confounded(self, terms: Sequence[Term]) -> tuple[list[Term], bool, float]:
        """The terms that the runs cannot tell apart, whether the blocks are mixed with them, and
        the design's condition number. Centres and steps do not come into it."""
        middle = (self.settings.max(axis=0) + self.settings.min(axis=0)) / 2
        scaled = (self.settings - middle) / np.maximum(np.ptp(self.settings, axis=0) / 2, SLACK)
        design = np.column_stack([columns_of(terms, scaled), self._contrasts])
        _, sizes, rows = np.linalg.svd(np.linalg.qr(design, mode="r"))
        rank = int((sizes > _DEPENDENT * sizes[0]).sum())
        lost = np.linalg.norm(rows[rank:], axis=0) > _INVOLVED
        mixed = [term for term, gone in zip(terms, lost, strict=False) if gone]
        return mixed, bool(lost[len(terms) :].any()), float(sizes[0] / sizes[rank - 1])

    def fit(self, terms: Sequence[Term]) -> Fit:
        """By least squares, with a constant for each block."""
        design = np.column_stack([columns_of(terms, self.settings), self._contrasts])
        q, r = np.linalg.qr(design)
        inverse = np.linalg.inv(r)
        solution = inverse @ (q.T @ self.readings)
        shifts = solution[len(terms) :]
        return Fit(
            dict(zip(terms, solution.tolist(), strict=False)),
            np.linalg.norm(inverse[: len(terms)], axis=1),
            np.r_[shifts, 0.0 - shifts.sum()],
            self.readings - design @ solution,
            len(design) - len(solution),
        )

    def r_squared(self, fit: Fit) -> float:
        """The share of the readings' variance that a fit explains; 1 if they do not vary."""
        if np.ptp(self.readings) <= self.rounding:
            return 1.0
        return 1 - fit.squares / float(self.readings.var() * len(self.readings))

    def grid_over(self, factors: tuple[int, ...], stations: int) -> Floats:
        """Settings over the tried range of some factors, with the others at their centres."""
        axes = [np.linspace(row.min(), row.max(), stations) for row in self.settings.T[[*factors]]]
        grid = np.zeros((stations ** len(factors), self.settings.shape[1]))
        grid[:, list(factors)] = list(itertools.product(*axes))
        return grid

    def error_of(self, fit: Fit) -> Variance | None:
        """What terms are judged against: the replicates' scatter, or else the fit's residuals."""
        return self.pure_error or self._variance(fit.squares, fit.freedom)

    def cochran(self, significance: float) -> tuple[SignificanceTest, int] | None:
        """Whether the runs scatter alike, and the run that stands out most.

        G is that run's share of the squares. With equal replication this is Cochran's test as
        tabulated; otherwise each run has its own critical share.
        """
        from scipy.special import fdtrc, fdtri

        repeated = np.flatnonzero(self.counts > 1)
        if self.pure_error is None or len(repeated) < 2:
            return None
        own = self.counts[repeated] - 1
        shares, others = self.run_variances()[repeated] * own, own.sum() - own
        shares /= shares.sum()
        ratios = shares / np.maximum(1 - shares, ROUND_OFF) * others / own
        worst = int(np.lexsort([-shares, fdtrc(own, others, ratios)])[0])
        limit = fdtri(own[worst], others[worst], 1 - significance / len(repeated))
        critical = 1 / (1 + others[worst] / own[worst] / limit)
        return (float(shares[worst]), float(critical)), int(repeated[worst])

    def fisher(self, fit: Fit, significance: float) -> SignificanceTest | None:
        """Whether the fit misses the runs' means by no more than their scatter explains."""
        from scipy.special import fdtri

        pure = self.pure_error
        if pure is None or (freedom := fit.freedom - pure.freedom) <= 0:
            return None
        lack = max(fit.squares - pure.value * pure.freedom, 0) / freedom
        critical = float(fdtri(freedom, pure.freedom, 1 - significance))
        return lack / pure.value, critical

    def reduced(self, full: Fit, significance: float) -> Fit:
        """Drop the weakest term and fit again, until all but the intercept are significant."""
        fit, error = full, self.error_of(full)
        if error is None and not full.freedom:
            return full
        while len(terms := list(fit.coefficients)) > 1:
            # Readings without any scatter lose only the terms that are zero.
            judged = Student(fit, error or Variance(self.rounding**2 + TINY, 1), significance)
            weakest = 1 + int(abs(judged.t[1:]).argmin())
            if abs(judged.t[weakest]) > judged.critical:
                break
            fit = self.fit(terms[:weakest] + terms[weakest + 1 :])
        return fit
