"""A traced gear's table, drawing, bodies, program and mesh."""

from functools import cache, partial

import numpy as np

from cadplug.fem import MeshPlan
from cadplug.jobs.core import product
from cadplug.jobs.core.outcome import Stages
from cadplug.jobs.core.product import Product
from cadplug.jobs.core.zones import GearZone
from cadplug.jobs.gear_trace.machines import MachineStudy
from cadplug.jobs.gear_trace.program import program_of
from cadplug.jobs.gear_trace.report import report_of
from cadplug.jobs.gear_trace.study import TraceStudy
from cadplug.jobs.tables.fem import mesher
from cadplug.jobs.tables.gear_mesh import check_sector, gear_mesh_plan
from geometry.processes.trace import bodies
from geometry.processes.trace.edges import contour_of
from geometry.processes.trace.playing import played
from geometry.processes.trace.sectors import sectors_of
from geometry.shapes import colours
from geometry.shapes.assembly import Assembly, CutSequence
from geometry.shapes.bodies import Prism
from geometry.shapes.drawing import Drawing, DrawingLayer
from geometry.shapes.table import Table

MAX_CUT_FACES = 2100
"""OpenCASCADE's time to open a prism grows with about the cube of its faces: half a minute here."""


def products_of(study: MachineStudy) -> list[Product]:
    """Each is made only when one of its files is wanted."""
    job, gear = study.job, study.gear
    check_sector(gear, job.fem)
    layers = cache(partial(bodies.layers_of, gear, study.cut))
    playing = cache(lambda: played(gear, study.cutter, study.cut, layers()))
    whole, for_cad = partial(_whole, study), partial(_for_cad, study)
    return [
        product.table("passes", partial(_table, study)),
        product.drawing("space", lambda: _drawing(study, layers())),
        product.body("layers", lambda: CutSequence.of(layers()), ("step", "stl", "glb")),
        product.body("cut", whole, ("step", "stl"), roles=("part",), for_cad=for_cad),
        product.body(
            "gear", lambda: Assembly.single("gear", gear.body()), ("step",), roles=("nominal",)
        ),
        product.animation(playing),
        product.program("cut", partial(program_of, study), usual=bool(job.gcode)),
        product.mesh("mesh", mesher(partial(_mesh_plan, study), job.fem), usual=bool(job.fem)),
        product.report(lambda: report_of(study, _drawing(study, layers()), playing())),
    ]


def stages_of(study: TraceStudy) -> Stages:
    """The gear, and what has left its spaces, after any number of passes."""
    return Stages(
        len(study.cut.passes),
        lambda passes: Assembly.single("stock", bodies.machined(study.gear, study.after(passes))),
        lambda passes: Assembly("waste", bodies.waste(study.gear, study.after(passes))),
        GearZone.of(study.gear),
    )


def _whole(study: TraceStudy) -> Assembly:
    return Assembly.single("cut", bodies.machined(study.gear, study.cut))


def _for_cad(study: TraceStudy) -> Assembly:
    """The gear as cut: one solid, or sectors where that would be too heavy."""
    gear, cut = study.gear, study.cut
    if (len(bodies.surface_of(cut)) + 1) * gear.teeth <= MAX_CUT_FACES:
        return _whole(study)
    return Assembly("cut", sectors_of(gear, cut))


def _table(study: TraceStudy) -> Table:
    """x and y are the middle of the tool's tip, from the gear's axis, and the roll is the gear's,
    counter-clockwise. The tool points along −x; in a ring it points outward, along +x."""
    passes, areas = study.cut.passes, study.cut.areas
    return Table(
        {
            "pass": np.arange(1, len(passes) + 1),
            "x_mm": passes.position.real,
            "y_mm": passes.position.imag,
            "roll_deg": np.degrees(passes.roll),
            "area_mm2": areas,
            "volume_mm3": areas * study.gear.width,
            "removed_area_mm2": areas.cumsum(),
        }
    )


def _drawing(study: TraceStudy, layers: list[tuple[int, Prism]]) -> Drawing:
    """In the gear's frame, with the tool at its deepest pass."""
    gear, cut = study.gear, study.cut
    outlines = tuple(region.outer for _, layer in layers for region in layer.regions)
    made = [contour_of(chain) for chain in (bodies.surface_of(cut), *cut.loose) if chain]
    return Drawing(
        (
            DrawingLayer("nominal", (gear.space(),), colours.NOMINAL),
            DrawingLayer("cut", tuple(made), colours.MADE),
            DrawingLayer("tool", (bodies.deepest_tool(gear, study.cutter, cut),), colours.TOOL),
            DrawingLayer("layers", outlines, filled=True),
        )
    )


def _mesh_plan(study: TraceStudy) -> MeshPlan:
    return gear_mesh_plan(study.gear, study.job.fem, tuple(study.mesh_notes()), study.smoothed[0])
