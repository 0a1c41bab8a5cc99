"""Facets of a height field. Top and bottom share one triangulation, so they never cross."""

import numpy as np

from geometry.curves.contour import Region
from geometry.curves.height_fit import HeightSplines
from geometry.curves.sampling import points_over
from geometry.meshing.mesh import Mesh, rings_of
from geometry.meshing.refine import ahead, refined, twins_of
from geometry.numerics.arrays import Bools, Floats, grid_triangles
from geometry.shapes.height_field import THINNEST, HeightField

_PROBES = np.array(
    [[3, 3, 0], [0, 3, 3], [3, 0, 3], [2, 2, 2], [4, 1, 1], [1, 4, 1], [1, 1, 4]], dtype=float
)
_PROBES /= 6
_FORM_SHARE = 0.005
"""A form or a thickness finer than the chord tolerance is still followed to this share of it."""
_AREA_SHARE = 1e-3
"""The outline's chords cut no more than this off a region, however small it is."""


def mesh(body: HeightField, tolerance: float) -> Mesh:
    pairs = zip(body.regions, body.faces, strict=True)
    return Mesh.joined([_shell(body, region, faces, tolerance) for region, faces in pairs])


def _shell(body: HeightField, region: Region, faces: HeightSplines, tolerance: float) -> Mesh:
    bottom, top = faces.at(points_over(region, 400)).T
    curved = [np.ptp(z) for z, given in ((bottom, body.bottom), (top, body.top)) if callable(given)]
    relief = float(min([(top - bottom).mean(), *curved]))
    allowed = 0.8 * min(tolerance, max(_FORM_SHARE * relief, body.tolerance / 2))
    widest = region.outer.length / 16

    def too_coarse(corners: Floats) -> Bools:
        heights = faces.at(corners.reshape(-1, 2)).reshape(-1, 3, 2)
        true = faces.at((_PROBES @ corners).reshape(-1, 2)).reshape(-1, len(_PROBES), 2)
        misses = abs(true - _PROBES @ heights).max(axis=(1, 2)) > allowed
        return np.asarray(misses | (np.ptp(corners, axis=1).max(axis=1) > widest))

    rings = rings_of(region, min(tolerance, _AREA_SHARE * region.area / region.outer.length))
    points, lid = refined(rings, too_coarse)
    bottom, top = faces.at(points).T
    top = np.maximum(top, bottom + THINNEST / 2)
    outline, up = np.flatnonzero(twins_of(lid) < 0), len(points)
    ends = lid.ravel()[[outline, ahead(outline)]]
    walls = grid_triangles(np.stack([ends, ends + up], axis=1))
    vertices = np.concatenate([np.column_stack([points, z]) for z in (bottom, top)])
    return Mesh(vertices, np.concatenate([lid[:, ::-1], lid + up, walls]))
