"""The inspection chart of any job: its keys, figures, check, table and panels.

A job hands `GearChart` the traces that it has simulated or read, or none for the flank as drawn.
It includes "gear_chart" in its `figures.toml`.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np
from pydantic import Field

from cadplug.jobs.core import product
from cadplug.jobs.core.checks import Check
from cadplug.jobs.core.keys import keyed
from cadplug.jobs.core.model import NonNegativeLength, PositiveLength, Section
from cadplug.jobs.core.product import Product
from geometry.base.errors import InputError
from geometry.numerics.tolerances import GOUGE
from geometry.numerics.units import UM_PER_MM
from geometry.parts.gear import accuracy, traces
from geometry.parts.gear.profile import InvoluteGear
from geometry.parts.gear.traces import Course, FlankTrace, Range
from geometry.shapes.findings import Value
from geometry.shapes.table import Cell, Table

_DRAWN_POINTS = 201
_LEAST_COVER = 0.5
"""Of the usual range: a trace that reaches less is taken to be of another gear."""


class FlankInspection(Section):
    """How the flanks are judged."""

    accuracy_class: int | None = Field(
        default=None, ge=accuracy.FINEST_CLASS, le=accuracy.COARSEST_CLASS
    )
    """The drawing's class of ISO 1328-1:2013, which measured or simulated flanks must meet."""
    profile_range: tuple[PositiveLength, PositiveLength] | None = None
    """The two diameters between which the profile is evaluated. By default from the form diameter,
    or where a mate's contact starts, over 95 % of the roll length to the tip."""
    helix_range: tuple[NonNegativeLength, PositiveLength] | None = None
    """The same for the helix, as two values of z. By default all but 5 % of the width, or one
    module if that is less, at each face."""


