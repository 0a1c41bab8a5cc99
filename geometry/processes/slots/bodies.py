"""The layers, the slots and the slotted ring as bodies that stand on z = 0."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

import numpy as np

from geometry.base.errors import BuildError
from geometry.kinematics.chain import Chain, Link
from geometry.numerics.arrays import Floats
from geometry.numerics.tolerances import JOIN, SLACK
from geometry.processes.slots.cavity import Arrangement, Cavity
from geometry.processes.slots.creases import BORE, FACE, RIM
from geometry.processes.slots.sweep import IndexedCut, Sweeps
from geometry.shapes.assembly import Part
from geometry.shapes.patchwork import Curve, Cylinder, Level, Patchwork, Round, Ruled, Seam, Surface

T = TypeVar("T")
_WIDENINGS = (0.0, -2e-5, -1e-4, 1e-4, -4e-4, 4e-4)
"""Upright walls can all cross on one line, which no solid can hold. The cutters before the last
are then narrowed or widened by at most these amounts, tried in turn, until they do not."""
_OVERRUN = 0.05
"""How far the waste reaches past the ring, so that a user's blank shares no face with it."""


class SlotBodies:
    """Builds the bodies of one cut."""

    def __init__(self, sweeps: Sweeps) -> None:
        self.sweeps, self.cutters = sweeps, len(sweeps.travels)
        self._arrangement = cache(self._arranged)

    def layers(self) -> list[tuple[int, Patchwork]]:
        """What each cutter takes from the slot, if anything, with its number from 1."""
        plugs = self._built(_PatchBuilder.plug, [range(k, k + 1) for k in range(self.cutters)])
        return [(number, plug) for number, plug in enumerate(plugs, 1) if plug]

    def slot(self, cutters: int) -> Patchwork | None:
        """What the first so many cutters take from one slot."""
        return self._built(_PatchBuilder.plug, [range(cutters)])[0]

    def part(self, cutters: int) -> Patchwork:
        """The ring once the first so many cutters have been through every slot."""
        return self._built(_PatchBuilder.part, [range(cutters)])[0]

    def _arranged(self, widening: float) -> Arrangement:
        # A bowed series, as any three values on a straight one would still cross together.
        share = np.linspace(1, 0, self.cutters + 1)[1:]
        return Arrangement(self.sweeps, widening * np.sin(2.5 * share))

    def _built(self, build: Callable[["_PatchBuilder", Cavity], T], ranges: list[range]) -> list[T]:
        """A body from the cavity of each range of cutters, with the first widening that works."""
        for widening in _WIDENINGS:
            try:
                arrangement = self._arrangement(widening)
                return [build(_PatchBuilder(arrangement), c) for c in arrangement.cavities(ranges)]
            except BuildError as error:
                failure = error
        raise failure


def waste_of(cut: IndexedCut, cutters: int, clearance: float) -> tuple[Part, ...]:
    """What the first so many cutters take from every slot of a slightly larger ring. `clearance`
    is the least by which they miss the next slot and the far side."""
    ring = cut.ring
    room = min(clearance, ring.depth, ring.inner_radius)
    over = min(_OVERRUN, room / (10 + 10 * float(np.tan(ring.angles).sum())))
    larger = replace(
        ring,
        inner_radius=ring.inner_radius - over,
        outer_radius=ring.outer_radius + over,
        thickness=ring.thickness + over,
        depth=ring.depth + over,
    )
    slot = SlotBodies(replace(cut, ring=larger)).slot(cutters)
    poses = Chain((Link("index", "Rz", rate=ring.pitch),)).pose(np.arange(ring.slots))
    return tuple(Part(f"slot-{k}", slot, placement=p) for k, p in enumerate(poses, 1) if slot)


