"""Facets of a helical body.

Points of the section run up the body on helices, here called rails. The tolerance has three
shares: for the chords across the rails, for those along them, and for the warp between.
"""

import math
from itertools import pairwise

import numpy as np

from geometry.curves.contour import Region
from geometry.curves.polylines import off_chord
from geometry.curves.segments import MAX_CHORD_TURN
from geometry.meshing.mesh import (
    MAX_FACETS,
    Mesh,
    cap,
    check_facet_count,
    check_facet_limit,
    rings_of,
)
from geometry.numerics.arrays import Floats, Ints, as_complex, counted_out, grid_triangles
from geometry.shapes.helical import Helical, is_round


def mesh(body: Helical, tolerance: float) -> Mesh:
    return Mesh.joined([_shell(region, body, tolerance / 3) for region in body.regions])


def _shell(region: Region, body: Helical, share: float) -> Mesh:
    # A thread's section is nearly parallel to its rails, so few of its points need one.
    threaded = abs(body.twist) * body.reach > 1.5
    share *= 0.75 if threaded else 1
    rings = rings_of(region, share / 3 if threaded else share)
    walls = [
        _RailedWall(ring, body, 0.0 if is_round(contour) else body.twist, share, threaded)
        for ring, contour in zip(rings, region.contours, strict=True)
    ]
    check_facet_count(sum(2 * len(wall.rails) * wall.steps for wall in walls))
    sides = [wall.mesh() for wall in walls]
    firsts = np.cumsum([0, *(len(side.vertices) for side in sides)])
    joined = Mesh.joined(sides)
    ends = [first + np.arange(len(w.ring)) for w, first in zip(walls, firsts, strict=False)]
    bottom = np.concatenate(ends)
    ends_above = [end + len(end) for end in ends]
    lower = cap([joined.vertices[end, :2] for end in ends])
    # A round wall does not turn with the rest, so the top then needs triangles of its own.
    alike = len({wall.twist for wall in walls}) == 1
    upper = lower if alike else cap([joined.vertices[end, :2] for end in ends_above])
    lids = [bottom[lower[:, ::-1]], np.concatenate(ends_above)[upper]]
    return Mesh(joined.vertices, np.concatenate([joined.triangles, *lids]))


