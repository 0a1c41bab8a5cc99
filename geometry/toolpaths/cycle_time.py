"""How long a program runs."""

import math
from collections.abc import Sequence

from geometry.shapes.tool_path import (
    ROTARY_AXES,
    Control,
    Follow,
    LinearCut,
    Move,
    Rapid,
    Repeat,
    Stream,
)


def cycle_seconds(moves: Sequence[Move], control: Control) -> float:
    """At the programmed feeds and the stated rapid rates, with no time for acceleration, nor for
    the moves from and to the machine's home."""
    return _seconds(moves, {}, control)


def _seconds(moves: Sequence[Move], position: dict[str, float], control: Control) -> float:
    seconds = 0.0
    for move in moves:
        match move:
            case Rapid() | LinearCut():
                slides, turn = [0.0], 0.0
                for axis, value in move.target.items():
                    way, position[axis] = abs(value - position.get(axis, value)), value
                    if axis in ROTARY_AXES:
                        turn = max(turn, way)
                    else:
                        slides.append(way)
                if isinstance(move, LinearCut):
                    seconds += 60 * (math.hypot(*slides) or turn) / move.feed
                else:
                    seconds += 60 * max(max(slides) / control.rapid_rate, turn / control.index_rate)
            case Follow(contour, axes, feed):
                seconds += 60 * contour.length / feed
                position.update(zip(axes, contour.end, strict=True))
            case Stream(axes, count, step):
                seconds += count * step
                position.update(zip(axes, move.sample[-1].tolist(), strict=True))
            case Repeat(axis, stops, body):
                # Every round but the first starts where the last one ended, so two tell all.
                rounds = []
                for stop in stops[:2]:
                    index = _seconds([Rapid({axis: stop})], position, control)
                    position[axis] = 0.0
                    rounds.append(index + _seconds(body, position, control))
                    position[axis] += stop
                seconds += rounds[0] + rounds[-1] * (len(stops) - 1)
                position[axis] += stops[-1] - stops[len(rounds) - 1]
    return seconds
