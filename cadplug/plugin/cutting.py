"""Cuts a job's teeth into a user's own blank."""

import math
from dataclasses import replace
from functools import cached_property

import cadquery as cq
import numpy as np

from cadplug.jobs.core.zones import GearZone
from cadplug.plugin.blanks import Blank, doubts_about
from cadplug.plugin.combining import cleaned, cut
from cadplug.plugin.placing import Centered, centring, extent_of, points_of, solid_of
from cadplug.plugin.rims import plain_rim
from cadplug.plugin.sources import built, described, warn
from cadplug.running import Result
from cadplug.solids import volume_of
from geometry.base.errors import GeometryError, InputError
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats
from geometry.shapes.assembly import Assembly
from geometry.shapes.bodies import Prism
from geometry.shapes.helical import Helical

_UNDER_ROOT = 0.1
"""Of the teeth's depth: how far a floor may dip below its ends."""
_LEAST_CUT = 1e-9
"""A cut that takes less than this of the blank's volume has missed it."""


def cut_into(
    workplane: cq.Workplane, result: Result, passes: int | None, clean: bool, centered: Centered
) -> cq.Workplane:
    """The next link of the chain, with the teeth cut at each point on the stack."""
    if (blank := solid_of(workplane)) is None:
        raise InputError("cutTeeth needs a blank; build a solid first")
    teeth = _Teeth(result, passes)
    shift = centring(centered, teeth.extent)
    if not teeth.waste.parts:
        return workplane.newObject([blank])
    start, points = points_of(workplane)
    frames = [point * shift for point in points]
    solids = blank.Solids()
    doubts: list[str] = []
    for index, frame in enumerate(frames):
        own = [solid for solid in solids if _surrounds(solid, frame)]
        others = frames[:index] + frames[index + 1 :]
        alone = not any(_surrounds(solid, other) for solid in own for other in others)
        # A gear's sector need not hold its own axis.
        chosen = own or solids
        doubts += doubts_about(teeth.zone, Blank(chosen, frame))
        made = teeth.cut(chosen, frame, clean, alone and bool(own))
        solids = [solid for solid in solids if solid not in chosen] + made
    if not teeth.has_cut:
        raise GeometryError(
            "the cut misses the blank; it runs along the workplane's normal, "
            "so on a face of the blank use workplane(invert=True)"
        )
    for doubt in dict.fromkeys(doubts):
        warn(doubt)
    return start.newObject([cq.Compound.makeCompound(solids)])


def _surrounds(solid: cq.Solid, frame: cq.Location) -> bool:
    """Whether the frame's z axis passes through the solid's box."""
    low, high = extent_of([solid.moved(frame.inverse)])
    return bool((low[:2] <= tolerances.JOIN).all() and (high[:2] >= -tolerances.JOIN).all())


class _Teeth:
    """A job's cut after some passes. `has_cut` says whether it has met any metal."""

    def __init__(self, result: Result, passes: int | None) -> None:
        self.result, self.passes, self.has_cut = result, passes, False
        self.waste = described(result, "waste", passes)
        assert result._stages.zone
        self.zone = result._stages.zone

    def extent(self) -> Floats:
        """The low and the high corner of the zone."""
        radius, height = self.zone.radius, self.zone.height
        return np.array([[-radius, -radius, 0], [radius, radius, height]])

    def cut(
        self, solids: list[cq.Solid], frame: cq.Location, clean: bool, alone: bool
    ) -> list[cq.Solid]:
        """What is left of the solids. If they are for this gear `alone`, any size will do."""
        blank = cq.Compound.makeCompound(solids)
        local = blank.moved(frame.inverse)
        if toothed := self._with_new_rim(cleaned(local) if clean else local):
            self.has_cut = True
            return [toothed.moved(frame)]
        left: cq.Shape = blank
        if alone and (excess := self._excess(local)):
            left = cut(left, [excess.moved(frame)], clean)
        left = cut(left, [shape.moved(frame) for shape in self._tools], clean)
        self.has_cut |= volume_of(left) < volume_of(blank) * (1 - _LEAST_CUT)
        return list(left.Solids())

    @cached_property
    def _tools(self) -> list[cq.Shape]:
        return built(self.result, self.waste)

    def _with_new_rim(self, blank: cq.Shape) -> cq.Solid | None:
        zone = self.zone
        if not isinstance(zone, GearZone) or zone.tip < zone.root:
            return None
        (part,) = described(self.result, "part" if zone.turned else "stock", self.passes).parts
        if not isinstance(body := part.body, Prism | Helical) or body.pieces > 1:
            return None
        (region,) = body.regions
        root = min(zone.root, *(math.hypot(*segment.start) for segment in region.outer.segments))
        rim = plain_rim(blank, root - _UNDER_ROOT * (zone.tip - zone.root), zone.height)
        most = math.inf if zone.turned else zone.tip + tolerances.JOIN
        if rim is None or not zone.tip - tolerances.JOIN <= rim.radius <= most:
            return None
        unbored = replace(body, regions=(replace(region, holes=()),))
        return rim.toothed(*built(self.result, Assembly.single(part.name, unbored)))

    def _excess(self, blank: cq.Shape) -> cq.Shape | None:
        """The ring to turn off a blank that reaches past the waste, whose rim would stay."""
        zone = self.zone
        if not isinstance(zone, GearZone) or zone.tip < zone.root:
            return None
        reach = max(math.hypot(vertex.X, vertex.Y) for vertex in self._tools[0].Vertices())
        farthest = float(np.hypot(*abs(extent_of([blank])[:, :2]).max(axis=0)))
        if farthest < reach:
            return None
        wall = cq.Solid.makeCylinder(reach, zone.height).faces("%CYLINDER")
        if not wall.intersect(blank).Faces():
            return None
        inner = (zone.tip + reach) / 2 if zone.turned else zone.tip
        ring = cq.Workplane().circle(2 * farthest).circle(inner).extrude(zone.height)
        return ring.findSolid()
