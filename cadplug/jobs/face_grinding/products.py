"""What a face-grinding job gives."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cadplug.fem import MeshPlan
from cadplug.jobs.core import product
from cadplug.jobs.core.keys import keyed
from cadplug.jobs.core.outcome import Stages
from cadplug.jobs.core.product import Product
from cadplug.jobs.face_grinding.process import HeadLoad
from cadplug.jobs.face_grinding.report import report_of, wear_table
from cadplug.jobs.face_grinding.study import FaceGrindingStudy
from cadplug.jobs.tables.fem import mesher
from geometry.kinematics.budget import Budget
from geometry.numerics.arrays import Floats
from geometry.numerics.tolerances import SLACK
from geometry.numerics.units import UM_PER_MM
from geometry.processes.grinding.bodies import wheel
from geometry.processes.grinding.face import GroundFace
from geometry.processes.grinding.load import Load
from geometry.processes.grinding.work import shared_flux
from geometry.shapes.bodies import Prism
from geometry.shapes.colours import TOOL
from geometry.shapes.drawing import Drawing, DrawingLayer
from geometry.shapes.table import Table
from geometry.shapes.volume_mesh import Heating, VolumeMesh

_FACES = "ground_faces"
_HEAT_STEPS = 120
"""Each is a step of CalculiX's, with the whole face's flux written out."""
_PROFILE_ROWS = 145
"""The table has at least so many, at round radii."""


def products_of(study: FaceGrindingStudy) -> Iterator[Product]:
    """The second wheel's names start with `second-`."""
    job, bodies = study.job, study.bodies
    for number in range(len(study.heads)):
        yield from _of_wheel(study, number, ("", "second-")[number])
    part = partial(bodies.part, job.output.named("part"), job.output.magnify)
    yield product.body("part", keyed("output")(part), ("step", "stl"))
    yield product.body("layers", keyed("part")(lambda: bodies.layers), ("step", "stl"))
    yield product.body("nominal", bodies.nominal)
    yield product.body("setup", bodies.posed)
    yield product.animation(
        keyed("part")(lambda: replace(bodies.played(), remainder=part().parts[0]))
    )
    if study.life:
        yield product.table("wear", partial(wear_table, study.life))
    if study.compliance:
        yield product.table("compliance", study.compliance.table)
    if calibration := study.calibration:
        yield product.table("calibration", lambda: calibration.table)
    mesh = mesher(partial(_mesh_plan, study), job.fem)
    yield product.mesh("mesh", mesh, usual=bool(job.fem))
    if study.loads:
        yield product.load_case("heat", lambda: _heated(mesh(), study), usual=bool(job.fem))
    yield product.report(partial(report_of, study))


def stages_of(study: FaceGrindingStudy) -> Stages:
    """A pass is one of the equal steps of the drum's angle."""
    return Stages(study.job.layers, study.bodies.stock)


def _of_wheel(study: FaceGrindingStudy, number: int, lead: str) -> Iterator[Product]:
    head, budget = study.heads[number], study.budgets[number]
    yield from _of_profile(head.face, head.keys.thickness, lead, "wheel")
    yield product.program(f"{lead}dressing", head.program, usual=bool(study.job.gcode))
    if budget.terms:
        yield product.table(f"{lead}budget", budget.table)
        maps = partial(_budget_maps, head.face, budget)
        yield product.table(f"{lead}budget-maps", maps, usual=False)
    if head.setup.tilt_vertical:
        yield product.table(f"{lead}tilt-ratio", head.against_ratio, usual=False)
    if head.setup.dressing == "combined":
        yield product.table(f"{lead}calibrating-width", head.against_width, usual=False)
    if study.loads:
        one = study.loads[number]
        yield product.table(f"{lead}load", partial(_load_table, one.load))
        yield product.table(f"{lead}specific-rate", partial(_specific_table, one))
        yield product.table(f"{lead}temperature", partial(_temperature_table, one))
        yield product.table(f"{lead}temperature-map", partial(_temperature_map, one))
    if study.life:
        worn = study.life.worn(number)
        yield from _of_profile(worn, head.keys.thickness, f"{lead}worn-", "worn wheel")


