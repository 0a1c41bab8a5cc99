"""Takes one convex tool out of the stock's boundary, exactly.

The stock's edges are split where they meet the tool's outline. The chains that lie inside are
closed, along the outline, into the layer; the same links, turned round, are the new boundary.
"""

import cmath
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise

from geometry.base.errors import BuildError
from geometry.numerics.tolerances import TOUCH
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.edges import TraceEdge, merged
from geometry.shapes.loops import loops_of

Loop = list[TraceEdge]

_NEAR = 2 * TOUCH
"""No edge is split this near to an end or to another split."""
_SLACK = 20 * TOUCH


class Clipper:
    """A cutter, prepared for many passes. `side` is −1 in a ring, where it is turned by half a
    turn."""

    def __init__(self, cutter: Cutter, side: int = 1) -> None:
        self.cutter, self.side, self.edges = cutter, side, cutter.edges
        self.stations = [0.0, *accumulate(edge.length for edge in self.edges)]
        # The outline only ever falls, so a height picks out the few edges that matter.
        self.tops = list(accumulate((-e.start.imag - _SLACK for e in self.edges), max))
        self.bottoms = [top + 2 * _SLACK for top in self.tops[1:]]
        self.bottoms.append(-self.edges[-1].end.imag + _SLACK)
        self.backs = [(e.tangent(0).conjugate(), e.tangent(1).conjugate()) for e in self.edges]
        reaches = cutter.extent(cutter.outward) + _SLACK
        self.bounds = list(zip(cutter.outward.conj().tolist(), reaches.tolist(), strict=True))

    def cut(
        self, stock: list[TraceEdge], position: complex, roll: float
    ) -> tuple[list[TraceEdge], list[Loop]]:
        """What becomes of the `stock` edges, and the loops of the layer, in the gear's frame."""
        turn = self.side * cmath.rect(1, roll)
        far: list[TraceEdge] = []
        kept: list[TraceEdge] = []
        taken: list[TraceEdge] = []
        bounds = [(turn * back, reach + (position * back).real) for back, reach in self.bounds]
        for edge in stock:
            for back, reach in bounds:
                if (edge.start * back).real > reach and edge.least(back) > reach:
                    far.append(edge)
                    break
            else:
                for piece, inside in self._pieces(edge, edge.moved(turn, -position)):
                    (taken if inside else kept).append(piece)
        if not taken:
            return far + kept, []
        chains, loops = self._chains(taken, turn, position)
        # Seen along the outline, stock starts where a chain leaves and ends where one enters.
        # Sorting the two kinds apart pairs them rightly even where they coincide.
        exits, entries = (
            sorted((self._station(p * turn - position), k) for k, p in enumerate(points))
            for points in ([c[-1].end for c in chains], [c[0].start for c in chains])
        )
        following = {}
        for (first, leaving), (last, entering) in zip(exits, entries, strict=True):
            ends = chains[leaving][-1].end, chains[entering][0].start
            link = self._link(*ends, first, last, turn.conjugate(), position)
            for edge in link:
                _add(kept, edge.reversed())
            chains[leaving] += link
            following[leaving] = entering
        for order in loops_of(following):
            loops.append([edge for k in order for edge in chains[k]])
        return far + kept, loops

    def _between(self, low: float, high: float) -> range:
        return range(bisect_left(self.bottoms, -high), bisect_right(self.tops, -low))

    def _depth(self, point: complex) -> float:
        """Positive inside. Near the outline it is the distance from it."""
        depth = math.inf
        for k in self._between(point.imag, point.imag):
            edge, (first, last) = self.edges[k], self.backs[k]
            seen = (point - edge.start) * first
            here = seen.imag
            if edge.radius:
                beyond = (point - edge.end) * last
                if seen.real >= 0 >= beyond.real:
                    here = edge.radius - abs(point - edge.centre)
                here = min(here, seen.imag, beyond.imag)
            depth = here if here < depth else depth
        return depth if depth < math.inf else -math.inf

    def _nearest(self, point: complex) -> tuple[float, int, float]:
        """Distance, edge and parameter of the outline's nearest point."""
        best = (math.inf, 0, 0.0)
        for k in self._between(point.imag, point.imag):
            t = self.edges[k].parameter(point)
            t = 0.0 if t < 0 else 1.0 if t > 1 else t
            if (distance := abs(self.edges[k].point(t) - point)) < best[0]:
                best = distance, k, t
        return best

    def _station(self, point: complex) -> float:
        distance, k, t = self._nearest(point)
        if distance > _SLACK:
            raise BuildError("a pass could not be fitted into the stock's outline")
        return self.stations[k] + t * self.edges[k].length

    def _pieces(self, edge: TraceEdge, local: TraceEdge) -> list[tuple[TraceEdge, bool]]:
        """The edge in pieces, each with whether the tool takes it."""
        cuts = [0.0, *self._crossings(local), 1.0]
        runs: list[tuple[float, bool]] = []
        for low, high in pairwise(cuts):
            inside = self._takes(local, low, high)
            if inside or not runs or runs[-1][1]:
                runs.append((low, inside))
        if len(runs) == 1:
            return [(edge, runs[0][1])]
        pieces, start = [], edge.start
        for (low, inside), (high, _) in pairwise([*runs, (1.0, False)]):
            end = edge.point(high) if high < 1 else edge.end
            pieces.append((edge.part(start, end, high - low), inside))
            start = end
        return pieces

    def _takes(self, edge: TraceEdge, low: float, high: float) -> bool:
        middle = (low + high) / 2
        depth = self._depth(edge.point(middle))
        if abs(depth) > TOUCH:
            return depth > 0
        if (high - low) * edge.length < 2 * _NEAR:
            return False
        ends = [self._depth(edge.point(end)) for end in (low, high)]
        if max(ends) > 2 * _NEAR and min(ends) > -_SLACK:
            # It follows a corner's arc too closely to cross it, and then runs on into the tool.
            return True
        # It lies along the outline, and goes with the layer if its material is on the tool's side.
        _, k, t = self._nearest(edge.point(middle))
        alike = (edge.tangent(middle) / self.edges[k].tangent(t)).real > 0.5
        return alike and min(ends) > -2 * _NEAR

    def _crossings(self, edge: TraceEdge) -> list[float]:
        """The parameters at which it crosses or touches the outline."""
        length = edge.length
        if length < 2 * _NEAR:
            return []
        found = []
        for k in self._between(edge.least(-1j), -edge.least(1j)):
            own, inward = self.edges[k], self.backs[k][0] * -1j
            if not own.radius and edge.least(inward) > (own.start * inward).real + _SLACK:
                continue  # It is all on the tool's side of this line.
            for point in _meetings(edge, own):
                slack = _SLACK / own.length
                if -slack < own.parameter(point) < 1 + slack:
                    found.append(edge.parameter(point))
            if abs(_aside(edge, own.start)) < TOUCH:
                found.append(edge.parameter(own.start))
        cuts, margin = [0.0], _NEAR / length
        for t in sorted(found):
            if cuts[-1] + margin < t < 1 - margin:
                cuts.append(t)
        return cuts[1:]

    def _chains(
        self, taken: list[TraceEdge], turn: complex, position: complex
    ) -> tuple[list[Loop], list[Loop]]:
        """The chains from outline to outline, and the loose pieces that lie wholly inside.

        A chain ends wherever it touches the outline, so that no layer is pinched to a point.
        """
        ends = {edge.end for edge in taken}
        firsts: list[TraceEdge] = []
        onward: dict[complex, list[TraceEdge]] = {}
        for edge in taken:
            if edge.start in ends and self._depth(edge.start * turn - position) > TOUCH:
                onward.setdefault(edge.start, []).append(edge)
            else:
                firsts.append(edge)
        return [follow(edge, onward) for edge in firsts], list(remaining(onward))

    def _link(
        self, start: complex, end: complex, first: float, last: float, back: complex, at: complex
    ) -> list[TraceEdge]:
        """The outline between two stations, in the gear's frame."""
        if last < first - 100 * _SLACK:
            raise BuildError("a pass could not be fitted into the stock's outline")
        if last - first < _NEAR:
            return [] if start == end else [TraceEdge(start, end)]
        low = bisect_right(self.stations, first + _NEAR)
        high = max(low, bisect_left(self.stations, last - _NEAR))
        points = [start, *((self.edges[k].start + at) * back for k in range(low, high)), end]
        stations = [first, *self.stations[low:high], last]
        link = []
        for k, edge in enumerate(self.edges[low - 1 : high]):
            ends = points[k], points[k + 1]
            if edge.radius:
                sweep = (stations[k + 1] - stations[k]) / edge.radius
                link.append(TraceEdge(*ends, (edge.centre + at) * back, edge.radius, sweep))
            else:
                link.append(TraceEdge(*ends))
        return link


