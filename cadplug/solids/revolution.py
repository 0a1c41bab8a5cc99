"""The solid of a body of revolution."""

import cadquery as cq
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol
from OCP.gp import gp

from cadplug.solids.outlines import Sheet, face_of
from geometry import tolerances
from geometry.shapes.bodies import Revolution
from geometry.shapes.contour import Contour, Region
from geometry.shapes.segments import Arc, Segment, Spline


def build(body: Revolution) -> list[cq.Solid]:
    outer, *holes = (Contour(tuple(map(_turnable, c.segments))) for c in body.section.contours)
    face = face_of(Region(outer, tuple(holes)), Sheet(upright=True))
    return list(cq.Shape.cast(BRepPrimAPI_MakeRevol(face, gp.OZ_s()).Shape()).Solids())


def _turnable(segment: Segment) -> Segment:
    """An arc whose circle crosses the axis off-centre turns into a torus that passes through
    itself, which readers of STEP take inside out. A spline in its place is read alike by all."""
    if isinstance(segment, Arc):
        centre = segment.centre[0]
        if abs(centre) > tolerances.JOIN and centre < segment.radius:
            return Spline.fit(segment.at, tolerance=tolerances.JOIN, degree=5)
    return segment
