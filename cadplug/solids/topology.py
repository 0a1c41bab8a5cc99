"""Solids put together from their own surfaces and shared edges, with no booleans or sewing."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface, Geom_Plane
from OCP.Geom2d import Geom2d_BSplineCurve
from OCP.gp import gp, gp_Ax2, gp_Dir, gp_Pnt, gp_Pnt2d
from OCP.TColgp import TColgp_Array1OfPnt, TColgp_Array1OfPnt2d, TColgp_Array2OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
from OCP.TopAbs import TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopExp import TopExp
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import (
    TopoDS_Compound,
    TopoDS_Edge,
    TopoDS_Face,
    TopoDS_Shell,
    TopoDS_Solid,
    TopoDS_Vertex,
    TopoDS_Wire,
)
from OCP.TopTools import TopTools_IndexedMapOfShape

from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats, Point

_BUILDER = BRep_Builder()
EDGE_TOLERANCE = 4 * tolerances.JOIN
"""How far an edge may be from its two faces."""
EDGE_FIT = tolerances.JOIN / 10
"""How closely edges are fitted. A reader that projects them onto the faces anew, to its own
1e-7, takes a hundred times longer over an edge that has used that up."""


def _array(kind: Any, items: list[Any]) -> Any:
    array = kind(1, len(items))
    for index, item in enumerate(items, 1):
        array.SetValue(index, item)
    return array


def _knot_arrays(knots: Floats) -> tuple[Any, Any]:
    """A knot vector as the kernel's distinct knots and multiplicities."""
    return _packed_knot_arrays(knots.astype(float).tobytes())


@lru_cache(maxsize=64)
def _packed_knot_arrays(packed: bytes) -> tuple[Any, Any]:
    """All the teeth of a gear share these, and the kernel copies them."""
    knots = np.frombuffer(packed)
    values, counts = (column.tolist() for column in np.unique(knots, return_counts=True))
    return _array(TColStd_Array1OfReal, values), _array(TColStd_Array1OfInteger, counts)


def spline_curve(poles: Floats, knots: Floats, degree: int) -> Any:
    """The kernel's B-spline curve with `poles` (n, 3)."""
    points = _array(TColgp_Array1OfPnt, [gp_Pnt(*pole) for pole in poles.tolist()])
    return Geom_BSplineCurve(points, *_knot_arrays(knots), degree)


def spline_surface(poles: Floats, knots: tuple[Floats, Floats], degrees: tuple[int, int]) -> Any:
    """The kernel's B-spline surface with `poles` (nu, nv, 3)."""
    net = TColgp_Array2OfPnt(1, poles.shape[0], 1, poles.shape[1])
    for i, row in enumerate(poles.tolist(), 1):
        for j, pole in enumerate(row, 1):
            net.SetValue(i, j, gp_Pnt(*pole))
    (u_knots, u_counts), (v_knots, v_counts) = map(_knot_arrays, knots)
    return Geom_BSplineSurface(net, u_knots, v_knots, u_counts, v_counts, *degrees)


def surface_spline(poles: Floats, knots: Floats, degree: int) -> Any:
    """The kernel's B-spline with `poles` (n, 2), in the parameters of a surface."""
    points = _array(TColgp_Array1OfPnt2d, [gp_Pnt2d(*pole) for pole in poles.tolist()])
    return Geom2d_BSplineCurve(points, *_knot_arrays(knots), degree)


def straight_trace(start: Point, end: Point) -> Any:
    """A line in the parameters of a surface, whose own parameter runs from 0 to 1."""
    return surface_spline(np.array([start, end]), np.array([0.0, 0.0, 1.0, 1.0]), 1)


def level_plane(height: float) -> Any:
    """The plane whose parameters are x and y."""
    return Geom_Plane(gp_Pnt(0, 0, height), gp.DZ_s())


