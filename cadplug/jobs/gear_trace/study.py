"""Plans, cuts and measures a job, and says what a machinist should know of the result."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from cadplug.jobs.core.checks import Check, at_least, at_most, holds, no_gouge
from cadplug.jobs.core.keys import keyed
from cadplug.jobs.gear_trace.model import GearTraceJob
from cadplug.jobs.gear_trace.setup import TraceSetup
from cadplug.jobs.tables.gear_mesh import ROOT_SIZE
from geometry.base.errors import GeometryError
from geometry.numerics.rounding import rounded_down
from geometry.numerics.tolerances import GOUGE
from geometry.numerics.units import UM_PER_MM
from geometry.parts.gear.sector import Halves
from geometry.processes.trace.edges import SLIVER, tidied
from geometry.processes.trace.measuring import CutMeasures, measure
from geometry.processes.trace.planning import to_tolerance
from geometry.processes.trace.room import tip_sagitta
from geometry.processes.trace.shank import BoreRoom
from geometry.processes.trace.simulation import TraceBlank, TracedCut, in_stages, simulate
from geometry.processes.trace.smoothing import meshable
from geometry.processes.trace.steps import in_steps, reaches_foot
from geometry.processes.trace.tracks import Tolerances
from geometry.shapes.findings import Value

_NARROWEST = 0.2
"""Of the fine element size: a narrower face would give needles for elements."""


class TraceStudy:
    """A job, cut and measured.

    `cut.passes` has the tip's position and the gear's counter-clockwise roll, with the first space
    on +x. The tool points along −x, and leaves the cut toward +x. In a ring it stands in the
    bore, points along +x, and leaves toward −x; `bore` knows the room for its bar. With
    `passes.strategy = "polar"` every y is exactly 0, for a machine with no Y axis.
    """

    def __init__(self, job: GearTraceJob) -> None:
        self.job = job
        with keyed("passes"):
            self.setup = TraceSetup(job)
        self.gear, self.cutter = self.setup.reach.gear, self.setup.reach.cutter
        self.blank = TraceBlank.of(self.gear)
        self.plan(job.passes.tolerance)

    def plan(self, tolerance: float | None) -> None:
        """Plan, cut and measure: to this tolerance, or else in the job's steps."""
        keys, reach = self.job.passes, self.setup.reach
        with keyed("passes", max_area="passes.max_layer_area"):
            if tolerance is None:
                passes = in_steps(reach, keys.steps or 1)
            else:
                tolerances = Tolerances(tolerance, keys.floor_tolerance or tolerance)
                passes = to_tolerance(reach, tolerances)
            cut = simulate(self.cutter, passes, self.blank)
            if not cut.surface:
                raise GeometryError("the tool cannot enter the tooth space", key="tool.shape")
            if keys.steps is None:
                cut = cut.without_idle_passes()
            if keys.max_layer_area:
                cut = in_stages(self.cutter, cut, self.blank, keys.max_layer_area)
        self.cut, self.measures = cut, self.measured(cut)

    def measured(self, cut: TracedCut) -> CutMeasures:
        """The figures of any cut of this gear with this tool."""
        gear, keys = self.gear, self.job.passes
        # What lies below the deepest straight plunge is out of reach, and no rib.
        radii = gear.root_radius, float(abs(self.setup.reach.centre.position[0]))
        ground = min(radii) if gear.internal else max(radii)
        return measure(gear, self.cutter, cut, ground, keys.floor_tolerance or keys.tolerance or 0)

    def after(self, passes: int) -> TracedCut:
        """The cut when only that many passes are done."""
        if passes == len(self.cut.passes):
            return self.cut
        return simulate(self.cutter, self.cut.passes[:passes], self.blank)

    @cached_property
    def limit(self) -> float:
        """What may be left on a formed flank: the tolerance, or else the highest cusp between
        steps that touch it."""
        passes = self.job.passes
        if passes.tolerance is not None:
            return passes.allowance + passes.tolerance
        limit = self.measures.cusp_between_touches(passes.allowance) + SLIVER
        # Below the lowest step there is one more cusp, which is no fault of the tool if it fits.
        if self.measures.cusp > limit and reaches_foot(self.setup.reach):
            return self.measures.cusp
        return limit

    @property
    def _root_limit(self) -> float:
        keys = self.job.passes
        return max(self.limit, (keys.floor_tolerance or 0) + keys.allowance) + SLIVER

    @property
    def _corner_limit(self) -> float:
        """What the tool's own corner radius must leave in a radial root's square corner. That
        fails a job only if it states `floor_tolerance`."""
        keys = self.job.passes
        if self.gear.root != "radial" or keys.floor_tolerance:
            return 0.0
        return keys.allowance + (2**0.5 - 1) * self.job.tool.corner_radius

    @property
    def _rib_limit(self) -> float:
        """A plan's small ridges are the root's leftover, which has a limit of its own."""
        return max(self.limit, 0 if self.job.passes.steps else self.gear.module)

    @cached_property
    def lowest_formed_radius(self) -> float:
        """Both involutes are within `limit` from here to the tip."""
        radii = [flank.formed_from(self.limit) for flank in self.measures.flanks]
        return min(radii) if self.gear.internal else max(radii)

    @cached_property
    def bore(self) -> BoreRoom:
        """Of a ring: the room for the tool's bar."""
        return BoreRoom(self.gear, self.cutter, self.cut.passes, self.job.tool.overhang)

    @property
    def shank_diameter(self) -> float:
        """In a ring: as given, or else the least that can carry the tool."""
        return self.job.tool.shank_diameter or self.bore.least_diameter

    @cached_property
    def smoothed(self) -> tuple[Halves, float]:
        """The space made fit for a mesh, and its greatest distance from the cut."""
        gear, fem = self.gear, self.job.fem
        fine = ROOT_SIZE * gear.module
        if fem:
            fine = fem.fine_size or min(fine, fem.element_size or fine)
        narrowest = min(_NARROWEST * fine, gear.module / 5)
        return meshable(gear, tidied(self.cut.surface), max(narrowest, gear.module / 1000))

    def mesh_notes(self) -> Iterator[str]:
        """Says whether the meshed body is smoothed."""
        if deviation := self.smoothed[1]:
            yield (
                "The cusps are too fine to mesh, so the meshed body is smoothed: it is within "
                f"{deviation:.4f} mm of the cut. A smaller fem.fine_size keeps more."
            )

    def figures(self) -> dict[str, Value]:
        """Measured on the simulated cut."""
        cut, measures, keys = self.cut, self.measures, self.job.passes
        figures: dict[str, Value] = {
            "passes": len(cut.passes),
            "tool_width_mm": self.setup.width,
            "space_area_mm2": self.gear.space_region().area,
            "removed_area_mm2": float(cut.areas.sum()),
            "max_layer_area_mm2": float(cut.areas.max()),
            "max_cusp_um": measures.cusp * UM_PER_MM,
            "max_gouge_um": measures.gouge * UM_PER_MM,
            "root_overcut_um": measures.root_overcut * UM_PER_MM,
            "root_leftover_um": measures.root_leftover * UM_PER_MM,
            "lowest_formed_radius_mm": self.lowest_formed_radius,
        }
        if keys.allowance:
            least = min(flank.least_stock for flank in measures.flanks)
            figures["min_flank_stock_um"] = least * UM_PER_MM
        if keys.tolerance is not None:
            figures["tolerance_met"] = measures.cusp <= self.limit
        if self.gear.internal:
            figures["shank_clearance_mm"] = self.bore.clearance(self.shank_diameter)
            figures["max_shank_diameter_mm"] = self.bore.greatest_diameter()
            figures["tool_overhang_mm"] = self.bore.overhang_for(self.shank_diameter)
        if self.job.fem:
            figures["mesh_deviation_um"] = self.smoothed[1] * UM_PER_MM
        return figures

    def checks(self) -> Iterator[Check]:
        """Equal steps have no tolerance to miss, but must reach the whole involute."""
        measures = self.measures
        yield no_gouge(measures.gouge)
        if self.job.passes.tolerance is None:
            yield holds("involute_formed", measures.cusp <= self.limit)
        else:
            yield at_most("max_cusp_um", measures.cusp * UM_PER_MM, self.limit * UM_PER_MM)
            left = measures.root_leftover * UM_PER_MM
            allowed = max(self._root_limit, self._corner_limit) * UM_PER_MM
            yield at_most("root_leftover_um", left, allowed)
        yield at_most("rib_height_mm", measures.rib, self._rib_limit)
        yield at_most("loose_area_mm2", measures.loose_area, 0)
        if self.gear.internal:
            yield at_least("shank_clearance_mm", self.bore.clearance(self.shank_diameter), 0)

    def warnings(self) -> Iterator[str]:
        """Where the cut falls short, and the way out."""
        yield from self.setup.warnings
        yield from self._flank_warnings()
        yield from self._root_warnings()
        if self.gear.internal:
            yield from self._shank_warnings()
        if self.job.fem:
            yield from self.mesh_notes()

    def _shank_warnings(self) -> Iterator[str]:
        if (gap := self.bore.clearance(self.shank_diameter)) >= 0:
            return
        free = replace(self.bore, overhang=None)
        diameter = min(self.shank_diameter, rounded_down(0.98 * free.greatest_diameter()))
        way_out = "No bar that can carry this tool fits; use a slimmer tool."
        if diameter >= min(free.least_diameter, self.shank_diameter):
            way_out = (
                f"A shank_diameter of {diameter:.6g} mm with an overhang of "
                f"{free.overhang_for(diameter):.4g} mm clears."
            )
        yield f"The tool's shank strikes the ring's teeth, by {-gap:.3g} mm. {way_out}"

    def _flank_warnings(self) -> Iterator[str]:
        measures, keys, gear = self.measures, self.job.passes, self.gear
        if measures.gouge > GOUGE:
            yield f"A flank is gouged by {_um(measures.gouge)}. Do not cut these passes."
        if measures.cusp > self.limit:
            opening = "The tool stops short"
            if keys.tolerance is not None:
                missed = f"The tolerance of {_um(keys.tolerance)} is missed"
                opening = f"{missed}, as the tool stops short"
            rolling = "" if keys.strategy == "roll" else ', or strategy = "roll",'
            where = (
                f"forms the involute down to radius {self.lowest_formed_radius:.4f} mm, and leaves "
                f"up to {_um(measures.cusp)} between there and its foot at {gear.form_radius:.4f}"
            )
            if gear.internal:
                # A ring's space also narrows toward its tips, so the miss may be at either end.
                radii = [r for f in measures.flanks for r in f.radius[f.thickness > self.limit]]
                where = (
                    f"leaves up to {_um(measures.cusp)} on the flank, between the radii "
                    f"{min(radii):.4f} and {max(radii):.4f}"
                )
            yield f"{opening}: it {where} mm. A slimmer or sharper tool{rolling} may reach further."

    def _root_warnings(self) -> Iterator[str]:
        measures, keys, gear = self.measures, self.job.passes, self.gear
        if measures.rib > self._rib_limit or measures.loose_area:
            left = f"A rib {measures.rib:.3g} mm high stands"
            if measures.loose_area:
                left = f"{measures.loose_area:.3g} mm² is cut loose"
            way_out = " Equal steps follow the flanks only; a tolerance in their place clears it."
            yield f"{left} in the middle of the space.{way_out if keys.steps else ''}"
        if keys.tolerance is not None:
            wanted = keys.floor_tolerance or keys.tolerance
            if measures.root_leftover > self._root_limit:
                yield (
                    f"The tool cannot reach all of the root: up to {_um(measures.root_leftover)} "
                    f"is left below the involute, where {_um(wanted)} was asked for."
                )
        elif (short := gear.side * (measures.floor_radius - gear.root_radius)) > SLIVER:
            yield f"The tool stops {_um(short)} short of the root circle."
        sagitta = tip_sagitta(gear, self.cutter.flat)
        if measures.root_overcut > sagitta + SLIVER:
            yield (
                f"With its corner on the root circle, the flat tip cuts "
                f"{_um(measures.root_overcut)} below it. "
                f"A tolerance in place of steps keeps that within {_um(sagitta)}."
            )


def _um(length: float) -> str:
    return f"{length * UM_PER_MM:,.{1 if length >= 0.01 else 2}f} µm"