class _PatchBuilder:
    """Gathers the vertices and edges of one body."""

    def __init__(self, arrangement: Arrangement) -> None:
        self.patches, self.ring = arrangement.patches, arrangement.sweeps.ring
        self.lift = self.ring.thickness - self.ring.depth
        self.face = Level(self.ring.thickness)
        self.radii = {BORE: self.ring.inner_radius, RIM: self.ring.outer_radius}
        self.vertices: list[Floats] = []
        self.edges: list[Seam] = []

    def plug(self, cavity: Cavity) -> Patchwork | None:
        """The cavity as a solid, unless it is empty."""
        if not cavity.curves:
            return None
        walls = {kind: Cylinder(radius, -math.pi) for kind, radius in self.radii.items()}
        self._add(cavity, 0.0, walls, hollow=False)
        for kind, wall in walls.items():
            self._close(kind, wall)
        return Patchwork.of(np.array(self.vertices), self.edges)

    def part(self, cavity: Cavity) -> Patchwork:
        """The ring less the cavity at each slot. Bore and rim are in halves, to have no seam."""
        ring, bottom = self.ring, Level(0.0)
        firsts = 0, ring.slots // 2, ring.slots
        halves = [
            {
                kind: Cylinder(radius, _middle(cavity, radius) + (first - 0.5) * ring.pitch)
                for kind, radius in self.radii.items()
            }
            for first in firsts[:2]
        ]
        for slot in range(ring.slots):
            self._add(cavity, slot * ring.pitch, halves[slot >= firsts[1]], hollow=True)
        for kind in self.radii:
            walls = [half[kind] for half in halves]
            posts = [self._post(kind, wall, before) for wall, before in (walls, walls[::-1])]
            for wall, (start, end) in zip(walls, (posts, posts[::-1]), strict=True):
                self._arc(kind, wall, bottom, (start[0], end[0]))
                self._close(kind, wall, (start[1], end[1]))
        return Patchwork.of(np.array(self.vertices), self.edges)

    def _add(self, cavity: Cavity, turn: float, walls: dict[int, Cylinder], hollow: bool) -> None:
        cos, sin = math.cos(turn), math.sin(turn)
        rotation = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])

        def placed(points: Floats) -> Floats:
            return np.asarray(points @ rotation + (0, 0, self.lift))

        @cache
        def surface_of(index: int) -> Surface:
            if index < len(self.patches):
                rails, across = self.patches[index].rails, self.patches[index].across
                return Ruled(replace(rails, poles=placed(rails.poles)), across)
            return self.face if index % 3 == FACE else walls[index % 3]

        def trace(surface: Surface, curve: Curve, column: int) -> Curve | None:
            poles = curve.poles[:, column : column + 2]
            if isinstance(surface, Cylinder):
                poles = poles + np.array([surface.radius * (turn - surface.start), self.lift])
            return None if isinstance(surface, Level) else replace(curve, poles=poles)

        first = len(self.vertices)
        self.vertices += list(placed(cavity.vertices))
        for (a, b), sides, curve in zip(cavity.ends, cavity.sides, cavity.curves, strict=True):
            left, right = map(surface_of, sides.tolist())
            pairs = (left, trace(left, curve, 3)), (right, trace(right, curve, 5))
            path = replace(curve, poles=placed(curve.poles[:, :3]))
            # Seen from the metal that stays, left and right change places.
            self._edge((first + int(a), first + int(b)), path, pairs, in_order=not hollow)

    def _post(self, kind: int, wall: Cylinder, before: Cylinder) -> tuple[int, int]:
        """Add the upright edge at which `wall` starts and `before` ends."""
        height, radius = self.ring.thickness, wall.radius
        x, y = radius * math.cos(wall.start), radius * math.sin(wall.start)
        ends = len(self.vertices), len(self.vertices) + 1
        self.vertices += [np.array([x, y, 0]), np.array([x, y, height])]
        u = radius * ((wall.start - before.start) % math.tau)
        sides = [
            (s, Curve.straight((at, 0), (at, height), height)) for s, at in ((before, u), (wall, 0))
        ]
        self._edge(ends, Curve.straight((x, y, 0), (x, y, height), height), sides, kind == RIM)
        return ends

    def _close(self, kind: int, wall: Cylinder, posts: tuple[int, ...] = ()) -> None:
        """Add the arcs on which the face meets `wall`: between every other pair of its corners."""
        beside = [
            {v for e in self.edges if s in e.surfaces for v in e.ends} for s in (wall, self.face)
        ]
        corners = sorted((beside[0] & beside[1]) - set(posts), key=lambda v: self._angle(wall, v))
        stops = [*posts[:1], *corners, *posts[1:]]
        if len(stops) % 2:
            raise BuildError("a cutter grazes the edge of the face")
        for ends in zip(stops[::2], stops[1::2], strict=True):
            self._arc(kind, wall, self.face, ends)

    def _angle(self, wall: Cylinder, vertex: int) -> float:
        x, y, _ = self.vertices[vertex]
        return (math.atan2(y, x) - wall.start + SLACK) % math.tau - SLACK

    def _arc(self, kind: int, wall: Cylinder, level: Level, ends: tuple[int, int]) -> None:
        start, end = (self._angle(wall, vertex) for vertex in ends)
        sweep, z = end - start, level.height
        trace = Curve.straight((wall.radius * start, z), (wall.radius * end, z), sweep)
        arc = Round(wall.radius, z, wall.start + start, sweep)
        self._edge(ends, arc, [(level, None), (wall, trace)], (kind == RIM) == (level is self.face))

    def _edge(
        self,
        ends: tuple[int, int],
        curve: Curve | Round,
        sides: Sequence[tuple[Surface, Curve | None]],
        in_order: bool,
    ) -> None:
        (left, on_left), (right, on_right) = sides if in_order else sides[::-1]
        self.edges.append(Seam(ends, curve, (left, right), (on_left, on_right)))


def _middle(cavity: Cavity, radius: float) -> float:
    """The angle of the middle of the cavity's opening at that radius."""
    x, y, _ = cavity.vertices.T
    angles = np.arctan2(y, x)[abs(np.hypot(x, y) - radius) < JOIN / 10]
    return float(angles.min() + angles.max()) / 2 if len(angles) else 0.0
