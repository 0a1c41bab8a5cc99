"""The passes that touch a wall, and how much of it each one brings within tolerance.

A wall is within tolerance where its offset by that tolerance has been cut away. A station s says
where on the side of the space a thing is: wall k runs from s = k to k + 1, from the floor up, and
negative stations are on the other side.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geometry.numerics.arrays import Bools, Complexes, Floats
from geometry.numerics.solve import find_minimum, find_root
from geometry.numerics.tolerances import JOIN, SLACK, SOLVED, TOUCH
from geometry.processes.trace.reach import Reach
from geometry.processes.trace.simulation import Passes
from geometry.processes.trace.walls import Wall

CHART_ERROR = 5e-4
"""Of a stretch's length: how well its ends are interpolated."""

_LADDER = np.append(0, 2.0 ** np.arange(-22, 2))
_BOTH_WAYS = np.array([[-1], [1]])
_NUDGES = np.array([0, JOIN, -JOIN])
_SHY = 1e-11
"""Keeps a station on its own side of the joint between two walls."""
_OVERSHOOT = 1.2
"""A tangent is within t of a curve of radius R for √(2Rt) each way. This is the margin on that."""
_LONG_EDGES = 5
"""So many of a tool's straight edges are watched for a hollow wall that bulges past them."""
_SPARE = 2e-4
"""The share of a tolerance that a plan leaves unused, for the error of its own searches."""


@dataclass(frozen=True)
class Tolerances:
    """The most to leave on the flanks, and in the root."""

    flank: float
    floor: float

    def on(self, wall: Wall) -> float:
        """Less what interpolating and the simulator's own tolerance may add."""
        by_name = {"involute": self.flank, "radial": min(self.flank, self.floor)}
        tolerance = by_name.get(wall.name, self.floor)
        return tolerance - min(max(_SPARE * tolerance, 3 * TOUCH), tolerance / 2)


