"""Moves as blocks of G-code."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from exporters.gcode.styles import Style
from exporters.gcode.words import comment, decimals_of, number
from exporters.rows import as_lines
from geometry.base.errors import BuildError
from geometry.base.progress import track
from geometry.shapes.tool_path import ROTARY_AXES, Control, Follow, LinearCut, Note, Rapid, Stream
from geometry.toolpaths.stepping import stepped

_PLANES = {("X", "Y"): "G17", ("Z", "X"): "G18", ("Y", "Z"): "G19"}
"""In the order in which counter-clockwise is G3."""
_CENTRE_WORDS = {"X": "I", "Y": "J", "Z": "K"}
_FEED_DECIMALS = 3
_BLOCKS_AT_ONCE = 50_000
_NOT_A_NUMBER = "a tool path has a point that is not a number"


class Blocks:
    """Writes moves. Positions are whole steps, so increments add up to them without drift.

    `origin` has, in steps, the stop from which a repeat's axis counts. In a subprogram, that axis
    is `relative` and moves by increments. `prefix` goes into the next move along Z.
    """

    def __init__(self, style: Style, control: Control, scale: float, relative: str = "") -> None:
        self.style, self.control, self.scale, self.relative = style, control, scale, relative
        self.steps = control.steps
        self.position: dict[str, int] = {relative: 0} if relative else {}
        self.origin: dict[str, int] = {}
        self.feed = self.plane = self.prefix = ""
        self._length = self.steps.length * scale, decimals_of(self.steps.length * scale)
        self._angle = self.steps.angle, decimals_of(self.steps.angle)
        self._turn = round(360 / self.steps.angle)

    def of(self, move: Rapid | LinearCut | Follow | Stream | Note) -> Iterator[str]:
        """The lines of a move; none if it moves by less than a step."""
        match move:
            case Note(text):
                yield from comment(text, self.style.capitals)
            case Rapid(target):
                # A rapid's whole box is clear, so the relative axis may go on its own.
                turn = {axis: value for axis, value in target.items() if axis == self.relative}
                yield from self._straight({a: v for a, v in target.items() if a not in turn}, None)
                yield from self._straight(turn, None)
            case LinearCut(target, feed):
                yield from self._straight(target, feed)
            case Follow():
                yield from self._follow(move)
            case Stream():
                yield from self._stream(move)

    def forget(self) -> None:
        """After a subprogram, which has moved the axes and changed the modes."""
        self.position, self.feed, self.plane = {}, "", ""

    def home(self, axis: str) -> Iterator[str]:
        """Retract one axis in machine coordinates."""
        if axis in self.control.home or not self.style.reference_return:
            value = self.control.home.get(axis, 0.0) * self.scale
            yield f"G53 G0 {axis}{number(value, self._length[1])}"
        else:
            yield from self._incremental(self.style.reference_return, {axis: 0})

    def _unit(self, axis: str) -> tuple[float, int]:
        """What one step adds to an axis's word, and the decimals that show it."""
        return self._angle if axis in ROTARY_AXES else self._length

    def _counted(self, target: Mapping[str, float]) -> dict[str, int]:
        if not all(map(math.isfinite, target.values())):
            raise BuildError(_NOT_A_NUMBER)
        return {
            axis: round(value / self.steps.of(axis)) + self.origin.get(axis, 0)
            for axis, value in target.items()
        }

    def _word(self, letter: str, axis: str, count: int) -> str:
        step, decimals = self._unit(axis)
        return letter + number(count * step, decimals)

    def _absolute(self, counts: Mapping[str, int]) -> str:
        """A wrapped axis gets no sign, since controls disagree about what one means."""
        wrapped = ROTARY_AXES if self.control.wrapped else ()
        return " ".join(
            self._word(axis, axis, count % self._turn if axis in wrapped else count)
            for axis, count in counts.items()
        )

    def _incremental(self, code: str, counts: Mapping[str, int], rate: str = "") -> list[str]:
        letters = self.style.increments
        words = " ".join(self._word(letters.get(a, a), a, count) for a, count in counts.items())
        return [f"{code} {words}{rate}"] if letters else [f"G91 {code} {words}{rate}", "G90"]

    def _feed(self, feed: float) -> str:
        decimals = _FEED_DECIMALS + (self.scale != 1)
        word = " F" + number(max(feed * self.scale, 10.0**-decimals), decimals)
        changed, self.feed = word != self.feed, word
        return word if changed else ""

    def _straight(self, target: Mapping[str, float], feed: float | None) -> Iterator[str]:
        moved = {a: v for a, v in self._counted(target).items() if v != self.position.get(a)}
        if not moved:
            return
        code, rate = ("G0", "") if feed is None else ("G1", self._feed(feed))
        if self.prefix and "Z" in moved:
            code, self.prefix = f"{self.prefix} {code}", ""
        if self.relative in moved:
            steps = {axis: count - self.position[axis] for axis, count in moved.items()}
            yield from self._incremental(code, steps, rate)
        else:
            yield f"{code} {self._absolute(moved)}{rate}"
        self.position.update(moved)

    def _follow(self, move: Follow) -> Iterator[str]:
        axes = move.axes
        plane = _PLANES.get(axes) or _PLANES[axes[::-1]]
        if plane != self.plane:
            self.plane = plane
            yield plane
        for end, to_centre, sweep in stepped(move, self.steps):
            target = dict(zip(axes, (end.real, end.imag), strict=True))
            if not sweep:
                yield from self._straight(target, move.feed)
                continue
            counts = self._counted(target)
            self.position.update(counts)
            # I is a radius, even where X is a diameter.
            centre = " ".join(
                self._word(_CENTRE_WORDS[axis], axis, round(value / self.steps.length))
                for axis, value in zip(axes, (to_centre.real, to_centre.imag), strict=True)
            )
            code = "G3" if (sweep > 0) == (axes in _PLANES) else "G2"
            yield f"{code} {self._absolute(counts)} {centre}{self._feed(move.feed)}"

    def _stream(self, move: Stream) -> Iterator[str]:
        """In inverse time. The rotary axis reads 0 again at the end, without unwinding."""
        style, axes, points = self.style, move.axes, move.points()
        if not np.isfinite(points).all():
            raise BuildError(_NOT_A_NUMBER)
        counting = style.spiral_in_increments and not self.control.wrapped
        # G91 makes increments of all the axes. With letters for them, only the angle needs one.
        relative = (axes[:1] if style.increments else axes) if counting else ()
        letters = [style.increments.get(axis, axis) if axis in relative else axis for axis in axes]
        units, decimals = zip(*map(self._unit, axes), strict=True)
        line = " ".join(f"{letter}%.{d}f" for letter, d in zip(letters, decimals, strict=True))
        line += " F" + number(60 / move.seconds, _FEED_DECIMALS)
        yield "G91 G93" if relative and not style.increments else "G93"
        steps, code = np.array([self.steps.of(axis) for axis in axes]), "G1 "
        for start in track(range(1, len(points), _BLOCKS_AT_ONCE), "Writing moves"):
            counts = np.round(points[start : start + _BLOCKS_AT_ONCE] / steps)
            increments = np.diff(counts, axis=0, prepend=[[self.position[a] for a in axes]])
            self.position.update(zip(axes, map(int, counts[-1]), strict=True))
            if self.control.wrapped:
                counts[:, 0] %= self._turn
            values = np.where([axis in relative for axis in axes], increments, counts) * units
            yield code + as_lines(line + "\n", values.T).removesuffix("\n")
            code = ""
        yield f"{style.absolute} {style.per_minute}".strip()
        if not self.control.wrapped:
            yield f"{style.set_position} {axes[0]}0."
        self.position[axes[0]], self.feed = 0, ""
