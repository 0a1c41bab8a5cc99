"""The fewest passes that leave no more than a tolerance.

Each pass that touches a wall covers one stretch of the wall's offset, and the fewest stretches that
cover all of it are found by always taking the one that reaches furthest. Where the tool is wedged
and can go no further, that last pass is always made.
"""

import math
from bisect import bisect_right
from dataclasses import replace

import numpy as np

from geometry.base.errors import LimitError
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_up
from geometry.numerics.solve import find_root
from geometry.numerics.tolerances import SLACK
from geometry.processes.trace.edges import SLIVER
from geometry.processes.trace.reach import Reach
from geometry.processes.trace.simulation import MAX_PASSES, Passes
from geometry.processes.trace.tracks import CHART_ERROR, Tolerances, Track, tracks_of

_FLOOR_OVERLAP = 0.05
"""Of a pass's stretch. Passes side by side must overlap, or a fin would stand between them."""
_SAME = 1e-8
"""Rolls, or places on a track, that differ by less are the same."""


def to_tolerance(reach: Reach, tolerances: Tolerances) -> Passes:
    """Down the y < 0 flank, over the floor and up the other. Rolled passes lean away from the
    middle, so unrolled ones clear that first."""
    return reach.on_machine(_planned(reach.for_planning, tolerances))


def _planned(reach: Reach, tolerances: Tolerances) -> Passes:
    module = reach.gear.module
    # A cusp higher than the tool is thick would stand free of the wall.
    most = min(reach.cutter.width_at(module / 4) / 2, module / 2)
    tolerances = Tolerances(min(tolerances.flank, most), min(tolerances.floor, most))
    sides = [tracks_of(r, tolerances) for r in dict.fromkeys([reach.mirrored, reach])]
    _check_count([*sides[0], *sides[-1]], tolerances)
    centre = reach.centre
    down = _side(sides[0], centre.mirrored()).mirrored()
    up = down.mirrored() if len(sides) == 1 else _side(sides[-1], centre)
    finishing = Passes.joined([down[::-1], centre, up])
    if reach.strategy != "roll":
        return finishing
    # A heavy cut springs, so roughing keeps off the finished flank.
    spared = replace(reach, allowance=reach.allowance + most / 10, strategy="trace")
    return Passes.joined([_planned(spared, Tolerances(most, most)), finishing])


def _check_count(tracks: list[Track], given: Tolerances) -> None:
    def count(least: float) -> float:
        loosened = Tolerances(max(given.flank, least), max(given.floor, least))
        each = {track: replace(track, tolerances=loosened).count() for track in set(tracks)}
        return sum(each[track] for track in tracks)

    if (total := count(0.0)) <= 0.9 * MAX_PASSES:
        return
    least, now = min(given.flank, given.floor), total
    for _ in range(30):
        least *= 1.02 * now / (0.88 * MAX_PASSES)
        if (now := count(least)) <= 0.88 * MAX_PASSES:
            break
    raise LimitError(
        f"needs about {total:,.0f} passes, and the limit is {MAX_PASSES:,}; loosen it, "
        "or use a rounded tool, or roll the gear",
        quantity="floor_tolerance" if given.floor < given.flank else "tolerance",
        nearest=rounded_up(least),
    )


def _side(tracks: list[Track], centre: Passes) -> Passes:
    """The passes of one side, from the floor up, given the one in the middle."""
    wedged = [(track, s) for track in tracks for s in sorted({track.first, track.last}) if s % 1]
    made = [centre, *(track.passes(np.array([station])) for track, station in wedged)]
    order = [np.array([0.0, *(station for _, station in wedged)])]
    for track in tracks:
        if len(stations := _cover(track, Passes.joined(made))):
            passes, clear = track.tried(stations)
            made.append(passes[clear])
            order.append(stations[clear])
    passes = Passes.joined(made)
    keep = np.ones(len(passes), dtype=bool)
    # A wedged pass is often met from two walls, or lies on the way in to a deeper one.
    for k in range(len(wedged), 0, -1):
        keep[k] = False
        others = passes[keep & (abs(passes.roll - passes.roll[k]) < _SAME)]
        # It cuts nothing new if it is another one, drawn back between the tool's own sides.
        shifts = (passes.position[k] - others.position)[:, None]
        ahead = (shifts * tracks[0].reach.cutter.outward.conj()).real
        keep[k] = not (ahead < SLIVER).all(axis=1).any()
    keep[0] = False
    return passes[keep][np.concatenate(order)[keep].argsort(kind="stable")]


