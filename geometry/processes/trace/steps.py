"""Passes in equal steps of radius: down the y < 0 flank, then up the other."""

import numpy as np

from geometry.numerics.arrays import Bools, Complexes, Floats
from geometry.numerics.solve import find_root
from geometry.processes.trace.edges import SLIVER
from geometry.processes.trace.reach import GRAZE, Reach
from geometry.processes.trace.simulation import Passes
from geometry.processes.trace.walls import Wall

_OVERSHOOT = 0.75
"""Of the way to the next lower pass. Two tangents of an involute cross within two thirds."""
_HALVINGS = 30
"""Of the search for the roll at which a polar tool meets the flank."""


def in_steps(reach: Reach, steps: int) -> Passes:
    """2 `steps` + 1 passes. One that cannot touch the flank stops short of it."""
    reach, on_machine = reach.for_planning, reach.on_machine
    up = _side(reach, steps)
    down = up if reach.mirrored is reach else _side(reach.mirrored, steps)
    return on_machine(Passes.joined([down.mirrored()[::-1], up[1:]]))


def reaches_foot(reach: Reach) -> bool:
    """Whether the tool can touch both involutes where they start."""
    foot = np.zeros(1)
    for side in (reach, reach.mirrored):
        wall = next(wall for wall in side.walls if wall.name == "involute")
        if not side.tried(wall, foot, foot)[1][0]:
            return False
    return True


def _side(reach: Reach, steps: int) -> Passes:
    """From the root to the tip."""
    radii = np.linspace(reach.gear.root_radius, reach.gear.tip_radius, steps + 1)
    walls = [wall for wall in reach.walls if wall.name != "floor"]
    tops = [reach.gear.side * abs(wall.points(np.ones(1))[0]) for wall in walls[:-1]]
    shares = np.split(radii, (reach.gear.side * radii).searchsorted(tops))
    stations = [(w, _at_radius(w, r)) for w, r in zip(walls, shares, strict=True) if len(r)]
    wanted = Passes.joined([reach.touching(wall, t) for wall, t in stations])
    passes = _turned_back(reach, wanted) if reach.strategy == "polar" else _stopped(reach, wanted)
    if reach.strategy != "roll":
        return passes
    points: Complexes = np.concatenate([wall.points(t) for wall, t in stations])
    overshoot = _OVERSHOOT * abs(np.diff(points, prepend=points[0]))
    parts = np.split(overshoot, np.cumsum([len(t) for _, t in stations])[:-1])
    tries = [reach.tried(wall, t, part) for (wall, t), part in zip(stations, parts, strict=True)]
    rolled, clear = Passes.joined([p for p, _ in tries]), np.concatenate([ok for _, ok in tries])
    return Passes(
        np.where(clear, rolled.position, passes.position), np.where(clear, rolled.roll, 0)
    )


def _at_radius(wall: Wall, radii: Floats) -> Floats:
    return find_root(lambda t: abs(wall.points(t)) - radii, np.zeros(len(radii)), 1.0)


def _turned_back(reach: Reach, wanted: Passes) -> Passes:
    """Polar passes, no deeper than the middle one, and turned toward it until they are clear."""
    centre = reach.centre
    position = np.maximum(wanted.position.real, centre.position.real) + 0j
    roll = wanted.roll.copy()
    blocked = ~reach.clear(Passes(position, roll))
    good, bad = np.full(blocked.sum(), centre.roll[0]), roll[blocked]
    for _ in range(_HALVINGS if blocked.any() else 0):
        middle = (good + bad) / 2
        clear = reach.clear(Passes(position[blocked], middle))
        good, bad = np.where(clear, middle, good), np.where(clear, bad, middle)
    roll[blocked] = good
    return Passes(position, roll)


def _stopped(reach: Reach, wanted: Passes) -> Passes:
    """The passes, moved off the flanks where they must be: sideways as long as there is room at
    their depth, and then outward."""
    x, y = wanted.position.real.copy(), wanted.position.imag.copy()
    # The scheme takes a sharp corner down to the root circle, however the tip then lies, which is
    # never below the floor's chord. A tip that reaches past the corner that touches must stop.
    sharp = reach.cutter.flat > 0 and not any(edge.radius for edge in reach.cutter.edges)
    chord = next(curve for curve in reach.gear.curves if curve.name != "floor").points(np.zeros(1))
    free = (sharp and not reach.gear.internal) & (x > chord[0, 0] - SLIVER)

    def stop(y: Floats, free: Bools) -> Floats:
        floor = np.where(free, -np.inf, reach.floor_stop(y))
        return np.maximum(reach.flank_stop(y, np.zeros(len(y))), floor)

    stops = stop(y, free)
    blocked = stops > x + GRAZE
    if blocked.any():
        deepest = reach.centre.position[0]
        x[blocked] = np.maximum(x[blocked], np.minimum(stops[blocked], deepest.real))
        aside = stops > x + GRAZE
        y[aside] = np.minimum(y[aside], reach.side_stop(x[aside]))
        # Moving aside can bring a tool that is wider than the space onto the other flank.
        still = np.flatnonzero(aside)[stop(y[aside], free[aside]) > x[aside] + 10 * GRAZE]
        y[still] = deepest.imag
    return Passes(x + 1j * y, wanted.roll)
