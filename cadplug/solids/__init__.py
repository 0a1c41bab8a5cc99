"""Bodies as solids: the only code that builds B-rep. Importing it loads the kernel.

The builders and STEP files use the kernel's own shapes. `solids_of` and `shapes_of` wrap those for
CadQuery, which takes longer to load than the kernel and so is imported by them alone.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from geometry.base.errors import BuildError, MissingDependencyError
from geometry.base.progress import track
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats
from geometry.shapes.assembly import Assembly, Part
from geometry.shapes.bodies import Body

try:
    from OCP.BRep import BRep_Tool
    from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
    from OCP.BRepCheck import BRepCheck_Analyzer
    from OCP.BRepGProp import BRepGProp
    from OCP.gp import gp, gp_Ax2, gp_Pnt, gp_Trsf
    from OCP.GProp import GProp_GProps
    from OCP.TopAbs import TopAbs_SHELL
    from OCP.TopLoc import TopLoc_Location
    from OCP.TopoDS import TopoDS_Shape, TopoDS_Solid

    from cadplug.solids.topology import compound_of, members_of
except ImportError as error:
    raise MissingDependencyError(
        f"CadQuery does not load ({error}); on Debian or Ubuntu run "
        "apt-get install libgl1 libx11-6 libexpat1, or leave STEP out with --only"
    ) from error
if TYPE_CHECKING:
    import cadquery as cq

_QUADRATURES = (None, 1e-4, 1e-7)
"""The kernel's quick rule for a volume, then the relative precisions asked of its adaptive one."""


def solids_of(body: Body) -> list[cq.Solid]:
    """`kernel_solids`, for CadQuery."""
    import cadquery as cq

    return [cq.Solid(solid) for solid in kernel_solids(body)]


def shapes_of(assembly: Assembly) -> list[tuple[Part, cq.Shape]]:
    """`kernel_shapes`, for CadQuery, each with its part."""
    import cadquery as cq

    return list(zip(assembly.parts, map(cq.Shape.cast, kernel_shapes(assembly)), strict=True))


def kernel_solids(body: Body) -> list[TopoDS_Solid]:
    """The body's solids, checked for validity, closure, count and volume."""
    builder = import_module(f"cadplug.solids.{body.builder}")
    solids: list[TopoDS_Solid] = builder.build(body)
    if len(solids) != body.pieces:
        raise BuildError(f"the kernel made {len(solids)} solids where there are {body.pieces}")
    shells = (shell for solid in solids for shell in members_of(solid, TopAbs_SHELL))
    if not all(map(BRep_Tool.IsClosed_s, shells)):
        raise BuildError("the kernel made an open shell")
    if body.specimen is not None:
        kernel_solids(body.specimen)
        return solids
    if getattr(builder, "checks_itself", lambda _: False)(body):
        return solids
    # A builder may know a part of its solid whose validity proves the whole's.
    witness = getattr(builder, "witness", lambda solid: solid)
    if not all(BRepCheck_Analyzer(witness(solid)).IsValid() for solid in solids):
        raise BuildError("the kernel made an invalid solid")
    wanted = body.volume
    allowed = body.volume_tolerance * wanted + tolerances.SLACK
    # The kernel's quick quadrature is too coarse for some spline faces; its adaptive one decides.
    for precision in _QUADRATURES:
        volumes = [volume_of(solid, precision) for solid in solids]
        if min(volumes) > 0 and abs(sum(volumes) - wanted) <= allowed:
            return solids
    raise BuildError(f"the kernel's solid has {sum(volumes):.6g} mm³ in place of {wanted:.6g}")


def volume_of(shape: cq.Shape | TopoDS_Shape, precision: float | None = None) -> float:
    """In mm³, negative for a solid that is inside out; adaptively, given a relative `precision`."""
    shape, properties = getattr(shape, "wrapped", shape), GProp_GProps()
    if precision is None:
        BRepGProp.VolumeProperties_s(shape, properties)
    else:
        BRepGProp.VolumePropertiesGK_s(shape, properties, precision, False, True)
    return float(properties.Mass())


def _location(placement: Floats) -> TopLoc_Location:
    """A rigid 4 × 4 transform as the kernel's."""
    transform = gp_Trsf()
    transform.SetValues(*placement[:3].ravel().tolist())
    transform.SetScaleFactor(1.0)
    return TopLoc_Location(transform)


def kernel_shapes(assembly: Assembly) -> list[TopoDS_Shape]:
    """Each part's solid, or the compound of its pieces, in place."""
    built: dict[int, TopoDS_Shape] = {}
    shapes = []
    for part in track(assembly.parts, "Building solids"):
        try:
            shape = _shape_of(part.body, built)
        except BuildError as error:
            error.reason = f"{part.name}: {error.reason}"
            raise
        shapes.append(shape if part.placement is None else shape.Moved(_location(part.placement)))
    return shapes


def _shape_of(body: Body, built: dict[int, TopoDS_Shape]) -> TopoDS_Shape:
    """From those already `built`, if it is one of them or its mirror image."""
    if id(body) in built:
        return built[id(body)]
    if body.image_of is None:
        solids = kernel_solids(body)
        shape = compound_of(solids) if solids[1:] else solids[0]
    else:
        original, level = body.image_of
        mirror = gp_Trsf()
        mirror.SetMirror(gp_Ax2(gp_Pnt(0, 0, level), gp.DZ_s()))
        shape = BRepBuilderAPI_Transform(_shape_of(original, built), mirror, True).Shape()
    built[id(body)] = shape
    return shape
