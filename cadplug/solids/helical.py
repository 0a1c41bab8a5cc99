"""A helical body's solids, joined up from their own faces: no sweep, no sewing, no boolean.

With points as complex numbers, a screw multiplies the section by e^(iθ). One spline of e^(iθ)
times the poles of a segment gives the poles of its face, so the error along the helix is that
spline's times the radius. Arcs about the axis give true cylinders.

That spline is a single span. A reader that projects the edges onto the faces anew pays for every
span of a face at every point, and for a higher degree hardly at all.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.Geom import Geom_Circle, Geom_CylindricalSurface
from OCP.Geom2d import Geom2d_Line
from OCP.gp import gp, gp_Ax3, gp_Dir2d, gp_Pnt2d, gp_Trsf, gp_Vec
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE
from OCP.TopoDS import TopoDS_Solid

from cadplug.solids import topology
from cadplug.solids.outlines import SketchPlane, loop_of, runs_backward
from cadplug.solids.topology import spline_curve, straight_trace, upright_axes
from geometry.base.errors import LimitError
from geometry.base.progress import track
from geometry.curves.contour import Contour, Region
from geometry.curves.segments import Arc, Line, Spline
from geometry.numerics import bspline, tolerances
from geometry.numerics.arrays import Floats, Point, as_complex
from geometry.shapes.helical import Helical, is_coaxial, is_round

MAX_FACES = 40_000
_DEGREE = 5
_HELIX_DEGREES = range(3, 12)
_BAND_TURN = math.pi
"""No face winds further, nor spans more of a cylinder, so that none laps its own seam."""
_STRAIGHT = np.array([0.0, 0.0, 1.0, 1.0])
_WHOLE = (0.0, 1.0)


def build(body: Helical) -> list[TopoDS_Solid]:
    screw = _Screw(body)
    faces = screw.bands * sum(len(c.segments) for r in body.regions for c in r.contours)
    if faces > MAX_FACES:
        raise LimitError(
            f"a helical solid would have {faces:,} faces, and the limit is {MAX_FACES:,}; "
            "make the part shorter, or leave STEP out with --only"
        )
    return [_solid(region, screw) for region in body.regions]


def _turn_within_fit(degree: int, radius: float) -> float:
    """How far a polynomial through Chebyshev's nodes can follow a helix as closely as an edge."""
    order = degree + 1
    return 4 * math.pow(topology.EDGE_FIT * math.factorial(order) / (4 * radius), 1 / order)


class _Screw:
    """The body's height in equal bands, and the spline of the turn through one of them."""

    def __init__(self, body: Helical) -> None:
        height = body.top - body.bottom
        self.body, self.twist = body, body.twist
        longest = min(_BAND_TURN, _turn_within_fit(_HELIX_DEGREES[-1], body.reach))
        self.bands = max(1, math.ceil(abs(body.twist) * height / longest - tolerances.SLACK))
        self.rise = height / self.bands
        self.turn = body.twist * self.rise
        self.degree = next(
            (d for d in _HELIX_DEGREES if abs(self.turn) <= _turn_within_fit(d, body.reach)),
            _HELIX_DEGREES[-1],
        )
        self.knots = np.repeat(_WHOLE, self.degree + 1)
        self.shares = np.linspace(0, 1, self.degree + 1)
        nodes = (1 - np.cos(math.pi * self.shares)) / 2
        basis = bspline.basis(self.knots, self.degree, nodes)
        self.turns = np.linalg.solve(basis, np.exp(1j * self.turn * nodes))
        self._first_bands: dict[Spline, Any] = {}

    def height(self, level: int) -> float:
        return self.body.bottom + level * self.rise

    def vertex(self, point: Point, level: int) -> Any:
        turned = complex(*point) * cmath.exp(1j * self.twist * self.height(level))
        return topology.vertex_at((turned.real, turned.imag, self.height(level)))

    def poles(self, points: Floats, band: int) -> Floats:
        """Poles (n, m, 3) of the helices through a section's `points` (n, 2)."""
        start = cmath.exp(1j * self.twist * self.height(band))
        turned = np.outer(as_complex(points) * start, self.turns)
        heights = self.height(band) + self.rise * self.shares
        return np.stack(np.broadcast_arrays(turned.real, turned.imag, heights), axis=-1)

    def surface(self, spline: Spline, band: int) -> Any:
        """What the spline sweeps. The kernel copies the first band faster than we can fill one."""
        if spline not in self._first_bands:
            knots, degrees = (spline.knots, self.knots), (spline.degree, self.degree)
            poles = self.poles(spline.poles, 0)
            self._first_bands[spline] = topology.spline_surface(poles, knots, degrees)
        motion = gp_Trsf()
        motion.SetRotation(gp.OZ_s(), band * self.turn)
        motion.SetTranslationPart(gp_Vec(0, 0, band * self.rise))
        return self._first_bands[spline].Transformed(motion)


@dataclass(frozen=True)
class _SweptWall:
    """The faces that one contour sweeps, and its directed edges in the two end planes."""

    faces: list[Any]
    bottom: list[Any]
    top: list[Any]


def _solid(region: Region, screw: _Screw) -> TopoDS_Solid:
    heights = screw.body.bottom, screw.body.top
    walls = [
        round_wall(contour, *heights) if is_round(contour) else _wall(contour, screw)
        for contour in region.contours
    ]
    bottom = topology.face_on(topology.level_plane(heights[0]), [wall.bottom for wall in walls])
    top = topology.face_on(topology.level_plane(heights[1]), [wall.top for wall in walls])
    sides = [face for wall in walls for face in wall.faces]
    return topology.solid_within([*sides, bottom.Reversed(), top])