def _of_profile(face: GroundFace, thickness: float, lead: str, name: str) -> Iterator[Product]:
    yield product.table(f"{lead}wheel-profile", partial(_profile_table, face))
    yield product.drawing(f"{lead}wheel-profile", partial(_profile_drawing, face))
    solid = partial(wheel, face.setup.profile, thickness, name)
    yield product.body(f"{lead}wheel", solid, ("step",), roles=() if lead else ("tool",))
    yield product.error_map(f"{lead}face-map", lambda: face.map)


def _profile_table(face: GroundFace) -> Table:
    profile = face.setup.profile
    widest = (profile.outer - profile.inner) / _PROFILE_ROWS
    decade = 10 ** math.floor(math.log10(widest))
    spacing = max(size * decade for size in (1, 2, 5) if size * decade <= widest * (1 + SLACK))
    radii, heights = profile.drawn(profile.stations(spacing)).T
    return Table.of(radius_mm=radii, height_mm=heights)


def _profile_drawing(face: GroundFace) -> Drawing:
    layer = DrawingLayer("profile", (face.setup.profile.contour(),), TOOL)
    return Drawing((layer,), ("Radius", "Height"))


def _budget_maps(face: GroundFace, budget: Budget) -> Table:
    x, y = face.coarse.points.T
    maps = {"_".join(t.name.replace(",", "").split()): t.effect for t in budget.ranked}
    maps |= {"worst_case": budget.worst_case, "rss": budget.root_sum_square}
    return Table({"x_mm": x, "y_mm": y} | {f"{n}_um": m * UM_PER_MM for n, m in maps.items()})


def _load_table(load: Load) -> Table:
    """One part's passage."""
    force = load.part_power / load.stream.wheel_speed
    return Table.of(
        time_s=load.times,
        drum_angle_deg=np.degrees(load.removal.angles[1:]),
        removal_rate_mm3_s=load.part_rate,
        contact_area_mm2=load.part_contact,
        tangential_force_n=force,
        normal_force_n=load.law.force_ratio * force,
        power_w=load.part_power,
    )


def _specific_table(one: HeadLoad) -> Table:
    radii, rates = one.specific_rates()
    return Table.of(radius_mm=radii, specific_removal_rate_mm2_s=rates)


def _temperature_table(one: HeadLoad) -> Table:
    depths, temperatures = one.under_hottest()
    times, depths = np.broadcast_arrays(one.load.times[:, None], depths)
    columns = {"time_s": times, "depth_mm": depths, "temperature_c": temperatures}
    return Table({name: column.ravel() for name, column in columns.items()})


def _temperature_map(one: HeadLoad) -> Table:
    x, y = one.work.patches[0].T
    return Table.of(x_mm=x, y_mm=y, peak_temperature_c=one.heating.peaks)


def _sets(point: Floats, normal: Floats) -> list[str]:
    if abs(normal[2]) < 0.5:
        return ["sides"]
    return ["ground_face" if normal[2] > 0 else "second_face", _FACES]


def _mesh_plan(study: FaceGrindingStudy) -> MeshPlan:
    region, length = study.heads[0].face.outline.region, study.job.part.length
    across = math.sqrt(region.area)
    deviation = study.mesh_deviation * UM_PER_MM
    note = f"The faces are flat: the ground ones are within {deviation:.3g} um of them."
    size = max(across, length / 5) / 4
    body = Prism((region,), 0.0, length)
    return MeshPlan("part", body, _sets, size, size / 3, (_FACES,), (note,))


def _heated(mesh: VolumeMesh, study: FaceGrindingStudy) -> VolumeMesh:
    """With each wheel's flux on its face."""
    centres, first, second = mesh.centres(_FACES), study.loads[0], study.loads[-1]
    sides = [(one.work, one.heating) for one in (first, second)]
    side = np.where(centres[:, 2] > study.job.part.length / 2, 0, 1)
    flux, seconds = shared_flux(sides, centres[:, :2], side, _HEAT_STEPS)
    rod, start = first.heating.rod, first.heating.start
    steel = rod.conductivity, rod.density, rod.specific_heat
    return replace(mesh, heating=Heating(_FACES, flux, seconds, *steel, rod.film, start))
