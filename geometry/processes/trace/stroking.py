"""What a machine makes of the passes: its steps and its depths of cut."""

import math

import numpy as np

from geometry.numerics.arrays import Floats, Ints, counted_out
from geometry.numerics.tolerances import ARC_FIT
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.edges import points_on
from geometry.processes.trace.simulation import Passes, TracedCut
from geometry.toolpaths.stepping import on_steps


def rounded_passes(
    passes: Passes, infeed: float, side: float, angle: float, offset: float
) -> Passes:
    """On steps of `infeed` and `side` in mm, and of `angle` in degrees. The infeed axis reads
    `offset` more than the tip's x.

    The roll is rounded first, and the tool follows the gear by what that changes, so that only
    the slides' own steps are left as an error.
    """
    roll = on_steps(passes.roll, math.radians(angle))
    follows = passes.position.imag.any()
    position = passes.position * (np.exp(1j * (roll - passes.roll)) if follows else 1)
    x = on_steps(position.real + offset, infeed) - offset
    return Passes(x + 1j * on_steps(position.imag, side), roll)


def pitch_error(teeth: int, angle: float, radius: float) -> float:
    """How far steps of `angle` degrees put the worst space from its place, at that radius."""
    stops = 360 * np.arange(teeth) / teeth
    return radius * math.radians(float(abs(on_steps(stops, angle) - stops).max()))


def depths_of(cutter: Cutter, cut: TracedCut, side: int) -> Floats:
    """For each pass, the thickest metal that it takes, along the infeed. `side` is −1 in a
    ring, where the tool points outward."""
    depths, front = np.zeros(len(cut.passes)), cutter.front
    if edges := [edge for loops in cut.layers for loop in loops for edge in loop]:
        points, index = points_on(edges, ARC_FIT)
        owner = counted_out(np.array([sum(map(len, loops)) for loops in cut.layers]))[0][index]
        seen = side * cut.passes[owner].seen(points[:, None])[:, 0]
        # A point on the tool's side may lie a rounding error outside it.
        within = seen.real + 1j * np.clip(seen.imag, -front.right, -front.left)
        np.maximum.at(depths, owner, cutter.behind(within))
    return depths


def strokes_for(depths: Floats, most: float) -> Ints:
    """How many strokes each pass needs, so that none is deeper than `most`."""
    return np.asarray(np.maximum(np.ceil(depths / most), 1), dtype=np.int64)


def fed_in(passes: Passes, depths: Floats, counts: Ints) -> Passes:
    """Each pass as that count of strokes, which share its depth equally. A depth is negative
    where the tool feeds outward."""
    owner, place = counted_out(counts)
    short = depths[owner] * (1 - (place + 1) / counts[owner])
    return Passes(passes.position[owner] + short, passes.roll[owner])
