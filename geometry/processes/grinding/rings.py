"""The wheel's face as narrow rings, which a part meets one by one like the teeth of a broach.

Each ring cuts what stands above it when it is reached. So lowering a ring moves work to the next,
never the other way, and wear can be fed back into the cut without ripples growing.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from geometry.numerics.arrays import Floats, Ints, counted_out
from geometry.processes.grinding.setup import DiscSetup

_DRUM_STEP, _SPIN_STEP = 0.01, math.radians(10)


@dataclass(frozen=True, eq=False)
class RingPassages:
    """Rings at `radii` (r,), each standing for a band of its `widths`. For n points, which stand
    for `areas` (n,), their k passages in order: which `ring`, the fresh wheel's `height` there, and
    the drum angle that the point `dwells` on it. Fewer passages are padded with heights of −∞."""

    radii: Floats
    widths: Floats
    areas: Floats
    ring: Ints
    height: Floats
    dwells: Floats

    def above(self, level: float) -> "RingPassages":
        """Without the passages that stay below a height."""
        kept = self.height > level
        order = np.argsort(~kept, axis=1, kind="stable")[:, : max(1, kept.sum(axis=1).max())]
        own = np.arange(len(order))[:, None], order
        height = np.where(kept, self.height, -np.inf)[own]
        return replace(self, ring=self.ring[own], height=height, dwells=self.dwells[own])


def ring_passages(setup: DiscSetup, points: Floats, areas: Floats, width: float) -> RingPassages:
    """For `points` (n, 2), with rings about `width` apart and one on each edge of the profile."""
    radii = _ring_radii(setup.profile.edges, width)
    widths = np.gradient(radii)
    reach = float(np.hypot(*points.T).max())
    angles = setup.angles(reach, min(width / setup.drum_radius, _DRUM_STEP), _SPIN_STEP)
    radius, _, tilted = setup.under(points[:, None], angles)
    inside = np.searchsorted(radii, radius)
    counts: Ints = np.abs(np.diff(inside, axis=1))
    flat, nth = counted_out(counts.ravel())
    point, step = np.divmod(flat, counts.shape[1])
    before, after = (point, step), (point, step + 1)
    ring = inside[before] + np.where(inside[after] > inside[before], nth, -1 - nth)
    climb = radius[after] - radius[before]
    share = (radii[ring] - radius[before]) / climb
    turn = angles[step + 1] - angles[step]
    height = setup.raised(radii)[ring] + tilted[before] + share * (tilted[after] - tilted[before])
    # Where a point turns back it crosses a ring slowly, but stays only until it meets the next.
    between = abs(np.gradient(angles[step] + share * turn))
    dwells = np.minimum(widths[ring] * turn / abs(climb), between)

    place = counted_out(counts.sum(axis=1))
    shape = len(points), int(place[1].max()) + 1
    rings = np.zeros(shape, dtype=np.int64)
    heights, stays = np.full(shape, -np.inf), np.zeros(shape)
    rings[place], heights[place], stays[place] = ring, height, dwells
    return RingPassages(radii, widths, areas, rings, heights, stays)


def _ring_radii(edges: Floats, width: float) -> Floats:
    """An edge within half a ring of a rim, or of the edge before, gets no ring, which would be too
    narrow to be stable."""
    kept = [edges[0]]
    for edge in edges[1:-1]:
        if min(edge - kept[-1], edges[-1] - edge) > width / 2:
            kept.append(edge)
    bands = pairwise([*kept, edges[-1]])
    rings = [np.linspace(a, b, max(1, round((b - a) / width)) + 1)[:-1] for a, b in bands]
    return np.concatenate([*rings, edges[-1:]])
