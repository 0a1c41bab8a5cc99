"""The solid of a body of revolution."""

import cadquery as cq
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol
from OCP.gp import gp

from cadplug.solids.outlines import Sheet, face_of
from geometry.shapes.bodies import Revolution


def build(body: Revolution) -> list[cq.Solid]:
    face = face_of(body.section, Sheet(upright=True))
    return list(cq.Shape.cast(BRepPrimAPI_MakeRevol(face, gp.OZ_s()).Shape()).Solids())