def _cover(track: Track, made: Passes) -> Floats:
    """The stations that cover what the passes already `made` leave of the track."""
    stations, low, high = track.chart()
    if not len(stations):
        return stations
    # A wall answers for its own offset, and for a neighbour's only if a pass covers that alone.
    foot, top = track.index, track.index + 1
    start = float(low.min() if high[0] < foot else max(low.min(), foot))
    end = float(high.max() if low[-1] > top else min(high.max(), top))
    if track.wall.name == "involute":
        # The offset leaves the blank before the flank does.
        tip = track.reach.gear.tip_radius
        end = min(end, float(find_root(lambda s: np.abs(track.offset(s)) - tip, [foot], top)[0]))
    start, end = _covered(track, made, start + _SAME)[1], _covered(track, made, end - _SAME)[0]
    if start >= end:
        return np.empty(0)
    chart = stations.tolist(), np.minimum.accumulate(low[::-1])[::-1].tolist(), high.tolist()
    least, most = _FLOOR_OVERLAP if track.wall.name == "floor" else 2 * CHART_ERROR, 0.9
    chosen = _chain(*chart, start, end, least, MAX_PASSES)
    # The same number of passes, overlapping as much as they can, leave the most even cusps.
    for _ in range(14):
        overlap = math.sqrt(least * most)
        closer = _chain(*chart, start, end, overlap, len(chosen) + 1)
        if len(closer) <= len(chosen):
            chosen, least = closer, overlap
        else:
            most = overlap
    return _mended(track, np.array(chosen))


def _covered(track: Track, made: Passes, station: float) -> tuple[float, float]:
    """The stretch about a station that the passes cover."""
    inside = track.reach.cutter.behind(made.seen(track.offset(np.array([station]))))[:, 0] >= 0
    if not inside.any():
        return station, station
    low, high = track.stretches(made[inside], np.full(inside.sum(), station))
    return min(float(low.min()), station), max(float(high.max()), station)


def _chain(
    stations: list[float],
    low: list[float],
    high: list[float],
    start: float,
    end: float,
    overlap: float,
    most: int,
) -> list[float]:
    """Stations whose stretches overlap by that share, from `start` to `end`; `most` at most."""
    chosen: list[float] = []
    k, last = max(bisect_right(low, start) - 1, 0), len(stations) - 1
    done, width = start, high[k] - max(low[k], start)
    while len(chosen) < most:
        wanted = max(done - overlap * width, low[0])
        k = bisect_right(low, wanted) - 1
        station, top = stations[k], high[k]
        if k < last:
            share = (wanted - low[k]) / (low[k + 1] - low[k])
            station += share * (stations[k + 1] - station)
            top += share * (high[k + 1] - top)
        while top <= done + SLACK and k < last:
            # No pass covers what comes next; go on from the first that covers anything new.
            k += 1
            station, top, wanted = stations[k], high[k], low[k]
        chosen.append(station)
        done, width = top, top - wanted
        if k == last or done - overlap * width >= end or done >= max(high[-1], end) - SLACK:
            break
    return chosen


def _mended(track: Track, stations: Floats) -> Floats:
    """With a pass in each gap that interpolating has left, where the contact jumps along a tool."""
    for _ in range(3):
        low, high = track.stretches(track.passes(stations), stations)
        gaps = low[1:] > np.maximum.accumulate(high)[:-1]
        if not gaps.any():
            break
        stations = np.sort(np.append(stations, (stations[:-1] + stations[1:])[gaps] / 2))
    return stations
