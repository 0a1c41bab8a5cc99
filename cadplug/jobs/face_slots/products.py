"""The files and bodies of a `face-slots` job."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from cadplug.jobs.core import product
from cadplug.jobs.core.outcome import Stages
from cadplug.jobs.core.product import Product
from cadplug.jobs.core.zones import SlotZone
from cadplug.jobs.face_slots.report import report_of
from cadplug.jobs.face_slots.study import SlotStudy
from geometry.curves.contour import Contour, Region
from geometry.numerics.units import UM_PER_MM
from geometry.processes.slots import copying
from geometry.processes.slots.bodies import SlotBodies, waste_of
from geometry.processes.slots.design import SlottedRing
from geometry.processes.slots.playing import CUTTER_HEIGHT, played
from geometry.processes.slots.sweep import IndexedCut, StraightCut
from geometry.processes.slots.walls import Walls, walls_of
from geometry.shapes.assembly import Assembly, CutSequence
from geometry.shapes.bodies import Body, Prism
from geometry.shapes.colours import TOOL
from geometry.shapes.drawing import Drawing, DrawingLayer
from geometry.shapes.report import Report
from geometry.shapes.table import Table


def products_of(study: SlotStudy) -> list[Product]:
    """A ring that a cutter clips is not among the usual files."""
    cut, ring, drawn = study.cut, study.ring, SlotBodies(StraightCut(study.ring))
    walls = cache(partial(walls_of, cut, 61, 41))
    layers = cache(study.bodies.layers)
    playing = cache(lambda: played(cut, layers()))
    part = cache(lambda: Assembly.single("part", _stock(study, cut.head.cutters)))

    def report() -> Report:
        return report_of(study, walls(), _cutters(cut), playing(), None if study.scrap else part())

    def in_the_ring() -> CutSequence:
        return replace(playing(), remainder=None if study.scrap else part().parts[0])

    return [
        product.table("cutters", partial(_cutters, cut)),
        product.drawing("cutter", partial(_outline, ring)),
        product.error_map("wall-map", lambda: walls().on_part(ring), lambda: _wall_table(walls())),
        product.body("layers", lambda: CutSequence.of(layers(), "cutter"), ("step", "stl")),
        product.body("part", part, () if study.scrap else ("step", "stl")),
        product.body("nominal", lambda: Assembly.single("nominal", drawn.part(1))),
        product.animation(in_the_ring),
        product.report(report),
    ]


def stages_of(study: SlotStudy) -> Stages:
    """A pass is one cutter, through every slot."""
    stock = cache(lambda done: Assembly.single("stock", _stock(study, done)))
    ring = study.ring
    zone = SlotZone(ring.outer_radius, ring.thickness, ring.inner_radius, ring.depth)
    return Stages(study.head.cutters, stock, partial(_waste, study), zone)


def _cutters(cut: IndexedCut) -> Table:
    sector, (outer, inner) = cut.sector, copying.offsets(cut)
    return Table.of(
        cutter=cut.cutters + 1,
        lead_deg=np.degrees(sector.leads),
        radius_mm=sector.radii,
        shift_mm=sector.shifts,
        outer_offset_mm=outer,
        inner_offset_mm=inner,
    )


def _outline(ring: SlottedRing) -> Drawing:
    outline = ring.outline(CUTTER_HEIGHT * ring.depth)
    return Drawing((DrawingLayer("cutter", (outline,), TOOL),), ("y", "Height"))


def _wall_table(walls: Walls) -> Table:
    x, y, z = walls.points.transpose(3, 2, 0, 1).reshape(3, -1)
    sweep, gouge = (UM_PER_MM * v.transpose(2, 0, 1).ravel() for v in (walls.sweep, walls.gouge))
    return Table.of(
        wall=np.repeat(["left", "right"], len(x) // 2).tolist(),
        radius_mm=np.hypot(x, y),
        height_mm=z,
        deviation_um=sweep - gouge,
        sweep_um=sweep,
        gouge_um=gouge,
    )


def _stock(study: SlotStudy, cutters: int) -> Body:
    ring = study.ring
    if not cutters:
        face = Region(Contour.circle(ring.outer_radius), (Contour.circle(ring.inner_radius),))
        return Prism((face,), 0.0, ring.thickness)
    study.refuse_clipping()
    return study.bodies.part(cutters)


def _waste(study: SlotStudy, cutters: int) -> Assembly:
    if not cutters:
        return Assembly("waste", ())
    study.refuse_clipping()
    return Assembly("waste", waste_of(study.cut, cutters, min(study.land, study.far_side)))
