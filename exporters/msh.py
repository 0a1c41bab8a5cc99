"""Volume meshes in gmsh's format 2.2, which most solvers read, with named physical groups."""

from pathlib import Path

import numpy as np

from exporters.fem_extra import meshio_library
from exporters.options import Options
from geometry.shapes.volume_mesh import VolumeMesh


def write(path: Path, shape: VolumeMesh, options: Options) -> None:
    meshio = meshio_library()
    groups = {name: ("triangle6", shape.triangles(name), 2) for name in shape.surfaces}
    groups[shape.name] = ("tetra10", shape.elements, 3)
    tags = [np.full(len(cells), tag) for tag, (_, cells, _) in enumerate(groups.values(), 1)]
    mesh = meshio.Mesh(
        shape.nodes * options.scale,
        [(kind, cells) for kind, cells, _ in groups.values()],
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        field_data={name: [tag, groups[name][2]] for tag, name in enumerate(groups, 1)},
    )
    meshio.write(path, mesh, file_format="gmsh22", binary=False)
