"""A quilt's solid, on its own surfaces and edges. One repeat is fitted; the rest are turned."""

import math
from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp_Domain, BRepGProp_Face, BRepGProp_Vinert
from OCP.Geom import (
    Geom_Circle,
    Geom_ConicalSurface,
    Geom_CylindricalSurface,
    Geom_Line,
    Geom_ToroidalSurface,
)
from OCP.gp import gp, gp_Ax2, gp_Ax3, gp_Dir, gp_Pnt
from OCP.TopoDS import TopoDS, TopoDS_Solid

from cadplug.solids import topology
from cadplug.solids.helical import MAX_FACES, round_wall
from geometry.base.errors import BuildError, LimitError
from geometry.base.progress import track
from geometry.curves.segments import Arc
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats, as_complex
from geometry.numerics.spline_fit import SplineNet, followed
from geometry.shapes.quilt import Quilt, TileSide
from geometry.shapes.stitching import POINT, Vertex
from geometry.shapes.tiles import SURFACE_FIT, FreeSurface, TurnedSurface

_Surface = FreeSurface | TurnedSurface
_INNER_CROSS = np.array([0.4, 0.6, 0.4]), np.array([0.4, 0.4, 0.6])
"""Three places of a tile, counter-clockwise."""
_QUADRATURE = 1e-6


def build(body: Quilt) -> list[TopoDS_Solid]:
    count = body.repeats * len({tile.surface for tile in body.tiles})
    if count > MAX_FACES:
        raise LimitError(
            f"a solid would have {count:,} faces, and the limit is {MAX_FACES:,}; "
            "leave STEP out with --only"
        )
    sewing = _Sewing(body)
    faces = [face for r in track(range(body.repeats), "Building faces") for face in sewing.faces(r)]
    return [topology.solid_within([*faces, *sewing.lids()])]


def checks_itself(body: Quilt) -> bool:
    """Whether `build` has checked the first repeat, which stands for the whole."""
    return body.repeats > 1


