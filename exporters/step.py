"""Built solids as a named, coloured STEP assembly."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.STEPControl import STEPControl_StepModelType
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool

from exporters.options import Options
from geometry.errors import FileError
from geometry.shapes.colours import Colour


@dataclass(frozen=True)
class BuiltPart:
    """`shape` is the kernel's TopoDS_Shape, in millimetres and already in place."""

    name: str
    shape: Any
    colour: Colour


@dataclass(frozen=True)
class BuiltAssembly:
    name: str
    parts: tuple[BuiltPart, ...]


def write(path: Path, shape: BuiltAssembly, options: Options) -> None:
    document = _document(shape, options.title)
    writer = STEPCAFControl_Writer()
    # These are global to the process, which may be a user's own CadQuery program.
    printers = [(p, p.GetTraceLevel()) for p in Message.DefaultMessenger_s().Printers()]
    unit = Interface_Static.CVal_s("write.step.unit")
    try:
        for printer, _ in printers:
            printer.SetTraceLevel(Message_Gravity.Message_Fail)
        Interface_Static.SetCVal_s("write.step.unit", options.units.upper())
        transferred = writer.Transfer(document, STEPControl_StepModelType.STEPControl_AsIs)
        if not transferred or writer.Write(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
            raise FileError("could not be written; check the free space", file=path.name)
    finally:
        Interface_Static.SetCVal_s("write.step.unit", unit)
        for printer, level in printers:
            printer.SetTraceLevel(level)


def _document(assembly: BuiltAssembly, title: str) -> Any:
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    alone = not title and [part.name for part in assembly.parts] == [assembly.name]
    root = None if alone else _named(shapes.NewShape(), f"{title} {assembly.name}".strip())
    for part in assembly.parts:
        label = shapes.NewShape()
        shapes.SetShape(label, part.shape.Located(TopLoc_Location()))
        colour = Quantity_Color(*part.colour, Quantity_TOC_sRGB)
        colours.SetColor(_named(label, part.name), colour, XCAFDoc_ColorType.XCAFDoc_ColorSurf)
        if root is not None:
            _named(shapes.AddComponent(root, label, part.shape.Location()), part.name)
        else:
            shapes.SetShape(label, part.shape)
    shapes.UpdateAssemblies()
    return document


def _named(label: Any, name: str) -> Any:
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(printable, True))
    return label