class _RailedWall:
    """What one ring sweeps. Its vertices are the bottom ring, the top ring, then the rails."""

    def __init__(
        self, ring: Floats, body: Helical, twist: float, share: float, threaded: bool
    ) -> None:
        self.body, self.twist, self.share = body, twist, share
        turn = abs(twist) * (body.top - body.bottom)
        step = min(MAX_CHORD_TURN, math.sqrt(8 * share / np.hypot(*ring.T).max()))
        self.steps = max(1, math.ceil(turn / step))
        self.step = turn / self.steps
        self.ring = _divided(ring, 4 * share / self.step) if twist else ring
        self.loop = np.vstack([self.ring, self.ring[:1]])
        # How far along the rails each point lies, as a height, from the first point's level.
        (x, y), (dx, dy) = (self.loop[1:] + self.loop[:-1]).T / 2, np.diff(self.loop, axis=0).T
        ahead = twist * (x * dy - y * dx) / (1 + twist**2 * (x**2 + y**2))
        self.ahead = np.concatenate([[0], np.cumsum(ahead)])
        self.heights = np.linspace(body.bottom, body.top, self.steps + 1)
        self.rails = self._few_rails() if threaded and twist else np.arange(len(self.ring))

    def _screwed(self, points: Floats, heights: Floats) -> Floats:
        turned = as_complex(points) * np.exp(1j * self.twist * heights)
        return np.stack(np.broadcast_arrays(turned.real, turned.imag, heights), axis=-1)

    def _few_rails(self) -> Ints:
        """Strips are split until they follow the section that is square to the rails."""
        square = self._screwed(self.loop, -self.ahead)
        strips = list(pairwise(np.linspace(0, len(self.ring), 4).astype(int).tolist()))
        rails: list[int] = []
        while strips:
            # Every strip gets a rail. A hopeless count is not worth finishing.
            if (facets := 2 * (len(rails) + len(strips)) * self.steps) > MAX_FACETS:
                check_facet_count(facets)
            first, last = strips.pop()
            if (split := self._split(square, first, last)) is None:
                rails.append(first)
            else:
                strips += [(first, split), (split, last)]
        return np.sort(rails)

    def _split(self, square: Floats, first: int, last: int) -> int | None:
        if last - first < 2:
            return None
        sag = off_chord(square[first + 1 : last], square[first], square[last])
        if sag.max() > self.share:
            return first + 1 + int(sag.argmax())
        chord = square[last] - square[first]
        x, y, _ = (square[first] + square[last]) / 2
        normal = np.cross(chord, [-y * self.twist, x * self.twist, 1])
        rises = np.diff(self.ahead[first : last + 1])
        skew = max(self.step, abs(rises * self.twist).max())
        warp = abs(normal[1] * chord[0] - normal[0] * chord[1]) * skew / 4
        doubles_back = rises.min() < 0 < rises.max()
        warped = warp > self.share * np.linalg.norm(normal)
        return (first + last) // 2 if doubles_back or warped else None

    def mesh(self) -> Mesh:
        count, inner = len(self.ring), self.heights[1:-1]
        vertices = [
            self._screwed(self.ring, self.heights[[0, -1], None]).reshape(-1, 3),
            self._screwed(self.ring[self.rails, None], inner).reshape(-1, 3),
        ]
        between = 2 * count + np.arange(len(vertices[1])).reshape(len(self.rails), len(inner))
        left = np.column_stack([self.rails, between, self.rails + count])
        right = np.roll(left, -1, axis=0)
        following = np.append(self.rails[1:], count)
        narrow = following - self.rails == 1
        triangles = [grid_triangles(np.stack([left[narrow].T, right[narrow].T]))]
        for strip in np.flatnonzero(~narrow):
            across = np.arange(self.rails[strip], following[strip] + 1)
            triangles.append(self._wide_strip(across, left[strip], right[strip]))
        return Mesh(np.concatenate(vertices), np.concatenate(triangles))

    def _wide_strip(self, across: Ints, left: Ints, right: Ints) -> Ints:
        """Between two rails, with the section's points `across` at its ends."""
        if self.ahead[across[-1]] < self.ahead[across[0]]:
            return self._laced(across[::-1], right, left)[:, ::-1]
        return self._laced(across, left, right)

    def _laced(self, across: Ints, left: Ints, right: Ints) -> Ints:
        """Two ways lead from the strip's first corner to its last: up one rail and over the top,
        or over the bottom and up the other rail. They are laced in their order along the rails."""
        ahead, ring, heights = self.ahead[across], across % len(self.ring), self.heights
        upper = np.concatenate([left[1:], ring[1:-1] + len(self.ring)])
        lower = np.concatenate([ring[1:-1], right[:-1]])
        places = [
            np.concatenate([heights[1:] + ahead[0], heights[-1] + ahead[1:-1]])[1:],
            np.concatenate([heights[0] + ahead[1:-1], heights[:-1] + ahead[-1]])[1:],
        ]
        on_upper = np.argsort(np.concatenate(places), kind="stable") < len(places[0])
        i, j = np.cumsum(on_upper), np.cumsum(~on_upper)
        newest = np.where(on_upper, upper[i], lower[j])
        laces = np.column_stack([upper[i - on_upper], lower[j - ~on_upper], newest])
        tips = [[left[0], lower[0], upper[0]], [upper[-1], lower[-1], right[-1]]]
        return np.concatenate([laces, tips])


def _divided(ring: Floats, longest: float) -> Floats:
    """The polygon with no side over `longest`."""
    sides = np.roll(ring, -1, axis=0) - ring
    parts = np.maximum(1, np.ceil(np.hypot(*sides.T) / longest)).astype(int)
    check_facet_limit(2.0 * parts.sum())
    side, place = counted_out(parts)
    return np.asarray(ring[side] + (place / parts[side])[:, None] * sides[side])
