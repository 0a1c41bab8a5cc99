"""Joins loose strokes, in any order and direction, into contours."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from geometry.base.errors import LimitError
from geometry.curves.contour import Contour
from geometry.curves.segments import Arc, Line, Segment, Spline
from geometry.numerics import tolerances
from geometry.numerics.arrays import Point

_EXACT = 1e-6
"""Ends this close were drawn as one point, and are joined before any gap is bridged."""
_SAMPLING = 1e-4
_PROBES = np.linspace(0, 1, 33)
_MAX_NEIGHBOURS = 2_000_000


@dataclass(frozen=True, eq=False)
class Stroke:
    """Segments in order, perhaps with gaps between them, and the layers that they came from."""

    segments: tuple[Segment, ...]
    layers: tuple[str, ...]

    @property
    def ends(self) -> tuple[Point, Point]:
        return self.segments[0].start, self.segments[-1].end

    @cached_property
    def trace(self) -> Any:
        """As a shapely line, within 0.1 µm."""
        points: list[Point] = []
        for segment in self.segments:
            if isinstance(segment, Line):
                points += [segment.start, segment.end]
            else:
                points += segment.at(segment.stations(_SAMPLING)).tolist()
        return shapely.linestrings(points)

    def closes(self, gap: float) -> bool:
        apart = math.dist(*self.ends)
        return apart <= gap and sum(segment.length for segment in self.segments) > 10 * apart


@dataclass(frozen=True)
class ChainedContour:
    """A contour, its layers, and the widest gap that was bridged to make it, and where."""

    contour: Contour
    layers: tuple[str, ...]
    gap: float
    gap_at: Point


def chain(strokes: Sequence[Stroke], gap: float) -> list[ChainedContour]:
    """The contours, largest first, whatever the order of the strokes. Closed ones run
    counter-clockwise, and each starts at its leftmost corner or end."""
    strokes = _without_copies(strokes, gap)
    for reach in sorted({_EXACT, *(max(_EXACT, gap / step) for step in (100, 10, 1))}):
        closed = [stroke for stroke in strokes if stroke.closes(reach)]
        strokes = closed + _joined([s for s in strokes if not s.closes(reach)], reach)
    strokes = [s for s in _without_copies(strokes, gap) if s.trace.length > gap]

    def rank(stroke: Stroke) -> tuple[float, ...]:
        left, bottom, right, top = stroke.trace.bounds
        return tuple(round(x, 2) for x in (-math.hypot(right - left, top - bottom), left, bottom))

    return [_healed(stroke, stroke.closes(gap)) for stroke in sorted(strokes, key=rank)]


def _without_copies(strokes: Sequence[Stroke], gap: float) -> list[Stroke]:
    """Leaves out each stroke that lies wholly on a longer one."""
    if len(strokes) < 2:
        return list(strokes)
    traces = np.array([stroke.trace for stroke in strokes])
    lengths = shapely.length(traces)
    order = np.argsort(np.argsort(-lengths.round(9), kind="stable"))
    # A short stroke is near its neighbours all along, yet is no copy of them.
    near = np.minimum(np.minimum(gap, 10 * _SAMPLING), lengths / 20)
    middles = shapely.line_interpolate_point(traces, 0.4, normalized=True)
    short, long = _neighbours(middles, traces, near)
    copies: set[int] = set()
    for i, j in zip(*(side[order[long] < order[short]] for side in (short, long)), strict=True):
        if i not in copies:
            probes = shapely.line_interpolate_point(traces[i], _PROBES, normalized=True)
            limits = np.full(len(_PROBES), near[i])
            limits[[0, -1]] = min(gap, lengths[i] / 20)
            if (shapely.distance(probes, traces[j]) <= limits).all():
                copies.add(i)
    return [stroke for i, stroke in enumerate(strokes) if i not in copies]


def _neighbours(points: Any, others: Any, reach: Any) -> Any:
    """Index pairs (2, n) of points and the others within reach of them."""
    tree, reaches = shapely.STRtree(others), np.broadcast_to(reach, len(points))
    pairs, count = [], 0
    for first in range(0, len(points), 100):
        found = tree.query(points[first : first + 100], "dwithin", reaches[first : first + 100])
        pairs.append(found + np.array([[first], [0]]))
        if (count := count + pairs[-1].shape[1]) > _MAX_NEIGHBOURS:
            raise LimitError("has thousands of curves in one place; export only the profile")
    return np.hstack(pairs)


def _joined(strokes: list[Stroke], reach: float) -> list[Stroke]:
    """Ends are numbered: 2k is the start of stroke k, and 2k + 1 its end."""
    if len(strokes) < 2:
        return strokes
    partners = _partners(strokes, reach)
    joined, seen = [], set()
    ends = range(2 * len(strokes))
    for end in [*(end for end in ends if end not in partners), *ends]:
        segments: list[Segment] = []
        layers: set[str] = set()
        while end >= 0 and end // 2 not in seen:
            seen.add(end // 2)
            stroke = strokes[end // 2]
            segments += (
                [s.reversed() for s in stroke.segments[::-1]] if end % 2 else stroke.segments
            )
            layers.update(stroke.layers)
            end = partners.get(end ^ 1, -1)
        if segments:
            joined.append(Stroke(tuple(segments), tuple(sorted(layers))))
    return joined


def _partners(strokes: list[Stroke], reach: float) -> dict[int, int]:
    """Which end joins which. Where more than two meet, those of a loop join before a spur, or
    those of one layer; a true fork is left apart."""
    points = shapely.points([end for stroke in strokes for end in stroke.ends])
    ends, others = _neighbours(points, points, reach)
    node = np.arange(len(points))
    np.minimum.at(node, ends, others)
    meeting = list(_grouped(range(len(points)), node.tolist()))
    in_loop = _in_loops(meeting)
    layers = [strokes[end // 2].layers for end in range(len(points))]
    partners = {}
    for group in meeting:
        sets = [group]
        for labels in (in_loop, layers):
            sets = [part for s in sets for part in (_grouped(s, labels) if len(s) > 2 else [s])]
        for a, b in (pair for pair in sets if len(pair) == 2 and pair[0] // 2 != pair[1] // 2):
            partners[a], partners[b] = b, a
    return partners


def _grouped(ends: Iterable[int], labels: Sequence[Hashable]) -> Iterable[list[int]]:
    groups = defaultdict(list)
    for end in ends:
        groups[labels[end]].append(end)
    return groups.values()


def _in_loops(meeting: list[list[int]]) -> list[bool]:
    """For each end, whether its stroke is left when all that dangles has been peeled off."""
    node = {end: ends for ends in map(set, meeting) for end in ends}
    kept = [True] * len(node)
    loose = [ends[0] for ends in meeting if len(ends) == 1]
    while loose:
        if kept[end := loose.pop()]:
            for side in (end, end ^ 1):
                kept[side] = False
                node[side].discard(side)
                if len(node[side]) == 1:
                    loose += node[side]
    return kept


def _healed(stroke: Stroke, closed: bool) -> ChainedContour:
    """At each gap one end moves: a line's for choice, as an arc's would change its radius."""
    segments = list(stroke.segments)
    if closed and len(segments) == 1 and isinstance(arc := segments[0], Arc):
        circle = Contour.circle(arc.radius, arc.centre)
        return ChainedContour(circle, stroke.layers, math.dist(*stroke.ends), arc.start)
    widest = (0.0, segments[0].start)
    for k in range(0 if closed else 1, len(segments)):
        before, after = segments[k - 1], segments[k]
        if (gap := math.dist(before.end, after.start)) > tolerances.JOIN / 10:
            widest = max(widest, (gap, after.start))
            if _give(before, gap) >= _give(after, gap):
                segments[k - 1] = _ending_at(before, after.start)
            else:
                segments[k] = _ending_at(after.reversed(), before.end).reversed()
    return ChainedContour(_in_standard_order(Contour(tuple(segments))), stroke.layers, *widest)


def _give(segment: Segment, gap: float) -> tuple[bool, int, float]:
    length = segment.length
    return length > 10 * gap, [Arc, Spline, Line].index(type(segment)), length


def _ending_at(segment: Segment, end: Point) -> Segment:
    if isinstance(segment, Line):
        return Line(segment.start, end)
    if isinstance(segment, Arc):
        return Arc.between(segment.start, end, segment.sweep)
    return Spline(np.vstack([segment.poles[:-1], end]), segment.knots, segment.degree)


def _in_standard_order(contour: Contour) -> Contour:
    def place(point: Point) -> Point:
        return round(point[0], 3), round(point[1], 3)

    if not contour.closed:
        return contour if place(contour.start) <= place(contour.end) else contour.reversed()
    segments = (contour if contour.area >= 0 else contour.reversed()).segments
    first = min(range(len(segments)), key=lambda k: place(segments[k].start))
    return Contour(segments[first:] + segments[:first])
