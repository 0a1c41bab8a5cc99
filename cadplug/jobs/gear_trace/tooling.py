"""How the tool is held and driven, and whether it stands the cut.

The defaults and limits here are rules of thumb. A tool maker's own figures go in `[limits]`.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from cadplug.jobs.core.checks import at_least, at_most
from cadplug.jobs.gear_trace.machines import MachineStudy
from cadplug.jobs.tables.gcode_checks import ProgramReview
from exporters.quantities import length
from geometry.base.errors import GeometryError, InputError
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_up
from geometry.numerics.units import millimetres_per
from geometry.processes.trace.simulation import Passes
from geometry.shapes.workspace import ToolPiece

_SLOTTING_FEED, _MILLING_FEED, _MILL_RPM = 3000.0, 200.0, 500.0
_MM_PER_M = 1000
_GAP = 0.5
"""In mm: the least between the blank and an arbor."""
_ARBOR_SHARE = 0.45
"""Of a saw's diameter, over the collars."""
_SAW_DIAMETER_PER_TOOTH = 2.5
"""In mm. It is a coarse saw, since that has the most feed per tooth."""
_SAW_DEPTH, _SAW_CHIP, _SAW_MOST_CHIP = 5.0, 0.05, 0.15
"""The limits of a saw's depth of cut and feed per tooth, in its widths; and of the last in mm."""
_END_MILL_CHIP, _FLUTES = 0.02, 3.0
"""An end mill's limit of feed per tooth, and its usual length of flute, in its diameters."""
_SLOTTING_CHIP, _THICKEST_SLOTTING_CHIP = 0.1, 0.5
"""A usual chip in mm, and the thickest that passes without a warning, in widths of the tool."""


class Tooling(ABC):
    """`depth` is that of the whole cut, and `width` the tool's half way along it. `lead_in` is how
    far the tool reaches along the stroke from its programmed point, within the blank."""

    lead_in = 0.0
    rpm: float | None = None
    feed: float
    mounting: str
    pieces: tuple[ToolPiece, ...]

    def __init__(self, study: MachineStudy, review: ProgramReview) -> None:
        self.study, self.keys, self.review = study, study.keys, review
        self.gear, self.axes = study.gear, study.layout.axes
        inward = self.gear.side * (self.gear.tip_radius - study.cut.passes.position.real)
        self.depth = float(inward.max())
        self.width = study.cutter.width_at(self.depth / 2)
        self.widest = study.cutter.width_at(self.depth)

    def clear(self, passes: Passes) -> Floats:
        """For each pass, the tip's x at which the tool is out of the space."""
        return np.full(len(passes), self.gear.tip_radius + self.keys.clearance)

    @abstractmethod
    def judge(self, depth_of_cut: float, area: float) -> None:
        """Add the figures and checks, for the deepest and the heaviest stroke."""

    def _length(self, millimetres: float) -> str:
        return length(millimetres, self.review.units)


class SlottingTool(Tooling):
    """A tool that does not turn, outside the gear."""

    def __init__(self, study: MachineStudy, review: ProgramReview) -> None:
        super().__init__(study, review)
        speed = self.keys.cutting_speed_m_min
        self.feed = speed * _MM_PER_M if speed else self.keys.feed or _SLOTTING_FEED
        self.mounting = "set to the middle of its tip, and Z to its cutting edge"
        reach = {"X": (0.0, self.depth), "Y": (-self.widest / 2, self.widest / 2)}
        reach |= {"Z": (0.0, self.widest)} | {self.axes.shank: (0.0, math.inf)}
        self.pieces = (ToolPiece(reach),)

    def judge(self, depth_of_cut: float, area: float) -> None:
        """A tall, thin chip is no load, so its area is what counts."""
        review = self.review
        review.values["depth_of_cut_mm"] = depth_of_cut
        if area / self.width > _THICKEST_SLOTTING_CHIP * self.width:
            usual = _SLOTTING_CHIP * self.width / millimetres_per(review.units)
            review.warnings.append(
                f"A stroke takes a chip {review.shown(area / self.width)} thick, which would break "
                f"the tool. passes.max_layer_area = {review.most(usual)} keeps it to "
                f"{review.shown(_SLOTTING_CHIP)}."
            )


