"""A face wheel's wear, fed back into the cut."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geometry.base.errors import LimitError
from geometry.base.progress import tell
from geometry.numerics.arrays import Floats
from geometry.physics.forces import ForceLaw
from geometry.physics.wear import WearLaw, broached
from geometry.processes.grinding.profile import Wear
from geometry.processes.grinding.rings import RingPassages
from geometry.processes.grinding.work import DiscWork

MAX_WEAR_STEPS = 100_000
_DRAFT_STEPS = 12


@dataclass(frozen=True, eq=False)
class WearHistory:
    """The `depths` (k, r) worn at `radii` (r,), after rising `counts` (k,) of parts."""

    radii: Floats
    counts: Floats
    depths: Floats

    def after(self, parts: float) -> Wear:
        """Linear between the steps."""
        later = int(np.clip(np.searchsorted(self.counts, parts), 1, len(self.counts) - 1))
        (first, last), (before, after) = (a[later - 1 :][:2] for a in (self.counts, self.depths))
        return Wear(self.radii, before + (parts - first) / (last - first) * (after - before))


@dataclass(frozen=True, eq=False)
class Wearing:
    """A wheel at its `work`. If it is `compensated`, it is fed in as the size drifts, so that the
    work stays the same. A `step` is that share of the longest that is stable."""

    work: DiscWork
    forces: ForceLaw
    law: WearLaw
    compensated: bool
    step: float
    least_steps: int = 200
    """However slowly the wheel wears, a whole step is at most the parts over this, or one part."""

    @cached_property
    def draft(self) -> "Wearing":
        """On few rings and in few steps. It is good to a few percent."""
        return replace(self, work=self.work.drafted, step=1.0, least_steps=_DRAFT_STEPS)

    def history(self, parts: float) -> WearHistory:
        """Up to that many parts."""
        radii = self._working.radii
        counts, depths = [0.0], [np.zeros(len(radii))]
        for taken in range(MAX_WEAR_STEPS):
            count = counts[-1]
            if taken % 50 == 0 or count >= parts:
                tell("Wearing the wheel", math.floor(count), math.floor(parts))
            if count >= parts:
                return WearHistory(radii, np.array(counts), np.array(depths))
            rates, response = self.rates(depths[-1])
            more = min(self.step / max(response, min(self.least_steps / parts, 1)), parts - count)
            counts.append(count + more)
            depths.append(depths[-1] + more * rates)
            if taken == MAX_WEAR_STEPS // 50 and counts[-1] < parts / 200:
                break
        raise LimitError(
            f"the wheel wears so fast that {parts:,.0f} parts would take more than "
            f"{MAX_WEAR_STEPS:,} steps; check the wear constants, or use fewer parts or "
            "a larger ring width",
            quantity="parts",
        )

    @cached_property
    def _fresh_depth(self) -> float:
        return self._mean_depth(self._working.height)

    def _mean_depth(self, height: Floats) -> float:
        deepest = height.max(axis=1)
        met = np.isfinite(deepest)
        return float(np.average(deepest[met], weights=self._working.areas[met]))

    @cached_property
    def _working(self) -> RingPassages:
        """Wear only lowers a ring, so one that misses the blank goes on missing it, unless the
        wheel is fed in."""
        rings, blank = self.work.rings, -self.work.face.stock
        return rings if self.compensated else rings.above(blank - self.forces.contact_gap)

    @cached_property
    def _areas(self) -> Floats:
        """Of the point that makes each of the working passages."""
        return np.repeat(self._working.areas, self._working.ring.shape[1])

    def rates(self, depths: Floats) -> tuple[Floats, float]:
        """The wear of each ring per part, on a wheel that is worn by `depths`; and the most that
        such a rate changes for each mm by which its own ring is lowered."""
        rings, law, forces, stream = self._working, self.law, self.forces, self.work.stream
        height = rings.height - depths.take(rings.ring)
        drift = self._fresh_depth - self._mean_depth(height) if self.compensated else 0.0
        cut, gap = broached(height, -self.work.face.stock - drift)
        on = np.flatnonzero(gap < forces.contact_gap)
        ring, cut, areas = rings.ring.take(on), cut.take(on), self._areas.take(on)
        per_width = stream.parts_per_second / rings.widths

        def rate(values: Floats) -> Floats:
            return per_width * np.bincount(ring, areas * values, len(depths))

        contact = rate(forces.touching(gap.take(on)) * rings.dwells.take(on)) / stream.drum_speed
        ploughed = contact * forces.rubbing_stress * stream.wheel_speed / forces.specific_energy
        # A ring at the very centre is a disc.
        radii = np.maximum(rings.radii, rings.widths / 4)
        removed, cutting = rate(cut), rate(np.asarray(cut > 0, dtype=float))
        recession, change = law.recession(radii, removed, cutting, ploughed, 1 / forces.contact_gap)
        return recession / stream.parts_per_second, float(change.max()) / stream.parts_per_second
