"""Facets of a prism."""

import numpy as np

from geometry.curves.contour import Region
from geometry.meshing.mesh import Mesh, cap, rings_of, tube
from geometry.shapes.bodies import Prism


def mesh(body: Prism, tolerance: float) -> Mesh:
    return Mesh.joined([_shell(region, body, tolerance) for region in body.regions])


def _shell(region: Region, body: Prism, tolerance: float) -> Mesh:
    rings = rings_of(region, tolerance)
    outline, lid = np.concatenate(rings), cap(rings)
    ends = (outline, body.bottom), (outline + body.lean, body.top)
    vertices = np.concatenate([np.insert(points, 2, z, axis=1) for points, z in ends])
    index = np.arange(len(vertices)).reshape(2, -1)
    loops = np.split(index, np.cumsum([len(ring) for ring in rings])[:-1], axis=1)
    return Mesh(vertices, np.concatenate([lid[:, ::-1], lid + len(outline), *map(tube, loops)]))
