"""The cut of one slot as it plays: the head, and its way through the ring."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geometry.curves.contour import Region
from geometry.curves.segments import Motion
from geometry.kinematics.chain import Chain, Link
from geometry.processes.slots.sweep import IndexedCut
from geometry.shapes.assembly import CutMotion, CutSequence, MovingTool, Part
from geometry.shapes.bodies import Body, Prism
from geometry.shapes.colours import TOOL

_HEAD_STEP = math.radians(0.5)
_RELIEF = math.radians(10)
CUTTER_HEIGHT, _CUTTER_THICKNESS = 1.25, 0.5
"""Of the slot's depth. A job gives only the cutters' edges: the steel behind them is a sketch."""


def played(cut: IndexedCut, layers: Sequence[tuple[int, Body]]) -> CutSequence:
    """The numbered `layers` and the head, seen from the ring. Time is the ring's turn."""
    ring, head, last = cut.ring, cut.head, cut.cutters[-1]
    swings = head.sense * cut.travels / head.radius
    turns = np.sort(swings - cut.sector.leads[:, None], axis=1) / ring.slots
    count = math.ceil(np.ptp(turns) * ring.slots / _HEAD_STEP) + 1
    instants = np.linspace(turns.min(), turns.max(), count)
    lift = Link("floor", "Tz", ring.thickness - ring.depth)
    # The head's frame is the last cutter's, and the others stand still in it.
    poses = Chain((lift, *cut.chain(last).links)).pose(instants)
    places = cut.chain(last).reversed().pose() @ cut.chain(cut.cutters).pose()
    cutter = _cutter(cut)
    # A cutter is drawn in (across, rise), and stands at its radius.
    upright = Link("face", "Rz", math.pi / 2), Link("rise", "Rx", math.pi / 2)
    places = places @ Chain((Link("tip", "Tz", -cut.sector.radii), *upright)).pose()
    parts = tuple(Part(f"cutter {k}", cutter, TOOL, at) for k, at in enumerate(places, 1))
    ends = turns[[number - 1 for number, _ in layers], 1]
    motion = CutMotion(instants, ends, (MovingTool("cutters", parts, poses),))
    return replace(CutSequence.of(layers, "cutter"), motion=motion)


def _cutter(cut: IndexedCut) -> Prism:
    """With its rake face on z = 0, and its back raised clear of the cut."""
    thickness = _CUTTER_THICKNESS * cut.ring.depth
    face = cut.ring.outline(CUTTER_HEIGHT * cut.ring.depth)
    raised = thickness * math.tan(_RELIEF)
    if cut.head.sense < 0:
        return Prism((Region(face),), 0.0, thickness, lean=(0.0, raised))
    back = face.moved(Motion(0.0, (0.0, raised)))
    return Prism((Region(back),), -thickness, 0.0, lean=(0.0, -raised))