def upright_axes(origin: Sequence[float], angle: float) -> Any:
    """Of a circle or a cylinder that is counter-clockwise about z, and starts at `angle`."""
    return gp_Ax2(gp_Pnt(*origin), gp.DZ_s(), gp_Dir(math.cos(angle), math.sin(angle), 0))


def vertex_at(point: Iterable[float], reach: float = EDGE_TOLERANCE) -> Any:
    """A vertex that takes in the ends of edges within `reach`."""
    vertex = TopoDS_Vertex()
    _BUILDER.MakeVertex(vertex, gp_Pnt(*point), reach)
    return vertex


def edge_on(
    curve: Any, span: tuple[float, float], start: Any, end: Any, reach: float = EDGE_TOLERANCE
) -> Any:
    """The edge along `curve` over the parameters `span`, between two vertices."""
    edge = TopoDS_Edge()
    _BUILDER.MakeEdge(edge, curve, reach)
    _BUILDER.Add(edge, start.Oriented(TopAbs_FORWARD))
    _BUILDER.Add(edge, end.Oriented(TopAbs_REVERSED))
    _BUILDER.Range(edge, *span)
    return edge


def point_edge(vertex: Any) -> Any:
    """The edge along which a surface shrinks to a point. Its parameter runs from 0 to 1."""
    edge = TopoDS_Edge()
    _BUILDER.MakeEdge(edge)
    _BUILDER.Add(edge, vertex.Oriented(TopAbs_FORWARD))
    _BUILDER.Add(edge, vertex.Oriented(TopAbs_REVERSED))
    _BUILDER.Degenerated(edge, True)
    _BUILDER.Range(edge, 0.0, 1.0)
    return edge


def lay_on(edge: Any, surface: Any, trace: Any) -> None:
    """Give the edge its `trace` in the surface's parameters, which runs in step with it."""
    _BUILDER.UpdateEdge(edge, trace, surface, TopLoc_Location(), EDGE_TOLERANCE)


def wire_of(loop: Iterable[Any]) -> Any:
    """The closed wire of directed edges."""
    wire = TopoDS_Wire()
    _BUILDER.MakeWire(wire)
    for edge in loop:
        _BUILDER.Add(wire, edge)
    wire.Closed(True)
    return wire


def face_on(surface: Any, loops: Iterable[Iterable[Any]]) -> Any:
    """The face bounded by `loops` of directed edges, which have it on their left."""
    face = TopoDS_Face()
    _BUILDER.MakeFace(face, surface, tolerances.JOIN)
    for loop in loops:
        _BUILDER.Add(face, wire_of(loop))
    return face


def four_sided(surface: Any, edges: Sequence[Any], traces: Sequence[Any]) -> Any:
    """The face inside its lower, right, upper and left `edges`, which run along u or v, and have
    these `traces` on the surface."""
    for edge, trace in zip(edges, traces, strict=True):
        lay_on(edge, surface, trace)
    lower, right, upper, left = edges
    return face_on(surface, [[lower, right, upper.Reversed(), left.Reversed()]])


def solid_within(faces: Iterable[Any]) -> TopoDS_Solid:
    """The solid that outward `faces` enclose."""
    shell, solid = TopoDS_Shell(), TopoDS_Solid()
    _BUILDER.MakeShell(shell)
    for face in faces:
        _BUILDER.Add(shell, face)
    shell.Closed(True)
    _BUILDER.MakeSolid(solid)
    _BUILDER.Add(solid, shell)
    return solid


def compound_of(shapes: Iterable[Any]) -> Any:
    """The shapes as one, each still apart."""
    compound = TopoDS_Compound()
    _BUILDER.MakeCompound(compound)
    for shape in shapes:
        _BUILDER.Add(compound, shape)
    return compound


def members_of(shape: Any, kind: Any) -> list[Any]:
    """A shape's solids, faces or edges, each once, in the kernel's order."""
    members = TopTools_IndexedMapOfShape()
    TopExp.MapShapes_s(shape, kind, members)
    return [members.FindKey(index) for index in range(1, members.Extent() + 1)]
