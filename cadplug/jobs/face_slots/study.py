"""The figures of a face-slot design, and what to do about a poor one."""

import math
from collections.abc import Iterator

import numpy as np

from cadplug.jobs.core.checks import Check, at_least, no_gouge
from cadplug.jobs.face_slots import setup
from cadplug.jobs.face_slots.model import LARGEST_SIZE, STEEPEST_WALL, FaceSlotsJob
from exporters.quantities import length
from geometry.base.errors import GeometryError
from geometry.numerics.tolerances import GOUGE
from geometry.numerics.units import UM_PER_MM
from geometry.processes.slots import copying, limits, walls
from geometry.processes.slots.bodies import SlotBodies
from geometry.processes.slots.design import LAYOUTS, Layout
from geometry.processes.slots.limits import LEAST_LAND
from geometry.processes.slots.offers import DEEP_RISE
from geometry.shapes.findings import Value


class SlotStudy:
    """The job's own layout, and the others beside it."""

    def __init__(self, job: FaceSlotsJob) -> None:
        self.job, self.design = job, setup.design_of(job)
        self.ring, self.head = self.design.ring, self.design.head
        self.best_tilt = copying.best_tilt(self.ring, self.head)
        self.tilt = self.best_tilt if self.design.tilt is None else self.design.tilt
        self.cut = setup.cut_of(self.design, self.tilt)
        self.bodies = SlotBodies(self.cut)
        self.own = copying.CopyQuality(self.cut)
        self.layouts = {name: self._quality(name) for name in LAYOUTS}
        self.land = walls.least_land(self.cut)
        self.far_side = walls.far_side_clearance(self.cut)
        self.clips_neighbour, self.clips_far_side = self.land < LEAST_LAND, self.far_side <= 0
        self.scrap = self.clips_neighbour or self.clips_far_side
        self.gouge_free_angles = np.degrees(walls.gouge_free_angles(self.cut))

    def _quality(self, layout: Layout) -> copying.CopyQuality | None:
        cut = copying.cut_with(self.ring, self.head, layout, self.tilt)
        return None if cut is None else copying.CopyQuality(cut)

    def refuse_clipping(self) -> None:
        """A ring whose slots run into each other is scrap, and is not built."""
        if self.scrap:
            where = "the next slot" if self.clips_neighbour else "the far side of the ring"
            raise GeometryError(
                f"the ring is not built, as a cutter clips {where}; see the warnings"
            )

    def figures(self) -> dict[str, Value]:
        """As `figures.toml` declares them."""
        left, right = np.degrees(self.own.least_angles).tolist()
        outer, inner = copying.crossings(self.cut)[:, -1].tolist()
        sweep = walls.walls_of(self.cut, 33, 9).sweep
        compared = self.layouts.items()
        return {
            "setting_angle_deg": math.degrees(self.cut.skew),
            "copies": self.own.copies,
            "copy_condition_met": self.own.condition_met,
            "least_side_angle_deg": max(left, right),
            "least_left_angle_deg": left,
            "least_right_angle_deg": right,
            "gouge_free_left_angle_deg": float(self.gouge_free_angles[0]),
            "gouge_free_right_angle_deg": float(self.gouge_free_angles[1]),
            "max_gouge_um": self.own.gouge * UM_PER_MM,
            "sweep_error_um": float(abs(sweep).max()) * UM_PER_MM,
            "floor_rise_mm": walls.floor_rise(self.cut),
            "last_cutter_outer_y_mm": outer,
            "last_cutter_inner_y_mm": inner,
            "least_land_mm": self.land,
            "clips_neighbour": self.clips_neighbour,
            "far_side_clearance_mm": self.far_side,
            "clips_far_side": self.clips_far_side,
            "best_tilt_deg": math.degrees(self.best_tilt),
            "layout_least_side_angle_deg": {
                name: quality and math.degrees(quality.least_angles.max())
                for name, quality in compared
            },
            "layouts_that_copy": [name for name, quality in compared if quality and quality.copies],
        }

    def checks(self) -> Iterator[Check]:
        """The slot `copies` if the first three pass."""
        yield no_gouge(self.own.gouge)
        needed, given = np.degrees(np.array([self.own.least_angles, self.ring.angles])).tolist()
        for k, side in enumerate(("left", "right")):
            yield Check(f"least_{side}_angle_deg", bool(self.own.hidden[k]), needed[k], given[k])
        yield at_least("least_land_mm", self.land, LEAST_LAND)
        yield at_least("far_side_clearance_mm", self.far_side, 0)

    def warnings(self) -> list[str]:
        """What is wrong, and which values would mend it."""
        found = [] if self.own.copies else [f"{self._fault()} {self._remedies()}"]
        units, unbuilt = self.job.units, "so part.step and part.stl are not written"
        if self.clips_neighbour:
            found.append(
                f"A cutter clips the next slot by {length(max(-self.land, 0), units)}, {unbuilt}. "
                "Use a layout that copies, a shorter span or narrower slots."
            )
        if self.clips_far_side:
            found.append(
                f"The cutters clip the far side of the ring by {length(-self.far_side, units)}, "
                f"{unbuilt}. {self._smaller_head()}"
            )
        rise = walls.floor_rise(self.cut)
        if rise > DEEP_RISE * self.ring.depth:
            found.append(
                f"The floor is curved: at the ring's edges the slot is only "
                f"{length(self.ring.depth - rise, units)} deep. {self._larger_head()}"
            )
        return found

    def _fault(self) -> str:
        gouge = f"earlier cutters gouge the last one's wall by {self.own.gouge * UM_PER_MM:.4g} µm"
        if self.own.condition_met:
            return f"The cutters' tips meet the copy condition, but in the true sweep {gouge}."
        if self.own.gouge <= GOUGE:
            return "The copy condition is not met, although the true sweep gouges by under 1 µm."
        return f"The slot is not a copy of the cutter: {gouge}."

    def _remedies(self) -> str:
        ways = self._wider_walls()
        ways += [f'tool.layout = "{n}"' for n, v in self.layouts.items() if v and v.copies]
        if self.job.tool.layout == "inclined":
            best = copying.cut_with(self.ring, self.head, "inclined", self.best_tilt)
            ways += ['tool.tilt = "best"'] if best and copying.CopyQuality(best).copies else []
        elif span := self.design.widest_span(copying=True):
            ways.append(f"tool.span = {span:g}")
        return f"It copies with {', or with '.join(ways or ['a single cutter'])}."

    def _wider_walls(self) -> list[str]:
        """The wall angles that copy, unless the ring has no room for such slots."""
        given = np.degrees(self.ring.angles)
        angles = limits.copying_angles(self.own, self.gouge_free_angles)
        if angles is None or angles.max() > STEEPEST_WALL:
            return []
        sides = zip(("left", "right"), angles, given, strict=True)
        keys = [f"slot.{side}_angle = {new:g}" for side, new, old in sides if new != old]
        return [" and ".join(keys)] if keys else []

    def _smaller_head(self) -> str:
        radii = self.design.useful_radii(LARGEST_SIZE)
        if not radii:
            return "The bore is too small."
        return f"A head of radius {length(radii[1], self.job.units)} clears it."

    def _larger_head(self) -> str:
        radii = self.design.useful_radii(LARGEST_SIZE)
        if not radii or radii[1] <= self.head.radius:
            return "A head that makes it flatter would need a larger bore."
        return "A larger head makes it flatter."