class _Sewing:
    """The kernel's vertices, edges and faces, each made once.

    A turned surface that joins its own repeats gets two faces, so that neither has a seam.
    """

    def __init__(self, body: Quilt) -> None:
        self.body, self.stitching = body, body.stitching
        self.tiles_on: dict[_Surface, list[int]] = defaultdict(list)
        for index, tile in enumerate(body.tiles):
            self.tiles_on[tile.surface].append(index)
        self.all_round = {
            self._surface_of(side)
            for side in np.flatnonzero(self.stitching.shift).tolist()
            if self._joins_its_own(side) and isinstance(self._surface_of(side), TurnedSurface)
        }
        self.vertex, self.edge = cache(self._vertex), cache(self._edge)
        self.curve, self.net, self.trace = cache(self._curve), cache(self._net), cache(self._trace)
        self.carrier, self.looks_inward = cache(self._carrier), cache(self._looks_inward)

    def _surface_of(self, side: int) -> _Surface:
        return self.body.tiles[side // 4].surface

    def _joins_its_own(self, side: int) -> bool:
        twin = int(self.stitching.twin[side])
        return twin >= 0 and self._surface_of(side) is self._surface_of(twin)

    def _turned(self, geometry: Any, repeat: int) -> Any:
        return geometry.Rotated(gp.OZ_s(), repeat * self.body.pitch) if repeat else geometry

    def _vertex(self, vertex: Vertex) -> Any:
        side, repeat = vertex
        point = self._turned(gp_Pnt(*self.stitching.points[side, 0].tolist()), repeat)
        return topology.vertex_at(point.Coord())

    def _curve(self, side: int) -> tuple[Any, float]:
        """A line, a circle or a spline along the side, and where its parameter ends."""
        tile, points = self.body.tiles[side // 4], self.stitching.points[side]
        if self.stitching.twin[side] == POINT:
            return None, 1.0
        if circle := _circle_through(points):
            return circle
        net = followed(lambda along: tile.surface.at(tile.on_side(side % 4, along)), SURFACE_FIT)
        if net.degree > 1:
            return topology.spline_curve(*net), 1.0
        start, end = net.poles
        return Geom_Line(gp_Pnt(*start), gp_Dir(*(end - start))), math.dist(start, end)

    def _edge(self, side: int, repeat: int) -> Any:
        (curve, last), (start, end) = self.curve(side), self.stitching.ends(side, repeat)
        if curve is None:
            return topology.point_edge(self.vertex(start))
        turned = self._turned(curve, repeat)
        return topology.edge_on(turned, (0.0, last), self.vertex(start), self.vertex(end))

    def _directed(self, side: int, repeat: int, backward: bool) -> Any:
        """The side's edge as it runs round its tile seen from outside, or `backward`."""
        *owner, parallel = self.stitching.owner(side, repeat)
        edge = self.edge(*owner)
        return edge if (parallel != self.body.faces_in(side // 4)) != backward else edge.Reversed()

    def _carrier(self, surface: _Surface) -> tuple[Any, float, int]:
        """The kernel's surface. Its parameters are ours less (start, 0), times the sense."""
        if isinstance(surface, FreeSurface):
            return topology.spline_surface(surface.poles, surface.knots, surface.degrees), 0.0, 1
        angles = [self.body.tiles[k].place(*_INNER_CROSS)[:, 0] for k in self.tiles_on[surface]]
        middle = float(np.min(angles) + np.max(angles)) / 2
        middle += (len(self._repeats(surface, 0)) - 1) * self.body.pitch / 2
        return _turned_surface(surface, middle)

    def _trace(self, side: int, later: int) -> Any:
        """The side in the kernel's parameters, in step with its edge, `later` repeats on."""
        net = self.net(side)
        _, start, sense = self.carrier(self._surface_of(side))
        poles = sense * (net.poles - [start - later * self.body.pitch, 0])
        last = self.curve(self.stitching.owner(side, 0)[0])[1]
        return topology.surface_spline(poles, net.knots * last, net.degree)

    def _net(self, side: int) -> SplineNet:
        tile, parallel = self.body.tiles[side // 4], self.stitching.owner(side, 0)[2]
        return followed(
            lambda along: tile.on_side(side % 4, along if parallel else 1 - along),
            SURFACE_FIT / tile.surface.scale,
        )

    def _repeats(self, surface: _Surface, first: int) -> range:
        """Those that lie in the face that starts with the repeat `first`."""
        if surface not in self.all_round:
            return range(first, first + 1)
        half = self.body.repeats // 2
        return {0: range(half), half: range(half, self.body.repeats)}.get(first, range(0))

    def _outline(self, surface: _Surface, repeats: range) -> list[TileSide]:
        """The sides of the surface's tiles that do not lie inside its face."""
        stitching, found = self.stitching, []
        for side in (4 * tile + k for tile in self.tiles_on[surface] for k in range(4)):
            if stitching.twin[side] != POINT:
                inner, shift = self._joins_its_own(side), int(stitching.shift[side])
                found += [(side, r) for r in repeats if not (inner and r + shift in repeats)]
        return found

    def _with_poles(self, loop: tuple[TileSide, ...]) -> list[TileSide]:
        """A side that is a point in space, but not in the surface's parameters, is an edge too."""
        found = []
        for side, repeat in loop:
            following = side - side % 4 + (side + (-1 if self.body.faces_in(side // 4) else 1)) % 4
            found.append((side, repeat))
            if self.stitching.twin[following] == POINT:
                tile = self.body.tiles[side // 4]
                ends = tile.on_side(following % 4, np.array([0.0, 1.0]))
                if math.dist(*ends) * tile.surface.scale > topology.EDGE_TOLERANCE * 10:
                    found.append((following, repeat))
        return found

    def _looks_inward(self, tile: int) -> bool:
        """Whether its surface's own normal points into the metal."""
        a, b, c = as_complex(self.body.tiles[tile].place(*_INNER_CROSS))
        return bool(((b - a).conjugate() * (c - a)).imag < 0) != self.body.faces_in(tile)

    def faces(self, first: int) -> list[Any]:
        """Those that start with this repeat."""
        found = []
        for surface, tiles in self.tiles_on.items():
            if not (repeats := self._repeats(surface, first)):
                continue
            carrier, faces = self._turned(self.carrier(surface)[0], first), []
            for loop in self.body.loops(self._outline(surface, repeats)):
                inward, edges = self.looks_inward(loop[0][0] // 4), []
                for side, repeat in self._with_poles(loop)[:: -1 if inward else 1]:
                    edges.append(self._directed(side, repeat, inward))
                    forward = self.edge(*self.stitching.owner(side, repeat)[:2])
                    topology.lay_on(forward, carrier, self.trace(side, repeat - first))
                face = topology.face_on(carrier, [edges])
                faces.append(face.Reversed() if inward else face)
            if first == 0 and checks_itself(self.body):
                self._check(faces, len(repeats) * self.body.cone_volume(tiles))
            found += faces
        return found

    def _check(self, faces: list[Any], wanted: float) -> None:
        if not all(BRepCheck_Analyzer(face).IsValid() for face in faces):
            raise BuildError("the kernel made an invalid face")
        allowed = self.body.volume_tolerance * (abs(wanted) + self.body.volume / self.body.repeats)
        for precision in ((), (_QUADRATURE,)):
            if abs(sum(_cone_volume(face, *precision) for face in faces) - wanted) <= allowed:
                return
        raise BuildError("the kernel's face is not the one that was asked for")

    def lids(self) -> list[Any]:
        """The plane faces, and the bore or the rim between them."""
        lids, faces = self.body.lids, []
        circles: list[list[list[Any]]] = [[] for _ in lids]
        if contour := self.body.round_wall:
            wall = round_wall(contour, lids[0].height, lids[1].height)
            faces, circles = wall.faces, [[wall.bottom], [wall.top]]
        for lid, circle in zip(lids, circles, strict=True):
            loop = lid.loop[::-1] if lid.faces_up else lid.loop
            edges = [self._directed(side, repeat, lid.faces_up) for side, repeat in loop]
            loops = [*circle, edges] if self.body.rim else [edges, *circle]
            face = topology.face_on(topology.level_plane(lid.height), loops)
            faces.append(face if lid.faces_up else face.Reversed())
        return faces


def _cone_volume(face: Any, *precision: float) -> float:
    face, measure = TopoDS.Face_s(face), BRepGProp_Vinert()
    measure.SetLocation(gp_Pnt())
    measure.Perform(BRepGProp_Face(face), BRepGProp_Domain(face), *precision)
    return float(measure.Mass())


def _circle_through(points: Floats) -> tuple[Any, float] | None:
    """The circle about the z axis and its sweep, if the points (n, 3) lie evenly along one."""
    plan = as_complex(points)
    radius = float(abs(plan[0]))
    sweep = float(np.angle(plan[1:] * plan[:-1].conj()).sum())
    even = plan[0] * np.exp(1j * np.linspace(0, sweep, len(points)))
    if max(abs(plan - even).max(), np.ptp(points[:, 2])) > tolerances.JOIN / 2:
        return None
    normal, start = gp_Dir(0, 0, math.copysign(1, sweep)), gp_Dir(*points[0, :2], 0)
    return Geom_Circle(gp_Ax2(gp_Pnt(0, 0, points[0, 2]), normal, start), radius), abs(sweep)


def _turned_surface(surface: TurnedSurface, middle: float) -> tuple[Any, float, int]:
    """With its seam opposite the angle `middle`. STEP's cones widen along their axis, so that of
    a narrowing one points down."""
    section = surface.section
    radius, height = section.centre if isinstance(section, Arc) else section.start
    sense = 1 if isinstance(section, Arc) or surface.slant >= 0 else -1
    start = middle - sense * math.pi
    towards = gp_Dir(math.cos(start), math.sin(start), 0)
    axes = gp_Ax3(gp_Pnt(0, 0, height), gp_Dir(0, 0, sense), towards)
    if isinstance(section, Arc):
        return Geom_ToroidalSurface(axes, radius, section.radius), start, sense
    if abs(surface.slant) < tolerances.SLACK:
        return Geom_CylindricalSurface(axes, radius), start, sense
    return Geom_ConicalSurface(axes, abs(surface.slant), radius), start, sense
