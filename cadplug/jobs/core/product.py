"""What a job has to give, by type and role. The type decides which files it is offered as.

A shape is made only when one of its files is wanted. A file that is not `usual` is written only
when `--only` names it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Generic, Literal, TypeVar, get_args

import exporters
from exporters.options import Options
from geometry.shapes.assembly import Assembly, CutSequence
from geometry.shapes.drawing import Drawing
from geometry.shapes.error_map import ErrorMap
from geometry.shapes.report import Report
from geometry.shapes.table import Table
from geometry.shapes.tool_path import Program
from geometry.shapes.volume_mesh import VolumeMesh

REPORT = "report.html"

Shape = TypeVar("Shape")
Writer = Callable[[Path, Shape, Options], None]
BodyFormat = Literal["step", "stl", "glb"]
Role = Literal["part", "nominal", "tool", "layers", "setup"]
"""The part as made; the part as drawn; the tool, about its own z axis; the removed layers; and
tool and part posed as on the machine."""


@dataclass(frozen=True)
class File(Generic[Shape]):
    """`writer` imports its exporter only when it is called. `warning` is given if the file is
    written."""

    name: str
    usual: bool
    shape: Callable[[], Shape]
    writer: Callable[[], Writer[Shape]]
    warning: str = ""

    def write(self, path: Path, options: Options) -> None:
        self.writer()(path, self.shape(), options)


@dataclass(frozen=True)
class Product:
    """One shape's files and, if it is a body, the roles in which the plugin places it. If it is
    a `program`, its findings join the job's, and the report gets its set-up sheet."""

    files: tuple[File[Any], ...]
    roles: Mapping[Role, Callable[[], Assembly]] = field(default_factory=dict)
    program: File[Program] | None = None


def body(
    name: str,
    make: Callable[[], Assembly],
    usual: Sequence[BodyFormat] = (),
    *,
    roles: Sequence[Role] | None = None,
    for_cad: Callable[[], Assembly] | None = None,
    cad_warning: str = "",
    for_facets: Callable[[], Assembly] | None = None,
) -> Product:
    """Solids, as STEP, STL and GLB. A body that is named after a role has it, unless `roles` says
    otherwise. `for_cad` stands in for it in STEP where it has too many faces, and `for_facets`
    in STL and GLB where those can hold more."""
    make = cache(make)
    facets = for_facets or make
    files = (
        File(f"{name}.step", "step" in usual, for_cad or make, lambda: write_step, cad_warning),
        File(f"{name}.stl", "stl" in usual, facets, lambda: exporters.stl.write),
        File(f"{name}.glb", "glb" in usual, facets, lambda: exporters.glb.write),
    )
    played = [role for role in get_args(Role) if role == name] if roles is None else roles
    return Product(files, dict.fromkeys(played, make))


def animation(make: Callable[[], CutSequence]) -> Product:
    """The cut with its tools and what it leaves. These stay out of `layers.glb`, in which every
    mesh is a layer."""
    return Product((File("animation.glb", False, make, lambda: exporters.glb.write),))


def drawing(name: str, make: Callable[[], Drawing], usual: bool = True) -> Product:
    return Product((File(f"{name}.dxf", usual, make, lambda: exporters.dxf.write),))


def table(name: str, make: Callable[[], Table], usual: bool = True) -> Product:
    return Product((File(f"{name}.csv", usual, make, lambda: exporters.csv.write),))


def error_map(
    name: str, make: Callable[[], ErrorMap], rows: Callable[[], Table] | None = None
) -> Product:
    """A table, and on request a field for ParaView. `rows` replaces the map's own table."""
    as_field = File(f"{name}.vtu", False, make, lambda: exporters.vtu.write)
    return Product((*table(name, rows or (lambda: make().table())).files, as_field))


def program(name: str, make: Callable[[], Program], usual: bool) -> Product:
    """G-code. It is made and checked with the job if it is `usual`, and else when asked for."""
    file = File(f"{name}.nc", usual, cache(make), lambda: exporters.gcode.write)
    return Product((file,), program=file)


def mesh(name: str, make: Callable[[], VolumeMesh], usual: bool) -> Product:
    """A finite-element mesh, for CalculiX, gmsh and ParaView."""
    others = (
        File(f"{name}.msh", usual, make, lambda: exporters.msh.write),
        File(f"{name}.vtu", usual, make, lambda: exporters.vtu.write),
    )
    return Product((*load_case(name, make, usual).files, *others))


def load_case(name: str, make: Callable[[], VolumeMesh], usual: bool) -> Product:
    """A mesh with its loads, which only CalculiX's format holds."""
    return Product((File(f"{name}.inp", usual, make, lambda: exporters.inp.write),))


def report(make: Callable[[], Report]) -> Product:
    return Product((File(REPORT, True, make, lambda: exporters.report.write),))


def write_step(path: Path, shape: Assembly, options: Options) -> None:
    """STEP alone needs solids, and so the CAD kernel."""
    from cadplug.solids import kernel_shapes

    exporters.step.write(path, shape, options, kernel_shapes(shape))
