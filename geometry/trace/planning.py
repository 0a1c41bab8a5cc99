"""The fewest passes that leave no more than a tolerance.

A wall is within tolerance where its offset by that tolerance has been cut away. Each pass that
touches the wall covers one stretch of the offset, and the fewest stretches that cover all of it
are found by always taking the one that reaches furthest. Where the tool is wedged and can go no
further, that last pass is always made.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geometry.arrays import Bools, Floats
from geometry.errors import LimitError
from geometry.solve import find_minimum, find_root
from geometry.trace.edges import SLIVER, TOUCH, Points
from geometry.trace.reach import Reach, Wall, curvature_radius
from geometry.trace.simulation import MAX_PASSES, Passes

_LADDER = 2.0 ** np.arange(-22, 1)
_OVERLAP = {"floor": 0.05}
"""Of a pass's stretch. Passes side by side must overlap, or a fin would stand between them."""
_LEAST_OVERLAP = 1e-3
"""Elsewhere it only has to exceed the error of interpolating between stretches."""


@dataclass(frozen=True)
class Tolerances:
    """The most to leave on the flanks, and in the root."""

    flank: float
    floor: float

    def on(self, wall: Wall) -> float:
        if wall.name == "radial":
            return min(self.flank, self.floor)
        return self.flank if wall.name == "involute" else self.floor


def to_tolerance(reach: Reach, tolerances: Tolerances, rolling: bool) -> Passes:
    """Down the y < 0 flank, over the floor and up the other. Rolled passes lean away from the
    middle, so unrolled ones clear that first."""
    gear = reach.gear
    # A cusp higher than the tool is thick would stand free of the wall.
    most = min(reach.cutter.width_at(gear.module / 4) / 2, gear.module / 2)
    tolerances = Tolerances(min(tolerances.flank, most), min(tolerances.floor, most))
    sides = [_tracks(side, tolerances, rolling) for side in dict.fromkeys([reach.mirrored, reach])]
    _check_count([*sides[0], *sides[-1]], tolerances)
    centre = reach.centre
    down = _side(sides[0], centre.mirrored()).mirrored()
    up = down.mirrored() if len(sides) == 1 else _side(sides[-1], centre)
    if not rolling:
        return Passes.joined([down[::-1], centre, up])
    # A heavy cut springs, so roughing keeps off the finished flank.
    spared = replace(reach, allowance=reach.allowance + most / 10)
    roughing = to_tolerance(spared, Tolerances(most, most), rolling=False)
    return Passes.joined([roughing, down[::-1], centre, up])


@dataclass(frozen=True, eq=False)
class _Track:
    """The passes that touch one wall from `first` to `last`, all of which are clear."""

    reach: Reach
    wall: Wall
    tolerance: float
    rolling: bool
    first: float = 0.0
    last: float = 1.0

    @cached_property
    def depth(self) -> float:
        """The tolerance, less what interpolating and the simulator's own tolerance may add."""
        return self.tolerance - min(max(2e-4 * self.tolerance, 3 * TOUCH), self.tolerance / 2)

    def tried(self, t: Floats) -> tuple[Passes, Bools]:
        if not self.rolling:
            return self.reach.traced(self.wall, t)
        bend = curvature_radius(self.wall, t)
        return self.reach.rolled(self.wall, t, 1.2 * np.sqrt(2 * bend * self.depth))

    def passes(self, t: Floats) -> Passes:
        return self.tried(t)[0] if self.rolling else self.reach.touching(self.wall, t)

    def offset(self, t: Floats) -> Points:
        return self.wall.points(t) + self.depth * self.wall.normals(t)

    def stretches(self, passes: Passes, near: Floats) -> tuple[Floats, Floats]:
        """From where to where each pass covers the offset, at or about `near`."""

        def inside(t: Floats, rows: slice | Bools = slice(None)) -> Floats:
            points = self.offset(t[:, None] if t.ndim == 1 else t)
            return self.reach.cutter.behind(passes[rows].seen(points)).reshape(t.shape)

        seed = near.copy()
        if (missed := inside(seed) < 0).any():
            seed[missed] = find_minimum(lambda t: -inside(t, missed), 0 * seed[missed], 1.0)[0]
        # The nearest rungs of a ladder that are inside and outside bracket each end.
        rungs = np.clip(seed[:, None, None] + np.array([[-1], [1]]) * np.append(0, _LADDER), 0, 1)
        outside = (inside(rungs.reshape(len(seed), -1)) < 0).reshape(rungs.shape)
        out = np.where(outside.any(axis=2), outside.argmax(axis=2), len(_LADDER))[..., None]
        inner, outer = (
            np.take_along_axis(rungs, k, 2)[..., 0] for k in (np.maximum(out - 1, 0), out)
        )
        inner = np.where(outside.any(axis=2), inner, outer)
        # The cube root tames the cliff at the tool's sides.
        ends = find_root(lambda t: np.cbrt(inside(t)), inner, outer, 1e-10)
        return ends[:, 0], ends[:, 1]

    def count(self) -> float:
        """About how many passes it takes."""
        t = self.first + (self.last - self.first) * (np.arange(48) + 0.5) / 48
        low, high = self.stretches(self.passes(t), t)
        return float(np.sum((self.last - self.first) / 48 / (high - low)[high > low]))

    def chart(self) -> tuple[Floats, Floats, Floats]:
        """Stations, and the ends of their stretches, close enough to interpolate between."""
        t = np.linspace(self.first, self.last, 65)
        table = np.array([t, *self.stretches(self.passes(t), t)])
        lefts, rights = table[:, :-1], table[:, 1:]
        shares = np.arange(1, 4) / 4
        for _ in range(6):
            guess = lefts[..., None] + (rights - lefts)[..., None] * shares
            t = guess[0].ravel()
            found = np.array([t, *self.stretches(self.passes(t), t)]).reshape(guess.shape)
            table = np.hstack([table, found.reshape(3, -1)])
            error = abs(found - guess).max(axis=(0, 2))
            rough = error > _LEAST_OVERLAP / 2 * (found[2] - found[1]).min(axis=1) + 1e-9
            if not 0 < rough.sum() < 2000:
                break
            knots = np.concatenate([lefts[..., None], found, rights[..., None]], axis=2)[:, rough]
            lefts, rights = knots[..., :-1].reshape(3, -1), knots[..., 1:].reshape(3, -1)
        t, low, high = table[:, table[0].argsort()]
        return t, low, high


