"""The layer between two heights, wherever one is above the other."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress

import numpy as np

from geometry.base.errors import BuildError
from geometry.curves.contour import Contour, Region
from geometry.curves.polylines import run_along, side_lengths
from geometry.curves.sampling import even_stations, polygon_of, within
from geometry.curves.segments import Segment, Spline, part_of
from geometry.meshing.refine import ahead, refined, twins_of
from geometry.numerics.arrays import Bools, Floats, Ints
from geometry.shapes.height_field import THINNEST, Height, HeightField, heights_at
from geometry.shapes.loops import loops_of

_CELLS = 1500
"""About how many cells the search has. A patch smaller than one of them may be missed."""
_LAYER_PRECISION = 0.02
"""Of a layer's greatest thickness."""
_CROSSING = 1e-3
"""Of a cell's side: how closely the layer's boundary is found on it."""
_SECTIONS = 6
"""Into how many parts each round of that search cuts what is left of a side."""
_SAME_STATION = 1e-6
"""Parameters of a segment that are closer than this count as one."""

Field = Callable[[Floats], Floats]


def layer_between(region: Region, bottom: Height, top: Height) -> HeightField | None:
    """The body over those parts of `region` where `top` is above `bottom`; None if there are
    none. Its faces are followed to a share of its own thickness, and may have steps."""
    regions = regions_above(region, bottom, top)
    if not regions:
        return None
    thickest = float((_on_net(region, top) - _on_net(region, bottom)).max())
    return HeightField(regions, bottom, top, max(_LAYER_PRECISION * thickest, THINNEST), rough=True)


def regions_above(region: Region, bottom: Height, top: Height) -> tuple[Region, ...]:
    """Where in `region` the `top` is above the `bottom` by more than a body's least thickness.
    The region's own outline stays exact, and the rest of the boundary is splines."""
    net = _net_over(region)

    def excess(points: Floats) -> Floats:
        return np.diff(heights_at(points, bottom, top))[:, 0] - 2 * THINNEST

    above = _on_net(region, top) - _on_net(region, bottom) > 2 * THINNEST
    if above.all():
        return (region,)
    loops = [_runs(net, loop, above, excess) for loop in _loops(net, above)]
    for smooth in (True, False):
        contours = [_contour(loop, net.spacing if smooth else None) for loop in loops]
        regions = _nested([c for c in contours if abs(c.area) > (net.spacing / 20) ** 2])
        if all(polygon_of(found).is_valid for found in regions):
            return regions
    raise BuildError("a layer's outline crosses itself")


@dataclass(frozen=True, eq=False)
class _Net:
    """Triangles over a region. The first points lie on the outline, and from point k it runs
    along `segments[owners[k]]`, between the parameters `spans[k]`."""

    points: Floats
    triangles: Ints
    twins: Ints
    segments: tuple[Segment, ...]
    owners: Ints
    spans: Floats
    spacing: float


@lru_cache(maxsize=2)
def _net_over(region: Region) -> _Net:
    spacing = max(math.sqrt(region.area / _CELLS), region.outer.length / _CELLS)
    segments = tuple(segment for contour in region.contours for segment in contour.segments)
    stations = [_merged(even_stations(s, spacing / 2), s.stations(spacing / 100)) for s in segments]
    places = iter([s.at(t[:-1]) for s, t in zip(segments, stations, strict=True)])
    rings = [np.concatenate([next(places) for _ in c.segments]) for c in region.contours]

    def too_coarse(corners: Floats) -> Bools:
        return np.asarray(side_lengths(corners).max(axis=1) > 1.6 * spacing)

    points, triangles = refined(rings, too_coarse)
    owners = np.repeat(np.arange(len(segments)), [len(t) - 1 for t in stations])
    spans = np.concatenate([np.column_stack([t[:-1], t[1:]]) for t in stations])
    return _Net(points, triangles, twins_of(triangles), segments, owners, spans, spacing)


@lru_cache(maxsize=4)
def _on_net(region: Region, height: Height) -> Floats:
    """Kept, as one layer's bottom is the next one's top."""
    return heights_at(_net_over(region).points, height)[:, 0]


def _merged(even: Floats, bends: Floats) -> Floats:
    """Both sets of parameters, without any two that nearly coincide."""
    both = np.union1d(even, bends)
    return np.append(both[:-1][np.diff(both) > _SAME_STATION], 1.0)


def _loops(net: _Net, above: Bools) -> Iterator[Ints]:
    """The sides that each boundary meets, in order, with the part that is above on its left: a
    side of the outline that it runs along, or an inner side that it crosses."""
    starts_above = above[net.triangles].ravel()
    sides = np.arange(len(starts_above))
    ends_above = starts_above[ahead(sides)]
    # A boundary enters a triangle by a side that falls, and leaves by the one that rises.
    falls = starts_above & ~ends_above
    rising = np.where(ends_above[ahead(sides)], ahead(sides), ahead(sides, 2))
    following = np.where(net.twins[rising] < 0, rising, net.twins[rising])
    outline = np.flatnonzero(net.twins < 0)
    leaving = np.zeros(len(net.points), dtype=np.int64)
    leaving[net.triangles.ravel()[outline]] = outline
    along = outline[ends_above[outline]]
    following[along] = leaving[net.triangles.ravel()[ahead(along)]]
    met = np.union1d(np.flatnonzero(falls), along)
    return map(np.array, loops_of(dict(zip(met.tolist(), following[met].tolist(), strict=True))))


