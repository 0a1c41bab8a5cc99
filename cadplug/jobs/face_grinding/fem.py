"""The ground part as a finite-element mesh, and the grinding heat as a load on it."""

import math
from dataclasses import replace

import numpy as np

from cadplug.fem import MeshPlan
from cadplug.jobs.face_grinding.loads import Work, heating_of
from cadplug.jobs.face_grinding.study import Study
from cadplug.jobs.fem import mesh_files, mesher
from cadplug.jobs.outcome import Recipes
from geometry.arrays import Floats
from geometry.grinding.removal import removal
from geometry.shapes.bodies import Prism
from geometry.shapes.volume_mesh import Heating, VolumeMesh
from geometry.units import UM_PER_MM

_FACE = "ground_face"
_MOST_STEPS = 120
"""Each is a step of CalculiX's, with the whole face's flux written out."""
_SAMPLES_AT_ONCE = 1_000_000


def mesh_deviation(study: Study) -> float:
    """How far the mesh's flat faces are from the ground ones, in mm."""
    return max(float(abs(face.map.deviation).max()) for face in study.faces)


def fem_recipes(study: Study) -> Recipes:
    mesh = mesher(lambda: _plan(study), study.job.fem)
    heat = {"heat.inp": lambda: _heated(mesh(), study.works[0])} if study.works else {}
    return {**mesh_files(mesh), **heat}


def _sets(point: Floats, normal: Floats) -> list[str]:
    if abs(normal[2]) < 0.5:
        return ["sides"]
    return [_FACE if normal[2] > 0 else "second_face"]


def _plan(study: Study) -> MeshPlan:
    region, length = study.faces[0].outline.region, study.job.part.length
    across = math.sqrt(region.area)
    deviation = mesh_deviation(study) * UM_PER_MM
    note = f"The faces are flat: the ground ones are within {deviation:.3g} um of them."
    size = max(across, length / 5) / 4
    body = Prism((region,), 0.0, length)
    return MeshPlan("part", body, _sets, size, size / 3, (_FACE,), (note,))


def _heated(mesh: VolumeMesh, work: Work) -> VolumeMesh:
    """With the first wheel's flux on its face, averaged over runs of the simulation's steps."""
    face, load, keys = work.face, work.load, work.job.heat
    angles, points = load.removal.angles, mesh.centres(_FACE)[:, :2]
    run = math.ceil((len(angles) - 1) / _MOST_STEPS)
    fluxes = []
    for block in np.array_split(points, 1 + len(points) * len(angles) // _SAMPLES_AT_ONCE):
        taken = removal(face.setup, block, work.job.part.stock, face.head.keys.chamfer, angles)
        flux = heating_of(work.job, replace(load, removal=taken)).flux
        fluxes.append(np.add.reduceat(flux, np.arange(0, flux.shape[1], run), axis=1) / run)
    steel = keys.conductivity_w_m_k, keys.density_kg_m3, keys.specific_heat_j_kg_k
    coolant = keys.film_w_m2_k, keys.start_temperature_c
    heating = Heating(_FACE, np.concatenate(fluxes), run * load.step, *steel, *coolant)
    return replace(mesh, heating=heating)
