"""Where the tool can go: the passes that touch the y > 0 wall of the space and enter neither."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from geometry.numerics.arrays import Bools, Complexes, Floats
from geometry.numerics.solve import find_minimum, find_root
from geometry.numerics.tolerances import SLACK
from geometry.parts.gear.profile import InvoluteGear
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.simulation import Passes
from geometry.processes.trace.walls import Wall, walls_of

GRAZE = 1e-8
"""The tool may be this far into a wall, so that rounding does not forbid touching it."""

_SAMPLES = np.linspace(0, 1, 33)
_PASSES_AT_ONCE = 4000
_OVERSHOOTS = (1.0, 0.6, 0.3, 0.1, 0.0)
"""Shares of the wanted overshoot of a rolled pass, tried in turn."""
_PART_ROLLS = (0.8, 0.5, 0.0)
"""Shares of the full roll, tried in turn where there is no room for the side to be tangent."""
_LEANS = np.radians([0, 3, 6, 10, 15, 22, 30])
"""How far a rolled tool is leant over to get into an undercut, tried in turn."""
_RELIEF = math.radians(1)
"""Keeps the side of a rolled tool off the tip of a ring's tooth."""
_PAST_TIP = 0.01
"""In modules: that side is aimed this far beyond the tip, so that it has an aim at the tip too."""
_WIDEST_ROLL = 1.0
"""In radians: how far a roll is searched for."""
_TO_MIDDLE = 1e-6
"""A slight slope, so that of equally deep plunges the one nearest the middle is taken."""