@dataclass
class _Run:
    """A stretch of a boundary: parameters along a `segment` of the outline, or else points."""

    segment: Segment | None
    stops: list[Floats]

    def leads_to(self, other: _Run) -> bool:
        return self.segment is other.segment and np.array_equal(self.stops[-1], other.stops[0])


def _runs(net: _Net, loop: Ints, above: Bools, excess: Field) -> list[_Run]:
    corners = net.triangles.ravel()
    tails, heads, outer = corners[loop], corners[ahead(loop)], np.flatnonzero(net.twins[loop] < 0)
    owners, (first, last) = net.owners[tails[outer]], net.spans[tails[outer]].T

    def place(share: Floats) -> Floats:
        points = net.points[tails] + share[:, None] * (net.points[heads] - net.points[tails])
        t = first + share[outer] * (last - first)
        for owner in np.unique(owners):
            points[outer[owners == owner]] = net.segments[owner].at(t[owners == owner])
        return np.asarray(points)

    from_above, to_above = above[tails], above[heads]
    crossing = from_above != to_above

    def is_past(shares: Floats) -> Bools:
        points = np.concatenate([place(share)[crossing] for share in shares])
        past = np.zeros(shares.shape, dtype=bool)
        past[:, crossing] = (excess(points) > 0).reshape(len(shares), -1) == to_above[crossing]
        return past

    share = _first_share(is_past, len(loop)) if crossing.any() else np.zeros(len(loop))
    # At a step in the heights, the boundary keeps to the side that is above.
    share = np.clip(share + np.where(from_above, -2, 2) * _CROSSING, 0.01, 0.99)
    crossings, crossed = place(share), first + share[outer] * (last - first)
    starts = np.where(from_above[outer], first, crossed)
    ends = np.where(to_above[outer], last, crossed)
    along = {k: _Run(net.segments[owners[i]], [starts[i], ends[i]]) for i, k in enumerate(outer)}
    runs: list[_Run] = []
    for k in np.arange(len(loop)):
        steps = [along[k]] if k in along else []
        if not to_above[k]:
            steps.append(_Run(None, [crossings[k], crossings[(k + 1) % len(loop)]]))
        for step in steps:
            if runs and runs[-1].leads_to(step):
                runs[-1].stops.append(step.stops[-1])
            else:
                runs.append(step)
    if len(runs) > 1 and runs[-1].leads_to(runs[0]):
        runs[0].stops[:1] = runs.pop().stops
    return runs


def _first_share(is_past: Callable[[Floats], Bools], count: int) -> Floats:
    """How far along each of `count` sides `is_past`, given shares (k, count), first holds. Heights
    have steps, which no slope helps to find, and cost by the call more than by the point."""
    low, width = np.zeros(count), 1.0
    while width > _CROSSING:
        width /= _SECTIONS
        past = is_past(low + width * np.arange(1, _SECTIONS)[:, None])
        low += width * np.where(past.any(axis=0), past.argmax(axis=0), _SECTIONS - 1)
    return low + width / 2


def _contour(runs: list[_Run], spacing: float | None) -> Contour:
    """With splines across the region, or without a `spacing` the lines that were found."""
    segments: list[Segment] = []
    for run in runs:
        if run.segment is not None:
            segments.append(part_of(run.segment, float(run.stops[0]), float(run.stops[-1])))
        elif spacing is None:
            segments += Contour.polyline(np.array(run.stops)).segments
        else:
            segments.append(_smoothed(np.array(run.stops), spacing / 50))
    return Contour(tuple(segments))


def _smoothed(points: Floats, tolerance: float) -> Spline:
    run = run_along(points)

    def along(distance: Floats) -> Floats:
        return np.column_stack([np.interp(distance, run, axis) for axis in points.T])

    return Spline.fit(along, 0, run[-1], min(tolerance, run[-1] / 500))


def _nested(contours: list[Contour]) -> tuple[Region, ...]:
    """Each counter-clockwise contour, with the clockwise ones for which it is the nearest."""
    outers = sorted((c for c in contours if c.area > 0), key=lambda contour: contour.area)
    holes = [contour for contour in contours if contour.area < 0]
    regions = []
    for outer in outers:
        starts = np.array([hole.start for hole in holes]).reshape(-1, 2)
        inside = within(polygon_of(Region(outer)), starts)
        regions.append(Region(outer, tuple(compress(holes, inside))))
        holes = list(compress(holes, ~inside))
    return tuple(regions)