class BarTool(SlottingTool):
    """A slotting tool that stands out of a round bar, in the bore of a ring. The study checks the
    bar's way through the bore."""

    def __init__(self, study: MachineStudy, review: ProgramReview) -> None:
        super().__init__(study, review)
        bar = study.shank_diameter
        overhang = study.bore.overhang_for(bar)
        self.mounting = (
            f"pointing to +X, {self._length(overhang)} out of a bar of diameter "
            f"{self._length(bar)}, {self.mounting}"
        )
        tip = {"X": (-overhang, 0.0), "Y": (-self.widest / 2, self.widest / 2)}
        shank = {"X": (-overhang - bar / 2, -overhang - bar / 2), "Z": (0.0, math.inf)}
        self.pieces = (ToolPiece(tip | {"Z": (0.0, self.widest)}), ToolPiece(shank, bar / 2, "Z"))

    def clear(self, passes: Passes) -> Floats:
        """The tool backs off by `clearance` only if the bar has room for it."""
        study = self.study
        return replace(study.bore, passes=passes).drawn_back(
            study.shank_diameter, self.keys.clearance
        )

    def judge(self, depth_of_cut: float, area: float) -> None:
        """A bar that is not stated is the slimmest there can be, so it proves nothing."""
        super().judge(depth_of_cut, area)
        review, study = self.review, self.study
        if study.job.tool.shank_diameter is None:
            review.warnings.append(
                f"The bar is taken to be only {review.shown(study.shank_diameter)} in diameter. "
                "A real one may strike the far side of the bore: state tool.shank_diameter."
            )


class MillingTool(Tooling):
    """A tool that turns."""

    def _drive(self, diameter: float, teeth: int) -> None:
        keys, self.diameter = self.keys, diameter
        self.teeth = keys.cutter_teeth or teeth
        rpm = keys.spindle_rpm or _MILL_RPM
        if keys.cutting_speed_m_min:
            rpm = keys.cutting_speed_m_min * _MM_PER_M / (math.pi * diameter)
        self.rpm = max(round(rpm), 1)
        self.teeth_a_minute = self.rpm * self.teeth
        self.feed = keys.feed or (keys.feed_per_tooth or 0) * self.teeth_a_minute or _MILLING_FEED

    def _judge_load(self, name: str, depth: float, most_depth: float, most_chip: float) -> None:
        """`name` is the figure of the `depth` that loads this tool."""
        review, chip = self.review, self.feed / self.teeth_a_minute
        review.values["cutting_speed_m_min"] = math.pi * self.diameter * (self.rpm or 0) / _MM_PER_M
        review.judge(
            at_most(name, depth, most_depth),
            lambda: (
                f"A stroke is {review.shown(depth)} deep, which is too much for this tool. "
                f"gcode.max_depth = {review.most(most_depth)} shares it out."
            ),
        )
        slower = f"feed = {review.most(most_chip * self.teeth_a_minute)}"
        if self.keys.feed_per_tooth:
            slower = f"feed_per_tooth = {review.most(most_chip)}"
        guess = "" if self.keys.cutter_teeth else " (a guess; state gcode.cutter_teeth)"
        review.judge(
            at_most("feed_per_tooth_mm", chip, most_chip),
            lambda: (
                f"With {self.teeth} teeth{guess}, each takes {review.shown(chip)}, which is too "
                f"much for this tool. gcode.{slower} is within its limit."
            ),
        )


