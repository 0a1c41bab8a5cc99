"""Assemblies as binary STL: a watertight shell per solid."""

from pathlib import Path

import trimesh

from exporters.facets import meshes_of, single_precision
from exporters.options import Options
from geometry.meshing.mesh import Mesh
from geometry.shapes.assembly import Assembly

_HEADER_BYTES = 80


def write(path: Path, shape: Assembly, options: Options) -> None:
    mesh = single_precision(Mesh.joined(meshes_of(shape, options)))
    data = trimesh.Trimesh(mesh.vertices, mesh.triangles, process=False).export(file_type="stl")
    # STL has no other place for its unit or a magnification. A header never starts with "solid".
    header = f"cadplug, {options.units}: {shape.name}".encode("ascii", "replace")
    path.write_bytes(header[: _HEADER_BYTES - 1].ljust(_HEADER_BYTES, b"\0") + data[_HEADER_BYTES:])