def _tracks(reach: Reach, tolerances: Tolerances, rolling: bool) -> list[_Track]:
    """Every stretch of the y > 0 side that the tool can touch, from the floor up."""
    tracks = []
    for wall in reach.walls:
        whole = _Track(reach, wall, tolerances.on(wall), rolling)
        t = np.linspace(0, 1, 129)
        clear = whole.tried(t)[1]
        changes = np.flatnonzero(clear[:-1] != clear[1:])
        good, bad = t[changes + ~clear[changes]], t[changes + clear[changes]]
        for _ in range(5 if len(changes) else 0):
            trials = np.linspace(good, bad, 41, axis=1)
            fits = whole.tried(trials[:, 1:-1].ravel())[1].reshape(len(good), -1)
            steps = np.cumprod(fits, axis=1).sum(axis=1)
            good, bad = (trials[np.arange(len(good)), steps + k] for k in (0, 1))
        ends = [0.0] * int(clear[0]) + good.tolist() + [1.0] * int(clear[-1])
        tracks += [
            replace(whole, first=a, last=b) for a, b in zip(ends[::2], ends[1::2], strict=True)
        ]
    return tracks


def _check_count(tracks: list[_Track], tolerances: Tolerances) -> None:
    def count(least: float) -> dict[_Track, float]:
        loosened = {k: replace(k, tolerance=max(k.tolerance, least)) for k in dict.fromkeys(tracks)}
        return {track: tracks.count(track) * loose.count() for track, loose in loosened.items()}

    counts = count(0.0)
    if (total := sum(counts.values())) <= 0.95 * MAX_PASSES:
        return
    least = min(tolerances.flank, tolerances.floor)
    while (now := sum(count(least).values())) > 0.93 * MAX_PASSES:
        least *= 1.02 * now / (0.93 * MAX_PASSES)
    digit = 10 ** math.floor(math.log10(least) - 1)
    on_floor = tolerances.floor < tolerances.flank or (tolerances.floor > tolerances.flank >= least)
    raise LimitError(
        f"needs about {total:,.0f} passes, and the limit is {MAX_PASSES:,}; loosen it, "
        'or use a rounded tool or strategy = "roll"',
        key="passes.floor_tolerance" if on_floor else "passes.tolerance",
        nearest=math.ceil(least / digit) * digit,
    )


