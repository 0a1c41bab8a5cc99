"""A generated gear's solids, drawings, maps and tables."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from cadplug.jobs.core import product
from cadplug.jobs.core.outcome import Stages
from cadplug.jobs.core.product import BodyFormat, Product
from cadplug.jobs.core.zones import GearZone
from cadplug.jobs.gear_generate import tables
from cadplug.jobs.gear_generate.report import report_of
from cadplug.jobs.gear_generate.study import GeneratingStudy
from geometry.base.errors import LimitError
from geometry.processes.generating import bodies
from geometry.processes.generating.layers import layers_of, motion_of
from geometry.shapes import colours
from geometry.shapes.assembly import Assembly, CutSequence, Part
from geometry.shapes.drawing import Drawing, DrawingLayer

MAX_LAYERS = 2000


def products_of(study: GeneratingStudy) -> list[Product]:
    part, tool = cache(partial(_part, study)), cache(partial(_tool, study))
    layers = cache(partial(_layers, study, tool))
    setup, few = partial(_setup, study, part, tool), _chip_count(study) <= MAX_LAYERS
    products = [
        product.body("part", lambda: Assembly("part", (part(),)), ("step", "stl")),
        product.body("nominal", lambda: Assembly.single("nominal", study.gear.body())),
        product.body("tool", lambda: Assembly("tool", tool()), ("step",)),
        product.body("setup", setup, ("glb",)),
        product.drawing("tool", partial(_edge, study)),
        product.drawing("space", partial(_space, study)),
        product.error_map(
            "error-map", partial(tables.flank_map, study), partial(tables.flank_rows, study)
        ),
        study.chart.product(True),
    ]
    if study.chips:
        usual: tuple[BodyFormat, ...] = ("step", "glb") if few else ()
        products += [
            product.body("layers", lambda: replace(layers(), motion=None), usual),
            product.animation(lambda: replace(layers(), remainder=part())),
            product.table("chips", partial(tables.chip_rows, study)),
            product.table("edge-load", partial(tables.edge_rows, study)),
        ]
    if study.job.cutter:
        products.append(product.table("cutter-edge", partial(tables.edge_points, study)))
    if study.job.shoulder:
        products.append(product.table("run-out", partial(tables.run_out_rows, study)))
    shown = layers if study.chips and few else None
    return [*products, product.report(lambda: report_of(study, shown, setup(), _space(study)))]


def stages_of(study: GeneratingStudy) -> Stages:
    """The gear, and what has left its spaces, after each depth."""

    def stock(done: int) -> Assembly:
        space = study.passes[done - 1].space
        return Assembly.single("stock", bodies.made_gear(space) if done else bodies.blank(space))

    def waste(done: int) -> Assembly:
        return Assembly("waste", bodies.waste(study.passes[done - 1].space) if done else ())

    return Stages(len(study.passes), stock, waste, GearZone.of(study.gear))


def _part(study: GeneratingStudy) -> Part:
    return Part("part", bodies.made_gear(study.space))


def _tool(study: GeneratingStudy) -> tuple[Part, ...]:
    return bodies.tool_parts(study.setup, study.tool_length)


def _setup(
    study: GeneratingStudy, part: Callable[[], Part], tool: Callable[[], tuple[Part, ...]]
) -> Assembly:
    pose = study.setup.pose(0.0, study.gear.width / 2)
    own = [np.eye(4) if piece.placement is None else piece.placement for piece in tool()]
    posed = (replace(piece, placement=pose @ at) for piece, at in zip(tool(), own, strict=True))
    return Assembly("setup", (part(), *posed))


def _chip_count(study: GeneratingStudy) -> int:
    return sum(len(cut.chips) for cut in study.chips)


def _layers(study: GeneratingStudy, tool: Callable[[], tuple[Part, ...]]) -> CutSequence:
    """A chip's number is its row in `chips.csv`."""
    if _chip_count(study) > MAX_LAYERS:
        raise LimitError(
            f"the cut has {_chip_count(study):,} chips, and at most {MAX_LAYERS:,} can be solids; "
            "use fewer depths or gashes, or leave the layers out"
        )
    chips = (chip for cut in study.chips for chip in cut.chips)
    numbers = {chip: number for number, chip in enumerate(chips, 1)}
    layers = {cut: dict(layers_of(cut)) for cut in study.chips}
    solids = [(numbers[chip], body) for own in layers.values() for chip, body in own.items()]
    motion = motion_of([(cut, list(own)) for cut, own in layers.items() if own], tool())
    return replace(CutSequence.of(solids, "chip"), motion=motion)


def _edge(study: GeneratingStudy) -> Drawing:
    outline = study.setup.edge.contour.closed_through()
    return Drawing((DrawingLayer("edge", (outline,), colours.TOOL),))


def _space(study: GeneratingStudy) -> Drawing:
    made, drawn = bodies.space_contour(study.space), study.gear.space()
    closed = study.gear.closed_by_tip
    return Drawing(
        (
            DrawingLayer("drawn", (closed(drawn).outer,), colours.NOMINAL),
            DrawingLayer("made", (closed(made).outer,), colours.MADE),
        )
    )
