"""A solid with free faces: modified and bevel gears, and whatever else no sweep describes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.base.errors import BuildError
from geometry.curves.contour import Contour
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats, as_complex
from geometry.numerics.spans import gauss
from geometry.shapes.bodies import Body
from geometry.shapes.loops import loops_of
from geometry.shapes.stitching import OPEN, Stitching
from geometry.shapes.tiles import FreeSurface, Tile, on_grid

TileSide = tuple[int, int]
"""The number of a side, which is 4 × its tile's + 0 to 3, and that of the repeat."""
_ORDER = 10
"""Of the Gauss rule for volumes."""
_POLES_PER_RULE = 12
"""A free surface gets another such rule for each this many poles."""


@dataclass(frozen=True)
class Lid:
    """A plane face at z = `height`. Its `loop` is in the order in which the tiles run round it."""

    height: float
    faces_up: bool
    loop: tuple[TileSide, ...]


@dataclass(frozen=True, eq=False)
class Quilt(Body):
    """One solid inside `tiles`. They may come `repeats` times round the z axis, clear of it.

    Tiles may come in any order and either way round. Two that meet share a whole side, point for
    point, within `JOIN`. Those that meet on the same surface object become one face, which must
    have no hole, and wind less than a turn unless it joins its own repeats.

    Openings must be level, and get plane lids. A `bore` or a `rim` is the radius of a cylinder
    between two lids; with a rim the metal is outside the tiles.
    """

    builder = "quilt"

    tiles: tuple[Tile, ...]
    repeats: int = 1
    bore: float = 0.0
    rim: float = 0.0

    @property
    def pitch(self) -> float:
        """The angle from one repeat to the next."""
        return math.tau / self.repeats

    @cached_property
    def stitching(self) -> Stitching:
        """Which sides and corners meet."""
        return Stitching(self.tiles, self.repeats)

    @cached_property
    def _integrals(self) -> Floats:
        """For each tile, turned to agree with the first: ∬ (x nx + y ny) dA and ∬ z nz dA."""
        signs = np.where(self.stitching.opposed, -1, 1)
        return np.asarray(signs[:, None] * np.array([_fluxes(tile) for tile in self.tiles]))

    @cached_property
    def _outward(self) -> bool:
        return bool(self._integrals[:, 0].sum() > 0) != bool(self.rim)

    def faces_in(self, tile: int) -> bool:
        """Whether the tile's sides run clockwise seen from outside."""
        return bool(self.stitching.opposed[tile]) == self._outward

    def cone_volume(self, tiles: Iterable[int]) -> float:
        """What the rays from the origin to these tiles fill, negative where they face it."""
        return float(self._integrals[list(tiles)].sum()) / (3 if self._outward else -3)

    @cached_property
    def volume(self) -> float:
        """By the divergence theorem, with a field that no lid meets."""
        inside = self.repeats * abs(float(self._integrals[:, 0].sum())) / 2
        if not (radius := self.rim or self.bore):
            return inside
        bottom, top = self.lids
        return abs(inside - math.pi * radius**2 * (top.height - bottom.height))

    @property
    def round_wall(self) -> Contour | None:
        """The rim or the bore, with the metal on its left."""
        if self.rim:
            return Contour.circle(self.rim)
        return Contour.circle(self.bore).reversed() if self.bore else None

    def loops(self, sides: Iterable[TileSide]) -> Iterator[tuple[TileSide, ...]]:
        """The sides chained up, each loop with its tiles on the left seen from outside."""
        leaving, following = {}, {}
        for side, repeat in sides:
            start, end = self.stitching.ends(side, repeat)[:: -1 if self.faces_in(side // 4) else 1]
            if start in leaving:
                raise BuildError("a face's outline touches itself")
            leaving[start], following[start] = (side, repeat), end
        return (tuple(leaving[vertex] for vertex in loop) for loop in loops_of(following))

    @cached_property
    def lids(self) -> tuple[Lid, ...]:
        """From the lowest to the highest."""
        (sides,) = np.nonzero(self.stitching.twin == OPEN)
        every = [(side, repeat) for repeat in range(self.repeats) for side in sides.tolist()]
        lids = sorted(map(self._lid, self.loops(every)), key=lambda lid: lid.height)
        if self.round_wall and len(lids) != 2:
            raise BuildError("a bore or a rim needs two plane faces to end in")
        return tuple(lids)

    def _lid(self, loop: tuple[TileSide, ...]) -> Lid:
        repeats: dict[int, list[int]] = defaultdict(list)
        for side, repeat in loop:
            repeats[side].append(repeat)
        points, area = self.stitching.points[list(repeats)], 0.0
        if np.ptp(points[..., 2]) > tolerances.JOIN:
            raise BuildError("a body's faces leave an opening that is not level")
        for (side, copies), along in zip(repeats.items(), as_complex(points), strict=True):
            swept = float((along[:-1].conj() * along[1:]).imag.sum()) * len(copies)
            area += -swept if self.faces_in(side // 4) else swept
        return Lid(float(points[0, 0, 2]), (area < 0) != bool(self.rim), loop)


def _slope_matrix() -> Floats:
    """Takes a polynomial's values at the Gauss places of [−1, 1] to its slopes there."""
    legendre = np.polynomial.legendre
    places = legendre.leggauss(_ORDER)[0]
    slopes = legendre.legval(places, legendre.legder(np.eye(_ORDER))).T
    return np.asarray(slopes @ np.linalg.inv(legendre.legvander(places, _ORDER - 1)))


_SLOPES = _slope_matrix()


def _fluxes(tile: Tile) -> tuple[float, float]:
    poles = tile.surface.poles.shape[:2] if isinstance(tile.surface, FreeSurface) else (1, 1)
    counts = [1 + count // _POLES_PER_RULE for count in poles]
    (s, s_weights), (t, t_weights) = (gauss(np.linspace(0, 1, n + 1), _ORDER) for n in counts)
    points = on_grid(tile.at, s, t).reshape(counts[0], _ORDER, counts[1], _ORDER, 3)
    along_s = 2 * counts[0] * np.einsum("ij,ajbkd->aibkd", _SLOPES, points)
    along_t = 2 * counts[1] * np.einsum("ij,akbjd->akbid", _SLOPES, points)
    parts = (points * np.cross(along_s, along_t)).reshape(len(s), len(t), 3)
    x, y, z = np.einsum("i,j,ijd->d", s_weights, t_weights, parts).tolist()
    return x + y, z
