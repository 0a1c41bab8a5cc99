"""Removal rate and wear along the profile of any wheel that the cutting engine sweeps.

Each point of the part passes the wheel once or many times. A pass takes the stock that stands in
its way, and is charged to the place on the profile that comes nearest. That place recedes by the
wear law, and leaves more to the next pass. Stations are lengths along the wheel's section.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from geometry.curves.distance import ArcChain
from geometry.cutting.tools import WheelTool
from geometry.kinematics.chain import stack
from geometry.numerics.arrays import Bools, Floats, Ints, as_complex
from geometry.numerics.tolerances import SLACK, TINY
from geometry.physics.passes import WheelPasses
from geometry.physics.wear import WearLaw, broached

_RINGS = 20
"""The working part of the profile is split into so many."""
_UNUSED = 1 / 12
"""A stretch of the profile with no pass on it is idle if it is longer than this share of the span
from the first pass to the last."""
_STEP_SHARE, _GROWTH, _MOST_STEPS = 0.02, 0.02, 5000
"""A step wears at most that share of a tolerance, or adds that share to the count of parts."""


@dataclass(frozen=True, eq=False)
class ProfileRings:
    """Rings at `stations` (r,), with their `places` (r, 2) as (radius, z), and the `widths` (r,) of
    profile that they stand for. A pass lies between the ring `before` it and the next, which has
    the `share` of it. `on_edge` says which passes are within the stock's depth of a sharp edge."""

    stations: Floats
    places: Floats
    widths: Floats
    before: Ints
    share: Floats
    on_edge: Bools

    @classmethod
    def of(cls, passes: WheelPasses) -> Self:
        """No stretch of the profile, even a sharp edge, counts as narrower than twice the stock."""
        met, land = np.isfinite(passes.heights), 2 * passes.stock
        along, feet = _along(passes.section, passes.places[met])
        order = np.argsort(along)
        gaps = np.diff(along[order])
        idle = gaps > max(_UNUSED * along.max(), land)
        stretch, gaps = np.append(0, np.cumsum(idle)), np.where(idle, 0.0, gaps)
        own = (np.append(0, gaps) + np.append(gaps, 0)) / 2
        lacking = np.maximum(land - np.bincount(stretch, own), 0)
        lengths = np.empty(len(along))
        lengths[order] = own + (lacking / np.bincount(stretch))[stretch]
        count = max(1, round(along.max() / max(gaps.sum() / _RINGS, land)))
        spacing = max(along.max(), land) / count
        before, share = np.zeros(met.shape, dtype=np.int64), np.zeros(met.shape)
        before[met] = np.minimum(along // spacing, count - 1)
        share[met], on_edge = np.clip(along / spacing - before[met], 0, 1), met.copy()
        on_edge[met] = _from_edges(passes.section, feet) < passes.stock
        widths, *moments = (
            _shared_out(before[met], share[met], lengths * factor, count + 1)
            for factor in (1.0, *feet.T)
        )
        places = np.column_stack(moments) / np.maximum(widths, TINY)[:, None]
        return cls(spacing * np.arange(count + 1.0), places, widths, before, share, on_edge)

    def per_width(self, values: Floats) -> Floats:
        """The sums (r,) of the passes' `values` (n, k), for each mm of the profile."""
        total = _shared_out(
            self.before.ravel(), self.share.ravel(), values.ravel(), len(self.widths)
        )
        return np.asarray(total / np.maximum(self.widths, SLACK))

    def at_passes(self, values: Floats) -> Floats:
        """The rings' `values` (r,), as (n, k)."""
        return np.asarray(values[self.before] + self.share * np.diff(values)[self.before])


def _shared_out(before: Ints, share: Floats, values: Floats, count: int) -> Floats:
    near = np.bincount(before, values * (1 - share), count)
    return np.asarray(near + np.bincount(before + 1, values * share, count), dtype=float)


def _from_edges(section: ArcChain, places: Floats) -> Floats:
    """How far the `places` (n, 2) are from the nearest sharp corner of the section."""
    ends = section.start
    sharp = WheelTool(section).on_corner(stack(ends.real, 0.0, ends.imag))
    return np.asarray(abs(as_complex(places)[:, None] - ends[sharp]).min(axis=1, initial=np.inf))


def _along(section: ArcChain, places: Floats) -> tuple[Floats, Floats]:
    """The station and the place of the section's point that is nearest to each of the `places`
    (n, 2). Stations count from the end of the longest stretch that has none."""
    flat, bend = as_complex(places), section.curvature
    index, curved = section.nearest(flat)[0], abs(section.sweep) > SLACK
    radius = 1 / np.where(curved, bend, 1.0)
    lengths = np.where(curved, section.sweep * radius, abs(section.end - section.start))
    local = (flat - section.start[index]) * section.tangent[index].conj()
    turn = np.arctan2(bend[index] * local.real, 1 - bend[index] * local.imag)
    run = np.clip(np.where(curved[index], turn * radius[index], local.real), 0, lengths[index])
    whole = lengths.sum()
    stations = ((np.cumsum(lengths) - lengths)[index] + run) % whole
    rising = np.sort(stations)
    first = rising[np.diff(rising, prepend=rising[-1] - whole).argmax()]
    gap, away = section.signed(places)
    return (stations - first) % whole, places - gap[:, None] * away


@dataclass(frozen=True, eq=False)
class ProfileLife:
    """At rising `counts` (m,) of parts: the `depths` (m, r) that the rings have lost, and the
    `errors` (m, 2) of size and of form that this adds to the surface."""

    counts: Floats
    depths: Floats
    errors: Floats

    def after(self, parts: float) -> tuple[Floats, Floats]:
        """The depths and the errors, linear between the steps."""
        depths, errors = (
            np.array([np.interp(parts, self.counts, column) for column in values.T])
            for values in (self.depths, self.errors)
        )
        return depths, errors

    def lasts(self, tolerances: tuple[float, float]) -> tuple[int, int] | None:
        """The last part within both, and which of the two the next is out of."""
        used = self.errors / tolerances
        if not len(out := np.flatnonzero(used.max(axis=1) > 1)):
            return None
        step = slice(out[0] - 1, out[0] + 1)
        ends = [np.interp(1, u, self.counts[step]) if u[1] > 1 else np.inf for u in used[step].T]
        return math.floor(min(ends)), int(np.argmin(ends))


@dataclass(frozen=True, eq=False)
class ProfileWearing:
    """The `passes` of one part take `seconds`. A `compensated` wheel is fed in as it wears."""

    passes: WheelPasses
    seconds: float
    law: WearLaw
    compensated: bool = False

    @cached_property
    def rings(self) -> ProfileRings:
        """Into which the working profile is split."""
        return ProfileRings.of(self.passes)

    @cached_property
    def _fresh(self) -> Floats:
        """The volume (n, k) that each pass of the fresh wheel takes."""
        return self.passes.areas[:, None] * broached(self.passes.heights, -self.passes.stock)[0]

    @property
    def removal_rate(self) -> float:
        """The fresh wheel's mean, in mm³/s."""
        return float(self._fresh.sum()) / self.seconds

    @property
    def specific_rates(self) -> Floats:
        """Of each of its rings, in mm³/(s mm)."""
        return self.rings.per_width(self._fresh) / self.seconds

    @property
    def edge_share(self) -> float:
        """Of the stock, that sharp edges take."""
        return float(self._fresh[self.rings.on_edge].sum() / self._fresh.sum())

    def life(self, tolerances: tuple[float, float], least: int, most: int) -> ProfileLife:
        """For `least` parts, and on to `most` while the errors are within the `tolerances`. It ends
        sooner if that takes too many steps."""
        passes, rings, law = self.passes, self.rings, self.law
        areas, fresh = passes.areas[:, None], passes.heights.max(axis=1)
        # A ring at the very centre is a disc.
        radii = np.maximum(rings.places[:, 0], np.maximum(rings.widths / 4, SLACK))
        count, depths, none = 0.0, np.zeros(len(radii)), np.zeros(len(radii))
        steps = []
        for _ in range(_MOST_STEPS):
            heights = passes.heights - rings.at_passes(depths)
            left = fresh - heights.max(axis=1)
            errors = np.array([np.average(left, weights=passes.areas), np.ptp(left)])
            steps.append((count, depths, errors))
            if count >= most or (count >= least and (errors > tolerances).any()):
                break
            cut = broached(heights, -passes.stock - errors[0] * self.compensated)[0]
            removed, cutting = (rings.per_width(areas * x) / self.seconds for x in (cut, cut > 0))
            recession, change = law.recession(radii, removed, cutting, none, 0.0)
            rates, response = self.seconds * recession, self.seconds * change.max()
            fine = max(_STEP_SHARE * min(tolerances) / max(rates.max(), TINY), _GROWTH * count)
            more = min(fine, 0.5 / max(response, TINY), most - count)
            count, depths = count + more, depths + more * rates
        return ProfileLife(*(np.array(column) for column in zip(*steps, strict=True)))