@dataclass(frozen=True, eq=False)
class Track:
    """The passes that touch wall `index` from station `first` to `last`; all of them are clear."""

    reach: Reach
    tolerances: Tolerances
    index: int
    first: float
    last: float

    @cached_property
    def wall(self) -> Wall:
        return self.reach.walls[self.index]

    def tried(self, stations: Floats) -> tuple[Passes, Bools]:
        """The passes, and which are clear."""
        t = stations - self.index
        half = np.sqrt(2 * self.wall.curvature_radius(t) * self.tolerances.on(self.wall))
        return self.reach.tried(self.wall, t, _OVERSHOOT * half)

    def passes(self, stations: Floats) -> Passes:
        if self.reach.strategy == "roll":
            return self.tried(stations)[0]
        return self.reach.touching(self.wall, stations - self.index)

    def offset(self, stations: Floats) -> Complexes:
        walls, along = self.reach.walls, abs(stations)
        index = np.minimum(along.astype(int), len(walls) - 1)
        points = np.empty(stations.shape, dtype=complex)
        for k, wall in enumerate(walls):
            if (here := index == k).any():
                t = along[here] - k
                points[here] = wall.points(t) + self.tolerances.on(wall) * wall.normals(t)
        return np.where(stations < 0, points.conj(), points)

    def _seen(self, passes: Passes, stations: Floats) -> Complexes:
        """The offset at stations (n, ...), in the tool's frame of each of the n passes."""
        points = self.offset(stations.reshape(len(passes), -1))
        return passes.seen(points).reshape(stations.shape)

    def stretches(self, passes: Passes, near: Floats) -> tuple[Floats, Floats]:
        """From where to where each pass covers the offset, at or about `near`."""

        def inside(stations: Floats) -> Floats:
            return self.reach.cutter.behind(self._seen(passes, stations))

        # A sharp corner that is rolled covers from its own station on, and only just that.
        seeds = np.where(near == self.index + 1, near - _SHY, near)[:, None] + _NUDGES
        covered = inside(seeds) >= 0
        seed = seeds[np.arange(len(near)), covered.argmax(axis=1)]
        missed = np.asarray(~covered.any(axis=1))
        if missed.any():
            seed[missed] = self._on_axis(passes[missed], seed[missed])
            if (missed := inside(seed) < 0).any():
                seed[missed] = self._deepest(passes[missed])
        rungs = self._rungs(seed, self._bulges(passes))
        inner, outer = _first(inside(rungs) < 0, rungs)
        # The cube root tames the cliff at the tool's sides.
        ends = find_root(lambda s: np.cbrt(inside(s)), inner, outer, SOLVED)
        return ends[:, 0], ends[:, 1]

    def _bulges(self, passes: Passes) -> Floats:
        """The stations (n, m) at which a ring's hollow walls lie parallel to the tool's longest
        straight edges. There the offset may bulge out of the tool, and then enter it again."""
        reach = self.reach
        if not reach.gear.internal:
            return np.empty((len(passes), 0))
        lines = sorted((e for e in reach.cutter.edges if not e.radius), key=lambda e: -e.length)
        inward = np.angle([1j * edge.tangent(0) for edge in lines[:_LONG_EDGES]])
        # A ring's normals turn evenly along each wall, and one way from tip to tip.
        turns = -np.angle([wall.normals(np.array([0.0, 1.0])) for wall in reach.walls]).ravel()
        stations = np.repeat(np.arange(len(reach.walls) + 1), 2)[1:-1]
        wanted = passes.roll[:, None] - inward
        return np.asarray(np.sign(wanted) * np.interp(abs(wanted), turns, stations))

    def _rungs(self, seed: Floats, also: Floats | None = None) -> Floats:
        """Stations (n, 2, m) ever further from each seed, both ways, with the wall's ends and
        `also` (n, k) among them."""
        ends = np.array([[self.index + _SHY], [self.index + 1 - _SHY]]) - seed[:, None, None]
        if also is not None:
            ends = np.concatenate([ends, np.repeat((also - seed[:, None])[:, None], 2, 1)], axis=2)
        steps = np.broadcast_to(_LADDER, (len(seed), 2, len(_LADDER)))
        steps = np.sort(np.concatenate([steps, abs(ends)], axis=2), axis=2)
        top = len(self.reach.walls)
        return np.asarray(np.clip(seed[:, None, None] + _BOTH_WAYS * steps, -top, top))

    def _on_axis(self, passes: Passes, near: Floats) -> Floats:
        """The nearest station at which the offset crosses the tool's axis. A pointed or leaning
        tool covers that, and not the offset of the very point that it touches."""
        rungs = self._rungs(near)
        sides = np.sign(self._seen(passes, rungs).imag)
        crossed = sides != sides[..., :1]
        found = find_root(lambda s: self._seen(passes, s).imag, *_first(crossed, rungs), SOLVED)
        way = np.where(crossed.any(axis=2), abs(found - near[:, None]), np.inf).argmin(axis=1)
        return np.where(crossed.any(axis=(1, 2)), found[np.arange(len(near)), way], near)

    def _deepest(self, passes: Passes) -> Floats:
        """The station of this wall whose offset lies furthest behind each pass's tip."""

        def ahead(stations: Floats) -> Floats:
            return -self.reach.cutter.behind(self._seen(passes, stations))

        return find_minimum(ahead, np.full(len(passes), self.index), self.index + 1, SLACK)[0]

    def count(self) -> float:
        """About how many passes it takes."""
        stations = self.first + (self.last - self.first) * (np.arange(48) + 0.5) / 48
        low, high = self.stretches(self.passes(stations), stations)
        return float(np.sum((self.last - self.first) / 48 / (high - low)[high > low]))

    def chart(self) -> tuple[Floats, Floats, Floats]:
        """Stations, and the ends of their stretches, close enough to interpolate between. A pass
        that covers nothing is left out."""
        stations = np.linspace(self.first, self.last, 65)
        table = np.array([stations, *self.stretches(self.passes(stations), stations)])
        lefts, rights = table[:, :-1], table[:, 1:]
        for _ in range(6):
            guess = lefts[..., None] + (rights - lefts)[..., None] * np.arange(1, 4) / 4
            stations = guess[0].ravel()
            found = np.array([stations, *self.stretches(self.passes(stations), stations)])
            table, found = np.hstack([table, found]), found.reshape(guess.shape)
            error = abs(found - guess).max(axis=(0, 2))
            rough = error > CHART_ERROR * (found[2] - found[1]).min(axis=1) + SLACK
            if not 0 < rough.sum() < 500:
                break
            knots = np.concatenate([lefts[..., None], found, rights[..., None]], axis=2)[:, rough]
            lefts, rights = knots[..., :-1].reshape(3, -1), knots[..., 1:].reshape(3, -1)
        table = table[:, table[2] > table[1]]
        stations, low, high = table[:, table[0].argsort()]
        return stations, low, high


def _first(past: Bools, rungs: Floats) -> tuple[Floats, Floats]:
    """The rungs before and at the first that is `past`; the last one twice if none is."""
    last = rungs.shape[2] - 1
    some = np.asarray(past.any(axis=2))[..., None]
    at = np.where(some, past.argmax(axis=2)[..., None], last)
    before = np.where(some, np.maximum(at - 1, 0), last)
    return np.take_along_axis(rungs, before, 2)[..., 0], np.take_along_axis(rungs, at, 2)[..., 0]


def tracks_of(reach: Reach, tolerances: Tolerances) -> list[Track]:
    """Every stretch of the y > 0 side that the tool can touch, from the floor up. A track that
    ends within its wall ends where the tool is wedged."""
    tracks = []
    for index in range(len(reach.walls)):
        whole = Track(reach, tolerances, index, index, index + 1)
        stations = index + np.linspace(0, 1, 129)
        clear = whole.tried(stations)[1]
        changes = np.flatnonzero(clear[:-1] != clear[1:])
        good, bad = stations[changes + ~clear[changes]], stations[changes + clear[changes]]
        for _ in range(5 if len(changes) else 0):
            trials = np.linspace(good, bad, 41, axis=1)
            fits = whole.tried(trials[:, 1:-1].ravel())[1].reshape(len(good), -1)
            steps = np.cumprod(fits, axis=1).sum(axis=1)
            good, bad = (trials[np.arange(len(good)), steps + k] for k in (0, 1))
        ends = [index] * int(clear[0]) + good.tolist() + [index + 1] * int(clear[-1])
        pairs = zip(ends[::2], ends[1::2], strict=True)
        tracks += [replace(whole, first=first, last=last) for first, last in pairs]
    return tracks
