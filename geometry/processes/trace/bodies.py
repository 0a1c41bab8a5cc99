"""A simulated cut as bodies: its layers, the gear that is left, and the waste."""

import cmath
import math

import numpy as np

from geometry.curves.contour import Contour, Region
from geometry.curves.segments import Motion
from geometry.kinematics.chain import Chain, Link
from geometry.parts.gear.profile import InvoluteGear
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.edges import SLIVER, TraceEdge, contour_of, regions_of, tidied
from geometry.processes.trace.simulation import TracedCut
from geometry.shapes.assembly import Part
from geometry.shapes.bodies import Prism


def layers_of(gear: InvoluteGear, cut: TracedCut) -> list[tuple[int, Prism]]:
    """Each layer that is thick enough to be a solid, with the number of its pass."""
    numbered = ((number, regions_of(loops)) for number, loops in enumerate(cut.layers, 1))
    return [(number, Prism(regions, 0.0, gear.width)) for number, regions in numbered if regions]


def surface_of(cut: TracedCut) -> list[TraceEdge]:
    """The cut space, open; empty where the tool has hardly marked the blank."""
    if not cut.surface or cut.areas.sum() <= SLIVER * sum(edge.length for edge in cut.surface):
        return []
    return tidied(cut.surface)


def machined(gear: InvoluteGear, cut: TracedCut) -> Prism:
    """The gear with every space cut."""
    surface = surface_of(cut)
    outline = gear.toothed(contour_of(surface)) if surface else Contour.circle(gear.tip_radius)
    regions = (gear.section(outline), *_repeated(gear, regions_of(cut.loose), range(gear.teeth)))
    return Prism(regions, 0.0, gear.width, sector(gear, cut, 1) if surface else None)


def sector(gear: InvoluteGear, cut: TracedCut, spaces: int, back: float | None = None) -> Prism:
    """Fewer `spaces` than all, about the first: from the middle of one tooth to that of another,
    and back to the radius `back`, or else to the bore or the rim."""
    pitch, radius = gear.angular_pitch, gear.tip_radius
    numbers = range(-((spaces - 1) // 2), spaces // 2 + 1)
    first, last = (numbers[0] - 0.5) * pitch, (numbers[-1] + 0.5) * pitch
    surface = surface_of(cut)
    outer, here = [], cmath.rect(radius, first)
    for number in numbers:
        turn = cmath.rect(1, number * pitch)
        space = [edge.moved(turn, 0j) for edge in surface]
        outer += [_about_axis(here, space[0].start), *space]
        here = space[-1].end
    outer.append(_about_axis(here, cmath.rect(radius, last)))
    back = (
        min(back or math.inf, gear.rim_radius) if gear.internal else max(back or 0, gear.bore / 2)
    )
    start, end = cmath.rect(back, first), cmath.rect(back, last)
    inside = [TraceEdge(end, start, 0j, back, first - last)] if back else []
    loop = [TraceEdge(start, outer[0].start), *outer, TraceEdge(outer[-1].end, end), *inside]
    regions = (Region(contour_of(loop)), *_repeated(gear, regions_of(cut.loose), numbers))
    return Prism(regions, 0.0, gear.width, sector(gear, cut, 1) if spaces > 1 else None)


def waste(gear: InvoluteGear, cut: TracedCut) -> tuple[Part, ...]:
    """What the passes take from each space, carried on radially far past the tip circle, so
    that it shares no face with a blank of that size, and opens the space in one with more
    stock."""
    surface = surface_of(cut)
    if not surface:
        return ()
    start, end = surface[0].start, surface[-1].end
    far = 0.1 if gear.internal else 2
    beyond = [TraceEdge(end, far * end), _about_axis(far * start, far * end).reversed()]
    loop = [*surface, *beyond, TraceEdge(far * start, start)]
    body = Prism((Region(contour_of(loop)),), 0.0, gear.width)
    poses = Chain((Link("space", "Rz", rate=gear.angular_pitch),)).pose(np.arange(gear.teeth))
    return tuple(Part(f"space-{k}", body, placement=pose) for k, pose in enumerate(poses, 1))


def deepest_tool(gear: InvoluteGear, cutter: Cutter, cut: TracedCut) -> Contour:
    """The tool's head at its deepest pass, in the gear's frame."""
    deepest = int((gear.side * abs(cut.passes.position)).argmin())
    back = cmath.rect(1, -cut.passes.roll[deepest])
    head = cutter.head(gear.tooth_depth + gear.module / 2)
    tip = complex(cut.passes.position[deepest]) * back
    return contour_of(edge.moved(gear.side * back, tip) for edge in head)


def _about_axis(start: complex, end: complex) -> TraceEdge:
    return TraceEdge(start, end, 0j, abs(start), cmath.phase(end / start) % math.tau)


def _repeated(gear: InvoluteGear, regions: tuple[Region, ...], spaces: range) -> list[Region]:
    turns = [Motion(turn=number * gear.angular_pitch) for number in spaces]
    return [region.moved(turn) for turn in turns for region in regions]
