"""Polynomials of up to second degree in several factors."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from geometry.numerics.arrays import Floats
from geometry.numerics.tolerances import ROUND_OFF

Term = tuple[int, ...]
"""The factors that are multiplied: () is the intercept, (0, 2) an interaction, (1, 1) a square."""
Polynomial = Mapping[Term, float]


def terms_of(factors: int, model: str = "quadratic") -> list[Term]:
    """Those of a "linear" model, then the "interactions", then the squares of a "quadratic" one."""
    terms: list[Term] = [(), *((index,) for index in range(factors))]
    terms += itertools.combinations(range(factors), 2) if model != "linear" else []
    return terms + [(index, index) for index in range(factors) if model == "quadratic"]


def term_name(term: Term, names: Sequence[str]) -> str:
    """`intercept`, `a`, `a*b` or `a^2`."""
    if len(term) == 2 and term[0] == term[1]:
        return f"{names[term[0]]}^2"
    return "*".join(names[index] for index in term) or "intercept"


def columns_of(terms: Sequence[Term], settings: Floats) -> Floats:
    """Each term's value (n, terms) at `settings` (n, factors)."""
    return np.column_stack([settings[:, list(term)].prod(axis=1) for term in terms])


def evaluate(polynomial: Polynomial, settings: Floats) -> Floats:
    """Its values (n,) at `settings` (n, factors)."""
    return np.asarray(columns_of(list(polynomial), settings) @ list(polynomial.values()))


def substituted(polynomial: Polynomial, centres: Floats, steps: Floats) -> dict[Term, float]:
    """The same polynomial in X, where each of its own factors is (X − centre) / step."""
    result: dict[Term, float] = {}
    for term, coefficient in polynomial.items():
        for kept in itertools.product([True, False], repeat=len(term)):
            chosen = list(zip(term, kept, strict=True))
            share = np.prod([(1 if keep else -centres[i]) / steps[i] for i, keep in chosen])
            if share:
                new = tuple(index for index, keep in chosen if keep)
                result[new] = result.get(new, 0.0) + float(coefficient * share)
    return {term: result[term] for term in terms_of(len(centres)) if term in result}


def least_in_box(polynomial: Polynomial, low: Floats, high: Floats) -> Floats:
    """The settings between `low` and `high` with the least value.

    The least is a stationary point of the box or of one of its faces, edges or corners; all are
    tried. A factor without effect stays midway.
    """
    count, middle = len(low), (low + high) / 2
    slope, curvature = np.zeros(count), np.zeros((count, count))
    for term, coefficient in polynomial.items():
        if len(term) == 1:
            slope[term] = coefficient
        elif term:
            curvature[term] += coefficient
    curvature += curvature.T
    active = np.flatnonzero((slope != 0) | curvature.any(axis=0))
    candidates = [middle[None]]
    for choice in itertools.product([False, True], repeat=len(active)):
        is_free = np.array(choice, dtype=bool)
        free, held = active[is_free], active[~is_free]
        block = curvature[np.ix_(free, free)]
        if (np.linalg.eigvalsh(block) <= ROUND_OFF * abs(curvature).max()).any():
            continue
        points = np.tile(middle, (2 ** len(held), 1))
        points[:, held] = list(itertools.product(*zip(low[held], high[held], strict=True)))
        gradient = slope[free] + points @ curvature[:, free]
        points[:, free] -= np.linalg.solve(block, gradient.T).T
        candidates.append(points.clip(low, high))
    every = np.vstack(candidates)
    best: Floats = every[evaluate(polynomial, every).argmin()]
    return best
