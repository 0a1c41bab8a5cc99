"""What differs between a gear, a groove and a cylinder."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from cadplug.jobs.form_wheel.grooves import groove_geometry, wire_in
from cadplug.jobs.form_wheel.model import FormWheelJob, GroundCylinder, HelicalGroove
from cadplug.jobs.tables.gear import Gear, gear_geometry
from geometry.base.errors import GeometryError, InputError, LimitError
from geometry.curves.contour import Contour, Region
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_up
from geometry.numerics.tolerances import GOUGE
from geometry.numerics.units import UM_PER_MM, Units
from geometry.parts.gear.profile import InvoluteGear
from geometry.parts.groove.groove import Groove
from geometry.parts.groove.sizes import LEAST_SIZE
from geometry.processes.formwheel.bodies import NUT_RIM, all_round, drawn_section, grooved_shaft
from geometry.processes.formwheel.check import Ground
from geometry.processes.formwheel.flanks import plunge_run_out
from geometry.processes.formwheel.mapping import left_on
from geometry.processes.formwheel.parts import cylinder_groove, gear_groove
from geometry.processes.formwheel.setting import Setting
from geometry.shapes.bodies import Body, Prism
from geometry.shapes.findings import Value

SUNKEN_WIRES = "The wires lie below the crests, so a flat anvil does not reach them."


class Workpiece(ABC):
    """`helix_angle` is the default setting angle. `side` is −1 for an internal gear."""

    warnings: Sequence[str] = ()
    helix_angle: float
    surface_radius: float
    root_radius: float
    side = 1
    middle = 0.0
    """The z of the part's middle."""
    run_out = 0.0
    """How far past the top of each flank a wheel is carried on, unless it is given a width."""
    depth = 0.0
    is_nut = False
    """In a nut a wheel need only pass the bore."""

    @abstractmethod
    def groove(self, setting: Setting, width: float | None) -> Groove:
        """The surface that a wheel of this `width` is to grind."""

    @abstractmethod
    def nominal(self) -> Body:
        """The part as drawn."""

    @abstractmethod
    def figures(self, ground: Ground) -> dict[str, Value]:
        """Those that only this sort of part has."""

    @abstractmethod
    def flank_leftover(self, ground: Ground) -> float:
        """The most that is left where the part works, allowance included."""


class Grooved(Workpiece):
    """A part whose groove is the same whatever the wheel. `flank` names its working faces."""

    flank = "groove"
    extent: Floats = np.zeros(2)
    """From where to where a torus groove's part runs, across the groove."""

    def __init__(self, surface: Groove) -> None:
        self.surface, self.side = surface, surface.side
        self.helix_angle = surface.screw.helix_angle
        self.surface_radius, self.root_radius = surface.surface_radius, surface.root_radius
        self.depth = abs(self.surface_radius - self.root_radius)
        self.is_nut = surface.side < 0 and surface.screw.steep

    def groove(self, setting: Setting, width: float | None) -> Groove:
        return self.surface

    def flank_leftover(self, ground: Ground) -> float:
        return left_on(ground, self.flank, working=True)

    @abstractmethod
    def body(self, section: Contour) -> Body:
        """The part whose surface is this `section`, as (across, radius)."""


class GearPiece(Grooved):
    """`target` is what the wheel is dressed for: the drawing, unless that is `corrected`."""

    flank = "involute"

    def __init__(self, table: Gear, units: Units, corrected: InvoluteGear | None) -> None:
        if table.herringbone:
            reason = "a form wheel runs out into the other helix; grind each half as a gear of its"
            raise InputError(f"{reason} own, with a gap between them", key="gear.herringbone")
        self.gear, self.warnings = gear_geometry(table, units)
        self.target = corrected or self.gear
        super().__init__(gear_groove(self.target))
        self.middle, self.run_out = self.gear.width / 2, plunge_run_out(self.gear)

    def nominal(self) -> Body:
        return self.gear.body()

    def body(self, section: Contour) -> Body:
        gear, radii = self.gear, section.sample(GOUGE)[:, 1]
        if radii.max() >= gear.rim_radius if gear.internal else radii.min() <= gear.bore / 2:
            raise GeometryError("the wheel cuts through the gear; check its centre distance")
        return gear.swept(gear.section(all_round(self.surface, section)))

    def figures(self, ground: Ground) -> dict[str, Value]:
        return {"max_involute_leftover_um": left_on(ground, self.flank) * UM_PER_MM}


