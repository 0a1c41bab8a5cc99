"""Solids given by their edges, each of which names the surface on either side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from geometry.base.errors import BuildError
from geometry.numerics import bspline
from geometry.numerics.arrays import Floats
from geometry.numerics.spans import gauss
from geometry.shapes.bodies import Body
from geometry.shapes.loops import loops_of

_SPECK = 1e-6
"""Of the whole volume: a smaller solid is left out."""


@dataclass(frozen=True, eq=False)
class Curve:
    """A clamped B-spline with `poles` (n, ...)."""

    poles: Floats
    knots: Floats
    degree: int

    @classmethod
    def straight(cls, start: Sequence[float], end: Sequence[float], length: float) -> Curve:
        """The line whose parameter runs from 0 to `length`."""
        return cls(np.array([start, end], dtype=float), np.repeat([0.0, length], 2), 1)

    def at(self, t: Floats) -> Floats:
        return self._combined(t, slope=False)

    def velocity(self, t: Floats) -> Floats:
        return self._combined(t, slope=True)

    def _combined(self, t: Floats, slope: bool) -> Floats:
        basis = _basis if len(t) < 300 else _basis.__wrapped__
        matrix = basis(self.knots.tobytes(), self.degree, t.tobytes(), slope)
        flat = matrix @ self.poles.reshape(len(self.poles), -1)
        return flat.reshape(len(t), *self.poles.shape[1:])


@lru_cache(maxsize=2048)
def _basis(packed_knots: bytes, degree: int, packed_t: bytes, slope: bool) -> Floats:
    """The matrix that takes poles to points or velocities. A pattern's copies all share it."""
    poles, knots = np.eye(len(packed_knots) // 8 - degree - 1), np.frombuffer(packed_knots)
    spline = bspline.derivative(poles, knots, degree) if slope else (poles, knots, degree)
    return bspline.evaluate(*spline, np.frombuffer(packed_t))


@dataclass(frozen=True)
class Round:
    """An arc about the z axis, counter-clockwise. Its parameter is the angle from `start`."""

    radius: float
    level: float
    start: float
    sweep: float

    @property
    def knots(self) -> Floats:
        return np.linspace(0, self.sweep, 2 + int(2 * self.sweep))

    def at(self, t: Floats) -> Floats:
        x, y = self.radius * np.cos(self.start + t), self.radius * np.sin(self.start + t)
        return np.column_stack([x, y, np.full(len(t), self.level)])

    def velocity(self, t: Floats) -> Floats:
        x, y, _ = self.at(t).T
        return np.column_stack([-y, x, np.zeros(len(t))])


@dataclass(frozen=True, eq=False)
class Level:
    """The plane z = `height`. Its parameters are x and y, so an edge needs no trace on it."""

    height: float


@dataclass(frozen=True, eq=False)
class Cylinder:
    """About the z axis. Its parameters are the arc length from the angle `start`, and z."""

    radius: float
    start: float


@dataclass(frozen=True, eq=False)
class Ruled:
    """Straight between two `rails`, whose poles are (n, 2, 3). Its parameters are theirs, and one
    that runs over `across` from the first rail to the second."""

    rails: Curve
    across: tuple[float, float]

    def at(self, uv: Floats) -> Floats:
        first, second = self.rails.at(uv[:, 0]).swapaxes(0, 1)
        return np.asarray(first + self.share(uv[:, 1:]) * (second - first))

    def share(self, v: Floats) -> Floats:
        return (v - self.across[0]) / (self.across[1] - self.across[0])


Surface = Level | Cylinder | Ruled


@dataclass(frozen=True, eq=False)
class Seam:
    """From one vertex to another. Seen from outside, the first of its `surfaces` is on its left.
    `traces` are the curve in their parameters, in step with it."""

    ends: tuple[int, int]
    curve: Curve | Round
    surfaces: tuple[Surface, Surface]
    traces: tuple[Curve | None, Curve | None]

    def on(self, side: int, t: Floats) -> Floats:
        """Parameters (n, 2) on the left (0) or the right (1) surface."""
        trace = self.traces[side]
        return self.curve.at(t)[:, :2] if trace is None else trace.at(t)

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        return gauss(np.unique(self.curve.knots), 6)


Loop = tuple[tuple[Seam, int], ...]
"""Edges in order, each with the side that the face is on. On side 1 the loop runs against it."""


@dataclass(frozen=True, eq=False)
class Patch:
    """The outer loop comes first. A `flipped` face looks against its surface's own normal."""

    surface: Surface
    loops: tuple[Loop, ...]
    flipped: bool

    @property
    def sides(self) -> list[tuple[Seam, int]]:
        """Of all its loops."""
        return [edge_side for loop in self.loops for edge_side in loop]


@dataclass(frozen=True, eq=False)
class Patchwork(Body):
    """`vertices` (n, 3), and the faces and the volume of each solid."""

    builder = "patchwork"
    volume_tolerance = 1e-3

    vertices: Floats
    shells: tuple[tuple[Patch, ...], ...]
    volumes: tuple[float, ...]

    @classmethod
    def of(cls, vertices: Floats, edges: Iterable[Seam]) -> Patchwork:
        """Chain the edges into faces and solids, the largest first. Specks are left out."""
        sides: dict[Surface, list[tuple[Seam, int]]] = defaultdict(list)
        for edge in edges:
            for side, surface in enumerate(edge.surfaces):
                sides[surface].append((edge, side))
        faces = [face for surface in sides for face in _faces(surface, _loops(sides[surface]))]
        shells = sorted(((_volume(shell), shell) for shell in _shells(faces)), key=lambda s: -s[0])
        speck = _SPECK * sum(abs(volume) for volume, _ in shells)
        if not shells or shells[-1][0] < -speck:
            raise BuildError("a body's faces enclose nothing")
        volumes, kept = zip(*(pair for pair in shells if pair[0] > speck), strict=True)
        return cls(vertices, kept, volumes)

    @property
    def volume(self) -> float:
        return sum(self.volumes)

    @property
    def pieces(self) -> int:
        return len(self.shells)


def _loops(sides: list[tuple[Seam, int]]) -> list[Loop]:
    leaving = {edge.ends[side]: (edge, side) for edge, side in sides}
    if len(leaving) < len(sides):
        raise BuildError("a face's edges do not join up")
    following = {edge.ends[side]: edge.ends[1 - side] for edge, side in sides}
    return [tuple(leaving[vertex] for vertex in loop) for loop in loops_of(following)]


def _faces(surface: Surface, loops: list[Loop]) -> Iterator[Patch]:
    import shapely

    def outline(index: int) -> Floats:
        sides = loops[index]
        return np.concatenate([e.on(side, e.quadrature[0][:: 1 - 2 * side]) for e, side in sides])

    areas = np.array([_area(loop) for loop in loops])
    flipped = bool(areas.sum() < 0)
    is_hole = (areas < 0) != flipped
    holes: list[int] = np.flatnonzero(is_hole).tolist()
    for outer in sorted(np.flatnonzero(~is_hole).tolist(), key=lambda index: abs(areas[index])):
        polygon = shapely.Polygon(outline(outer)) if holes else None
        own = [hole for hole in holes if shapely.contains_xy(polygon, *outline(hole)[0])]
        yield Patch(surface, tuple(loops[index] for index in (outer, *own)), flipped)
        holes = [hole for hole in holes if hole not in own]
    if holes:
        raise BuildError("a face's edges cross")


def _area(loop: Loop) -> float:
    """In the surface's parameters: −∮ v du."""
    edge, side = loop[0]
    total, pole = 0.0, edge.on(side, edge.quadrature[0])[0]
    for edge, side in loop:
        t, weights = edge.quadrature
        pace = (edge.traces[side] or edge.curve).velocity(t)[:, 0]
        total += (2 * side - 1) * float(weights @ ((edge.on(side, t)[:, 1] - pole[1]) * pace))
    return total


def _shells(faces: list[Patch]) -> Iterator[tuple[Patch, ...]]:
    owners = {edge_side: face for face in faces for edge_side in face.sides}
    unseen = dict.fromkeys(faces)
    while unseen:
        shell = [next(iter(unseen))]
        del unseen[shell[0]]
        for face in shell:
            for edge, side in face.sides:
                if (neighbour := owners[edge, 1 - side]) in unseen:
                    del unseen[neighbour]
                    shell.append(neighbour)
        yield tuple(shell)


def _volume(shell: Sequence[Patch]) -> float:
    """∬ z dx dy over all faces, each by Green's theorem in its own parameters."""
    total = 0.0
    for face in shell:
        if isinstance(face.surface, Level):
            total += face.surface.height * sum(_area(loop) for loop in face.loops)
        elif isinstance(face.surface, Ruled):
            total += sum(_under_ruled(face.surface, edge, side) for edge, side in face.sides)
    return total


def _under_ruled(surface: Ruled, edge: Seam, side: int) -> float:
    (t, weights), trace = edge.quadrature, edge.traces[side]
    assert trace is not None
    u, v = trace.at(t).T
    place, pace, share = surface.rails.at(u), surface.rails.velocity(u), surface.share(v)
    ruling, turning = place[:, 1] - place[:, 0], pace[:, 1] - pace[:, 0]
    # Across the surface, z and the Jacobian are both linear.
    z0, z1 = place[:, 0, 2], ruling[:, 2]
    j0, j1 = (d[:, 0] * ruling[:, 1] - d[:, 1] * ruling[:, 0] for d in (pace[:, 0], turning))
    strip = share * (z0 * j0 + share * ((z0 * j1 + z1 * j0) / 2 + share * z1 * j1 / 3))
    return (2 * side - 1) * float(weights @ (strip * trace.velocity(t)[:, 0]))