def round_wall(contour: Contour, bottom: float, top: float) -> _SweptWall:
    """A bore or a rim, with the metal on the left of its `contour`."""
    wire = topology.wire_of(loop_of(contour, SketchPlane(bottom)))
    prism = BRepPrimAPI_MakePrism(wire, gp_Vec(0, 0, top - bottom))
    # The kernel turns the faces of a swept wire to its left, where our metal is.
    faces = [face.Reversed() for face in topology.members_of(prism.Shape(), TopAbs_FACE)]
    ends = prism.FirstShape(), prism.LastShape()
    return _SweptWall(faces, *(topology.members_of(end, TopAbs_EDGE) for end in ends))


def _wall(contour: Contour, screw: _Screw) -> _SweptWall:
    pieces = _pieces(contour)
    count = len(pieces)
    corners = [piece.start for piece in pieces]
    vertices = [[screw.vertex(c, level) for c in corners] for level in range(screw.bands + 1)]
    faces, sections, first = [], [None] * count, []
    for band in track(range(screw.bands), "Building helical faces"):
        below, above = vertices[band], vertices[band + 1]
        rails = [
            topology.edge_on(spline_curve(poles, screw.knots, screw.degree), _WHOLE, *ends)
            for poles, *ends in zip(screw.poles(np.array(corners), band), below, above, strict=True)
        ]
        for k, piece in enumerate(pieces):
            backward = runs_backward(piece)
            i, j = ((k + 1) % count, k) if backward else (k, (k + 1) % count)
            forward = piece.reversed() if backward else piece
            if isinstance(forward, Arc):
                patch = _cylinder_patch(forward, screw, band)
            else:
                patch = _spline_patch(forward, screw, band)
            lower = sections[k] or topology.edge_on(patch.curve(0), patch.span, below[i], below[j])
            sections[k] = topology.edge_on(patch.curve(1), patch.span, above[i], above[j])
            edges = lower, rails[j], sections[k], rails[i]
            face = topology.four_sided(patch.surface, edges, patch.traces)
            faces.append(face.Reversed() if backward else face)
            if band == 0:
                first.append(lower)
    return _SweptWall(faces, _ring(first, pieces), _ring(sections, pieces))


def _pieces(contour: Contour) -> list[Arc | Spline]:
    """Arcs about the axis, and all else as splines; at least two, so that no face has a seam."""
    pieces: list[Arc | Spline] = []
    for segment in contour.segments:
        if isinstance(segment, Spline):
            halves = [(0.0, 0.5), (0.5, 1.0)] if len(contour.segments) == 1 else []
            pieces += [Spline.fit(segment.at, *half) for half in halves] or [segment]
        elif segment.length <= topology.EDGE_TOLERANCE / 2:
            continue
        elif isinstance(segment, Line):
            pieces.append(Spline(np.array([segment.start, segment.end]), _STRAIGHT, 1))
        elif is_coaxial(segment):
            pieces += segment.pieces(0.9 * _BAND_TURN)
        else:
            pieces += [Spline.fit(arc.at, degree=_DEGREE) for arc in segment.pieces(math.pi)]
    return pieces


@dataclass(frozen=True)
class _Patch:
    """One band of the surface that a piece sweeps. `curve` gives its lower (0) or its upper (1)
    end, over the parameters `span`. The `traces` are as `four_sided` takes them."""

    surface: Any
    curve: Callable[[int], Any]
    span: tuple[float, float]
    traces: list[Any]


def _spline_patch(spline: Spline, screw: _Screw, band: int) -> _Patch:
    """u runs along the spline, and v up the helix."""
    surface = screw.surface(spline, band)
    sides = [(0, 0, 1, 0), (1, 0, 0, 1), (0, 1, 1, 0), (0, 0, 0, 1)]
    traces = [Geom2d_Line(gp_Pnt2d(u, v), gp_Dir2d(du, dv)) for u, v, du, dv in sides]
    return _Patch(surface, surface.VIso, _WHOLE, traces)


def _cylinder_patch(arc: Arc, screw: _Screw, band: int) -> _Patch:
    """Of an arc about the axis: u is the angle, and v is z."""
    low, high = heights = screw.height(band), screw.height(band + 1)
    angles = [arc.start_angle + screw.twist * height for height in heights]
    # The surface's seam is put opposite the face.
    seam = sum(angles) / 2 + arc.sweep / 2 - math.pi
    surface = Geom_CylindricalSurface(gp_Ax3(upright_axes((0, 0, 0), seam)), arc.radius)
    u0, u1 = (angle - seam for angle in angles)
    traces = [
        Geom2d_Line(gp_Pnt2d(u0, low), gp_Dir2d(1, 0)),
        straight_trace((u0 + arc.sweep, low), (u1 + arc.sweep, high)),
        Geom2d_Line(gp_Pnt2d(u1, high), gp_Dir2d(1, 0)),
        straight_trace((u0, low), (u1, high)),
    ]

    def circle(end: int) -> Any:
        return Geom_Circle(upright_axes((0, 0, heights[end]), angles[end]), arc.radius)

    return _Patch(surface, circle, (0.0, arc.sweep), traces)


def _ring(edges: list[Any], pieces: list[Arc | Spline]) -> list[Any]:
    """Section edges, directed as the contour runs."""
    return [e.Reversed() if runs_backward(p) else e for e, p in zip(edges, pieces, strict=True)]
