"""Facets of a body of revolution."""

import math

import numpy as np

from geometry.curves.segments import Arc
from geometry.meshing.mesh import Mesh, check_facet_count, rings_of, tube
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats
from geometry.shapes.bodies import Revolution


def mesh(body: Revolution, tolerance: float) -> Mesh:
    # The chords of the section and those of the turn each get half of the tolerance.
    rings = rings_of(body.section, tolerance / 2)
    rim = Arc((0.0, 0.0), float(rings[0][:, 0].max()), 0.0, math.tau)
    angles = math.tau * rim.stations(tolerance / 2)[:-1]
    check_facet_count(2 * len(angles) * sum(map(len, rings)))
    return Mesh.joined([_turned(ring, angles) for ring in rings])


def _turned(ring: Floats, angles: Floats) -> Mesh:
    on_axis = ring[:, 0] <= tolerances.JOIN
    radius = np.where(on_axis, 0.0, ring[:, 0])[:, None]
    x, y, z = np.broadcast_arrays(radius * np.cos(angles), radius * np.sin(angles), ring[:, 1:])
    index = np.arange(x.size).reshape(x.shape)
    index[on_axis] = index[on_axis, :1]
    triangles = tube(np.vstack([index, index[:1]]))
    triangles = triangles[(triangles != triangles[:, [1, 2, 0]]).all(axis=1)]
    return Mesh.of_used(np.stack([x, y, z], axis=-1).reshape(-1, 3), triangles)
