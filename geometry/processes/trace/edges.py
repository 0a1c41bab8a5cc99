"""Lines and arcs, light enough to make by the hundred thousand, and their way to contours."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geometry.curves.contour import Contour, Region
from geometry.curves.segments import Arc, Line
from geometry.numerics.arrays import Complexes, Ints, counted_out
from geometry.numerics.tolerances import SLACK, TOUCH

SLIVER = 1e-5
"""No solid has a shorter edge."""
_THINNEST = 3e-5
"""No solid is thinner on average: its two sides could cross by what `TOUCH` lets them stray."""


class TraceEdge:
    """A line, or an arc of at most half a turn. Material lies on its left.

    Edges that meet share the very same number for their end, which may be `TOUCH` off an arc.
    """

    __slots__ = ("centre", "chord", "end", "length", "radius", "sag", "start", "sweep")

    def __init__(
        self,
        start: complex,
        end: complex,
        centre: complex = 0j,
        radius: float = 0.0,
        sweep: float = 0.0,
    ) -> None:
        self.start, self.end, self.chord = start, end, end - start
        self.centre, self.radius, self.sweep = centre, radius, sweep
        self.sag = 2 * radius * math.sin(sweep / 4) ** 2 if radius else 0.0
        self.length = radius * abs(sweep) if radius else abs(self.chord)

    @classmethod
    def bowed(cls, start: complex, end: complex, sweep: float) -> TraceEdge:
        """The edge that turns by `sweep` on its way."""
        if not sweep:
            return cls(start, end)
        centre = (start + end) / 2 + 0.5j * (end - start) / math.tan(sweep / 2)
        return cls(start, end, centre, abs(start - centre), sweep)

    def point(self, t: float) -> complex:
        if self.radius:
            return self.centre + (self.start - self.centre) * cmath.rect(1, t * self.sweep)
        return self.start + t * self.chord

    def tangent(self, t: float) -> complex:
        return self.chord / abs(self.chord) * cmath.rect(1, (t - 0.5) * self.sweep)

    def parameter(self, point: complex) -> float:
        """Of the nearest point on the whole line or circle: 0 at the start, 1 at the end."""
        if self.radius:
            middle = (self.start - self.centre) * cmath.rect(1, self.sweep / 2)
            return 0.5 + cmath.phase((point - self.centre) / middle) / self.sweep
        return ((point - self.start) / self.chord).real

    def least(self, back: complex) -> float:
        """The least of (p · `back`).real over its points p. `back` has length 1."""
        if self.radius:
            # The circle's own least point counts if it is on the arc's side of the chord.
            point = self.centre - self.radius * back.conjugate()
            if ((point - self.start) * self.chord.conjugate()).imag * self.sweep < 0:
                return (point * back).real
        first, last = (self.start * back).real, (self.end * back).real
        return first if first < last else last

    def part(self, start: complex, end: complex, share: float) -> TraceEdge:
        """The stretch between two of its points, which is that `share` of its length."""
        return TraceEdge(start, end, self.centre, self.radius, share * self.sweep)

    def reversed(self) -> TraceEdge:
        return TraceEdge(self.end, self.start, self.centre, self.radius, -self.sweep)

    def moved(self, turn: complex, shift: complex) -> TraceEdge:
        """Multiplied by `turn`, then shifted."""
        start, end = self.start * turn + shift, self.end * turn + shift
        return TraceEdge(start, end, self.centre * turn + shift, self.radius, self.sweep)


def columns(edges: Sequence[TraceEdge], *names: str) -> list[NDArray[Any]]:
    """An array (n,) for each of these attributes."""
    return [np.array(list(map(attrgetter(name), edges))) for name in names]


def area_of(loop: Sequence[TraceEdge]) -> float:
    """Positive when counter-clockwise."""
    pole, twice = loop[0].start, 0.0
    for edge in loop:
        twice += ((edge.start - pole).conjugate() * (edge.end - pole)).imag
        if edge.radius:
            twice += edge.radius**2 * (edge.sweep - math.sin(edge.sweep))
    return twice / 2


def polyline(edges: Sequence[TraceEdge], tolerance: float, spacing: float = math.inf) -> Complexes:
    """Every vertex of a chain, and points between, whose chords stay within `tolerance` and are
    no longer than `spacing`."""
    return np.append(points_on(edges, tolerance, spacing)[0], edges[-1].end)


def points_on(
    edges: Sequence[TraceEdge], tolerance: float, spacing: float = math.inf
) -> tuple[Complexes, Ints]:
    """Such points of any edges, without their ends, and the edge that each is on."""
    start, end, centre = columns(edges, "start", "end", "centre")
    sweep, sag, length = columns(edges, "sweep", "sag", "length")
    counts = np.maximum(np.sqrt(1.25 * sag / tolerance), length / spacing).astype(int) + 1
    index, place = counted_out(counts)
    t = place / counts[index]
    on_arc = centre[index] + (start - centre)[index] * np.exp(1j * t * sweep[index])
    on_line = start[index] + t * (end - start)[index]
    return np.where(sweep[index] != 0, on_arc, on_line), index


def contour_of(edges: Iterable[TraceEdge]) -> Contour:
    """The chain as it is."""
    segments: list[Line | Arc] = []
    for edge in edges:
        ends = (edge.start.real, edge.start.imag), (edge.end.real, edge.end.imag)
        segments.append(Arc.between(*ends, edge.sweep) if edge.sag > TOUCH / 10 else Line(*ends))
    return Contour(tuple(segments))


def tidied(edges: Sequence[TraceEdge]) -> list[TraceEdge]:
    """The chain with one edge for each line or circle that it follows, and none under `SLIVER`."""
    chain: list[TraceEdge] = []
    here = edges[0].start
    for edge in edges:
        if abs(edge.end - here) < SLIVER:
            continue
        edge = edge if edge.start == here else edge.part(here, edge.end, 1.0)
        if chain and (whole := merged(chain[-1], edge)):
            chain[-1] = whole
        else:
            chain.append(edge)
        here = edge.end
    if chain and here != edges[-1].end:
        chain[-1] = chain[-1].part(chain[-1].start, edges[-1].end, 1.0)
    closed = len(chain) > 2 and here == chain[0].start
    if closed and (whole := merged(chain[-1], chain[0])):
        chain = [whole, *chain[1:-1]]
    return chain


def merged(first: TraceEdge, second: TraceEdge) -> TraceEdge | None:
    """Two successive edges as one, if they follow one line or circle."""
    if first.radius or second.radius:
        apart = abs(first.centre - second.centre) + abs(first.radius - second.radius)
        sweep = first.sweep + second.sweep
        if apart < TOUCH / 10 and first.sweep * second.sweep > 0 and abs(sweep) < math.pi + SLACK:
            return TraceEdge(first.start, second.end, first.centre, first.radius, sweep)
        return None
    chord = second.end - first.start
    joint = first.chord * chord.conjugate()
    between = abs(joint.imag) < TOUCH / 100 * abs(chord) and 0 < joint.real < abs(chord) ** 2
    return TraceEdge(first.start, second.end) if between else None


def regions_of(loops: Iterable[Sequence[TraceEdge]]) -> tuple[Region, ...]:
    """The loops that are thick enough to be solids."""
    regions = []
    for loop in filter(None, map(tidied, loops)):
        if area_of(loop) > _THINNEST * sum(edge.length for edge in loop) / 2:
            regions.append(Region(contour_of(loop)))
    return tuple(regions)
