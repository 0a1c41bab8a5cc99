"""Runs passes through the blank, one after another."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from geometry.base.errors import BuildError, LimitError
from geometry.base.progress import tell
from geometry.numerics.arrays import Bools, Complexes, Floats, Ints
from geometry.numerics.rounding import last_that_works
from geometry.numerics.solve import find_root
from geometry.numerics.tolerances import SOLVED
from geometry.parts.gear.design import GearDesign
from geometry.processes.trace.clipping import Clipper, Loop, follow, remaining
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.edges import SLIVER, TraceEdge, area_of, columns

MAX_PASSES = 50_000
_FEW = 12
"""So many passes share one list of nearby edges."""
_LOAD_MARGIN = 0.9999
"""Of the greatest layer area, for the precision of the search that shares out a heavy pass."""
_LOAD_ERROR = 1e-5
"""That precision, as a share of a stage's area."""


@dataclass(frozen=True, eq=False)
class Passes:
    """The tip's `position` (n,) in the machine's frame, and the gear's `roll` (n,)."""

    position: Complexes
    roll: Floats

    @classmethod
    def joined(cls, parts: Sequence[Passes]) -> Passes:
        return cls(
            np.concatenate([part.position for part in parts]),
            np.concatenate([part.roll for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.roll)

    def __getitem__(self, index: slice | Ints | Bools) -> Passes:
        return Passes(self.position[index], self.roll[index])

    def mirrored(self) -> Passes:
        """The passes of the mirrored tool on the other flank."""
        return Passes(self.position.conj(), 0.0 - self.roll)

    def turned(self, side: int) -> Passes:
        """For a ring, whose `side` is −1: from the machine's frame to the turned one, or back."""
        return Passes(side * self.position + 0j, self.roll)

    def seen(self, points: Complexes) -> Complexes:
        """The gear's points (m,) or (n, m) in the tool's frame (n, m) of each pass."""
        return np.asarray(points * np.exp(1j * self.roll)[:, None] - self.position[:, None])


@dataclass(frozen=True)
class TraceBlank:
    """The tip circle, for `half_angle` each way from the first space. The metal is inside it, or
    outside where `side` is −1."""

    radius: float
    side: int = 1
    half_angle: float = math.pi / 2

    @classmethod
    def of(cls, gear: GearDesign) -> TraceBlank:
        """As much as a tool in one space can meet. A cutter's sides go on right across a ring's
        bore, so the far side is left out here; `shank` answers for that."""
        if gear.internal:
            return cls(gear.tip_radius, gear.side, gear.angular_pitch / 2)
        return cls(gear.tip_radius)

    def rim(self) -> TraceEdge:
        """In the gear's frame, with the metal on its left."""
        end = cmath.rect(self.radius, self.side * self.half_angle)
        return TraceEdge(end.conjugate(), end, 0j, self.radius, 2 * self.side * self.half_angle)


@dataclass(frozen=True, eq=False)
class TracedCut:
    """What the passes took and left, in the gear's frame.

    `layers` has each pass's loops. `surface` runs counter-clockwise from the tip circle, through
    the space and back to it; it is empty if nothing was cut. `loose` pieces were cut free.
    """

    passes: Passes
    layers: list[list[Loop]]
    areas: Floats
    surface: list[TraceEdge]
    loose: list[Loop]

    def without_idle_passes(self) -> TracedCut:
        """The same cut, less the passes that found nothing left to take."""
        useful = self.areas > 0
        layers = list(compress(self.layers, useful))
        return TracedCut(self.passes[useful], layers, self.areas[useful], self.surface, self.loose)


def simulate(
    cutter: Cutter, passes: Passes, blank: TraceBlank, max_area: float | None = None
) -> TracedCut:
    """Cut the passes in order. One that would take more than `max_area` is fed in by stages."""
    rim, machine = blank.rim(), _Machine(cutter, passes, blank, max_area)
    onward: dict[complex, list[TraceEdge]] = {}
    for edge in machine.run([rim], 0, len(passes)):
        onward.setdefault(edge.start, []).append(edge)
    outline = follow(onward[rim.start].pop(), onward)
    if outline[-1].end != rim.end:
        raise BuildError("the passes leave an open outline")
    made = [k for k, e in enumerate(outline) if not (e.radius == blank.radius and e.centre == 0)]
    loose = [loop for loop in remaining(onward) if area_of(loop) > SLIVER**2]
    surface = outline[made[0] : made[-1] + 1] if made else []
    if blank.side < 0:
        surface = [edge.reversed() for edge in surface[::-1]]
    strokes = Passes(np.array(machine.positions, dtype=complex), np.array(machine.rolls))
    areas = np.array([_area(loops) for loops in machine.layers])
    return TracedCut(strokes.turned(blank.side), machine.layers, areas, surface, loose)


def in_stages(cutter: Cutter, cut: TracedCut, blank: TraceBlank, max_area: float) -> TracedCut:
    """The same cut, with each pass that takes more than `max_area` fed in by equal stages."""

    def count(area: float) -> float:
        return float(np.maximum(np.ceil(cut.areas / (0.999 * area)), 1).sum())

    heaviest = float(cut.areas.max())
    if heaviest <= max_area:
        return cut
    if count(max_area) > MAX_PASSES:
        raise LimitError(
            f"needs about {count(max_area):,.6g} passes, and the limit is {MAX_PASSES:,}",
            quantity="max_area",
            nearest=last_that_works(lambda area: count(area) <= MAX_PASSES, 2 * heaviest, max_area),
        )
    return simulate(cutter, cut.passes, blank, max_area)


def _area(loops: list[Loop]) -> float:
    return max(sum(map(area_of, loops)), 0.0)


class _Machine:
    """Hands each run of passes only the edges within its reach, so that the time for a pass does
    not grow with the number before it. With its tip at `clear_x` the tool is out of the stock."""

    def __init__(
        self, cutter: Cutter, passes: Passes, blank: TraceBlank, max_area: float | None
    ) -> None:
        self.clipper, self.passes = Clipper(cutter, blank.side), passes.turned(blank.side)
        self.clear_x, self.max_area = max(blank.side * blank.radius, 0.0), max_area
        self.positions: list[complex] = []
        self.rolls: list[float] = []
        self.layers: list[list[Loop]] = []

    def run(self, stock: list[TraceEdge], first: int, last: int) -> list[TraceEdge]:
        if last - first <= _FEW:
            few = self.passes[first:last]
            for position, roll in zip(few.position.tolist(), few.roll.tolist(), strict=True):
                stock = self._stroke(stock, position, roll)
            tell("Cutting", last, len(self.passes))
            return stock
        for low, high in pairwise(first + (last - first) * k // 4 for k in range(5)):
            near = self._within_reach(stock, self.passes[low:high])
            far = [edge for edge, close in zip(stock, near, strict=True) if not close]
            stock = far + self.run(list(compress(stock, near)), low, high)
        return stock

    def _within_reach(self, stock: list[TraceEdge], passes: Passes) -> list[bool]:
        """Tests the edges against a few lines that have all the passes on one side: along the
        tool's sides and tip, and along its travel."""
        cutter, turn = self.clipper.cutter, self.clipper.side * np.exp(1j * passes.roll)
        tips = passes.position / turn
        travel = np.exp(1j * np.angle(tips[-1] - tips[0]))
        own = cutter.outward
        directions = np.concatenate([own / turn[0], own / turn[-1], [1j * travel, -1j * travel]])
        back = directions.conj()
        leans = turn if passes.roll.any() else turn[:1]
        reach = (tips[:, None] * back).real + cutter.extent(leans[:, None] * directions)
        start, end, sag = columns(stock, "start", "end", "sag")
        least = np.minimum((start[:, None] * back).real, (end[:, None] * back).real)
        near: list[bool] = (least - sag[:, None] < reach.max(axis=0) + SLIVER).all(1).tolist()
        return near

    def _stroke(self, stock: list[TraceEdge], position: complex, roll: float) -> list[TraceEdge]:
        after, loops = self.clipper.cut(stock, position, roll)
        feed = max(self.clear_x - position.real, 0.0)
        while self.max_area and (area := _area(loops)) > self.max_area:
            share = area / math.ceil(area / (_LOAD_MARGIN * self.max_area))
            feed = self._stop_for(share, stock, position, roll, feed)
            stock, loops = self.clipper.cut(stock, position + feed, roll)
            self._record(position + feed, roll, loops)
            after, loops = self.clipper.cut(stock, position, roll)
        self._record(position, roll, loops)
        return after

    def _stop_for(
        self, area: float, stock: list[TraceEdge], position: complex, roll: float, furthest: float
    ) -> float:
        """How far short of its position the tool takes that area."""

        def excess(short: Floats) -> Floats:
            taken = _area(self.clipper.cut(stock, position + float(short), roll)[1])
            return np.array(taken / area - 1 if abs(taken / area - 1) > _LOAD_ERROR else 0.0)

        return float(find_root(excess, 0.0, furthest, SOLVED))

    def _record(self, position: complex, roll: float, loops: list[Loop]) -> None:
        if len(self.layers) >= 2 * MAX_PASSES:
            raise BuildError("a pass cannot be shared out into layers that small")
        self.positions.append(position)
        self.rolls.append(roll)
        self.layers.append(loops)