class EndMill(MillingTool):
    """Its axis lies along the infeed."""

    def __init__(self, study: MachineStudy, review: ProgramReview) -> None:
        super().__init__(study, review)
        if study.cutter.mirrored is not study.cutter:
            reason = "this key is missing: the tool is not symmetric, so it cannot be an end mill"
            raise InputError(reason, key="gcode.cutter_diameter")
        self._drive(self.widest, 2)
        self.lead_in = half = self.widest / 2
        self.mounting = "an end mill along Z, set to the middle of its tip"
        self.pieces = (ToolPiece({"X": (-half, half), "Y": (-half, half), "Z": (0.0, math.inf)}),)

    def judge(self, depth_of_cut: float, area: float) -> None:
        """Also the length of the flutes."""
        review, flutes = self.review, self.keys.flute_length or _FLUTES * self.widest
        self._judge_load("depth_of_cut_mm", depth_of_cut, self.width, _END_MILL_CHIP * self.width)
        review.judge(at_most("tool_reach_mm", self.depth, flutes))
        if self.depth > flutes or not self.keys.flute_length:
            review.warnings.append(
                f"The flutes {'are' if self.keys.flute_length else 'are taken to be'} "
                f"{review.shown(flutes)} long. The cut needs at least gcode.flute_length = "
                f"{review.least(self.depth)}, or the shank rubs."
            )


class Saw(MillingTool):
    """A disc on an arbor that lies along the side axis."""

    def __init__(self, study: MachineStudy, review: ProgramReview) -> None:
        super().__init__(study, review)
        diameter, axes = self.keys.cutter_diameter or 0.0, self.axes
        self.arbor = self.keys.arbor_diameter or _ARBOR_SHARE * diameter
        if diameter <= 2 * self.depth:
            raise GeometryError(
                f"the cutter's arbor would be in the gear, as the cut is {self.depth:.4g} mm deep",
                key="gcode.cutter_diameter",
                nearest=rounded_up(self._least_diameter),
            )
        self._drive(diameter, max(round(diameter / _SAW_DIAMETER_PER_TOOTH), 1))
        self.lead_in = math.sqrt(self.depth * (diameter - self.depth))
        saw = f"a saw of diameter {self._length(diameter)}"
        self.mounting = f"{saw} on an arbor along Y, set to the middle of its lowest edge"
        if axes.side == axes.shank:
            self.mounting = f"{saw} in the spindle: X and Y are its axis, Z the middle of its width"
        centre = diameter / 2 - study.infeed_offset
        hub = {axes.infeed: (centre, centre)}
        arbor = hub | {axes.shank: (centre, math.inf)}
        self.pieces = (ToolPiece(hub, diameter / 2, axes.side), ToolPiece(arbor, self.arbor / 2))

    @property
    def _least_diameter(self) -> float:
        reach, arbor = 2 * (self.depth + _GAP), self.keys.arbor_diameter
        return reach + arbor if arbor else reach / (1 - _ARBOR_SHARE)

    def judge(self, depth_of_cut: float, area: float) -> None:
        """A saw shaves a whole flank with ease; it is a deep slot that makes it wander."""
        review, chip = self.review, min(_SAW_CHIP * self.width, _SAW_MOST_CHIP)
        review.values["depth_of_cut_mm"] = depth_of_cut
        self._judge_load("slot_depth_mm", area / self.widest, _SAW_DEPTH * self.width, chip)
        largest = self.diameter - 2 * (self.depth + _GAP)
        check = at_least("arbor_clearance_mm", (self.diameter - self.arbor) / 2 - self.depth, _GAP)
        review.judge(check)
        ways = [f"gcode.arbor_diameter = {review.most(largest)} or less"] if largest > 0 else []
        taken = (
            f"{'is' if self.keys.arbor_diameter else 'is taken to be'} {review.shown(self.arbor)}"
        )
        if not check.passed:
            ways.append(f"gcode.cutter_diameter = {review.least(self._least_diameter)} or more")
            review.warnings.append(
                f"The arbor {taken} over its collars, and strikes the gear or comes too near. It "
                f"clears with {', or '.join(ways)}."
            )
        elif not self.keys.arbor_diameter:
            review.warnings.append(
                f"The arbor {taken} over its collars. Measure it: it clears the gear with "
                f"{''.join(ways)}."
            )


def tooling_of(study: MachineStudy, review: ProgramReview) -> Tooling:
    """By the machine and the gear."""
    if not study.keys.milling:
        return (BarTool if study.gear.internal else SlottingTool)(study, review)
    return (Saw if study.keys.cutter_diameter else EndMill)(study, review)
