"""The triangle mesh, and the strips and caps that bodies' meshes are made of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np
import shapely

from geometry.base.errors import BuildError, LimitError
from geometry.curves.contour import Region
from geometry.numerics.arrays import Floats, Ints, as_complex, grid_triangles
from geometry.numerics.tolerances import SLACK

MAX_FACETS = 10_000_000
_POINTS_AT_ONCE = 10_000
_LOBES = 16
_budget: ContextVar[float] = ContextVar("facet budget", default=np.inf)


@dataclass(frozen=True, eq=False)
class Mesh:
    """`vertices` (n, 3), and `triangles` (m, 3) counter-clockwise from outside."""

    vertices: Floats
    triangles: Ints

    @classmethod
    def joined(cls, meshes: Sequence[Mesh]) -> Mesh:
        """All in one, each still a shell of its own."""
        firsts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
        triangles = [mesh.triangles + first for mesh, first in zip(meshes, firsts, strict=False)]
        return cls(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(triangles))

    @classmethod
    def of_used(cls, vertices: Floats, triangles: Ints) -> Mesh:
        """Without the vertices that no triangle has."""
        used, renumbered = np.unique(triangles, return_inverse=True)
        return cls(vertices[used], renumbered.reshape(-1, 3))

    @property
    def volume(self) -> float:
        a, b, c = (self.vertices - self.vertices[0])[self.triangles.T]
        return float(np.einsum("ij,ij->", a, np.cross(b, c))) / 6

    @property
    def closed(self) -> bool:
        """Whether every edge is walked exactly once each way."""
        tails, heads = self.triangles.ravel(), self.triangles[:, [1, 2, 0]].ravel()
        count = np.int64(len(self.vertices))
        forward, back = np.sort(tails * count + heads), np.sort(heads * count + tails)
        return bool((forward == back).all() and np.diff(forward).all())

    def placed(self, placement: Floats) -> Mesh:
        return Mesh(self.vertices @ placement[:3, :3].T + placement[:3, 3], self.triangles)


class OverBudgetError(Exception):
    """A mesh would have `count` facets, which is more than its `facet_budget`."""

    def __init__(self, count: float) -> None:
        super().__init__(count)
        self.count = count


@contextmanager
def facet_budget(count: float) -> Iterator[None]:
    """Within the block, a heavier mesh raises `OverBudgetError` before it is built."""
    token = _budget.set(count)
    try:
        yield
    finally:
        _budget.reset(token)


def check_facet_count(count: float) -> None:
    """Refuse a mesh past its budget or the limit, before it is built."""
    if count > _budget.get():
        raise OverBudgetError(count)
    check_facet_limit(count)


def check_facet_limit(count: float) -> None:
    """For a count that is only a start, and would mislead as an estimate of the whole."""
    if count > MAX_FACETS:
        raise LimitError(
            f"a mesh would have {count:,.0f} facets or more, and the limit is {MAX_FACETS:,}; "
            "use a larger tolerance, or leave STL and GLB out",
            quantity="chord_tolerance",
        )


def rings_of(region: Region, tolerance: float) -> list[Floats]:
    """The region's contours as polygons (n, 2), the first point not repeated.

    The chords of a sliver's two sides can cross, so the tolerance is tightened until they do not.
    """
    for _ in range(10):
        rings = [contour.sample(tolerance)[:-1] for contour in region.contours]
        if min(map(len, rings)) >= 3:
            polygon = shapely.Polygon(rings[0], rings[1:])
            if polygon.is_valid and polygon.exterior.is_ccw:
                return rings
        tolerance /= 4
    raise BuildError("a body's outline crosses itself")


def cap(rings: Sequence[Floats]) -> Ints:
    """Counter-clockwise triangles that fill an outer ring less its holes, as indices into the
    rings laid end to end."""
    points = np.concatenate(rings)
    filled = shapely.constrained_delaunay_triangles(_lobes(rings))
    corners = shapely.get_coordinates(filled).reshape(-1, 4, 2)[:, :3]
    keys = as_complex(points)
    order = np.argsort(keys)
    triangles: Ints = order[np.searchsorted(keys[order], as_complex(corners))]
    # The library winds every triangle alike; a sliver's own area is too small to ask.
    u, v = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return triangles if (u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]).sum() > 0 else triangles[:, ::-1]


def _lobes(rings: Sequence[Floats]) -> list[shapely.Polygon]:
    """The polygon in pieces, as the time to fill one grows with the square of its points. Lobes,
    such as a gear's teeth, come off along chords between the points nearest the middle."""
    outer, holes = rings[0], rings[1:]
    whole = shapely.Polygon(outer, holes)
    if len(outer) <= _POINTS_AT_ONCE:
        return [whole]
    away = np.hypot(*(outer - outer.mean(axis=0)).T)
    runs = np.array_split(np.arange(len(outer)), 2 * _LOBES)[::2]
    ends = np.array([run[away[run].argmin()] for run in runs])
    kept, lobes = np.ones(len(outer), dtype=bool), []
    boundary = whole.boundary
    shapely.prepare([whole, boundary])
    for first, last in zip(ends, [*ends[1:], ends[0] + len(outer)], strict=True):
        around = np.arange(first, last + 1) % len(outer)
        a, b = outer[around[[0, -1]]]
        chord = shapely.LineString([a + SLACK * (b - a), b - SLACK * (b - a)])
        if whole.contains_properly(chord):
            lobe = shapely.Polygon(outer[around])
            if not any(shapely.contains_xy(lobe, *hole[0]) for hole in holes):
                lobes.append(lobe)
                kept[around[1:-1]] = False
    return [shapely.Polygon(outer[kept], holes), *lobes]


def tube(loops: Ints) -> Ints:
    """Triangles between successive closed `loops` (levels, n) of vertex indices. They face
    outward when the loops run counter-clockwise seen from the last level."""
    return grid_triangles(np.vstack([loops.T, loops.T[:1]]))
