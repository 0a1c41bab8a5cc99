"""Facets of a prism."""

import numpy as np

from geometry.meshing.mesh import Mesh, rings_of, stacked
from geometry.shapes.bodies import Prism


def mesh(body: Prism, tolerance: float) -> Mesh:
    shells = []
    for region in body.regions:
        rings = rings_of(region, tolerance)
        outline = np.concatenate(rings)
        levels = np.empty((2, len(outline), 3))
        levels[..., :2] = outline
        levels[0, :, 2], levels[1, :, 2] = body.bottom, body.top
        shells.append(stacked(rings, levels))
    return Mesh.joined(shells)
