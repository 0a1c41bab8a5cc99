"""What small errors of a machine's links do to the surface.

Each link has twelve: the three shifts, three turns and six strains of `MOVES`. Error D of link k
moves the cutting point by (M up to k) · D · (M after k) · tool. That, along the part's outward
normal, is its transfer coefficient: positive where the error leaves material.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from geometry.kinematics.chain import Chain, Move, generated, split
from geometry.numerics.arrays import Floats
from geometry.numerics.units import UM_PER_MM
from geometry.shapes.table import Table

_UNITS = {"T": ("µm", 1e-3), "R": ("µrad", 1e-6), "S": ("µm/m", 1e-6)}
"""The unit that each kind of error is tabled in, and its size in mm, radians or strain."""


@dataclass(frozen=True, eq=False)
class Contacts:
    """Where and when the surface is made: `tool_points` (n, 3) in the tool's frame, the `times`
    (n,), and the surface's outward unit `normals` (n, 3) in the part's frame."""

    chain: Chain
    tool_points: Floats
    times: Floats
    normals: Floats

    def coefficients(self, link: str, error: Move | None = None) -> Floats:
        """Deviation (n,) per mm, radian or unit strain of one error; by default, of the link's
        own argument."""
        after = self.chain.index(link) + 1
        before, rest = Chain(self.chain.links[:after]), Chain(self.chain.links[after:])
        points = split(rest.points(self.tool_points, self.times))
        normals = split(before.reversed().directions(self.normals, self.times))
        rates = generated(error or self.chain.links[after - 1].move, points)
        return np.asarray(sum(n * rate for n, rate in zip(normals, rates, strict=True)))

    def term(self, link: str, error: Move, tolerance: float, name: str = "") -> "Term":
        """The budget's entry for ± `tolerance` on one error."""
        return Term(name or f"{link} {error}", tolerance, self.coefficients(link, error), error)


@dataclass(frozen=True, eq=False)
class Term:
    """An error of ± `tolerance`, with its transfer `coefficients` (n,). `move` tells its unit;
    wheel wear, for one, counts as a shift."""

    name: str
    tolerance: float
    coefficients: Floats
    move: Move = "Tz"

    @property
    def effect(self) -> Floats:
        """The deviation (n,) with the error at its upper limit."""
        return self.tolerance * self.coefficients

    @property
    def peak(self) -> float:
        """The effect's largest size."""
        return float(abs(self.effect).max())


@dataclass(frozen=True, eq=False)
class Budget:
    """The errors' `terms`, on top of the `scheme` error (n,) that a perfect machine leaves."""

    terms: Sequence[Term]
    scheme: ArrayLike = 0.0

    @cached_property
    def ranked(self) -> list[Term]:
        """The largest effect first. Effects that differ only by rounding keep their order."""
        return sorted(self.terms, key=lambda term: -round(term.peak, 12))

    @property
    def worst_case(self) -> Floats:
        """At each point, the deviation's size with every error at its worse limit."""
        return np.asarray(np.abs(self.scheme) + sum(abs(term.effect) for term in self.terms))

    @property
    def root_sum_square(self) -> Floats:
        """The same for independent errors. The scheme error is certain, so it adds in full."""
        squares = sum(term.effect**2 for term in self.terms)
        return np.asarray(np.abs(self.scheme) + np.sqrt(squares))

    def table(self) -> Table:
        """A row per error, ranked. The coefficient is the largest in size, in µm per `unit`; `form`
        is the effect's peak to valley; the totals are those of the rows so far, at the worst point
        and without the scheme error."""
        terms = self.ranked
        units = [_UNITS[term.move[0]] for term in terms]
        sizes = np.array([size for _, size in units])
        largest = np.array([t.coefficients.flat[abs(t.coefficients).argmax()] for t in terms])
        totals = accumulate(abs(term.effect) for term in terms)
        squares = accumulate(term.effect**2 for term in terms)
        return Table.of(
            rank=list(range(1, len(terms) + 1)),
            error=[term.name for term in terms],
            tolerance=np.array([term.tolerance for term in terms]) / sizes,
            unit=[unit for unit, _ in units],
            coefficient=np.round(largest * sizes * UM_PER_MM, 12) + 0.0,
            effect_um=[round(term.peak * UM_PER_MM, 9) for term in terms],
            form_um=[round(float(np.ptp(term.effect)) * UM_PER_MM, 9) for term in terms],
            worst_case_total_um=[float(total.max()) * UM_PER_MM for total in totals],
            rss_total_um=[float(np.sqrt(total.max())) * UM_PER_MM for total in squares],
        )
