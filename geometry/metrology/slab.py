"""A plate whose top is a measured face."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.interpolate import RBFInterpolator

from geometry.arrays import Floats
from geometry.errors import BuildError
from geometry.shapes.contour import Contour, Region
from geometry.shapes.height_field import HeightField

_CELLS = 32
"""A dense cloud is averaged over this many cells each way."""
_FEW_POINTS = 400
_FOLLOW = 0.01
"""How closely the top follows a few points, as a share of their spread."""
_FINEST = 1e-6
_SMOOTHING = 1e-7
"""Keeps two readings at nearly one place from throwing the surface far beyond both."""


def outline_of(plan: Floats) -> Region:
    """The convex hull of points (n, 2), without corners that hardly show."""
    hull = shapely.convex_hull(shapely.linestrings(plan))
    simple = hull.simplify(2e-3 * hull.area / hull.length)
    return Region(Contour.polyline(shapely.get_coordinates(simple), closed=True))


def slab(plan: Floats, heights: Floats, region: Region, thickness: float) -> HeightField:
    """A body over `region` with a smooth top through `heights` at `plan` (n, 2), and a flat
    bottom `thickness` below the zero of height, or lower if the top needs it."""
    size = float(np.ptp(plan, axis=0).max())
    nodes, values = _averaged(plan, heights, _CELLS * (4 if len(plan) <= _FEW_POINTS else 1))
    surface = RBFInterpolator(nodes / size, values, smoothing=_SMOOTHING)
    spread = float(np.ptp(heights))

    def top(x: Floats, y: Floats) -> Floats:
        return np.asarray(surface(np.column_stack([x, y]) / size))

    bottom = min(-thickness, float(heights.min()) - 2 * spread)
    body = HeightField((region,), bottom, top, max(_FOLLOW * spread, _FINEST), rough=True)
    if len(plan) > _FEW_POINTS:
        return body
    close = replace(body, rough=False)
    try:
        return close if close.faces else body
    except BuildError:
        return body


def _averaged(plan: Floats, heights: Floats, cells: int) -> tuple[Floats, Floats]:
    """One mean point for each occupied cell of a grid."""
    steps = (plan - plan.min(axis=0)) / np.ptp(plan, axis=0) * (cells - 1)
    _, cell = np.unique(steps.round() @ [1, cells], return_inverse=True)
    x, y, z = (np.bincount(cell, values) / np.bincount(cell) for values in (*plan.T, heights))
    return np.column_stack([x, y]), z
