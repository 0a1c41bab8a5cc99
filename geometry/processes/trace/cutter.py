"""The tool: a convex outline of lines and arcs, and what planning and cutting ask of it."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.numerics.arrays import Complexes, Floats
from geometry.numerics.tolerances import SLACK
from geometry.processes.trace.edges import TraceEdge, columns

_CLIFF = 1e12
"""The slope that stands for a wall, so that a search still knows which way the tool lies."""
_STEEPEST_SIDE = math.radians(45)
"""An edge that leans further from the tool's axis is part of the tip."""
_LEAST_RUN = 1e-11
"""An edge that runs back from the tip by less, in mm, lies square to the tool's axis."""


class Graph:
    """Edges that run to the right and turn left, as a convex function."""

    def __init__(self, edges: Sequence[TraceEdge]) -> None:
        edges = [edge for edge in edges if edge.end.real - edge.start.real > _LEAST_RUN]
        self.start, end, self.centre, self.radius = columns(
            edges, "start", "end", "centre", "radius"
        )
        self.slope = (end - self.start).imag / (end - self.start).real
        self.left, self.right = edges[0].start.real, edges[-1].end.real

    def height(self, points: Complexes) -> Floats:
        """How far the points lie above it; hugely negative, and falling, beyond its ends."""
        x = np.minimum(np.maximum(points.real, self.left), self.right)
        k = self.start.real[1:].searchsorted(x)
        start = self.start[k]
        y = start.imag + self.slope[k] * (x - start.real)
        if self.radius.any():
            radius, centre = self.radius[k], self.centre[k]
            on_arc = centre.imag - np.sqrt(np.maximum(radius**2 - (x - centre.real) ** 2, 0))
            y = np.where(radius > 0, on_arc, y)
        return np.asarray(points.imag - y - _CLIFF * abs(points.real - x))


@dataclass(frozen=True, eq=False)
class Cutter:
    """`edges` run counter-clockwise: in along the +y side, round the tip, and out along the other.

    Both sides end far outside the blank, and neither draws in towards the shank, so the tool can
    always be withdrawn along +x.
    """

    edges: tuple[TraceEdge, ...]

    @cached_property
    def mirrored(self) -> Cutter:
        """Its reflection in its axis: itself, if it is symmetric."""
        edges = tuple(
            TraceEdge(
                e.end.conjugate(), e.start.conjugate(), e.centre.conjugate(), e.radius, e.sweep
            )
            for e in self.edges[::-1]
        )
        pairs = zip(edges, self.edges, strict=True)
        alike = all(abs(a.start - b.start) + abs(a.sag - b.sag) < SLACK for a, b in pairs)
        return self if alike else Cutter(edges)

    @cached_property
    def normals(self) -> Floats:
        """The angles (n, 2) of each edge's outward normal at its ends, rising from 90° to 270°."""
        angles = [[cmath.phase(-1j * edge.tangent(t)) for t in (0, 1)] for edge in self.edges]
        return np.asarray(np.array(angles) % math.tau)

    @cached_property
    def outward(self) -> Complexes:
        """The unit normals of the two sides and, between them, of the tip."""
        angles = np.array([self.normals[0, 0], math.pi, self.normals[-1, 1]])
        return np.asarray(np.exp(1j * angles))

    @cached_property
    def flat(self) -> float:
        """The width of the straight tip; 0 for a nose or a point."""
        flats = (e for e in self.edges if not e.radius and max(e.start.real, e.end.real) < SLACK)
        return sum(edge.length for edge in flats)

    @cached_property
    def front(self) -> Graph:
        """Takes i·p, for a point p, to how far p lies behind the outline along +x."""
        return Graph([edge.moved(1j, 0j) for edge in self.edges])

    @cached_property
    def flank(self) -> Graph:
        """Takes −p to how far p lies inside the +y side, along −y."""
        return Graph([edge.moved(-1 + 0j, 0j) for edge in self.edges])

    def behind(self, points: Complexes, inset: float = 0.0) -> Floats:
        """How far points lie inside the tool along +x, with its sides drawn in by `inset`."""
        turned = 1j * points
        return self.front.height(turned + np.copysign(inset, turned.real))

    def width_at(self, depth: float) -> float:
        """The width at that distance behind the tip."""
        at = np.array([-depth + 0j])
        return float(self.flank.height(at)[0] + self.mirrored.flank.height(at)[0])

    @cached_property
    def _bends(self) -> tuple[Complexes, Floats]:
        """The centre and the radius about which each edge's normal turns to that of the next. For
        a line that is the corner at its end, or the start of the last side."""
        centre, radius, end = columns(self.edges, "centre", "radius", "end")
        end[-1] = self.edges[-1].start
        return np.where(radius != 0, centre, end), radius

    def contact(self, angles: Floats) -> Complexes:
        """The points whose outward normals have these angles. Past a side, where it starts."""
        k = np.maximum(self.normals[:, 0].searchsorted(angles) - 1, 0)
        centre, radius = self._bends
        outward = np.exp(1j * np.minimum(angles, self.normals[k, 1]))
        return np.asarray(centre[k] + radius[k] * outward)

    def extent(self, directions: Complexes) -> Floats:
        """How far the tool reaches along each unit direction."""
        points = self.contact(np.angle(directions) % math.tau)
        back = directions.conj()
        ends = np.maximum((self.edges[0].start * back).real, (self.edges[-1].end * back).real)
        return np.asarray(np.maximum((points * back).real, ends))

    def side(self, least_length: float) -> TraceEdge:
        """The straight edge of the +y side, nearest the tip, that can be rolled along a flank."""
        upright = self.normals[:, 0] <= math.pi / 2 + _STEEPEST_SIDE + SLACK
        lines = [e for e, ok in zip(self.edges, upright, strict=True) if ok and not e.radius]
        return next((e for e in lines[::-1] if e.length >= least_length), self.edges[0])

    def clear_of(self, radius: float, y: Floats) -> Floats:
        """The least x at which the tool stays outside a circle about the origin, but for the sag
        between the ends of its flat tip. With a negative radius its tip stays inside the circle."""

        def circle(height: Floats) -> Floats:
            x = np.copysign(np.sqrt(abs(radius**2 - height**2)), radius)
            return np.where(abs(height) < abs(radius), x, -_CLIFF)

        y = y[:, None]
        corners = np.array([edge.end for edge in self.edges[:-1]])
        at_corners = circle(y + corners.imag) - corners.real
        # Where each edge's whole line or circle would touch.
        centre, bend = np.array([(e.centre.imag, e.radius) for e in self.edges]).T
        on_line = -radius * np.sin(self.normals[:, 0])
        height = np.where(bend > 0, (y + centre) * radius / (radius + bend), on_line)
        between = self.behind(circle(height) + 1j * (height - y))
        between[abs(height - y) < self.flat / 2] = -np.inf
        return np.asarray(np.maximum(at_corners.max(axis=1), between.max(axis=1)))

    def head(self, length: float) -> list[TraceEdge]:
        """The closed outline, with the shank cut off about `length` behind the tip."""
        first, *tip, last = self.edges
        length = max(length, 1.2 * first.end.real, 1.2 * last.start.real)
        top, bottom = (e.point((length - e.start.real) / e.chord.real) for e in (first, last))
        return [
            TraceEdge(top, first.end),
            *tip,
            TraceEdge(last.start, bottom),
            TraceEdge(bottom, top),
        ]