class ShaftPiece(Grooved):
    def __init__(self, table: HelicalGroove, units: Units) -> None:
        groove, self.thread, warnings = groove_geometry(table, units)
        super().__init__(groove)
        self.wire = wire_in(groove, self.thread, table.wire_diameter)
        if self.wire and self.wire.proud <= 0:
            warnings.append(SUNKEN_WIRES)
        self.warnings = warnings
        self.rim = _rim_of(groove, table.rim_diameter) if table.internal else 0.0
        screw = groove.screw
        reach = 2 * float(abs(screw.unrolled(groove.points)[:, 0]).max())
        usual = 3 * groove.pitch if screw.steep else 2 * self.surface_radius
        self.length = table.length or (usual if screw.rise else 3 * reach)
        if not screw.rise and self.length < reach + 2 * LEAST_SIZE:
            nearest = rounded_up(reach + 2 * LEAST_SIZE)
            raise GeometryError("is less than the groove", key="groove.length", nearest=nearest)
        self.extent = np.array([-self.length / 2, self.length / 2])

    def nominal(self) -> Body:
        return self.body(drawn_section(self.surface, self.extent))

    def body(self, section: Contour) -> Body:
        if self.rim and section.sample(GOUGE)[:, 1].max() >= self.rim:
            raise GeometryError("the wheel cuts through the nut; check its centre distance")
        return grooved_shaft(self.surface, section, self.length, self.rim)

    def figures(self, ground: Ground) -> dict[str, Value]:
        figures: dict[str, Value] = {"groove_depth_mm": self.depth}
        if thread := self.thread:
            figures |= {
                "crest_diameter_mm": 2 * self.surface_radius,
                "pitch_diameter_mm": 2 * thread.pitch_radius,
                "root_diameter_mm": 2 * self.root_radius,
                "lead_mm": thread.lead,
            }
        if wire := self.wire:
            figures |= {"wire_diameter_mm": wire.diameter, "over_wires_mm": wire.size}
        return figures


def _rim_of(groove: Groove, diameter: float | None) -> float:
    """A nut's outer radius."""
    rim = diameter / 2 if diameter else NUT_RIM * groove.root_radius
    least = groove.root_radius + LEAST_SIZE
    if rim < least:
        nearest = rounded_up(2 * least)
        raise GeometryError("is inside the groove", key="groove.rim_diameter", nearest=nearest)
    return rim


class CylinderPiece(Workpiece):
    helix_angle = math.pi / 2

    def __init__(self, table: GroundCylinder, allowance: float) -> None:
        if table.diameter < 10 * LEAST_SIZE:
            raise LimitError("is past the limit", key="cylinder.diameter", nearest=10 * LEAST_SIZE)
        self.surface_radius = self.root_radius = table.diameter / 2
        self.length, self.allowance = table.length or 3 * table.diameter, allowance

    def groove(self, setting: Setting, width: float | None) -> Groove:
        width = width or 1.5 * self.surface_radius
        return cylinder_groove(self.surface_radius, setting, width, self.allowance)

    def nominal(self, deviation: float = 0.0) -> Body:
        if deviation <= -0.999 * self.surface_radius:
            raise GeometryError("the wheel leaves no part; check its centre distance")
        circle = Region(Contour.circle(self.surface_radius + deviation))
        return Prism((circle,), -self.length / 2, self.length / 2)

    def flank_leftover(self, ground: Ground) -> float:
        """The part turns and feeds through, so the wheel's deepest point sets its size."""
        return float(ground.deviation.min())

    def figures(self, ground: Ground) -> dict[str, Value]:
        return {"ground_diameter_mm": 2 * (self.surface_radius + self.flank_leftover(ground))}


def workpiece_of(job: FormWheelJob, corrected: InvoluteGear | None = None) -> Workpiece:
    """The job's one part."""
    if job.gear:
        return GearPiece(job.gear, job.units, corrected)
    if job.groove:
        return ShaftPiece(job.groove, job.units)
    if job.worm:
        from cadplug.jobs.form_wheel.worms import WormPiece

        return WormPiece(job.worm, job.units)
    assert job.cylinder
    return CylinderPiece(job.cylinder, job.wheel.allowance)
