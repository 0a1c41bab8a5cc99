"""Facets of a terrain, which are exact."""

import numpy as np

from geometry.meshing.mesh import Mesh, tube
from geometry.shapes.terrain import Terrain


def mesh(body: Terrain, tolerance: float) -> Mesh:
    below = len(body.points)
    walls = tube(np.array([body.outline + below, body.outline]))
    return Mesh(body.corners, np.vstack([body.triangles, body.triangles[:, ::-1] + below, walls]))