def _add(edges: list[TraceEdge], new: TraceEdge) -> None:
    """Add an edge. One that goes on along another's line lengthens that, as passes that feed
    along one wall would else each have to look at the edges of all before."""
    for old in [] if new.radius else [e for e in edges if e.end == new.start or e.start == new.end]:
        if whole := merged(old, new) if old.end == new.start else merged(new, old):
            edges.remove(old)
            new = whole
    edges.append(new)


def follow(first: TraceEdge, onward: dict[complex, list[TraceEdge]]) -> list[TraceEdge]:
    """The chain that starts with `first`, taken out of the edges listed by their starts."""
    chain = [first]
    while choices := onward.get(chain[-1].end):
        chain.append(choices.pop())
    return chain


def remaining(onward: dict[complex, list[TraceEdge]]) -> Iterator[Loop]:
    """The loops that the listed edges form."""
    for choices in onward.values():
        while choices:
            yield follow(choices.pop(), onward)


def _aside(edge: TraceEdge, point: complex) -> float:
    """The point's distance from the edge's whole line or circle, signed."""
    if edge.radius:
        return abs(point - edge.centre) - edge.radius
    return ((point - edge.start) * edge.chord.conjugate()).imag / edge.length


def _meetings(one: TraceEdge, other: TraceEdge) -> tuple[complex, ...]:
    """Where two whole lines or circles cross; one point where they come within `TOUCH` of a
    tangency, and none where they coincide."""
    if one.radius and other.radius:
        return _circles_meet(one, other)
    if one.radius or other.radius:
        line, circle = (other, one) if one.radius else (one, other)
        along, aside = line.chord / line.length, _aside(line, circle.centre)
        foot, overlap = circle.centre - 1j * along * aside, circle.radius - abs(aside)
        if overlap < TOUCH:
            return (foot,) if overlap > -TOUCH else ()
        half = along * math.sqrt(overlap * (circle.radius + abs(aside)))
        return foot - half, foot + half
    first, last = _aside(other, one.start), _aside(other, one.end)
    if first * last >= 0 or max(abs(first), abs(last)) < TOUCH:
        return ()
    return (one.point(first / (first - last)),)


def _circles_meet(one: TraceEdge, other: TraceEdge) -> tuple[complex, ...]:
    apart = abs(other.centre - one.centre)
    inner = apart - abs(one.radius - other.radius)
    outer = one.radius + other.radius - apart
    if apart < TOUCH or min(inner, outer) < -TOUCH:
        return ()
    along = (other.centre - one.centre) / apart
    if min(inner, outer) < TOUCH:
        far_side = inner < outer and one.radius < other.radius
        return (one.centre + along * (-one.radius if far_side else one.radius),)
    reach = (apart + (one.radius - other.radius) * (one.radius + other.radius) / apart) / 2
    # Heron's product keeps the digits that r² − reach² loses on a large circle.
    half = math.sqrt(inner * outer * (2 * apart - inner) * (2 * apart + outer)) / (2 * apart)
    return one.centre + along * complex(reach, half), one.centre + along * complex(reach, -half)
