"""A prism's solids, whose lines and arcs become true planes and cylinders."""

from typing import Any

from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Vec
from OCP.TopAbs import TopAbs_FACE
from OCP.TopoDS import TopoDS_Solid

from cadplug.solids.outlines import SketchPlane, face_of
from cadplug.solids.topology import members_of
from geometry.shapes.bodies import Prism


def build(body: Prism) -> list[TopoDS_Solid]:
    sketch, rise = SketchPlane(body.bottom), gp_Vec(*body.lean, body.top - body.bottom)
    faces = [face_of(region, sketch) for region in body.regions]
    return [BRepPrimAPI_MakePrism(face, rise).Shape() for face in faces]


def witness(solid: TopoDS_Solid) -> Any:
    """A valid plane face extrudes to a valid solid. The kernel lists the end faces last."""
    return members_of(solid, TopAbs_FACE)[-1]
