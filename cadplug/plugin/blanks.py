"""The doubts about a user's blank for a job's teeth."""

import math
from collections.abc import Iterator
from functools import singledispatch

import cadquery as cq
import numpy as np
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_IN

from cadplug.jobs.core.zones import GearZone, SlotZone, ToothZone
from geometry.numerics import tolerances

_ANGLES = np.linspace(0, math.tau, 24, endpoint=False).tolist()
"""The points of a circle that are tried, so that a keyway or a gear's sector is no surprise."""
_NEAR = 0.02
"""A blank may miss a size by this much of the teeth's depth or width without a warning."""


class Blank:
    """A user's solids, seen from the frame of the job."""

    def __init__(self, solids: list[cq.Solid], frame: cq.Location) -> None:
        self.solids = [solid.moved(frame.inverse) for solid in solids]
        self._classifiers = [BRepClass3d_SolidClassifier(s.wrapped) for s in self.solids]

    def has_metal(self, radius: float, height: float) -> bool:
        """Whether there is any on that circle about the axis."""
        return any(self._holds(radius, angle, height) for angle in _ANGLES)

    def ends_between(self, metal: float, air: float, height: float) -> bool:
        """Whether in some direction there is metal at the first radius, and none at the second."""
        return any(
            not self._holds(air, angle, height) and self._holds(metal, angle, height)
            for angle in _ANGLES
        )

    def _holds(self, radius: float, angle: float, height: float) -> bool:
        point = gp_Pnt(radius * math.cos(angle), radius * math.sin(angle), height)
        for classifier in self._classifiers:
            classifier.Perform(point, tolerances.JOIN)
            if classifier.State() == TopAbs_IN:
                return True
        return False


@singledispatch
def doubts_about(zone: ToothZone, blank: Blank) -> Iterator[str]:
    """Why this blank will not become the job's part. A bare zone asks nothing of it."""
    yield from ()


@doubts_about.register
def _for_gear(zone: GearZone, blank: Blank) -> Iterator[str]:
    """Chamfers are no cause for one, nor is a hub or a shoulder beside the teeth."""
    width, tips = zone.height, f"the tip diameter of {2 * zone.tip:.6g} mm"
    low, high, near = zone.at(0.1), zone.at(1 - _NEAR), _NEAR * width
    way_out = (
        f"The cut is {width:g} mm wide, and runs from the workplane along its normal; for a "
        "centred blank pass centered=True, and on a face use workplane(invert=True)."
    )
    if not all(blank.has_metal(low, z) for z in (near, width - near)):
        yield f"The blank fills only a part of the gear's width. {way_out}"
    elif not all(blank.has_metal(high, z) for z in (0.3 * width, 0.7 * width)):
        yield (
            f"Where it is cut, the blank does not reach {tips}: it is undersize, "
            f"or the teeth went into a hub. {way_out}"
        )
    elif blank.ends_between(low, high, width / 2):
        yield (
            f"On one side the blank does not reach {tips}. The teeth are cut about the "
            "workplane's origin, which translate() does not move; use center() for that."
        )
    elif zone.tip > zone.root and any(
        blank.has_metal(high, z) and not blank.has_metal(zone.at(1.25), z)
        for z in (-near, width + near)
    ):
        yield f"The blank goes on past the teeth, so the spaces end in metal. {way_out}"
    if not zone.turned and blank.has_metal(zone.at(1 + _NEAR), width / 2):
        yield f"The blank is larger than {tips}, for which the passes were computed."
    if zone.bore and blank.has_metal((1 - _NEAR) * zone.bore, width / 2):
        yield (
            f"cutTeeth cuts only the teeth, and the blank lacks the gear's bore of "
            f"{2 * zone.bore:g} mm; add it with hole({2 * zone.bore:g})."
        )


@doubts_about.register
def _for_slots(zone: SlotZone, blank: Blank) -> Iterator[str]:
    """The slots have their depth only if the blank's face is where the job has it."""
    middle, near = (zone.inner_radius + zone.radius) / 2, _NEAR * zone.depth
    below, above = (blank.has_metal(middle, zone.height + z) for z in (-near, near))
    if above or not below:
        yield (
            f"The blank's face is not where the slots are cut: the job's ring stands "
            f"{zone.height:g} mm high on the workplane, or about it with centered=True."
        )
    elif any(
        blank.has_metal(radius, zone.height - near)
        for radius in (zone.inner_radius - 5 * near, zone.radius + 5 * near)
    ):
        yield (
            f"The blank's face is wider than the job's ring, from {2 * zone.inner_radius:g} to "
            f"{2 * zone.radius:g} mm in diameter, so the slots do not run through it."
        )
