"""Built solids as a named, coloured STEP assembly."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_Cylinder, GeomAbs_Plane
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.STEPControl import STEPControl_StepModelType
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from OCP.TopTools import TopTools_IndexedMapOfShape
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool

from exporters.options import Options
from geometry.base.errors import FileError
from geometry.shapes.assembly import Assembly


def write(path: Path, shape: Assembly, options: Options, built: Sequence[Any]) -> None:
    """`built` has each part's TopoDS_Shape, in millimetres and already in place."""
    document = _document(shape, built, options.title)
    writer = STEPCAFControl_Writer()
    # These are global to the process, which may be a user's own CadQuery program.
    printers = [(p, p.GetTraceLevel()) for p in Message.DefaultMessenger_s().Printers()]
    settings = {
        "write.step.unit": options.units.upper(),
        # Readers rebuild the 2D edges of planes and cylinders exactly, which halves the file.
        "write.surfacecurve.mode": "Off" if all(map(_simple, built)) else "On",
    }
    earlier = {name: Interface_Static.CVal_s(name) for name in settings}
    try:
        for printer, _ in printers:
            printer.SetTraceLevel(Message_Gravity.Message_Fail)
        for name, value in settings.items():
            Interface_Static.SetCVal_s(name, value)
        transferred = writer.Transfer(document, STEPControl_StepModelType.STEPControl_AsIs)
        if not transferred or writer.Write(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
            raise FileError("could not be written; check the free space", file=path.name)
    finally:
        for name, value in earlier.items():
            Interface_Static.SetCVal_s(name, value)
        for printer, level in printers:
            printer.SetTraceLevel(level)


def _simple(shape: Any) -> bool:
    faces = TopExp_Explorer(shape, TopAbs_FACE)
    while faces.More():
        surface = BRepAdaptor_Surface(TopoDS.Face_s(faces.Current()), False)
        if surface.GetType() not in (GeomAbs_Plane, GeomAbs_Cylinder):
            return False
        faces.Next()
    return True


def _document(assembly: Assembly, built: Sequence[Any], title: str) -> Any:
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    alone = not title and [part.name for part in assembly.parts] == [assembly.name]
    root = None if alone else _named(shapes.NewShape(), f"{title} {assembly.name}".strip())
    # Parts that are one solid in several places share its geometry, under the first one's name.
    solids, labels = TopTools_IndexedMapOfShape(), {}
    for part, shape in zip(assembly.parts, built, strict=True):
        unplaced = shape.Located(TopLoc_Location())
        key = solids.Add(unplaced), part.colour
        if key not in labels:
            labels[key] = _named(shapes.NewShape(), part.name)
            shapes.SetShape(labels[key], unplaced)
            colour = Quantity_Color(*part.colour, Quantity_TOC_sRGB)
            colours.SetColor(labels[key], colour, XCAFDoc_ColorType.XCAFDoc_ColorSurf)
        label = labels[key]
        if root is not None:
            _named(shapes.AddComponent(root, label, shape.Location()), part.name)
        else:
            shapes.SetShape(label, shape)
    shapes.UpdateAssemblies()
    return document


def _named(label: Any, name: str) -> Any:
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    # A backslash would start a directive, and the kernel's own reader ends a string at a quote
    # before a comma or a bracket, even a doubled one. So these go by their codes, like all that
    # is not ASCII.
    coded = re.sub(r"\\|'(?= *[,)])|[^ -~]", _by_code, printable)
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(coded, True))
    return label


def _by_code(letter: re.Match[str]) -> str:
    """As ISO 10303-21 writes a character: in two bytes, or else in four."""
    code = ord(letter[0])
    return f"\\X2\\{code:04X}\\X0\\" if code <= 0xFFFF else f"\\X4\\{code:08X}\\X0\\"
