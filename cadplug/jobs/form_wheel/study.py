"""One job worked through: the wheel, its dresser, the forward check and the advice."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from cadplug.jobs.core.checks import Check, at_least, at_most, no_gouge
from cadplug.jobs.form_wheel.flanks import GroundFlanks
from cadplug.jobs.form_wheel.loop import WheelLoop
from cadplug.jobs.form_wheel.model import FormWheelJob, WheelCheck
from cadplug.jobs.form_wheel.wear import wear_of
from cadplug.jobs.form_wheel.wheels import MountedWheel, as_checked, distance_limits, wheel_of
from cadplug.jobs.form_wheel.workpieces import GearPiece, Grooved, workpiece_of
from cadplug.jobs.tables.dressing import DressingGcode, dressing_program
from geometry.curves.arc_fit import to_arcs
from geometry.curves.contour import Contour
from geometry.curves.offset import offset
from geometry.numerics.tolerances import GOUGE
from geometry.numerics.units import UM_PER_MM
from geometry.processes.formwheel.advice import Advice, better_setting
from geometry.processes.formwheel.check import FORMED, grind
from geometry.processes.formwheel.mapping import GrooveMap
from geometry.processes.formwheel.wheel import TIP_RADII, UNSEEN, dresser_for, solid_of
from geometry.shapes.findings import Value
from geometry.shapes.tool_path import Program

_ARC_SHARE = 0.25
"""Of `output.dxf_tolerance`: the rest is left for the dresser and the machine."""


class FormWheelStudy:
    """`exported` is the profile as in the DXF, and `undressed` what the dresser leaves on it."""

    def __init__(self, job: FormWheelJob, loop: WheelLoop | None = None) -> None:
        self.job, self.loop = job, loop
        self.piece = workpiece_of(job, loop.target if loop else None)
        self.allowance = job.wheel.allowance
        self.wheel = wheel_of(job, self.piece)
        self.exported = self.wheel.profile
        if job.output.dxf_curves == "arcs":
            self.exported = to_arcs(self.exported, _ARC_SHARE * job.output.dxf_tolerance)
        tip = job.dresser.tip_radius
        # A given wheel is dressed already, unless the job has a program. No finer tip is sought.
        self.dressed = tip is not None or not job.wheel.profile or job.gcode is not None
        usual = TIP_RADII[:1] if job.wheel.profile else TIP_RADII
        hollow, tips = self.wheel.hollow, usual if tip is None else (tip,)
        self.tip_radius, self.undressed = (
            dresser_for(self.exported, hollow, tips) if self.dressed else (tips[0], 0.0)
        )
        self.misdressed = tip is not None and self.undressed > UNSEEN
        checked = self._at_work(self.exported)
        self.ground = grind(
            checked.groove, checked.setting, solid_of(checked.profile), self.allowance
        )
        self.flanks: GroundFlanks | None = None
        if isinstance(self.piece, GearPiece):
            self.flanks = GroundFlanks(job, self.piece, self.wheel, checked, self.ground)
        self.wear = wear_of(job, self.piece, checked)

    @cached_property
    def dresser_path(self) -> Contour:
        """Of the tip's centre."""
        return offset(self.exported, self.tip_radius)

    def _at_work(self, profile: Contour) -> MountedWheel:
        """The wheel as it grinds: with what too large a dresser leaves, and the check's errors."""
        if self.misdressed:
            profile = offset(self.dresser_path, -self.tip_radius)
        return as_checked(self.job, self.piece, replace(self.wheel, profile=profile))

    @cached_property
    def working(self) -> MountedWheel:
        """With the exact profile, which keeps the part's faces whole."""
        return self._at_work(self.wheel.profile)

    @cached_property
    def section(self) -> Contour:
        """The ground surface of a grooved part, as (across, radius)."""
        # Shapely is loaded only for the part's body and the report.
        from geometry.processes.formwheel.swept import ground_section

        assert isinstance(self.piece, Grooved)
        wheel = self.working
        return ground_section(wheel.groove, wheel.setting, wheel.profile, self.piece.extent)

    @cached_property
    def map(self) -> GrooveMap:
        """The forward check, laid out for tables and charts."""
        return GrooveMap(self.ground)

    def program(self) -> Program:
        """The dressing program."""
        gcode, zero = self.job.gcode or DressingGcode(), "where the profile's axial coordinate is 0"
        return dressing_program(gcode, self.exported, "rim", self.tip_radius, zero, self.job.units)

    @property
    def least_stock(self) -> float:
        """The least that is left in the groove."""
        return float(self.ground.deviation[self.ground.inside].min())

    @property
    def flank_residue(self) -> float:
        """The most that is left beyond the allowance, where the part works."""
        return max(self.piece.flank_leftover(self.ground) - self.allowance, 0.0)

    @property
    def residue(self) -> float:
        """The most that is left beyond the allowance."""
        return max(self.ground.leftover - self.allowance, 0.0)

    @cached_property
    def advice(self) -> Advice | None:
        """A better setting, for a wheel as designed that leaves material."""
        job, piece = self.job, self.piece
        as_designed = not (job.wheel.profile or self.misdressed) and job.check == WheelCheck()
        if not (as_designed and isinstance(piece, Grooved) and self.residue > FORMED):
            return None
        nearest = distance_limits(piece, self.allowance)[piece.side < 0]
        least = max(job.wheel.bore / 2, abs(nearest - piece.root_radius)) + 2 * piece.depth
        setting, leftover = self.wheel.setting, self.ground.leftover
        return better_setting(piece.surface, setting, self.allowance, leftover, least)

    def figures(self) -> dict[str, Value]:
        """As `figures.toml` declares them."""
        wheel, ground = self.wheel, self.ground
        figures: dict[str, Value] = {
            "outer_diameter_mm": 2 * wheel.outer_radius,
            "width_mm": wheel.profile.end[0] - wheel.profile.start[0],
            "centre_distance_mm": wheel.setting.centre_distance,
            "setting_angle_deg": round(math.degrees(wheel.setting.angle), 10),
            "max_gouge_um": ground.gouge * UM_PER_MM,
            "max_leftover_um": ground.leftover * UM_PER_MM,
            "flank_leftover_um": self.flank_residue * UM_PER_MM,
            **self.piece.figures(ground),
            "lowest_formed_radius_mm": ground.formed_radius(self.allowance),
            "largest_dresser_radius_mm": wheel.hollow,
            "dresser_radius_mm": self.tip_radius,
        }
        if self.dressed:
            figures["dresser_leftover_um"] = self.undressed * UM_PER_MM
        if self.allowance:
            figures["least_stock_um"] = self.least_stock * UM_PER_MM
        if advice := self.advice:
            figures |= {
                "suggested_setting_angle_deg": round(math.degrees(advice.setting.angle), 10),
                "suggested_outer_diameter_mm": advice.outer_diameter,
                "suggested_centre_distance_mm": advice.setting.centre_distance,
                "suggested_leftover_um": advice.leftover * UM_PER_MM,
            }
        for further in (self.flanks, self.loop, self.wear):
            figures |= further.figures() if further else {}
        return figures

    def checks(self) -> Iterator[Check]:
        """What is left in the root's clearance fails no job, as often no wheel can reach it."""
        yield no_gouge(self.ground.gouge)
        yield at_most("flank_leftover_um", self.flank_residue * UM_PER_MM, FORMED * UM_PER_MM)
        if self.allowance:
            least = self.allowance - GOUGE
            yield at_least("least_stock_um", self.least_stock * UM_PER_MM, least * UM_PER_MM)
        if self.dressed:
            yield at_most("dresser_leftover_um", self.undressed * UM_PER_MM, GOUGE * UM_PER_MM)
        yield from self.flanks.checks() if self.flanks else ()
        yield from self.wear.checks() if self.wear else ()

    def warnings(self) -> list[str]:
        """Where the wheel gouges or leaves material, and what would do better."""
        ground, hollow = self.ground, self.wheel.hollow
        warnings = [*self.piece.warnings, *self.wheel.warnings]
        worst = int(ground.deviation.argmin())
        if ground.gouge > GOUGE:
            where = "the groove" if ground.inside[worst] else "the land beside the groove"
            warnings.append(
                f"The wheel gouges {where if isinstance(self.piece, Grooved) else 'the part'} by "
                f"{ground.gouge * UM_PER_MM:.1f} µm, at radius {ground.radii[worst]:.3f} mm."
            )
        elif (cut := self.allowance - self.least_stock) > GOUGE:
            warnings.append(f"The wheel takes up to {cut * UM_PER_MM:.1f} µm of the allowance.")
        if self.residue > FORMED:
            warnings.append(self._left_behind())
        if self.undressed > UNSEEN:
            counted = "includes" if self.misdressed else "does not include"
            warnings.append(
                f"A dresser of radius {self.tip_radius:g} mm is too large for the profile's "
                f"hollows, and leaves {self.undressed * UM_PER_MM:.1f} µm on the wheel, which "
                f"then gouges. The forward check {counted} that."
            )
        elif hollow is not None and (self.job.dresser.tip_radius or 0) > hollow:
            warnings.append(
                f"The dresser is larger than the profile's tightest hollow, {hollow:.3g} "
                f"mm, but leaves less than {UNSEEN * UM_PER_MM:g} µm there."
            )
        for further in (self.flanks, self.loop, self.wear):
            warnings += further.warnings() if further else ()
        return warnings

    def _left_behind(self) -> str:
        ground, advice = self.ground, self.advice
        worst = int(np.where(ground.inside, ground.deviation, -np.inf).argmax())
        text = (
            f"The wheel leaves {self.residue * UM_PER_MM:.1f} µm"
            f"{' beyond the allowance' if self.allowance else ''} at radius "
            f"{ground.radii[worst]:.3f} mm"
        )
        formed = ground.formed_radius(self.allowance)
        if abs(formed - self.piece.surface_radius) > FORMED:
            text += f", and forms the flanks only as deep as radius {formed:.3f} mm"
        if not advice:
            return text + "."
        return (
            f"{text}. A setting angle of {math.degrees(advice.setting.angle):.2f}° and a wheel of "
            f"diameter {advice.outer_diameter:.1f} mm would leave "
            f"{max(advice.leftover - self.allowance, 0) * UM_PER_MM:.1f} µm."
        )


def study_of(job: FormWheelJob) -> FormWheelStudy:
    """With a measured profile, that of the corrected wheel, which stands where the old one did."""
    if not job.measured:
        return FormWheelStudy(job)
    before = FormWheelStudy(job.model_copy(update={"check": WheelCheck()}))
    assert before.flanks
    distance = before.wheel.setting.centre_distance
    place = {"centre_distance": distance, "outer_diameter": None, "profile": None}
    wheel = job.wheel.model_copy(update=place)
    return FormWheelStudy(
        job.model_copy(update={"wheel": wheel}), WheelLoop(before.flanks, job.measured)
    )