class GearChart:
    """`found` are the traces; as a mapping, with the job key of each one's file. `start` is the
    roll length at which a mate's contact starts."""

    def __init__(
        self,
        gear: InvoluteGear,
        asked: FlankInspection,
        found: Iterable[FlankTrace] | Mapping[FlankTrace, str] = (),
        start: float | None = None,
    ) -> None:
        self.gear, self.asked, self.traces = gear, asked, list(found)
        self._keys: Mapping[FlankTrace, str] = found if isinstance(found, Mapping) else {}
        self._warnings: list[str] = []
        self.ranges: dict[Course, Range] = {
            "profile": self._range("profile", asked.profile_range, start),
            "helix": self._range("helix", asked.helix_range, None),
        }

    def _range(self, course: Course, given: Range | None, start: float | None) -> Range:
        """The usual range gives way to a shorter trace; one that the job gives does not."""
        whole = span = (
            self._given(course, given) if given else traces.usual_range(self.gear, course, start)
        )
        own = [trace for trace in self.traces if trace.course == course]
        for trace in own:
            key, span = self._keys.get(trace, f"inspection.{course}_range"), trace.covered(span)
            if span != whole and (given or np.ptp(span) < _LEAST_COVER * np.ptp(whole)):
                reach = self._text(course, (trace.places[0], trace.places[-1]))
                raise InputError(
                    f"the trace runs {reach}, and misses the evaluation range, "
                    f"{self._text(course, whole)}; measure all of it, or set "
                    f"inspection.{course}_range within the trace",
                    key=key,
                )
        for trace in own:
            with keyed(otherwise=self._keys.get(trace, f"inspection.{course}_range")):
                trace.check_dense(span)
        if span != whole:
            self._warnings.append(
                f"The {course} is evaluated only {self._text(course, span)}, where it was traced, "
                f"and not {self._text(course, whole)}. Set {course}_range to choose."
            )
        return span

    def _given(self, course: Course, given: Range) -> Range:
        gear, (low, high), key = self.gear, sorted(given), f"inspection.{course}_range"
        ends = 0.0, gear.width
        if course == "profile":
            inner, outer = sorted((gear.form_radius, max(gear.tip_radius, gear.base_radius)))
            ends = 2 * inner, 2 * outer
        if low < ends[0] - GOUGE or high > ends[1] + GOUGE or high - low < GOUGE:
            reason = f"must be two different values on the flank, {ends[0]:.3f} to {ends[1]:.3f} mm"
            raise InputError(reason, key=key)
        if course == "profile":
            low, high = traces.roll_length(gear, [low, high]).tolist()[:: gear.side]
        return low, high

    def _text(self, course: Course, span: Range) -> str:
        if course == "helix":
            return "from z = {:.3f} to {:.3f} mm".format(*span)
        return "from Ø{:.3f} to Ø{:.3f} mm".format(*sorted(traces.diameter_at(self.gear, span)))

    def errors_of(self, trace: FlankTrace) -> dict[str, float]:
        """One trace's deviations, in µm."""
        if trace.course == "pitch":
            found = trace.pitch_errors(self.gear.teeth)
        else:
            found = trace.errors(self.ranges[trace.course])
        return {name: value * UM_PER_MM for name, value in found.items()}

    @cached_property
    def errors(self) -> dict[str, float]:
        """The worst of all traces, in µm."""
        return traces.worst_of([self.errors_of(trace) for trace in self.traces])

    @cached_property
    def grade(self) -> int | None:
        """The class that the traces meet; with none, the drawing's."""
        if not self.traces:
            return self.asked.accuracy_class
        return accuracy.class_met(self.gear, self.errors)

    @cached_property
    def tolerances(self) -> dict[str, float]:
        """In µm: of the drawing's class, or else of the one that is met."""
        grade = self.asked.accuracy_class or self.grade
        return accuracy.class_tolerances(self.gear, grade) if grade else {}

    def figures(self) -> dict[str, Value]:
        """As `gear_chart.toml` declares them."""
        figures: dict[str, Value] = {f"{name}_um": value for name, value in self.errors.items()}
        if self.asked.accuracy_class:
            figures |= {f"{name}_tolerance_um": value for name, value in self.tolerances.items()}
        return figures | ({"accuracy_class": self.grade} if self.grade else {})

    def checks(self) -> Iterator[Check]:
        """A flank that is only drawn has nothing to fail."""
        if self.traces and self.grade and (asked := self.asked.accuracy_class):
            yield Check("accuracy_class", self.grade <= asked, self.grade, asked)

    def warnings(self) -> Iterator[str]:
        """Which deviations miss the class, and where the standard does not reach."""
        yield from self._warnings
        if not (asked := self.asked.accuracy_class):
            return
        missed = [
            f"{name.replace('_', ' ')} {abs(value):.1f} µm, over {self.tolerances[name]:g}"
            for name, value in self.errors.items()
            if accuracy.class_met(self.gear, {name: value}) > asked
        ]
        if missed:
            yield f"Outside class {asked}: {'; '.join(missed)}."
        if outside := accuracy.outside_standard(self.gear):
            yield f"ISO 1328-1 covers {' and '.join(outside)}; its formulas are used beyond that."

    def side_of(self, flank: int) -> str:
        """A flank's name on the chart."""
        return ("both", "right", "left")[flank * self.gear.side]

    def as_drawn(self, course: Course, flank: int, span: Range | None = None) -> FlankTrace:
        """The drawing's own trace, over the whole flank or over `span`."""
        low, high = sorted(span or traces.extent_of(self.gear, course))
        places = np.linspace(low, high, _DRAWN_POINTS)
        return FlankTrace(course, flank, places, np.zeros(len(places)), "Drawn")

    def product(self, usual: bool) -> Product:
        """`inspection.csv`."""
        return product.table("inspection", self._table, usual)

    def _table(self) -> Table:
        gear, rows = self.gear, list[tuple[Cell, ...]]()
        drawn = [self.as_drawn(course, flank) for course in self.ranges for flank in (1, -1)]
        for trace in (trace for trace in self.traces or drawn if trace.course != "pitch"):
            design = traces.drawn(gear, trace.course, trace.flank, trace.places) * UM_PER_MM
            numbers = trace.places, traces.diameter_at(gear, trace.places), design
            for place, diameter, *values in zip(*numbers, trace.deviation * UM_PER_MM, strict=True):
                where = (
                    (place, diameter, None) if trace.course == "profile" else (None, None, place)
                )
                rows.append((trace.course, self.side_of(trace.flank), trace.name, *where, *values))
        names = "trace", "flank", "source", "roll_length_mm", "diameter_mm", "z_mm"
        heads = (*names, "design_um", "deviation_um")
        return Table({head: [row[k] for row in rows] for k, head in enumerate(heads)})
