"""A simulated cut as it plays: the tool, its strokes, and the teeth round it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geometry.curves.contour import Region
from geometry.kinematics.chain import Chain, Link
from geometry.parts.gear.profile import InvoluteGear
from geometry.processes.trace import bodies
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.edges import contour_of
from geometry.processes.trace.simulation import TracedCut
from geometry.shapes.assembly import CutMotion, CutSequence, MovingTool, Part
from geometry.shapes.bodies import Prism
from geometry.shapes.colours import TOOL

_EDGES_FOR_THREE_SPACES = 4000
"""With more edges to a space, one space is shown alone."""
_STROKE = np.array([0.0, 0.6, 0.85])
"""Of the time for a pass: when the tool starts down, is through, and is back at the top."""


def played(
    gear: InvoluteGear, cutter: Cutter, cut: TracedCut, layers: Sequence[tuple[int, Prism]]
) -> CutSequence:
    """The numbered `layers` between their teeth, and a stroke for each, seen from the gear."""
    spaces = min(3 if len(cut.surface) < _EDGES_FOR_THREE_SPACES else 1, gear.teeth - 1)
    back = max(gear.root_radius - gear.side * 1.5 * gear.module, gear.root_radius / 2)
    sequence = CutSequence.of(
        layers, remainder=Part("gear", bodies.sector(gear, cut, spaces, back))
    )
    passes = cut.passes[np.array([number - 1 for number, _ in layers], dtype=np.int64)]
    clear = min(gear.module, gear.width) / 4
    links = (
        Link("roll", "Rz", -passes.roll[:, None]),
        Link("infeed", "Tx", passes.position.real[:, None]),
        Link("side", "Ty", passes.position.imag[:, None]),
        Link("stroke", "Tz", np.array([gear.width + clear, -clear, gear.width + clear])),
    )
    poses = Chain(links).pose(np.zeros((len(passes), len(_STROKE)))).reshape(-1, 4, 4)
    head = (e.moved(gear.side + 0j, 0j) for e in cutter.head(gear.tooth_depth + gear.module))
    body = Prism((Region(contour_of(head)),), 0.0, 3 * clear)
    tool = MovingTool("tool", (Part("tool", body, TOOL),), poses)
    instants = np.arange(len(passes))[:, None] + _STROKE
    return replace(sequence, motion=CutMotion(instants.ravel(), instants[:, 1], (tool,)))
