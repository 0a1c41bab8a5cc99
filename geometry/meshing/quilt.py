"""Facets of a quilt: a grid on each tile, with as many steps along a side as its neighbour has."""

import math

import numpy as np

from geometry.meshing.mesh import Mesh, cap, check_facet_count, tube
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats, Ints, grid_triangles
from geometry.shapes.quilt import Lid, Quilt
from geometry.shapes.stitching import POINT, turned
from geometry.shapes.tiles import FreeSurface, Tile, on_grid

_PROBES = 16
_SIDES = (np.s_[:, 0], np.s_[-1, :], np.s_[::-1, -1], np.s_[0, ::-1])
"""Of a tile's grid."""


def mesh(body: Quilt, tolerance: float) -> Mesh:
    steps = _agreed(body, np.array([_steps(tile, tolerance / 3) for tile in body.tiles]))
    check_facet_count(2.0 * body.repeats * steps.prod(axis=1).sum())
    grids = [
        on_grid(tile.at, *(np.linspace(0, 1, count + 1) for count in counts))
        for tile, counts in zip(body.tiles, steps, strict=True)
    ]
    points = np.concatenate([grid.reshape(-1, 3) for grid in grids])
    size, total = len(points), len(points) * body.repeats
    numbers = _welded(body, grids, size)
    cells = np.concatenate(
        [corner_triangles(n)[:, :: -1 if body.faces_in(k) else 1] for k, n in enumerate(numbers)]
    )
    cells = cells[(cells != np.roll(cells, 1, axis=1)).all(axis=1)]
    repeats = np.arange(body.repeats)
    vertices = turned(points, np.asarray(body.pitch * repeats[:, None])).reshape(-1, 3)
    triangles = [((cells + size * repeats[:, None, None]) % total).reshape(-1, 3)]
    rounds = np.zeros((len(body.lids), 0), dtype=np.int64)
    if wall := body.round_wall:
        circle = wall.sample(tolerance)[:-1]
        ends = [np.column_stack([circle, np.full(len(circle), lid.height)]) for lid in body.lids]
        vertices = np.concatenate([vertices, *ends])
        rounds = total + np.arange(2 * len(circle)).reshape(2, -1)
        triangles.append(tube(rounds))
    for lid, round_ in zip(body.lids, rounds, strict=True):
        outline = _outline(body, lid, numbers, size) % total
        rings = [ring for ring in (outline, round_)[:: -1 if body.rim else 1] if len(ring)]
        filled = np.concatenate(rings)[cap([vertices[ring, :2] for ring in rings])]
        triangles.append(filled if lid.faces_up else filled[:, ::-1])
    return Mesh.of_used(vertices, np.concatenate(triangles))


def corner_triangles(grid: Ints) -> Ints:
    """The diagonals point to the grid's corners. One that cut a corner off would come twice where
    two tiles share both its sides, as round a chip."""
    i, j = grid.shape[0] // 2, grid.shape[1] // 2
    quarters = grid[: i + 1, : j + 1], grid[i:, j:], grid[i:, : j + 1], grid[: i + 1, j:]
    turns = zip(quarters, (0, 0, 1, 1), strict=True)
    return np.concatenate([grid_triangles(np.rot90(quarter, turn)) for quarter, turn in turns])


def _steps(tile: Tile, share: float) -> tuple[int, int]:
    """The chords each way, and the warp between them, may each miss by `share`."""
    poles = tile.surface.poles.shape[:2] if isinstance(tile.surface, FreeSurface) else (0, 0)
    probes = [max(_PROBES, 2 * count) for count in poles]
    grid = on_grid(tile.at, *(np.linspace(0, 1, count + 1) for count in probes))
    counts = []
    for count, rows in zip(probes, (grid, grid.swapaxes(0, 1)), strict=True):
        chords = rows[2:] - rows[:-2]
        bends = np.linalg.norm(np.cross(np.diff(rows, 2, axis=0), chords), axis=-1)
        sag = (bends / (np.linalg.norm(chords, axis=-1) + tolerances.JOIN)).max() / 8
        counts.append(max(1.0, count * math.sqrt(sag / share)))
    normals = np.cross(grid[1:, 1:] - grid[:-1, :-1], grid[:-1, 1:] - grid[1:, :-1])
    warps = abs((np.diff(np.diff(grid, axis=0), axis=1) * normals).sum(axis=-1))
    warp = (warps / (np.linalg.norm(normals, axis=-1) + tolerances.TINY)).max() / 4
    more = math.sqrt(max(1.0, warp / share * math.prod(probes) / math.prod(counts)))
    return math.ceil(more * counts[0]), math.ceil(more * counts[1])


def _agreed(body: Quilt, steps: Ints) -> Ints:
    """The most that any tile needs, along each row of tiles."""
    (sides,) = np.nonzero(body.stitching.twin >= 0)
    own, other = (2 * (s // 4) + s % 2 for s in (sides, body.stitching.twin[sides]))
    # Tiles that share more than one side would weld shut with no point inside them.
    neighbours = np.column_stack([sides // 4, other // 2, body.stitching.shift[sides]])
    flat = np.maximum(steps.ravel(), 1 + (len(np.unique(neighbours, axis=0)) < len(sides)))
    while (flat[own] < flat[other]).any():
        np.maximum.at(flat, own, flat[other])
    return flat.reshape(-1, 2)


def _welded(body: Quilt, grids: list[Floats], size: int) -> list[Ints]:
    """The number of each grid's points. One in a later repeat has `size` more for each."""
    firsts = np.cumsum([0, *(grid[..., 0].size for grid in grids)])
    own = [
        first + np.arange(grid[..., 0].size).reshape(grid.shape[:2])
        for first, grid in zip(firsts, grids, strict=False)
    ]
    numbers, stitching = [grid.copy() for grid in own], body.stitching
    for side in range(4 * len(grids)):
        owner, repeat, parallel = stitching.owner(side, 0)
        row = own[owner // 4][_SIDES[owner % 4]][:: 1 if parallel else -1] + size * repeat
        start, end = (own[s // 4][_SIDES[s % 4]][0] + size * r for s, r in stitching.ends(side, 0))
        row[0], row[-1] = start, end
        numbers[side // 4][_SIDES[side % 4]] = start if stitching.twin[side] == POINT else row
    return numbers


def _outline(body: Quilt, lid: Lid, numbers: list[Ints], size: int) -> Ints:
    rows = [
        numbers[side // 4][_SIDES[side % 4]][:: -1 if body.faces_in(side // 4) else 1][:-1]
        + size * repeat
        for side, repeat in lid.loop
    ]
    return np.concatenate(rows)
