"""The edges of the metal that a range of cutters takes from one slot."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from geometry.base.errors import BuildError
from geometry.numerics import bspline, tolerances
from geometry.numerics.arrays import Bools, Floats, Ints
from geometry.processes.slots.creases import Creases, Surfaces, creases_of
from geometry.shapes.patchwork import Curve, Ruled

_DEGREE = 5
_NUDGE = 1e-4
"""The step, in mm, over which a gradient is taken."""
_EDGE_FIT = tolerances.JOIN / 10
_SAME_VERTEX = tolerances.JOIN / 2
SHORTEST_EDGE = 20 * tolerances.JOIN


@dataclass(frozen=True, eq=False)
class Cavity:
    """`vertices` (n, 3), and for each edge its `ends` (m, 2), the surfaces on its left and right
    (m, 2), and a curve whose seven dimensions are its place and its parameters on those two."""

    vertices: Floats
    ends: Ints
    sides: Ints
    curves: list[Curve]


class Arrangement(Surfaces):
    """The surfaces of a cut, with what all of its bodies share."""

    @cached_property
    def _creases(self) -> tuple[Creases, Ints]:
        return creases_of(self)

    @cached_property
    def patches(self) -> list[Ruled]:
        """Each cutter's surfaces as splines."""
        ids = np.arange(3 * self.cutters)
        start, end = self.sweeps.travels[ids // 3].T
        breadths = self.breadths[ids % 3]

        def rails(t: Floats) -> Floats:
            travel = start + t[:, None] * (end - start)
            return self.points(ids[:, None], travel[..., None], breadths)

        poles, knots = bspline.fit(rails, _EDGE_FIT / 2, _DEGREE)
        return [
            Ruled(Curve(poles[:, k], start[k] + knots * (end[k] - start[k]), _DEGREE), (low, high))
            for k, (low, high) in enumerate(breadths.tolist())
        ]

    def cavities(self, ranges: list[range]) -> list[Cavity]:
        """For each range of cutters, what they take that no earlier one did."""
        outlines = [self._outline(cutters) for cutters in ranges]
        creases = Creases.joined([stretches for stretches, _ in outlines])
        forward = np.concatenate([sense for _, sense in outlines]) == self._twist(creases)
        creases = replace(
            creases,
            first=np.where(forward, creases.first, creases.last),
            last=np.where(forward, creases.last, creases.first),
        )
        curves, sides = self._fitted(creases), np.column_stack([creases.carrier, creases.other])
        stops = np.cumsum([0, *(len(stretches) for stretches, _ in outlines)])
        return [_welded(curves[a:b], sides[a:b]) for a, b in pairwise(stops)]

    def _outline(self, cutters: range) -> tuple[Creases, Bools]:
        """The body's edges, and whether each runs along ∇carrier × ∇other with the carrier on
        its left. An edge has the body in one or in three of the quadrants around it."""
        creases, takers = self._creases
        taken = ((takers >= cutters.start) & (takers < cutters.stop)).reshape(-1, 4)
        rows = np.flatnonzero(taken.sum(axis=1) % 2)
        creases, taken = creases[rows], taken[rows]
        goes_on = (np.diff(rows) == 1) & (creases.first[1:] == creases.last[:-1])
        goes_on &= (taken[1:] == taken[:-1]).all(axis=1)
        starts, ends = np.r_[True, ~goes_on][: len(rows)], np.r_[~goes_on, True][: len(rows)]
        like_signs = taken[:, 0].astype(int) + taken[:, 3] > taken[:, 1].astype(int) + taken[:, 2]
        return replace(creases[starts], last=creases.last[ends]), like_signs[starts]

    def _twist(self, creases: Creases) -> Bools:
        """Whether each line's parameter grows along ∇carrier × ∇other."""
        before, middle, after = self.on(creases, np.array([0.4, 0.5, 0.6])).swapaxes(0, 1)
        around = middle[:, None, None] + _NUDGE * np.array([np.eye(3), -np.eye(3)])
        a, b = (
            np.diff(self.depth(surface[:, None, None], around), axis=1)[:, 0]
            for surface in (creases.carrier, creases.other)
        )
        return np.asarray((np.cross(a, b) * (after - before)).sum(axis=1) > 0)

    def _fitted(self, creases: Creases) -> list[Curve]:
        """All edges at once, with ever more nodes for those that miss."""
        curves: dict[int, Curve] = {}
        waiting = np.arange(len(creases))
        for spans in (5, 10, 20, 40, 80, 160, 320):
            if not len(waiting):
                break
            t, own = np.linspace(0, 1, 3 * spans + 1), creases[waiting]
            points = self.on(own, t)
            traces = [self.parameters(s[:, None], points) for s in (own.carrier, own.other)]
            values = np.concatenate([points, *traces], axis=2).swapaxes(0, 1)
            poles, knots = bspline.interpolate(t[::3], values[::3], _DEGREE)
            errors = abs(bspline.evaluate(poles, knots, _DEGREE, t) - values).max(axis=(0, 2))
            for k in np.flatnonzero(errors <= _EDGE_FIT):
                curves[int(waiting[k])] = Curve(poles[:, k], knots, _DEGREE)
            waiting = waiting[~(errors <= _EDGE_FIT)]
        if len(waiting):
            raise BuildError(
                "a cutter runs so nearly along the bore that its cut cannot be built; use narrower "
                "slots or a shorter span, or do without the solids and the report"
            )
        return [curves[index] for index in range(len(creases))]


def _welded(curves: list[Curve], sides: Ints) -> Cavity:
    if not curves:
        return Cavity(np.empty((0, 3)), sides, sides, curves)
    tips = np.concatenate([curve.poles[[0, -1], :3] for curve in curves])
    firsts, ends = np.unique([_first_at(tip, tips) for tip in tips], return_inverse=True)
    return Cavity(tips[firsts], ends.reshape(-1, 2), sides, curves)


def _first_at(tip: Floats, tips: Floats) -> int:
    """A plain search, which for so few points takes less time than loading SciPy's tree."""
    distances = np.linalg.norm(tips - tip, axis=1)
    near = np.flatnonzero(distances <= SHORTEST_EDGE)
    # Two edges end where the face meets the bore or the rim, and three everywhere else.
    if len(near) not in (2, 3) or distances[near].max() > _SAME_VERTEX:
        raise BuildError("more than three of the cutters' surfaces meet in a point")
    return int(near[0])