@dataclass(frozen=True, eq=False)
class Reach:
    """A tool in a tooth space. The y < 0 side is the y > 0 side of `mirrored`.

    A ring's walls and passes are in the turned frame, with the space on −x. The `strategy`
    "trace" moves the tool alone, and "roll" also turns the gear. With "polar" the tool keeps to
    y = 0, and the gear's roll takes the place of the side step.
    """

    gear: InvoluteGear
    cutter: Cutter
    allowance: float = 0.0
    strategy: Literal["trace", "roll", "polar"] = "trace"

    @cached_property
    def walls(self) -> tuple[Wall, ...]:
        walls = walls_of(self.gear.mirrored if self.gear.internal else self.gear, self.allowance)
        return tuple(replace(wall, flipped=self.gear.internal) for wall in walls)

    @cached_property
    def mirrored(self) -> Reach:
        cutter, gear = self.cutter.mirrored, self.gear.mirrored
        alike = cutter is self.cutter and gear is self.gear
        return self if alike else replace(self, cutter=cutter, gear=gear)

    @property
    def for_planning(self) -> Reach:
        """Half a turn swaps a ring's flanks. It is planned in the mirror, so that its passes too
        start on the y < 0 flank."""
        return self.mirrored if self.gear.internal else self

    def on_machine(self, passes: Passes) -> Passes:
        """The passes of `for_planning`, in the machine's frame."""
        return passes.mirrored().turned(self.gear.side) if self.gear.internal else passes

    def flank_stop(self, y: Floats, roll: Floats) -> Floats:
        """The x at which a tool, fed in along −x, first meets either side of the space.

        A convex tool that crosses neither side cannot be in any other tooth, short of the far
        side of a bore.
        """
        turn = np.exp(1j * roll)

        def stop(points: Complexes, rows: np.ndarray) -> Floats:
            return self.cutter.behind(points * turn[rows] - 1j * y[rows], GRAZE)

        return self._greatest(stop, len(y), both_sides=True)

    def stop(self, y: Floats, roll: Floats) -> Floats:
        """The same, with the root circle."""
        return np.maximum(self.flank_stop(y, roll), self.floor_stop(y))

    def floor_stop(self, y: Floats) -> Floats:
        return self.cutter.clear_of(self.gear.side * self.gear.root_radius, y)

    def side_stop(self, x: Floats) -> Floats:
        """The y at which an unrolled tool, moved along +y, first meets the side."""

        def inside(points: Complexes, rows: np.ndarray) -> Floats:
            return self.cutter.flank.height(x[rows] + GRAZE - points)

        return -self._greatest(inside, len(x), both_sides=False)

    def clear(self, passes: Passes) -> Bools:
        """Which passes enter no flank and not the root."""
        return self.stop(passes.position.imag, passes.roll) <= passes.position.real + GRAZE

    @cached_property
    def centre(self) -> Passes:
        """The deepest straight plunge, as near the middle as it can be."""
        y, floor = np.zeros(1), self.gear.side * self.gear.root_radius
        if self.mirrored is not self:
            span = self.walls[-1].points(np.ones(1)).imag
            for _ in range(6):
                trials = y + span * np.linspace(-1, 1, 65)
                # Past the middle the root circle falls away, which is no gain in depth.
                x = np.maximum(self._plunges(trials).position.real, floor)
                y, span = trials[[(x + _TO_MIDDLE * abs(trials)).argmin()]], span / 32
        return self._plunges(y)

    def _plunges(self, aside: Floats) -> Passes:
        """The tool fed in until it stops, that far from the middle of the space."""
        y, roll = aside, np.zeros(len(aside))
        if self.strategy == "polar":
            y, roll = roll, 0.0 - self.gear.side * aside / self.gear.root_radius
        return Passes(self.stop(y, roll) + 1j * y, roll)

    def _greatest(
        self, function: Callable[[Complexes, np.ndarray], Floats], count: int, both_sides: bool
    ) -> Floats:
        """For each of `count` rows, the greatest of `function(points, rows)` along the exact
        flanks and fillets. Every peak among a few samples is followed to its top."""
        best = np.full(count, -np.inf)
        sides = [(self.walls, [1, -1] if both_sides else [1])]
        if both_sides and self.gear.mirrored is not self.gear:
            sides = [(self.walls, [1]), (self.mirrored.walls, [-1])]
        for first in range(0, count, _PASSES_AT_ONCE):
            rows = np.arange(first, min(first + _PASSES_AT_ONCE, count))
            for walls, signs in sides:
                each = np.repeat(rows, len(signs)), np.tile(signs, len(rows))
                for wall in (wall for wall in walls if wall.name != "floor"):
                    _climb(wall, function, *each, best)
        return best

    def touching(self, wall: Wall, t: Floats, roll: Floats | None = None) -> Passes:
        """The passes that are tangent to the wall at `t`, or have a corner on it, clear or not.
        On a convex floor, a flat tip goes from the middle to where its inner end is on the
        wall's."""
        if roll is None and self.strategy == "polar":
            return self._on_centre_line(wall, t)
        roll = np.zeros(len(t)) if roll is None else roll
        turn = np.exp(1j * roll)
        points = wall.points(t) * turn
        if wall.name == "floor" and not self.gear.internal:
            inner = self.cutter.contact(math.pi + np.angle(points) + SLACK).imag
            y = points.imag - inner - (1 - t) * self.cutter.flat / 2
            return Passes(self.floor_stop(y) + 1j * y, roll)
        return Passes(points - self._contact(wall.normals(t) * turn), roll)

    def _contact(self, normals: Complexes) -> Complexes:
        """The tool's points that touch walls with these normals."""
        # Where a fillet runs out into the floor, the tool keeps to the corner on the wall's side.
        return self.cutter.contact(np.minimum(np.angle(-normals) % math.tau, math.pi - SLACK))

    def _on_centre_line(self, wall: Wall, t: Floats) -> Passes:
        """The passes that touch the wall at `t`, rolled until their y is 0."""
        points, normals = wall.points(t), wall.normals(t)

        def tips(roll: Floats) -> Complexes:
            turn = np.exp(1j * roll)
            return np.asarray(points * turn - self._contact(normals * turn))

        level = -np.angle(self.gear.side * points)
        roll = find_root(lambda r: tips(r).imag, level - _WIDEST_ROLL, level + _WIDEST_ROLL)
        return Passes(tips(roll).real.astype(complex), roll)

    def tried(self, wall: Wall, t: Floats, overshoot: Floats) -> tuple[Passes, Bools]:
        """The strategy's passes that touch the wall at `t`, and which of them are clear.

        A rolled tool's side is tangent to a flank, and goes on for `overshoot` if there is room;
        on a ring's hollow flank it is as near to that as it can be. In the root it lies along a
        radius, or leans over as little as it must.
        """
        if self.strategy != "roll":
            return self._first_clear([self.touching(wall, t)])
        points, normals = wall.points(t), wall.normals(t)
        if wall.name == "floor" and not self.gear.internal:
            x = self.floor_stop(np.zeros(len(t)))
            return self._first_clear([Passes(x.astype(complex), -np.angle(points))])
        if wall.name in ("floor", "fillet"):
            up = self.gear.side * points
            aside = self.gear.side * self._contact(normals / up).imag
            radial = np.arcsin(np.clip(aside / abs(points), -1, 1)) - np.angle(up)
            return self._first_clear([self.touching(wall, t, radial + lean) for lean in _LEANS])
        side = self.cutter.side(self.gear.module / 4)
        outward = -side.tangent(0)
        roll = np.angle(-1j * outward / normals)
        if self.gear.internal:
            roll = self._past_tip(points, normals, roll) + _RELIEF
            return self._first_clear([self.touching(wall, t, k * roll) for k in (1, *_PART_ROLLS)])
        heel = points * np.exp(1j * roll) - side.end
        overshoot = np.minimum(overshoot, side.length / 2)
        tangents = [Passes(heel - outward * overshoot * k, roll) for k in _OVERSHOOTS]
        return self._first_clear(tangents + [self.touching(wall, t, k * roll) for k in _PART_ROLLS])

    def _past_tip(self, points: Complexes, normals: Complexes, tangent: Floats) -> Floats:
        """The rolls at which a tool that touches a hollow flank at `points` has its side on the
        tooth's tip. At the `tangent` rolls that side would cut through the tooth."""
        last, end = self.walls[-1], np.ones(1)
        tip = last.points(end) + 1j * _PAST_TIP * self.gear.module * last.normals(end)
        side = self.cutter.side(self.gear.module / 4)

        def inside(roll: Floats) -> Floats:
            turn = np.exp(1j * roll)
            seen = (tip - points) * turn + self._contact(normals * turn)
            return np.asarray(((seen - side.end) / side.tangent(0)).imag)

        return find_root(inside, tangent, tangent + _WIDEST_ROLL)

    def _first_clear(self, choices: list[Passes]) -> tuple[Passes, Bools]:
        first = choices[0]
        position, roll, clear = first.position.copy(), first.roll.copy(), self.clear(first)
        blocked = np.flatnonzero(~clear)
        if len(blocked) and choices[1:]:
            others = Passes.joined([choice[blocked] for choice in choices[1:]])
            fits = self.clear(others).reshape(-1, len(blocked))
            chosen = others[fits.argmax(axis=0) * len(blocked) + np.arange(len(blocked))]
            position[blocked], roll[blocked] = chosen.position, chosen.roll
            clear[blocked] = fits.any(axis=0)
        return Passes(position, roll), clear


def _climb(
    wall: Wall,
    function: Callable[[Complexes, np.ndarray], Floats],
    rows: np.ndarray,
    signs: np.ndarray,
    best: Floats,
) -> None:
    """Raise `best` to the function's peaks on the wall, or on its mirror where a sign is −1."""
    points = wall.points(_SAMPLES)
    values = function(points.real + 1j * signs[:, None] * points.imag, rows[:, None])
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=-np.inf)
    line, peak = np.nonzero((values > padded[:, :-2]) & (values >= padded[:, 2:]))
    rows, signs = rows[line], 1j * signs[line]

    def lowered(t: Floats) -> Floats:
        points = wall.points(t)
        return -function(points.real + signs * points.imag, rows)

    low, high = (_SAMPLES[np.clip(peak + step, 0, len(_SAMPLES) - 1)] for step in (-1, 1))
    size = float(abs(np.diff(points)).max()) * len(_SAMPLES)
    tops = -find_minimum(lowered, low, high, GRAZE / max(size, 1.0))[1]
    np.maximum.at(best, rows, np.maximum(tops, values[line, peak]))
