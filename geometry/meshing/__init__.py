"""Bodies as closed triangle meshes, to an absolute tolerance and with no CAD kernel."""

from importlib import import_module

import numpy as np

from geometry.base.errors import BuildError
from geometry.meshing.mesh import Mesh
from geometry.shapes.assembly import Part
from geometry.shapes.bodies import Body


def mesh_of(body: Body, tolerance: float) -> Mesh:
    """Facets within `tolerance` of the body, checked to be closed and to face outward."""
    mesh: Mesh = import_module(f"geometry.meshing.{body.builder}").mesh(body, tolerance)
    if not (np.isfinite(mesh.vertices).all() and mesh.closed and mesh.volume > 0):
        raise BuildError("a body's facets do not close around it")
    return mesh


def mesh_of_part(part: Part, tolerance: float) -> Mesh:
    """The part's facets, where its placement puts them."""
    mesh = mesh_of(part.body, tolerance)
    return mesh if part.placement is None else mesh.placed(part.placement)
