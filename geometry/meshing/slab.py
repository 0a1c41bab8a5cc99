"""Joins the points of a measured face into a plate."""

import numpy as np
from scipy.spatial import Delaunay

from geometry.meshing.mesh import Mesh
from geometry.meshing.refine import ahead, twins_of
from geometry.numerics.arrays import Floats, Ints
from geometry.shapes.loops import loops_of
from geometry.shapes.terrain import Terrain

_FINEST_GRID = 4096
_SLIVER = 0.02
"""A triangle on the outline that is lower than this share of its base only bridges points that
were measured along one edge."""


def slab(points: Floats, thickness: float, max_points: int) -> Terrain:
    """A plate whose top passes through `points` (n, 3), with its bottom `thickness` below the
    zero of height, or lower if the top needs it. Too many points are thinned evenly, keeping the
    highest and the lowest."""
    cells = _FINEST_GRID
    while len(kept := _one_per_cell(points, cells)) > max_points:
        cells = int(cells * min(0.9, (max_points / len(kept)) ** 0.5))
    points = points[kept]
    triangles = _without_slivers(points[:, :2], Delaunay(points[:, :2]).simplices.astype(np.int64))
    top = Mesh.of_used(points, triangles)
    sides, corners = np.flatnonzero(twins_of(top.triangles) < 0), top.triangles.ravel()
    outline = next(loops_of(dict(sorted(zip(corners[sides], corners[ahead(sides)], strict=True)))))
    bottom = min(-thickness, float(top.vertices[:, 2].min()) - thickness / 2)
    return Terrain(top.vertices, top.triangles, np.array(outline), bottom)


def _one_per_cell(points: Floats, cells: int) -> Ints:
    """The first point in each cell of a grid, where the two extremes come first of all."""
    order = np.r_[points[:, 2].argmax(), points[:, 2].argmin(), np.arange(len(points))]
    plan = points[order, :2] - points[:, :2].min(axis=0)
    place = (plan / plan.max() * cells).round() @ [1, cells + 1]
    kept: Ints = order[np.unique(place, return_index=True)[1]]
    return kept


def _without_slivers(plan: Floats, triangles: Ints) -> Ints:
    """Peel slivers off the outline, never so that it touches itself."""
    twins, corners = twins_of(triangles), triangles.ravel()
    waiting = np.flatnonzero(twins < 0).tolist()
    on_outline, keep = set(corners[waiting].tolist()), np.ones(len(triangles), dtype=bool)
    while waiting:
        triangle, first = divmod(waiting.pop(), 3)
        sides = 3 * triangle + (first + np.arange(3)) % 3
        a, b, apex = corners[sides].tolist()
        base, reach = plan[b] - plan[a], plan[apex] - plan[a]
        low = base[0] * reach[1] - base[1] * reach[0] < _SLIVER * (base @ base)
        if low and apex not in on_outline:
            keep[triangle] = False
            on_outline.add(apex)
            waiting += twins[sides[1:]].tolist()
    return triangles[keep]
