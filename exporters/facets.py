"""The meshes of STL and GLB: of a size that can be opened, and fit for single precision."""

import math

import numpy as np

from exporters.options import Options
from exporters.quantities import length
from geometry.base.errors import BuildError
from geometry.base.progress import track
from geometry.curves.polylines import side_lengths
from geometry.meshing import mesh_of_part
from geometry.meshing.mesh import MAX_FACETS, Mesh, OverBudgetError, check_facet_count, facet_budget
from geometry.numerics.arrays import Floats, Ints
from geometry.numerics.rounding import rounded_up
from geometry.shapes.assembly import Assembly, Part

USUAL_FACETS = 500_000
"""An STL of 25 MB. Past it, the default tolerance gives way."""
HUGE_FACETS = 1_000_000
"""Past this, the user is told before the file is made."""
_COARSEST = 5e-5
"""Of the side of a cube of a part's volume: how far the default gives way at most."""
_LEAST_LOOSENING = 1.5
"""Each try loosens by this much at least, as a prism's facets fall only with the root of it."""
_MB_PER_FACET = 50e-6
_WELD, _LEAST_STEP = 1e-8, 1e-7
"""Readers merge vertices closer than the first, so a nudge is never smaller than the second."""
_LEAST_HEIGHT, _LEAST_AREA = 2e-8, 1e-12
"""Readers find no normal for a facet that is lower or smaller."""


def meshes_of(assembly: Assembly, options: Options) -> list[Mesh]:
    """A mesh per part, in the file's units."""
    tolerance, budget = options.mesh_tolerance, float(USUAL_FACETS)
    while True:
        try:
            with facet_budget(budget):
                meshes = _meshes(assembly, tolerance, options)
            break
        except OverBudgetError as over:
            coarsest = max(_coarsest(part, options) for part in assembly.parts)
            if tolerance < coarsest:
                loosening = max(over.count / budget, _LEAST_LOOSENING)
                tolerance = min(rounded_up(tolerance * loosening), coarsest)
            elif over.count <= HUGE_FACETS:
                budget = HUGE_FACETS
            else:
                budget = math.inf
                if over.count <= MAX_FACETS:
                    options.warn(
                        f"expect {over.count:,.0f} facets or more, which as STL is "
                        f"{over.count * _MB_PER_FACET:.0f} MB. A larger output.mesh_tolerance "
                        "makes it smaller, and --only can leave it out."
                    )
    if tolerance > options.mesh_tolerance:
        options.warn(
            f"its facets are within {length(tolerance, options.units)}, as the usual "
            f"{length(options.mesh_tolerance, options.units)} would make a very large file. "
            "Set output.mesh_tolerance for finer ones."
        )
    return meshes


def _coarsest(part: Part, options: Options) -> float:
    """A tolerance that the user states never gives way."""
    if not options.mesh_may_coarsen:
        return options.mesh_tolerance
    return max(options.mesh_tolerance, _COARSEST * math.cbrt(part.body.volume))


def _meshes(assembly: Assembly, tolerance: float, options: Options) -> list[Mesh]:
    meshes, facets = [], 0
    for part in track(assembly.parts, "Meshing"):
        usual = tolerance == options.mesh_tolerance
        mesh = mesh_of_part(part, tolerance if usual else min(tolerance, _coarsest(part, options)))
        facets += len(mesh.triangles)
        check_facet_count(facets)
        meshes.append(Mesh(mesh.vertices * options.scale, mesh.triangles))
    return meshes


def single_precision(mesh: Mesh) -> Mesh:
    """The mesh rounded to float32, with every vertex still distinct and no facet flat.

    STL has no topology: readers weld equal points. Layers that touch, and points that round
    alike, would weld into edges with four facets or none. Such points move by a few steps of
    the last digit, which is nanometres.
    """
    rounded = mesh.vertices.astype(np.float32)
    step = np.maximum(np.spacing(np.abs(rounded).max(axis=1, keepdims=True)), _LEAST_STEP)
    vertices = rounded.astype(float)
    random = np.random.default_rng(0)
    suspects = mesh.triangles
    for attempt in range(2, 200):
        moving = np.union1d(_repeated(vertices), _flat(vertices, suspects))
        if not len(moving):
            return Mesh(vertices, _widest_corner_first(vertices, mesh.triangles))
        steps = random.integers(-(attempt // 2), attempt // 2 + 1, (len(moving), 3))
        vertices[moving] = (rounded[moving] + steps * step[moving]).astype(np.float32)
        suspects = mesh.triangles[np.isin(mesh.triangles, moving).any(axis=1)]
    raise BuildError("a body is too fine for the single precision of a mesh file")


def _widest_corner_first(vertices: Floats, triangles: Ints) -> Ints:
    """Readers take a normal from the edges at the first corner. At a needle's point those are
    so nearly parallel that single precision loses it."""
    opposite = side_lengths(vertices[triangles[:, [1, 2, 0]]])
    order = (opposite.argmax(axis=1)[:, None] + np.arange(3)) % 3
    return np.take_along_axis(triangles, order, axis=1)


def _repeated(vertices: Floats) -> Ints:
    """All but the first of each set of vertices that a reader would weld."""
    cells = np.round(vertices * (1 / _WELD))
    order = np.lexsort(cells.T)
    return np.asarray(order[1:][(cells[order[1:]] == cells[order[:-1]]).all(axis=1)])


def _flat(vertices: Floats, triangles: Ints) -> Ints:
    """The corners of facets too thin to have a normal."""
    a, b, c = vertices[triangles.T]
    longest = side_lengths(vertices[triangles]).max(axis=1)
    twice_area = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    least = np.maximum(_LEAST_HEIGHT * longest, 2 * _LEAST_AREA)
    return np.asarray(triangles[twice_area <= least].ravel())
