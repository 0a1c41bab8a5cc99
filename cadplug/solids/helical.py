"""A helical body's solids, joined up from their own faces: no sweep, no sewing, no boolean.

With points as complex numbers, a screw multiplies the section by e^(iθ). One spline of e^(iθ)
times the poles of a segment gives the poles of its face, so the error along the helix is that
spline's times the radius. Arcs about the axis give true cylinders.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.Geom import Geom_BSplineSurface, Geom_Circle, Geom_CylindricalSurface, Geom_Plane
from OCP.Geom2d import Geom2d_BSplineCurve, Geom2d_Line
from OCP.gp import gp_Ax3, gp_Dir2d, gp_Pnt, gp_Pnt2d, gp_Vec
from OCP.TColgp import TColgp_Array1OfPnt2d, TColgp_Array2OfPnt
from OCP.TopAbs import TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopoDS import (
    TopoDS_Edge,
    TopoDS_Face,
    TopoDS_Shell,
    TopoDS_Solid,
    TopoDS_Vertex,
    TopoDS_Wire,
)

from cadplug.solids.outlines import SHORTEST_EDGE, Sheet, knot_arrays, spline_curve, wire_of
from geometry import bspline, tolerances
from geometry.arrays import Floats, Point
from geometry.errors import LimitError
from geometry.progress import track
from geometry.shapes.contour import Contour, Region
from geometry.shapes.helical import Helical, is_coaxial, is_round
from geometry.shapes.segments import Arc, Line, Spline

MAX_FACES = 40_000
_DEGREE = 5
_BAND_TURN = math.pi
"""No face winds further, nor spans more of a cylinder, so that none laps its own seam."""
_STRAIGHT = np.array([0.0, 0.0, 1.0, 1.0])
_BUILDER = BRep_Builder()
_ORIGIN = (0.0, 0.0)


def build(body: Helical) -> list[cq.Solid]:
    screw = _Screw(body)
    faces = screw.bands * sum(len(c.segments) for r in body.regions for c in r.contours)
    if faces > MAX_FACES:
        raise LimitError(
            f"a helical solid would have {faces:,} faces, and the limit is {MAX_FACES:,}; "
            "make the part shorter, or leave STEP out with --only"
        )
    return [_solid(region, screw) for region in body.regions]


class _Screw:
    """The body's height in equal bands, and the spline of the turn through one of them."""

    def __init__(self, body: Helical) -> None:
        height = body.top - body.bottom
        self.body, self.twist = body, body.twist
        self.bands = max(1, math.ceil(abs(body.twist) * height / _BAND_TURN - 1e-9))
        self.rise = height / self.bands
        self.turn = body.twist * self.rise
        # Helices then lie on their cylinders within the kernel's own tolerance.
        poles, self.knots = bspline.fit(self._helix, tolerances.JOIN / 2 / body.reach, _DEGREE)
        self.turns, self.shares = poles[:, 0] + 1j * poles[:, 1], poles[:, 2]
        self.knot_arrays = knot_arrays(self.knots)

    def _helix(self, t: Floats) -> Floats:
        return np.column_stack([np.cos(self.turn * t), np.sin(self.turn * t), t])

    def height(self, level: int) -> float:
        return self.body.bottom + level * self.rise

    def place(self, point: Point, level: int) -> Any:
        turned = complex(*point) * cmath.exp(1j * self.twist * self.height(level))
        return gp_Pnt(turned.real, turned.imag, self.height(level))

    def poles(self, points: Floats, band: int) -> Floats:
        """Poles (n, m, 3) of the helices through a section's `points` (n, 2)."""
        start = cmath.exp(1j * self.twist * self.height(band))
        turned = np.outer((points[:, 0] + 1j * points[:, 1]) * start, self.turns)
        heights = self.height(band) + self.rise * self.shares
        return np.stack(np.broadcast_arrays(turned.real, turned.imag, heights), axis=-1)


@dataclass(frozen=True)
class _Wall:
    """The faces that one contour sweeps, and its wires in the two end planes."""

    faces: list[Any]
    bottom: Any
    top: Any


