"""The height of a dressed wheel's face against its radius."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from geometry.curves.contour import Contour
from geometry.curves.segments import Line, Segment, Spline
from geometry.kinematics.chain import Chain
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats

_STEEP_START = 2e-3
"""Drum angle over which a trace leaves its nearest point, where it stands upright in section.
A chord replaces that: it is about a micron long, and within a few hundredths of one."""
_PROFILE_FIT = tolerances.SPLINE / 10
_NARROWEST = 100 * tolerances.JOIN
"""Edges closer than this are one, so that the solid has no sliver of a face."""


class DrumTrace:
    """The circle that a point of the drum draws in the wheel's frame: `centre` + `inward` cos a +
    `onward` sin a, with a the drum's angle past `nearest`, where it is closest to the origin."""

    def __init__(self, chain: Chain) -> None:
        """For the origin of the chain's part."""
        east, north, west = chain.reversed().points(np.zeros(3), np.array([0, 0.5, 1]) * math.pi)
        self.centre: Floats = (east + west) / 2
        east, north = east - self.centre, north - self.centre
        self.nearest = math.atan2(-self.centre @ north, -self.centre @ east)
        cos, sin = math.cos(self.nearest), math.sin(self.nearest)
        self.inward: Floats = cos * east + sin * north
        self.onward: Floats = cos * north - sin * east

    def section(self, past: Floats) -> Floats:
        """(radius, height) as (n, 2), at angles `past` (n,) the nearest point."""
        x, y, z = (
            self.centre + np.outer(np.cos(past), self.inward) + np.outer(np.sin(past), self.onward)
        ).T
        return np.column_stack([np.hypot(x, y), z])

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The least and the greatest radius."""
        near, far = self.section(np.array([0.0, math.pi]))[:, 0].tolist()
        return near, far

    def height(self, radius: Floats, way: int = 1) -> Floats:
        """Where the way out passes each radius, or for `way` = −1 the way in."""
        return self._solve(radius, way)[2]

    def past(self, radius: float, way: int = 1) -> float:
        """The angle past `nearest` at a radius: on the way out, or for `way` = −1 on the way in.
        Beyond the reach it is that of the nearest or the farthest point."""
        cos, sin, _ = self._solve(np.array(radius), way)
        return math.atan2(sin, cos)

    def _solve(self, radius: Floats, way: int) -> tuple[Floats, Floats, Floats]:
        """radius² + height² is linear in cos a. The height is tiny beside the radius, so each
        round gains five digits or more."""
        square = self.centre @ self.centre + self.inward @ self.inward - radius**2
        scale = -0.5 / (self.centre @ self.inward)
        height = self.centre[2] + self.inward[2]
        for _ in range(2):
            cos = np.minimum(np.maximum((square - height**2) * scale, -1.0), 1.0)
            sin = way * np.sqrt(1 - cos**2)
            height = self.centre[2] + self.inward[2] * cos + self.onward[2] * sin
        return cos, sin, height


@dataclass(frozen=True, eq=False)
class Wear:
    """How far the face has receded, `depths`, at rising `radii`; linear between them."""

    radii: Floats
    depths: Floats


@dataclass(frozen=True, eq=False)
class DiscProfile:
    """From the `inner` to the `outer` radius: the diamond's `trace` over the `traced` band, and
    level with that band's ends beside it. A flat face has a band of no width. The corners (n, 2)
    of a `given` profile take the trace's place."""

    inner: float
    outer: float
    trace: DrumTrace
    traced: tuple[float, float]
    wear: Wear | None = None
    given: Floats | None = None

    def height(self, radius: ArrayLike) -> Floats:
        """Toward the part. Beyond the rims it stays level."""
        radii = np.asarray(radius, dtype=float)
        dressed = self._fresh(radii)
        if self.wear is None:
            return dressed
        return np.asarray(dressed - np.interp(radii, self.wear.radii, self.wear.depths))

    def _fresh(self, radii: Floats) -> Floats:
        if self.given is not None:
            return np.asarray(np.interp(radii, self.given[:, 0], self.given[:, 1]))
        return self.trace.height(np.minimum(np.maximum(radii, self.traced[0]), self.traced[1]))

    @cached_property
    def edges(self) -> Floats:
        """The radii of the rims and of every crease between them."""
        worn = () if self.wear is None else self.wear.radii
        corners = () if self.given is None else self.given[:, 0]
        radii = np.sort([self.inner, *self.traced, *corners, *worn, self.outer])
        edges = radii[np.append(True, np.diff(radii) > _NARROWEST)]
        edges[-1] = self.outer
        return np.asarray(edges)

    @cached_property
    def level(self) -> float:
        """The height of the fresh face at its inner rim, from which drawings count."""
        return float(self._fresh(np.array(self.inner)))

    def stations(self, spacing: float) -> Floats:
        """Radii at the multiples of `spacing`, at every edge, and closer where the trace bends."""
        grid = spacing * np.arange(math.ceil(self.inner / spacing), self.outer / spacing)
        bends = np.empty(0)
        if self.traced[0] < self.trace.reach[0] + 8 * spacing:
            bends = self.trace.reach[0] + spacing * (np.arange(1, 32) / 11) ** 2
        extra = np.union1d(grid, bends[(bends > self.traced[0]) & (bends < self.traced[1])])
        apart = abs(extra[:, None] - self.edges).min(axis=1) > spacing / 200
        return np.union1d(self.edges, extra[apart])

    def contour(self) -> Contour:
        """(radius, height above `level`), from the inner rim to the outer."""
        if self.wear is not None:
            return Contour.polyline(self.drawn(self.stations((self.outer - self.inner) / 64)))
        segments: list[Segment] = []
        for start, end in pairwise(self.edges.tolist()):
            if self.traced[0] < (start + end) / 2 < self.traced[1]:
                segments += self._traced_segments(start, end)
            else:
                segments.append(self._chord(start, end))
        return Contour(tuple(segments))

    def drawn(self, radii: Floats) -> Floats:
        """(radius, height above `level`), as (n, 2)."""
        return np.column_stack([radii, self.height(radii) - self.level])

    def _chord(self, start: float, end: float) -> Line:
        (a, b), (c, d) = self.drawn(np.array([start, end])).tolist()
        return Line((a, b), (c, d))

    def _traced_segments(self, start: float, end: float) -> list[Segment]:
        gentle = self.trace.section(np.array([_STEEP_START, math.pi - _STEEP_START]))[:, 0]
        low, high = max(start, gentle[0]), min(end, gentle[1])
        if high - low < tolerances.ARC_FIT:
            return [self._chord(start, end)]
        low, high = (a if abs(a - b) < _NARROWEST else b for a, b in ((start, low), (end, high)))
        # Squaring the distance from the trace's nearest point takes the steepness out of it.
        near = min(self.trace.reach[0], low)
        roots = math.sqrt(low - near), math.sqrt(high - near)
        curve = Spline.fit(lambda root: self.drawn(near + root**2), *roots, _PROFILE_FIT)
        before = [self._chord(start, low)] if low > start else []
        return [*before, curve, *([self._chord(high, end)] if high < end else [])]


def fitted_to_face(points: Floats, inner: float, outer: float) -> Floats:
    """The corners (n, 2) of a line of (radius, height), from rim to rim. It is cut off there or
    led on level, an upright step gets a slight slope, and points on a straight stretch go."""
    import shapely

    lean = 2 * _NARROWEST * np.arange(len(points))
    radii, heights = np.maximum.accumulate(points[:, 0] - lean) + lean, points[:, 1]
    kept = np.array([inner, *radii[(radii > inner + _NARROWEST) & (radii < outer - _NARROWEST)]])
    kept = np.append(kept, outer)
    line = shapely.LineString(np.column_stack([kept, np.interp(kept, radii, heights)]))
    return np.array(line.simplify(_PROFILE_FIT, preserve_topology=False).coords)
