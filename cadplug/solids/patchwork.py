"""A patchwork's solids, on its own surfaces and edges."""

from functools import cache
from typing import Any

import numpy as np
from OCP.Geom import Geom_Circle, Geom_CylindricalSurface, Geom_Line
from OCP.gp import gp_Ax3, gp_Dir, gp_Pnt
from OCP.TopoDS import TopoDS_Solid

from cadplug.solids import topology
from geometry.shapes.patchwork import Curve, Cylinder, Level, Patch, Patchwork, Round, Seam, Surface


def build(body: Patchwork) -> list[TopoDS_Solid]:
    surface_of = cache(_surface)
    vertex_of = cache(lambda index: topology.vertex_at(body.vertices[index].tolist()))

    @cache
    def edge_of(edge: Seam) -> Any:
        span = float(edge.curve.knots[0]), float(edge.curve.knots[-1])
        built = topology.edge_on(_curve(edge.curve), span, *map(vertex_of, edge.ends))
        for surface, trace in zip(edge.surfaces, edge.traces, strict=True):
            if trace is not None:
                scale = (surface.radius, 1) if isinstance(surface, Cylinder) else (1, 1)
                spline = topology.surface_spline(trace.poles / scale, trace.knots, trace.degree)
                topology.lay_on(built, surface_of(surface), spline)
        return built

    def face_of(face: Patch) -> Any:
        loops = [
            [
                edge_of(edge).Reversed() if side != face.flipped else edge_of(edge)
                for edge, side in (loop[::-1] if face.flipped else loop)
            ]
            for loop in face.loops
        ]
        built = topology.face_on(surface_of(face.surface), loops)
        return built.Reversed() if face.flipped else built

    return [topology.solid_within(map(face_of, faces)) for faces in body.shells]


def _surface(surface: Surface) -> Any:
    if isinstance(surface, Level):
        return topology.level_plane(surface.height)
    if isinstance(surface, Cylinder):
        axes = gp_Ax3(topology.upright_axes((0, 0, 0), surface.start))
        return Geom_CylindricalSurface(axes, surface.radius)
    rails = surface.rails
    knots = rails.knots, np.repeat(surface.across, 2)
    return topology.spline_surface(rails.poles, knots, (rails.degree, 1))


def _curve(curve: Curve | Round) -> Any:
    if isinstance(curve, Round):
        return Geom_Circle(topology.upright_axes((0, 0, curve.level), curve.start), curve.radius)
    if curve.degree == 1:
        start, end = curve.poles
        return Geom_Line(gp_Pnt(*start.tolist()), gp_Dir(*(end - start).tolist()))
    return topology.spline_curve(curve.poles, curve.knots, curve.degree)