def _solid(region: Region, screw: _Screw) -> cq.Solid:
    walls = [
        _round_wall(contour, screw.body) if is_round(contour) else _wall(contour, screw)
        for contour in region.contours
    ]
    shell, solid = TopoDS_Shell(), TopoDS_Solid()
    _BUILDER.MakeShell(shell)
    for face in (face for wall in walls for face in wall.faces):
        _BUILDER.Add(shell, face)
    _BUILDER.Add(shell, _end_face(screw.body.bottom, [wall.bottom for wall in walls]).Reversed())
    _BUILDER.Add(shell, _end_face(screw.body.top, [wall.top for wall in walls]))
    shell.Closed(True)
    _BUILDER.MakeSolid(solid)
    _BUILDER.Add(solid, shell)
    return cq.Solid(solid)


def _end_face(height: float, wires: list[Any]) -> Any:
    face = _face(Geom_Plane(gp_Ax3(Sheet(height).axes(_ORIGIN))))
    for wire in wires:
        _BUILDER.Add(face, wire)
    return face


def _round_wall(contour: Contour, body: Helical) -> _Wall:
    wire = wire_of(contour, Sheet(body.bottom))
    prism = BRepPrimAPI_MakePrism(wire, gp_Vec(0, 0, body.top - body.bottom))
    # The kernel turns the faces of a swept wire to its left, where our metal is.
    faces = [face.wrapped.Reversed() for face in cq.Shape.cast(prism.Shape()).Faces()]
    return _Wall(faces, prism.FirstShape(), prism.LastShape())


def _wall(contour: Contour, screw: _Screw) -> _Wall:
    pieces = _pieces(contour)
    count = len(pieces)
    corners = [piece.start for piece in pieces]
    gaps = [math.dist(pieces[k - 1].end, corners[k]) for k in range(count)]
    reach = [tolerances.JOIN + 1.01 * gap for gap in gaps]
    vertices = [
        [_vertex(screw.place(corner, level), r) for corner, r in zip(corners, reach, strict=True)]
        for level in range(screw.bands + 1)
    ]
    faces, sections, first = [], [None] * count, []
    for band in track(range(screw.bands), "Building helical faces"):
        below, above = vertices[band], vertices[band + 1]
        rails = [
            _edge(spline_curve(poles, screw.knots, _DEGREE), below[k], above[k], reach[k])
            for k, poles in enumerate(screw.poles(np.array(corners), band))
        ]
        for k, piece in enumerate(pieces):
            # Cylinders run counter-clockwise, so a clockwise arc's face is built in reverse.
            backward = isinstance(piece, Arc) and piece.sweep < 0
            i, j = ((k + 1) % count, k) if backward else (k, (k + 1) % count)
            patch = _patch(piece.reversed() if backward else piece, screw, band)
            lower = sections[k] or patch.section(0, below[i], below[j])
            sections[k] = patch.section(1, above[i], above[j])
            face = patch.face(lower, rails[j], sections[k], rails[i])
            faces.append(face.Reversed() if backward else face)
            if band == 0:
                first.append(lower)
    return _Wall(faces, _ring(first, pieces), _ring(sections, pieces))


def _pieces(contour: Contour) -> list[Arc | Spline]:
    """Arcs about the axis, and all else as splines; at least two, so that no face has a seam."""
    pieces: list[Arc | Spline] = []
    for segment in contour.segments:
        if isinstance(segment, Spline):
            halves = [(0.0, 0.5), (0.5, 1.0)] if len(contour.segments) == 1 else []
            pieces += [Spline.fit(segment.at, *half) for half in halves] or [segment]
        elif segment.length <= SHORTEST_EDGE:
            continue
        elif isinstance(segment, Line):
            pieces.append(Spline(np.array([segment.start, segment.end]), _STRAIGHT, 1))
        elif is_coaxial(segment):
            pieces += segment.pieces(0.9 * _BAND_TURN)
        else:
            pieces += [Spline.fit(arc.at, degree=_DEGREE) for arc in segment.pieces(math.pi)]
    return pieces


class _SplinePatch:
    """One band of the surface that a spline sweeps: u along the spline, v up the helix."""

    def __init__(self, spline: Spline, screw: _Screw, band: int) -> None:
        poles = screw.poles(spline.poles, band)
        grid = TColgp_Array2OfPnt(1, poles.shape[0], 1, poles.shape[1])
        for i, row in enumerate(poles.tolist(), 1):
            for j, pole in enumerate(row, 1):
                grid.SetValue(i, j, gp_Pnt(*pole))
        (u, u_counts), (v, v_counts) = knot_arrays(spline.knots), screw.knot_arrays
        self.surface = Geom_BSplineSurface(grid, u, v, u_counts, v_counts, spline.degree, _DEGREE)

    def section(self, level: int, start: Any, end: Any) -> Any:
        return _edge(self.surface.VIso(level), start, end)

    def face(self, *edges: Any) -> Any:
        sides = [(0, 0, 1, 0), (1, 0, 0, 1), (0, 1, 1, 0), (0, 0, 0, 1)]
        traces = [Geom2d_Line(gp_Pnt2d(u, v), gp_Dir2d(du, dv)) for u, v, du, dv in sides]
        return _bounded(self.surface, edges, traces)


