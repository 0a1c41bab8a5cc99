"""A gear's sizes and inspection figures, and the doubts about measuring them."""

import math
from collections.abc import Iterator

from cadplug.jobs.core.checks import Check, holds
from cadplug.jobs.gear.model import GearInspection, GearJob
from cadplug.jobs.gear.pair import PairStudy
from cadplug.jobs.tables.gear import Gear, gear_geometry
from cadplug.jobs.tables.gear_chart import GearChart
from cadplug.jobs.tables.gear_measured import read_traces
from cadplug.jobs.tables.gear_pair import GearPair
from geometry.base.errors import GeometryError, InputError
from geometry.numerics.units import millimetres_per
from geometry.parts.gear import inspection
from geometry.parts.gear.profile import InvoluteGear
from geometry.parts.gear.thickness import span_teeth_for
from geometry.shapes.findings import Value


class GearStudy:
    """The measures that the job asks for, or else the best. `balls` is None where no ball rests
    between the involutes."""

    def __init__(self, job: GearJob, table: Gear) -> None:
        self.job, table = job, job.inspection.lent_to(table)
        self.pair = PairStudy(table, job.mate, job.pair or GearPair()) if job.mate else None
        self.table = self.pair.table if self.pair else table
        self.gear, self._warnings = gear_geometry(self.table, job.units)
        found, doubts = (
            read_traces(job.measured, self.gear, job.units) if job.measured else ({}, [])
        )
        self._warnings += doubts
        start = self.pair.pair.start if self.pair else None
        self.chart = GearChart(self.gear, job.inspection, found, start)
        self._asked = asked = _gauges(table, self.gear, job.inspection)
        gear, self.chord = self.gear, inspection.chord(self.gear)
        self.span = self._best_span = inspection.best_span(gear)
        self.balls = self._best_balls = inspection.best_balls(gear, millimetres_per(job.units))
        if asked.span_teeth is not None:
            if asked.span_teeth >= gear.teeth:
                reason = f"must be fewer than the gear's {gear.teeth} teeth"
                raise InputError(reason, key="inspection.span_teeth", nearest=self.span.teeth)
            self.span = inspection.span(gear, asked.span_teeth)
        if asked.ball_diameter is not None:
            self.balls = inspection.balls(gear, asked.ball_diameter)
            if self.balls is None:
                raise GeometryError(
                    f"is too {'large' if gear.internal else 'small'} to rest between the involutes",
                    key="inspection.ball_diameter",
                    nearest=self._best_balls.diameter if self._best_balls else None,
                )

    def figures(self) -> dict[str, Value]:
        gear, chord, span, balls = self.gear, self.chord, self.span, self.balls
        lead = math.tau / gear.twist if abs(gear.twist) > 1e-30 else None
        thickness = gear.modified_thickness_at(gear.pitch_radius)
        return {
            "pitch_diameter_mm": 2 * gear.pitch_radius,
            "base_diameter_mm": 2 * gear.base_radius,
            "tip_diameter_mm": 2 * gear.tip_radius,
            "root_diameter_mm": 2 * gear.root_radius,
            "root_form_diameter_mm": 2 * gear.form_radius,
            "undercut": gear.undercut,
            "transverse_pressure_angle_deg": math.degrees(gear.transverse_pressure_angle),
            "lead_mm": lead,
            "normal_thickness_mm": thickness,
            "transverse_thickness_mm": thickness / math.cos(gear.helix_angle),
            "tip_thickness_mm": gear.tip_land,
            "chordal_thickness_mm": chord.thickness,
            "chordal_height_mm": chord.height,
            "span_teeth": span.teeth,
            "span_mm": span.length,
            "span_contact_diameter_mm": 2 * span.contact_radius,
            "ball_diameter_mm": balls.diameter if balls else None,
            "over_balls_mm": balls.over_balls if balls else None,
            "over_rollers_mm": balls.over_rollers if balls else None,
            "ball_contact_diameter_mm": 2 * balls.contact_radius if balls else None,
            **(self.pair.figures() if self.pair else {}),
            **self.chart.figures(),
        }

    def checks(self) -> Iterator[Check]:
        """A measure is checked if the job asks for it; else one of the three must work."""
        asked, balls_work = self._asked, self.balls and not self.balls.doubts
        span_works = not (self.span.doubts or self._anvils_misfit)
        yield holds("measurable", balls_work or span_works or not self.chord.doubts)
        if asked.span_teeth:
            yield holds("span_measurable", span_works)
        if asked.ball_diameter:
            yield holds("balls_measurable", balls_work)
        yield from self.pair.checks() if self.pair else ()
        yield from self.chart.checks()

    @property
    def _anvils_misfit(self) -> bool:
        return bool(self.gear.internal and self.gear.helix_angle)

    def warnings(self) -> Iterator[str]:
        span, best = self.span, self._best_span
        yield from self._warnings
        yield from self.pair.warnings() if self.pair else ()
        yield from self.chart.warnings()
        yield from _doubted("The chordal thickness", self.chord.doubts, "")
        better = "" if best.doubts else f" span_teeth = {best.teeth} works."
        yield from _doubted(f"The span over {span.teeth} teeth", span.doubts, better)
        no_balls = not self.balls or self.balls.doubts
        if self._anvils_misfit and (self._asked.span_teeth or no_balls):
            yield "Flat anvils do not fit an internal helical gear; measure between balls."
        yield from self._ball_warnings()

    def _ball_warnings(self) -> Iterator[str]:
        gear, balls, best = self.gear, self.balls, self._best_balls
        if balls is None:
            yield "No ball rests between these involutes, so there is no size over balls."
            return
        better = f" Balls of {best.diameter:g} mm work." if best and not best.doubts else ""
        yield from _doubted(f"The size on {balls.diameter:g} mm balls", balls.doubts, better)
        odd_helical = gear.teeth % 2 and gear.helix_angle and not gear.internal
        if odd_helical and abs(gear.twist) * inspection.gauge_width(gear) < gear.angular_pitch / 2:
            yield (
                "The face is under half an axial pitch wide, so rollers find no opposite places, "
                "as the size over rollers assumes; measure over balls."
            )


def _gauges(table: Gear, gear: InvoluteGear, asked: GearInspection) -> GearInspection:
    """Unless `[inspection]` asks for others, those with which the drawing gives the thickness."""
    teeth = table.span_teeth or (span_teeth_for(gear, table.span) if table.span else None)
    ball = asked.ball_diameter or table.ball_diameter
    return asked.model_copy(update={"span_teeth": asked.span_teeth or teeth, "ball_diameter": ball})


def _doubted(measure: str, doubts: tuple[str, ...], better: str) -> list[str]:
    return [f"{measure} cannot be measured: {', and '.join(doubts)}.{better}"] if doubts else []
