"""One wheel of the job: its face's figures and checks, its best settings, and its dressing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadplug.jobs.core.checks import Check, at_least, at_most, no_gouge
from cadplug.jobs.face_grinding.model import FaceGrindingJob, FaceWheel
from cadplug.jobs.tables.dressing import DressingGcode, dressing_program
from geometry.base.errors import GeometryError
from geometry.metrology import form
from geometry.metrology.planes import least_squares_plane
from geometry.numerics.tolerances import TOUCH
from geometry.numerics.units import UM_PER_MM
from geometry.processes.grinding import tuning
from geometry.processes.grinding.cut import deviation
from geometry.processes.grinding.face import GroundFace
from geometry.processes.grinding.setup import DiscSetup
from geometry.shapes.findings import Value
from geometry.shapes.table import Table
from geometry.shapes.tool_path import Program


@dataclass(frozen=True, eq=False)
class GrindingHead:
    """The job's `table` that describes the wheel, its `keys`, the `face` that it grinds, and
    the `doubts` of the reader of its profile."""

    job: FaceGrindingJob
    table: str
    keys: FaceWheel
    face: GroundFace
    doubts: tuple[str, ...] = ()

    @property
    def setup(self) -> DiscSetup:
        """With each "best" found."""
        return self.face.setup

    @property
    def pitch(self) -> float:
        """From one part's centre to the next, along the drum."""
        pockets, girth = self.job.machine.pockets, math.tau * self.setup.drum_radius
        if pockets and pockets * self.face.room > girth:
            reason = "so many parts overlap on the drum"
            raise GeometryError(reason, key="machine.pockets", nearest=girth // self.face.room)
        return girth / pockets if pockets else self.face.room

    @cached_property
    def _best_ratio(self) -> float | None:
        if not self.setup.tilt_vertical:
            return None
        if self.keys.tilt_horizontal == "best":
            return self.setup.tilt_ratio
        return tuning.best_tilt_ratio(self.setup, self.face.probes)

    @cached_property
    def _best_width(self) -> float:
        if self.keys.calibrating_width == "best":
            return self.setup.calibrating_width
        return tuning.best_calibrating_width(self.setup, self.face.probes)

    @cached_property
    def _cleared(self) -> DiscSetup | None:
        return tuning.cleared(self.setup, self.face.stock)

    def against_ratio(self) -> Table:
        """The error about the best tilt ratio, and as far as the job's own."""
        ratios = tuning.ratios_about(self.setup, self._best_ratio or 0.0)
        errors = [tuning.peak_to_valley_at(self.setup, self.face.probes, r) for r in ratios]
        return Table.of(tilt_ratio=ratios, peak_to_valley_um=np.array(errors) * UM_PER_MM)

    def against_width(self) -> Table:
        """The flatness for calibrating sections up to the whole face."""
        marked = [self.setup.calibrating_width, self._best_width]
        widths = np.union1d(tuning.calibrating_widths(self.setup, 30), marked)
        errors = [tuning.flatness_at(self.setup, self.face.probes, width) for width in widths]
        return Table.of(calibrating_width_mm=widths, flatness_um=np.array(errors) * UM_PER_MM)

    @cached_property
    def adjustment(self) -> tuning.Adjustment:
        """From the simulated face."""
        points = self.face.coarse.points
        return tuning.adjustment(self.setup, points, self.face.sprung(points))

    def program(self) -> Program:
        """The dressing program, for a dresser on two axes that cuts the whole profile."""
        return dressing_program(
            self.job.gcode or DressingGcode(),
            self.setup.profile.contour(),
            "face",
            self.keys.dresser_tip_radius,
            "on the finished face at its inner rim",
            self.job.units,
            "" if self.table == "wheel" else "second_",
        )

    @property
    def _dresser_feed(self) -> float:
        """Per turn of the wheel, for ridges of the wanted height: s² / (8 q)."""
        return math.sqrt(8 * self.keys.dresser_tip_radius * self.keys.ridge_height)

    @property
    def _dressing_rpm(self) -> float | None:
        """The program's, or else that of the grinding, if the job gives either."""
        gcode, process = self.job.gcode, self.job.process
        if gcode and gcode.wheel_rpm is None and process:
            return 60_000 * process.wheel_speed_m_s / (math.tau * self.setup.outer_radius)
        return gcode.wheel_rpm if gcode else None

    @property
    def _turns(self) -> float | None:
        """Of a spinning part on the calibrating section, if it has one to cross."""
        setup = self.setup
        has_section = setup.dressing == "combined" or not setup.spins_while_roughing
        return setup.calibrating_turns or None if has_section else None

    def form_figures(self) -> dict[str, Value]:
        """Of the ground face."""
        face, plane = self.face, least_squares_plane(self.face.surface)
        lengths = {
            "peak_to_valley_um": face.map.peak_to_valley,
            "flatness_um": form.flatness(face.surface),
            "flatness_lsq_um": plane.spread(face.surface),
            "squareness_um": form.squareness(plane, face.outline.diameter),
            "runout_um": face.run_out,
        }
        return {name: length * UM_PER_MM for name, length in lengths.items()}

    def setting_figures(self) -> dict[str, Value]:
        """The settings as they are, and the best."""
        setup = self.setup
        entry, leaving = map(math.degrees, setup.passing(setup.outer_radius))
        figures: dict[str, Value] = {
            "wedge_mm": setup.wedge,
            "entry_angle_deg": entry,
            "exit_angle_deg": leaving,
            "tilt_vertical_mm": setup.tilt_vertical,
            "best_tilt_vertical_mm": self._cleared.tilt_vertical if self._cleared else None,
            "tilt_horizontal_mm": setup.tilt_horizontal,
            "best_tilt_ratio": self._best_ratio,
        }
        if self._best_ratio is not None:
            best = deviation(setup.at_ratio(self._best_ratio), self.face.coarse.points)
            figures["best_peak_to_valley_um"] = float(np.ptp(best)) * UM_PER_MM
        if setup.dressing == "combined":
            figures["calibrating_width_mm"] = setup.calibrating_width
            figures["best_calibrating_width_mm"] = self._best_width
        if self._turns is not None:
            figures["calibrating_turns"] = self._turns
        return figures | {"max_dresser_feed_per_turn_mm": self._dresser_feed}

    def checks(self) -> Iterator[Check]:
        """The ridges are checked if the wheel's speed in the dressing is known."""
        yield no_gouge(self.face.gouge)
        yield at_most("uncleaned_percent", 100 * self.face.uncleaned, 0)
        yield at_least("wedge_mm", self.setup.wedge, self.face.stock)
        if self._turns is not None:
            yield at_least("calibrating_turns", self._turns, 1)
        if self.job.gcode and (rpm := self._dressing_rpm):
            wanted = self.keys.ridge_height * UM_PER_MM
            ridge = wanted * (self.job.gcode.feed / rpm / self._dresser_feed) ** 2
            yield at_most("ridge_height_um", ridge, wanted)

    def warnings(self) -> Iterator[str]:
        """Of the face and the profile."""
        setup, stock = self.setup, self.face.stock
        yield from self.doubts
        if self.face.hit_by_rim:
            remedy = "no tilt at this ratio avoids it, so grind in more passes"
            if wider := self._cleared:
                remedy = (
                    f"{self.table}.tilt_vertical = {wider.tilt_vertical:g} mm, with "
                    f"tilt_horizontal = {wider.tilt_horizontal:.5f} mm, avoids it"
                )
            yield (
                f"the stock of {stock:g} mm is beyond the wedge of {setup.wedge:z.4f} mm, so the "
                f"wheel's rim hits the rest at entry; {remedy}"
            )
        if uncleaned := self.face.uncleaned:
            yield (
                f"{math.ceil(100 * uncleaned)}% of the face does not clean up: the wheel stays "
                "above the blank there; leave more stock, or correct the tilt"
            )
        if (turns := self._turns) and turns < 1:
            spin = math.copysign(math.ceil(abs(setup.spin) / turns), setup.spin)
            yield (
                "the part makes less than a turn on the calibrating section, so its edge is not "
                f"finished alike all round; part.spin = {spin:g} gives a whole turn"
            )
        highest = setup.profile.drawn(np.linspace(*setup.profile.traced, 33))[:, 1].max()
        if setup.dressing == "combined" and highest > TOUCH:
            yield (
                f"at these tilts the calibrating section stands {highest * UM_PER_MM:.3g} µm "
                "above the flat middle, so the middle has to be dressed back by that much"
            )

    def program_warnings(self) -> Iterator[str]:
        """The feed to dress at, if the program's leaves higher ridges than wanted."""
        gcode, rpm = self.job.gcode, self._dressing_rpm
        if gcode and rpm and gcode.feed > rpm * self._dresser_feed:
            yield (
                f"gcode.feed leaves ridges higher than {self.table}.ridge_height; at {rpm:.0f} rpm "
                f"feed at most {math.floor(10 * rpm * self._dresser_feed) / 10:g} mm/min"
            )


def correction_figures(adjustment: tuning.Adjustment) -> dict[str, Value]:
    """What to dial in, and the face that it gives."""
    return {
        "tilt_horizontal_correction_mm": adjustment.tilt,
        "infeed_correction_mm": adjustment.infeed,
        "corrected_peak_to_valley_um": float(np.ptp(adjustment.residual)) * UM_PER_MM,
    }


def correction_warnings(adjustment: tuning.Adjustment, source: str) -> Iterator[str]:
    """`source` says whether the points are simulated or measured."""
    if not adjustment.determined:
        yield (
            f"the {source} points cannot determine the horizontal tilt, whose effect on them is "
            "that of the infeed; its correction is left at 0"
        )
