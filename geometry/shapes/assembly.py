"""Named, coloured and placed bodies: what STEP, STL and GLB files hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geometry.numerics.arrays import Floats
from geometry.shapes.bodies import Body
from geometry.shapes.colours import STEEL, Colour, layer_colour

_SECONDS_PER_LAYER, _SHORTEST_PLAY, _LONGEST_PLAY = 0.6, 8.0, 60.0
"""A cut plays at a pace that the eye can follow, and not at the machine's."""


@dataclass(frozen=True, eq=False)
class Part:
    """A body with a name. `placement` is a rigid 4 × 4 transform."""

    name: str
    body: Body
    colour: Colour = STEEL
    placement: Floats | None = None


@dataclass(frozen=True)
class Assembly:
    name: str
    parts: tuple[Part, ...]

    @classmethod
    def single(cls, name: str, body: Body, colour: Colour = STEEL) -> Assembly:
        return cls(name, (Part(name, body, colour),))


@dataclass(frozen=True, eq=False)
class MovingTool:
    """`parts` that move as one. `poses` (n, 4, 4) put them among the layers, at the n instants of
    a `CutMotion`. It is drawn `see_through` where it would hide the cut."""

    name: str
    parts: tuple[Part, ...]
    poses: Floats
    see_through: bool = False


@dataclass(frozen=True, eq=False)
class CutMotion:
    """How `tools` take the layers off. `instants` (n,) rise, in any unit, and lie so close that a
    tool may go straight from one pose to the next. At its one of `ends`, a layer is off."""

    instants: Floats
    ends: Floats
    tools: tuple[MovingTool, ...] = ()


@dataclass(frozen=True)
class CutSequence(Assembly):
    """Removed layers in cutting order. `remainder`, what they leave, and `motion` show only where
    the cut plays: in a report and in GLB."""

    remainder: Part | None = None
    motion: CutMotion | None = None

    def played(self) -> CutMotion:
        """The motion in seconds from 0. Without one, the layers come off at an even pace."""
        count = len(self.parts)
        motion = self.motion or CutMotion(np.array([0.0, count]), np.arange(1.0, count + 1))
        seconds = min(max(_SECONDS_PER_LAYER * count, _SHORTEST_PLAY), _LONGEST_PLAY)
        instants, ends = (
            np.interp(times, motion.instants[[0, -1]], [0, seconds])
            for times in (motion.instants, np.maximum.accumulate(motion.ends))
        )
        return CutMotion(instants, ends, motion.tools)

    @classmethod
    def of(
        cls, layers: Sequence[tuple[int, Body]], noun: str = "pass", remainder: Part | None = None
    ) -> CutSequence:
        """Name and colour (number, body) pairs: `pass-001` and on, padded so that names sort."""
        last = max((number for number, _ in layers), default=0)
        parts = tuple(
            Part(numbered(noun, number, last, body), body, layer_colour(index, len(layers)))
            for index, (number, body) in enumerate(layers)
        )
        return cls("layers", parts, remainder)


def numbered(noun: str, number: int, last: int, body: Body) -> str:
    """The name of one of a series up to `last`. FreeCAD names further pieces by counting up a
    final number, which would rename those that follow. So a body in pieces ends in no number."""
    digits = max(3, len(str(last)))
    return f"{noun}-{number:0{digits}d}" + (f" ({body.pieces} pieces)" if body.pieces > 1 else "")
