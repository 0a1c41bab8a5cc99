"""A gear's drawings, solid and mesh."""

from functools import partial

from cadplug.jobs.core import product
from cadplug.jobs.core.outcome import Stages
from cadplug.jobs.core.product import Product
from cadplug.jobs.core.zones import GearZone
from cadplug.jobs.gear.data_table import data_table
from cadplug.jobs.gear.report import report_of
from cadplug.jobs.gear.study import GearStudy
from cadplug.jobs.tables.fem import mesher
from cadplug.jobs.tables.gear_mesh import check_sector, gear_mesh_plan
from geometry.curves.contour import Contour
from geometry.parts.gear.profile import InvoluteGear
from geometry.shapes.assembly import Assembly
from geometry.shapes.colours import NOMINAL
from geometry.shapes.drawing import Drawing, DrawingLayer


def products_of(study: GearStudy) -> list[Product]:
    gear, fem = study.gear, study.job.fem
    check_sector(gear, fem)
    charted = bool(study.job.measured or study.job.inspection.accuracy_class)
    return [
        product.drawing("gear", partial(_outline, gear)),
        product.drawing("space", partial(_space, gear)),
        product.body("gear", partial(_solid, gear), ("step", "stl"), roles=("part", "nominal")),
        *(study.pair.products() if study.pair else ()),
        product.table("gear-data", partial(data_table, study), charted or bool(study.pair)),
        study.chart.product(charted),
        product.mesh("mesh", mesher(partial(gear_mesh_plan, gear, fem), fem), usual=bool(fem)),
        product.report(lambda: report_of(study, _solid(gear), _outline(gear))),
    ]


def stages_of(study: GearStudy) -> Stages:
    """With no passes, the cut takes all that is not gear, and so makes the tips too."""
    zone = GearZone.of(study.gear, turned=True)
    return Stages(waste=lambda _: Assembly.single("waste", study.gear.waste()), zone=zone)


def _solid(gear: InvoluteGear) -> Assembly:
    return Assembly.single("gear", gear.body())


def _outline(gear: InvoluteGear) -> Drawing:
    """Only what is to be cut, so that CAM takes the file as it is."""
    outline = DrawingLayer("gear", (gear.toothed(gear.space()),), NOMINAL)
    name, radius = ("rim", gear.rim_radius) if gear.internal else ("bore", gear.bore / 2)
    circle = DrawingLayer(name, (Contour.circle(radius),), NOMINAL)
    return Drawing((outline, circle) if radius else (outline,))


def _space(gear: InvoluteGear) -> Drawing:
    return Drawing((DrawingLayer("space", (gear.space_region().outer,), NOMINAL),))