class _CylinderPatch:
    """One band of the cylinder that an arc about the axis sweeps: u is the angle, v is z."""

    def __init__(self, arc: Arc, screw: _Screw, band: int) -> None:
        self.arc, self.heights = arc, (screw.height(band), screw.height(band + 1))
        self.angles = [arc.start_angle + screw.twist * height for height in self.heights]
        # The surface's seam is put opposite the face.
        self.seam = sum(self.angles) / 2 + arc.sweep / 2 - math.pi
        self.surface = Geom_CylindricalSurface(gp_Ax3(self._axes(0.0, self.seam)), arc.radius)

    @staticmethod
    def _axes(height: float, angle: float) -> Any:
        axes = Sheet(height).axes(_ORIGIN)
        return axes.Rotated(axes.Axis(), angle)

    def section(self, level: int, start: Any, end: Any) -> Any:
        circle = Geom_Circle(self._axes(self.heights[level], self.angles[level]), self.arc.radius)
        return _edge(circle, start, end, last=self.arc.sweep)

    def face(self, *edges: Any) -> Any:
        (low, high), (u0, u1) = self.heights, (angle - self.seam for angle in self.angles)
        sweep = self.arc.sweep
        traces = [
            Geom2d_Line(gp_Pnt2d(u0, low), gp_Dir2d(1, 0)),
            _slant((u0 + sweep, low), (u1 + sweep, high)),
            Geom2d_Line(gp_Pnt2d(u1, high), gp_Dir2d(1, 0)),
            _slant((u0, low), (u1, high)),
        ]
        return _bounded(self.surface, edges, traces)


def _patch(piece: Arc | Spline, screw: _Screw, band: int) -> _CylinderPatch | _SplinePatch:
    if isinstance(piece, Arc):
        return _CylinderPatch(piece, screw, band)
    return _SplinePatch(piece, screw, band)


def _slant(start: Point, end: Point) -> Any:
    ends = TColgp_Array1OfPnt2d(1, 2)
    ends.SetValue(1, gp_Pnt2d(*start))
    ends.SetValue(2, gp_Pnt2d(*end))
    return Geom2d_BSplineCurve(ends, *knot_arrays(_STRAIGHT), 1)


def _vertex(point: Any, reach: float) -> Any:
    vertex = TopoDS_Vertex()
    _BUILDER.MakeVertex(vertex, point, reach)
    return vertex


def _edge(
    curve: Any, start: Any, end: Any, reach: float = tolerances.JOIN, last: float = 1.0
) -> Any:
    edge = TopoDS_Edge()
    _BUILDER.MakeEdge(edge, curve, reach)
    _BUILDER.Add(edge, start.Oriented(TopAbs_FORWARD))
    _BUILDER.Add(edge, end.Oriented(TopAbs_REVERSED))
    _BUILDER.Range(edge, 0.0, last)
    return edge


def _face(surface: Any) -> Any:
    face = TopoDS_Face()
    _BUILDER.MakeFace(face, surface, tolerances.JOIN)
    return face


def _wire(edges: list[Any]) -> Any:
    wire = TopoDS_Wire()
    _BUILDER.MakeWire(wire)
    for edge in edges:
        _BUILDER.Add(wire, edge)
    wire.Closed(True)
    return wire


def _bounded(surface: Any, edges: tuple[Any, ...], traces: list[Any]) -> Any:
    """The face inside its lower, right, upper and left edges, whose curves in (u, v) are given."""
    face = _face(surface)
    for edge, trace in zip(edges, traces, strict=True):
        _BUILDER.UpdateEdge(edge, trace, face, tolerances.JOIN)
    lower, right, upper, left = edges
    _BUILDER.Add(face, _wire([lower, right, upper.Reversed(), left.Reversed()]))
    return face


def _ring(edges: list[Any], pieces: list[Arc | Spline]) -> Any:
    """Section edges as a wire that runs as the contour does."""
    backward = [isinstance(piece, Arc) and piece.sweep < 0 for piece in pieces]
    return _wire([e.Reversed() if back else e for e, back in zip(edges, backward, strict=True)])
