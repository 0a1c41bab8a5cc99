"""The solids of shavings: two rows of spline faces for each piece, which share its rim."""

from functools import cache
from typing import Any

import numpy as np
from OCP.TopoDS import TopoDS_Solid

from cadplug.solids import topology
from geometry.numerics.arrays import Floats
from geometry.shapes.shavings import DEGREE, Shavings, even_knots, parted

_UNIT_SQUARE = ((0, 0), (1, 0)), ((1, 0), (1, 1)), ((0, 1), (1, 1)), ((0, 0), (0, 1))
"""The ends of its sides, as `four_sided` takes them."""


def build(body: Shavings) -> list[TopoDS_Solid]:
    return [_piece(net) for net in body.outward]


def _piece(net: Floats) -> TopoDS_Solid:
    strips = [parted(poles) for poles in net]
    count = len(strips[0])

    @cache
    def vertex(station: int, end: int) -> Any:
        row = strips[0][station][0] if station < count else strips[0][-1][-1]
        return topology.vertex_at(row[-end].tolist())

    def edge(poles: Floats, start: Any, end: Any) -> Any:
        curve = topology.spline_curve(poles, even_knots(len(poles)), DEGREE)
        return topology.edge_on(curve, (0.0, 1.0), start, end)

    @cache
    def along(strip: int, end: int) -> Any:
        return edge(strips[0][strip][:, -end], vertex(strip, end), vertex(strip + 1, end))

    @cache
    def across(side: int, station: int) -> Any:
        if side and station in (0, count):
            return across(0, station)
        row = strips[side][station][0] if station < count else strips[side][-1][-1]
        return edge(row, vertex(station, 0), vertex(station, 1))

    faces = []
    for side, k in np.ndindex(2, count):
        poles = strips[side][k]
        knots = even_knots(poles.shape[0]), even_knots(poles.shape[1])
        surface = topology.spline_surface(poles, knots, (DEGREE, DEGREE))
        edges = along(k, 0), across(side, k + 1), along(k, 1), across(side, k)
        traces = [topology.straight_trace(*ends) for ends in _UNIT_SQUARE]
        face = topology.four_sided(surface, edges, traces)
        faces.append(face.Reversed() if side else face)
    return topology.solid_within(faces)