def _side(tracks: list[_Track], centre: Passes) -> Passes:
    """The passes of one side, from the floor up, given the one in the middle."""
    wedged = [(k, t) for k, track in enumerate(tracks) for t in {track.first, track.last} - {0, 1}]
    made, order = [centre], [np.array([-1.0])]
    for k, t in sorted(wedged):
        made.append(tracks[k].passes(np.array([t])))
        order.append(np.array([2 * k + t]))
    for k, track in enumerate(tracks):
        if len(stations := _cover(track, Passes.joined(made))):
            passes, clear = track.tried(stations)
            made.append(passes[clear])
            order.append(2 * k + stations[clear])
    passes = Passes.joined(made)
    keep = np.ones(len(passes), dtype=bool)
    # A wedged pass is often met from two walls, or lies on the way in to a deeper one.
    for k in range(len(wedged), 0, -1):
        keep[k] = False
        others = passes[keep & (abs(passes.roll - passes.roll[k]) < 1e-8)]
        shift = passes.position[k] - others.position + SLIVER
        keep[k] = not _holds_itself(tracks[0].reach, shift).any()
    keep[0] = False
    return passes[keep][np.concatenate(order)[keep].argsort()]


def _holds_itself(reach: Reach, shift: Points) -> Bools:
    """Whether the tool, shifted so, lies wholly within itself: back between its sides' lines."""
    sides = np.exp(-1j * reach.cutter.normals[[0, -1], 0])
    return np.asarray((shift.real >= 0) & ((shift[:, None] * sides).real < SLIVER).all(axis=1))


def _cover(track: _Track, made: Passes) -> Floats:
    """The stations that cover what the passes already `made` leave of the track."""
    t, low, high = track.chart()
    start, end = float(low.min()), float(high.max())
    if track.wall.name == "involute":
        # The offset leaves the blank before the flank does.
        tip = track.reach.gear.tip_radius
        end = min(end, float(find_root(lambda t: abs(track.offset(t)) - tip, 0.0, 1.0)))
    start, end = _covered(track, made, start + 1e-8)[1], _covered(track, made, end - 1e-8)[0]
    if start >= end:
        return np.empty(0)
    chart = t.tolist(), np.minimum.accumulate(low[::-1])[::-1].tolist(), high.tolist()
    least = _OVERLAP.get(track.wall.name, _LEAST_OVERLAP)
    stations = _chain(*chart, start, end, least, MAX_PASSES)
    # The same number of passes, overlapping as much as they can, leave the most even cusps.
    most = 0.9
    for _ in range(14):
        overlap = math.sqrt(least * most)
        closer = _chain(*chart, start, end, overlap, len(stations) + 1)
        if len(closer) <= len(stations):
            stations, least = closer, overlap
        else:
            most = overlap
    return _mended(track, np.array(stations))


def _covered(track: _Track, made: Passes, t: float) -> tuple[float, float]:
    """The stretch about `t` that the passes cover."""
    holding = made[track.reach.cutter.behind(made.seen(track.offset(np.array([t]))))[:, 0] >= 0]
    if not len(holding):
        return t, t
    low, high = track.stretches(holding, np.full(len(holding), t))
    return float(low.min()), float(high.max())


def _chain(
    t: list[float],
    low: list[float],
    high: list[float],
    start: float,
    end: float,
    overlap: float,
    most: int,
) -> list[float]:
    """Stations whose stretches overlap by that share, from `start` to `end`; `most` at most."""
    stations: list[float] = []
    k = max(bisect_right(low, start) - 1, 0)
    done, width = start, high[k] - low[k]
    while len(stations) < most:
        wanted = max(done - overlap * width, low[0])
        k = bisect_right(low, wanted) - 1
        station, top = t[k], high[k]
        if k + 1 < len(t):
            share = (wanted - low[k]) / (low[k + 1] - low[k])
            station, top = station + share * (t[k + 1] - station), top + share * (high[k + 1] - top)
        while top <= done + 1e-9 and k + 1 < len(t):
            # No pass covers what comes next; go on from the first that covers anything new.
            k += 1
            station, top, wanted = t[k], high[k], low[k]
        stations.append(station)
        done, width = top, top - wanted
        if k + 1 == len(t) or done - overlap * width >= end or done >= max(high[-1], end) - 1e-9:
            break
    return stations


def _mended(track: _Track, stations: Floats) -> Floats:
    """With a pass in each gap that interpolating has left, where the contact jumps along a tool."""
    for _ in range(3):
        low, high = track.stretches(track.passes(stations), stations)
        gaps = low[1:] > np.maximum.accumulate(high)[:-1]
        if not gaps.any():
            break
        stations = np.sort(np.append(stations, (stations[:-1] + stations[1:])[gaps] / 2))
    return stations
