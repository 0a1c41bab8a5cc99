"""A height field's solids: spline or plane lids, on walls that are true planes and cylinders."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from OCP.Geom import Geom_CylindricalSurface, Geom_Line, Geom_Plane, Geom_SurfaceOfLinearExtrusion
from OCP.Geom2d import Geom2d_Circle, Geom2d_Line
from OCP.GeomAPI import GeomAPI
from OCP.gp import gp, gp_Ax2d, gp_Ax3, gp_Dir, gp_Dir2d, gp_Pln, gp_Pnt, gp_Pnt2d
from OCP.TopoDS import TopoDS_Solid

from cadplug.solids import topology
from cadplug.solids.outlines import SHORTEST_EDGE, runs_backward
from geometry.base.errors import BuildError
from geometry.curves.contour import Contour, Region
from geometry.curves.height_fit import DEGREE, HeightSplines, greville
from geometry.curves.segments import Arc, Line, Segment
from geometry.numerics import bspline, tolerances
from geometry.numerics.arrays import Floats
from geometry.shapes.height_field import HeightField

_EDGE_DEGREE = 5


@dataclass(frozen=True)
class _UprightWall:
    """The part of a segment's wall between the parameters `span`. Its `surface` has those and z,
    and they run from 0 to `whole` along the segment. `plan` is the curve in xy. The contour runs
    against a wall that is `backward`."""

    segment: Segment
    plan: Any
    surface: Any
    whole: float
    span: tuple[float, float]
    backward: bool

    def at(self, u: Floats) -> Floats:
        return self.segment.at(u / self.whole)


def build(body: HeightField) -> list[TopoDS_Solid]:
    return [_solid(*pair) for pair in zip(body.regions, body.faces, strict=True)]


def _solid(region: Region, faces: HeightSplines) -> TopoDS_Solid:
    levels = [_level(faces.poles[..., index]) for index in (0, 1)]
    lids = [_lid(faces, index, level) for index, level in enumerate(levels)]
    sides = []
    outlines: tuple[list[list[Any]], ...] = ([], [])
    for contour in region.contours:
        walls = list(_walls(contour))
        posts = [_post(wall, faces) for wall in walls]
        for loops in outlines:
            loops.append([])
        for wall, *ends in zip(walls, posts, [*posts[1:], posts[0]], strict=True):
            first, last = ends[::-1] if wall.backward else ends
            curves, (lower, upper) = zip(*_rim_curves(wall, levels, faces), strict=True)
            rims = [topology.edge_on(curves[k], wall.span, first[k], last[k]) for k in (0, 1)]
            left, right = (Geom2d_Line(gp_Pnt2d(u, 0), gp_Dir2d(0, 1)) for u in wall.span)
            edges, traces = (rims[0], last[2], rims[1], first[2]), (lower, right, upper, left)
            side = topology.four_sided(wall.surface, edges, traces)
            sides.append(side.Reversed() if wall.backward else side)
            for lid, loops, rim in zip(lids, outlines, rims, strict=True):
                topology.lay_on(rim, lid, wall.plan)
                loops[-1].append(rim.Reversed() if wall.backward else rim)
    bottom, top = map(topology.face_on, lids, outlines)
    return topology.solid_within([top, bottom.Reversed(), *sides])


def _level(poles: Floats) -> float | None:
    """The z of a lid, or None where it is curved."""
    return float(np.median(poles)) if np.ptp(poles) <= tolerances.JOIN / 10 else None


def _lid(faces: HeightSplines, index: int, level: float | None) -> Any:
    """The surface of the bottom (0) or the top (1)."""
    if level is not None:
        return topology.level_plane(level)
    x, y = np.meshgrid(greville(faces.x_knots), greville(faces.y_knots), indexing="ij")
    poles = np.stack([x, y, faces.poles[..., index]], axis=-1)
    return topology.spline_surface(poles, (faces.x_knots, faces.y_knots), (DEGREE, DEGREE))


def _walls(contour: Contour) -> Iterator[_UprightWall]:
    segments = [s for s in contour.segments if s.length > SHORTEST_EDGE / 4]
    if not segments:
        raise BuildError("an outline is too small for the CAD kernel")
    for segment in segments:
        backward = runs_backward(segment)
        segment = segment.reversed() if backward else segment
        plan, surface, whole = _plan_and_surface(segment)
        # Halves spare a closed wall its seam.
        spans = [(0.0, whole / 2), (whole / 2, whole)] if len(segments) == 1 else [(0.0, whole)]
        for span in spans[::-1] if backward else spans:
            yield _UprightWall(segment, plan, surface.Copy(), whole, span, backward)


def _plan_and_surface(segment: Segment) -> tuple[Any, Any, float]:
    if isinstance(segment, Line):
        x, y = np.subtract(segment.end, segment.start).tolist()
        axes = gp_Ax3(gp_Pnt(*segment.start, 0), gp_Dir(y, -x, 0), gp_Dir(x, y, 0))
        plan = Geom2d_Line(gp_Pnt2d(*segment.start), gp_Dir2d(x, y))
        return plan, Geom_Plane(axes), segment.length
    if isinstance(segment, Arc):
        x, y = math.cos(segment.start_angle), math.sin(segment.start_angle)
        axes = gp_Ax3(gp_Pnt(*segment.centre, 0), gp.DZ_s(), gp_Dir(x, y, 0))
        plan = Geom2d_Circle(gp_Ax2d(gp_Pnt2d(*segment.centre), gp_Dir2d(x, y)), segment.radius)
        return plan, Geom_CylindricalSurface(axes, segment.radius), segment.sweep
    plan = topology.surface_spline(segment.poles, segment.knots, segment.degree)
    return plan, Geom_SurfaceOfLinearExtrusion(_lifted(plan, 0.0), gp.DZ_s()), 1.0


def _lifted(plan: Any, level: float) -> Any:
    return GeomAPI.To3d_s(plan, gp_Pln(gp_Ax3(gp_Pnt(0, 0, level), gp.DZ_s(), gp.DX_s())))


def _post(wall: _UprightWall, faces: HeightSplines) -> tuple[Any, Any, Any]:
    """The lower and the upper vertex where the contour enters the wall, and the edge between."""
    point = wall.at(np.array([wall.span[wall.backward]]))
    (x, y), (low, high) = point[0].tolist(), faces.at(point)[0].tolist()
    lower, upper = topology.vertex_at((x, y, low)), topology.vertex_at((x, y, high))
    upright = Geom_Line(gp_Pnt(x, y, 0), gp.DZ_s())
    return lower, upper, topology.edge_on(upright, (low, high), lower, upper)


def _rim_curves(
    wall: _UprightWall, levels: list[float | None], faces: HeightSplines
) -> Iterator[tuple[Any, Any]]:
    """Where the wall meets each lid: the curve in space, and its trace on the wall."""
    first, last = wall.span

    def along(t: Floats) -> Floats:
        u = first + t * (last - first)
        points = wall.at(u)
        return np.stack([np.column_stack([points, z, u]) for z in faces.at(points).T], axis=1)

    # The lids have the same knots, so one fit serves both.
    if None in levels:
        poles, knots = bspline.fit(along, topology.EDGE_FIT, _EDGE_DEGREE)
        knots = np.interp(knots, (0, 1), wall.span)
    for index, level in enumerate(levels):
        if level is None:
            own = poles[:, index]
            curve = topology.spline_curve(own[:, :3], knots, _EDGE_DEGREE)
            yield curve, topology.surface_spline(own[:, [3, 2]], knots, _EDGE_DEGREE)
        else:
            yield _lifted(wall.plan, level), Geom2d_Line(gp_Pnt2d(0, level), gp_Dir2d(1, 0))
