"""Plane triangulations, refined until a caller's test is content with every triangle."""

from collections.abc import Callable

import numpy as np

from geometry.base.errors import BuildError
from geometry.curves.polylines import side_lengths
from geometry.meshing.mesh import cap, check_facet_count
from geometry.numerics.arrays import Bools, Floats, Ints, as_complex

_WORTH_A_FLIP = 1e-6
"""In radians. Without it, four points on one circle would flip their diagonal for ever."""


def refined(rings: list[Floats], too_coarse: Callable[[Floats], Bools]) -> tuple[Floats, Ints]:
    """Fill the rings as `cap` does, halve the longest side of each triangle that is `too_coarse`,
    which is given corners (m, 3, 2), and keep the mesh Delaunay. New points follow the old; the
    outline stays."""
    points, triangles = np.concatenate(rings), cap(rings).copy()
    twins = twins_of(triangles)
    fresh = np.arange(len(triangles))
    coarse = np.zeros(len(triangles), dtype=bool)
    for _ in range(400):
        coarse[fresh] = too_coarse(points[triangles[fresh]])
        if not coarse.any():
            return points, triangles
        check_facet_count(4 * len(triangles))
        lengths = side_lengths(points[triangles[coarse]])
        sides = 3 * np.flatnonzero(coarse) + lengths.argmax(axis=1)
        sides = _apart(sides[np.argsort(-lengths.max(axis=1), kind="stable")], twins)
        points, triangles, changed = _split(points, triangles, twins, sides)
        twins = twins_of(triangles)
        fresh = _make_delaunay(points, triangles, twins, changed)
        coarse = np.pad(coarse, (0, len(triangles) - len(coarse)))
    raise BuildError("a face is too broken to mesh")


def ahead(sides: Ints, steps: int = 1) -> Ints:
    """The next side of the same triangle. Side 3 t + k leaves corner k of triangle t."""
    return sides - sides % 3 + (sides + steps) % 3


def twins_of(triangles: Ints) -> Ints:
    """For each side, the side of the neighbour that runs against it; −1 on the outline."""
    tails, heads = triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    keys = np.minimum(tails, heads) * (tails.max() + 1) + np.maximum(tails, heads)
    order = np.argsort(keys)
    paired = np.flatnonzero(np.diff(keys[order]) == 0)
    twins = np.full(len(keys), -1)
    twins[order[paired]], twins[order[paired + 1]] = order[paired + 1], order[paired]
    return twins


def _apart(sides: Ints, twins: Ints) -> Ints:
    """Those of `sides`, the earlier first, that share no triangle with another chosen one."""
    own, other = sides // 3, np.where(twins[sides] < 0, sides, twins[sides]) // 3
    rank, claim = np.arange(len(sides)), np.full(len(twins) // 3, len(sides))
    np.minimum.at(claim, own, rank)
    np.minimum.at(claim, other, rank)
    return np.asarray(sides[(claim[own] == rank) & (claim[other] == rank)])


def _split(points: Floats, triangles: Ints, twins: Ints, sides: Ints) -> tuple[Floats, Ints, Ints]:
    corners = triangles.ravel()
    middles = (points[corners[sides]] + points[corners[ahead(sides)]]) / 2
    new = len(points) + np.arange(len(sides))
    inner = twins[sides] >= 0
    sides, new = np.concatenate([sides, twins[sides][inner]]), np.concatenate([new, new[inner]])
    added = np.column_stack([new, corners[ahead(sides)], corners[ahead(sides, 2)]])
    corners[ahead(sides)] = new
    changed = np.concatenate([sides // 3, len(triangles) + np.arange(len(added))])
    return np.concatenate([points, middles]), np.concatenate([triangles, added]), changed


def _make_delaunay(points: Floats, triangles: Ints, twins: Ints, suspects: Ints) -> Ints:
    """Flip diagonals in place, outward from the `suspects`; returns them and all that changed."""
    corners, places = triangles.ravel(), as_complex(points)
    changed, random = [suspects], np.random.default_rng(0)
    renamed = np.append(np.arange(len(twins)), -1)
    while len(suspects):
        sides = (3 * suspects[:, None] + np.arange(3)).ravel()
        sides = sides[twins[sides] >= 0]
        quads = [sides, ahead(sides), ahead(sides, 2), ahead(twins[sides], 2)]
        a, b, c, d = places[corners[quads]]
        facing = abs(np.angle((b - c) * (a - c).conj())) + abs(np.angle((a - d) * (b - d).conj()))
        wanted = sides[facing > np.pi + _WORTH_A_FLIP]
        near = _apart(random.permutation(wanted), twins)
        far = twins[near]
        pair, across = np.concatenate([near, far]), np.concatenate([far, near])
        corners[pair] = corners[ahead(across, 2)]
        # Each triangle hands its last side to the other, and the new diagonal takes its place.
        last, kept = ahead(pair, 2), ahead(pair)
        renamed[last] = across
        outside = renamed[twins[last]]
        renamed[last] = last
        twins[across], twins[last] = outside, ahead(across, 2)
        twins[outside[outside >= 0]] = across[outside >= 0]
        changed.append(kept // 3)
        suspects = np.union1d(wanted // 3, kept // 3)
    return np.unique(np.concatenate(changed))
