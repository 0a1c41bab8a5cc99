"""Facets of a patchwork. Its faces are straight one way, so their edges' points are enough."""

import math

import numpy as np
import shapely

from geometry.base.errors import BuildError
from geometry.curves.segments import MAX_CHORD_TURN
from geometry.meshing.mesh import Mesh, cap, check_facet_count
from geometry.numerics.arrays import Floats, Ints
from geometry.shapes.patchwork import Level, Patch, Patchwork, Ruled, Seam

_SQUASH = 1e-3
"""Squashed along its straight lines, a face is triangulated in strips that follow them."""
_FEW_POINTS = 200
"""An outline with more is squashed further, to stay thin beside its shorter chords, and is filled
in pieces: the library stops improving a long outline's triangles before they are strips."""
_STEP = 1e-4
"""In a surface's parameters, for its normal by differences."""


def mesh(body: Patchwork, tolerance: float) -> Mesh:
    return Mesh.joined([_shell(body.vertices, faces, tolerance) for faces in body.shells])


def _shell(vertices: Floats, faces: tuple[Patch, ...], tolerance: float) -> Mesh:
    """The chords of a face are halved until its outline is simple and its facets close enough."""
    edges = [edge for face in faces for edge, side in face.sides if side == 0]
    counts = {edge: _chords(edge, tolerance / 2) for edge in edges}
    filled: dict[Patch, Ints | None] = {}
    stale = set(faces)
    for _ in range(14):
        check_facet_count(2 * sum(counts.values()))
        filled |= {face: _filled(face, counts, tolerance) for face in stale}
        failed = [face for face in stale if filled[face] is None]
        if not failed:
            return _gathered(vertices, faces, counts, filled)
        finer = {edge for face in failed for edge, _ in face.sides}
        counts |= {edge: 2 * counts[edge] for edge in finer}
        stale = {face for face in faces if any(edge in finer for edge, _ in face.sides)}
    raise BuildError("a face is too narrow to mesh")


def _stations(edge: Seam, count: int) -> Floats:
    return np.linspace(edge.curve.knots[0], edge.curve.knots[-1], count + 1)


def _chords(edge: Seam, tolerance: float) -> int:
    points = edge.curve.at(_stations(edge, 16))
    steps = np.diff(points, axis=0)
    lengths = np.linalg.norm(steps[1:], axis=1)
    bends = np.linalg.norm(np.cross(steps[1:], steps[:-1]), axis=1) / lengths
    by_sag, by_turn = np.sqrt(bends / (8 * tolerance)), bends / lengths / MAX_CHORD_TURN
    return max(1, math.ceil(16 * max(by_sag.max(), by_turn.max())))


def _filled(face: Patch, counts: dict[Seam, int], tolerance: float) -> Ints | None:
    """Triangles that index the points of the face's loops, or None if they will not do."""
    rings = [
        np.concatenate(
            [e.on(side, _stations(e, counts[e])[:: 1 - 2 * side][:-1]) for e, side in loop]
        )
        for loop in face.loops
    ]
    if min(map(len, rings)) < 3:
        return None
    squash = _SQUASH * min(1, _FEW_POINTS / sum(map(len, rings)))
    scale = (1, 1 if isinstance(face.surface, Level) else squash)
    flat = [(ring - rings[0][0]) * scale for ring in rings]
    polygon = shapely.Polygon(flat[0], flat[1:])
    if not polygon.is_valid or polygon.exterior.is_ccw == face.flipped:
        return None
    triangles = cap(flat) if flat[1:] else _in_pieces(flat[0])
    if isinstance(face.surface, Ruled) and _sag(face.surface, rings, triangles) > tolerance:
        return None
    return triangles[:, ::-1] if face.flipped else triangles


def _in_pieces(ring: Floats) -> Ints:
    """As `cap`, halving a long outline wherever a cut along its second axis stays inside it."""
    beyond = ring[:, 0] > np.median(ring[:, 0])
    (starts,) = np.nonzero(beyond & ~np.roll(beyond, 1))
    if len(ring) <= _FEW_POINTS or len(starts) != 1 or beyond.sum() < 3:
        return cap([ring])
    order, count = np.roll(np.arange(len(ring)), -starts[0]), int(beyond.sum())
    halves = order[:count], np.append(order[count - 1 :], order[0])
    first, second = (shapely.Polygon(ring[half]) for half in halves)
    if not (first.is_valid and second.is_valid) or first.exterior.is_ccw != second.exterior.is_ccw:
        return cap([ring])
    return np.concatenate([half[_in_pieces(ring[half])] for half in halves])


def _sag(surface: Ruled, rings: list[Floats], triangles: Ints) -> float:
    """How far the middle of any facet's side is from the surface, along its normal."""
    uv = np.concatenate(rings)
    tails, heads = uv[triangles.ravel()], uv[triangles[:, [1, 2, 0]].ravel()]
    middles = (tails + heads) / 2
    true = surface.at(middles)
    along, across = (surface.at(middles + step) - true for step in _STEP * np.eye(2))
    normals = np.cross(along, across)
    gaps = ((surface.at(tails) + surface.at(heads)) / 2 - true) * normals
    return float((abs(gaps.sum(axis=1)) / np.linalg.norm(normals, axis=1)).max())


def _gathered(
    vertices: Floats,
    faces: tuple[Patch, ...],
    counts: dict[Seam, int],
    filled: dict[Patch, Ints | None],
) -> Mesh:
    points, index, first = [vertices], {}, len(vertices)
    for edge, count in counts.items():
        points.append(edge.curve.at(_stations(edge, count)[1:-1]))
        index[edge] = np.r_[edge.ends[0], first : first + count - 1, edge.ends[1]]
        first += count - 1
    triangles = []
    for face in faces:
        outline = [index[edge][:: 1 - 2 * side][:-1] for edge, side in face.sides]
        triangles.append(np.concatenate(outline)[filled[face]])
    return Mesh.of_used(np.concatenate(points), np.concatenate(triangles))
