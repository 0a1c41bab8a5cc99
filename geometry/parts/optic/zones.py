"""A profile between two radii, and how far it is from a sphere or a circle."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.base.errors import GeometryError
from geometry.curves.segments import Arc, Line, Segment, Spline
from geometry.numerics.arrays import Floats
from geometry.numerics.solve import find_minimum
from geometry.parts.optic.profiles import CircleProfile, OpticProfile, Sag

FIT_RADII = 2001
_PEAK_STEP = 1e-3
"""Of the samples' spacing: how closely the place of a peak is found."""
_LEVEL = 1e-12
"""Of a zone's width: edges that differ in height by less are level."""
FLAT = 1e-12
"""A smaller curvature, in 1/mm, is none."""
_FLATTEST_ARC = 1e5
"""The radius past which an arc's far-off centre would cost its points their nanometres."""
_SETTLED = 1e-13
"""A fit stops at a step that moves the circle by less, in mm."""
_LAST_DIGIT = 1e-15
"""Residuals that differ by less are equal."""


@dataclass(frozen=True)
class OpticZone:
    """A profile from the radius `inner` to `outer`."""

    profile: OpticProfile
    inner: float
    outer: float

    def radii_at(self, shares: Floats) -> Floats:
        """At `shares` of the way out, closer together where the profile rises to its edge."""
        inner, outer, edge = self.inner, self.outer, self.profile.edge
        if edge > 1.5 * outer:
            return inner + shares * (outer - inner)
        first, last = (math.asin(radius / edge) for radius in (inner, outer))
        return np.clip(edge * np.sin(first + shares * (last - first)), inner, outer)

    def radii(self, count: int) -> Floats:
        """From edge to edge."""
        return self.radii_at(np.linspace(0, 1, count))

    def curve(self, distance: float = 0.0) -> Segment:
        """The profile, or its offset by `distance`, exactly or within a nanometre."""
        profile, ends = self.profile, np.array([self.inner, self.outer])
        start, end = map(tuple, profile.offset(ends, distance).tolist())
        if (curvature := profile.round_curvature) == 0:
            return Line(start, end)
        if curvature is not None and abs(curvature) * _FLATTEST_ARC > 1:
            return Arc.between(start, end, float(np.diff(np.arctan(profile.at(ends).slope))[0]))
        return Spline.fit(lambda t: profile.offset(self.radii_at(t), distance))

    def peak(self, quantity: Callable[[Floats], Floats]) -> float:
        """The most that a smooth function of the radius reaches."""
        radii = self.radii(FIT_RADII)
        values = quantity(radii)
        best = int(values.argmax())
        low, high = radii[max(best - 1, 0)], radii[min(best + 1, len(radii) - 1)]
        _, least = find_minimum(lambda r: -quantity(r), low, high, _PEAK_STEP * (high - low))
        return max(float(values[best]), -float(least))

    def greatest(self, quantity: Callable[[Sag], Floats]) -> float:
        """The same for a function of the sag."""
        return self.peak(lambda radius: quantity(self.profile.at(radius)))

    @cached_property
    def steepest(self) -> float:
        """The greatest slope, as an angle."""
        return math.atan(self.greatest(lambda sag: abs(sag.slope)))

    @property
    def shape(self) -> str:
        """Flat, concave, convex, or both."""
        concave = self.greatest(lambda sag: sag.curvature) > FLAT
        convex = self.greatest(lambda sag: -sag.curvature) > FLAT
        return ("flat", "concave", "convex", "concave and convex")[concave + 2 * convex]

    def stays_within(self, height: float, steepest: float) -> bool:
        """Whether it exists throughout, no higher or deeper than that, nor at a steeper angle."""
        with np.errstate(all="ignore"):
            sag = self.profile.at(np.linspace(self.inner, self.outer, FIT_RADII))
        return bool(((abs(sag.height) <= height) & (abs(sag.slope) <= math.tan(steepest))).all())

    @cached_property
    def sags(self) -> tuple[float, float]:
        """The heights of the inner and the outer edge."""
        inner, outer = self.profile.at([self.inner, self.outer]).height.tolist()
        return inner, outer

    @cached_property
    def sphere_centre(self) -> float | None:
        """The height on the axis that is equally far from both edges; None if they are level."""
        low, high = self.sags
        if abs(high - low) <= _LEVEL * (self.outer - self.inner):
            return None
        return (self.outer**2 - self.inner**2) / (2 * (high - low)) + (low + high) / 2

    def off_sphere(self, radius: Floats) -> Floats:
        """How much farther from that centre the profile is than its edges are."""
        height, low, centre = self.profile.at(radius).height, self.sags[0], self.sphere_centre
        if centre is None:
            return low - height
        # As a difference of squares, which keeps its nanometres on the flattest sphere.
        squares = radius**2 - self.inner**2 + (height - low) * (height + low - 2 * centre)
        return squares / (np.hypot(radius, height - centre) + math.hypot(self.inner, low - centre))

    @cached_property
    def nearest(self) -> float:
        """The least of `off_sphere`."""
        return -self.peak(lambda r: -self.off_sphere(r))

    @property
    def sphere_radius(self) -> float | None:
        """Of the reference sphere; None if the edges are level."""
        if self.sphere_centre is None:
            return None
        return math.hypot(self.inner, self.sags[0] - self.sphere_centre) + self.nearest

    @cached_property
    def departure(self) -> float:
        """From the reference sphere, peak to valley."""
        return self.peak(self.off_sphere) - self.nearest


def fit_circle(zone: OpticZone, minimax: bool) -> tuple[CircleProfile, float]:
    """The circle with the least squared, or the least greatest, residual along z at even radii,
    and its residual's peak to valley."""
    radii = np.linspace(zone.inner, zone.outer, FIT_RADII)
    wanted = zone.profile.at(radii).height
    circle = _through(*(complex(radii[k], wanted[k]) for k in (0, FIT_RADII // 2, -1)))

    def cost(residual: Floats) -> float:
        return float(abs(residual).max() if minimax else residual @ residual)

    residual = wanted - circle.at(radii).height
    if not np.isfinite(residual).all():
        raise GeometryError("no circle follows this profile without overhanging")
    for _ in range(30):
        levers = _levers(circle, radii)
        step = levelled(levers, residual) if minimax else np.linalg.lstsq(levers, residual)[0]
        if abs(levers @ step).max() < _SETTLED:
            break
        trials = (_stepped(circle, step / 2**halvings) for halvings in range(20))
        # A long step can turn the circle past the upright, where it has no heights.
        sound = (c for c in trials if abs(c.angle) < np.pi / 2)
        cheaper = (c for c in sound if cost(wanted - c.at(radii).height) < cost(residual))
        if (better := next(cheaper, None)) is None:
            break
        circle, residual = better, wanted - better.at(radii).height
    return circle, float(np.ptp(residual))


def _through(first: complex, middle: complex, last: complex) -> CircleProfile:
    """Points are r + i z."""
    before, after, chord = middle - first, last - middle, last - first
    curvature = 2 * math.sin(cmath.phase(after / before)) / abs(chord)
    return CircleProfile((middle.real, middle.imag), cmath.phase(before * after / chord), curvature)


def _levers(circle: CircleProfile, radii: Floats) -> Floats:
    """(n, 3): how z changes with the circle's height, angle and curvature."""
    height, slope, _ = circle.at(radii)
    run, rise = radii - circle.point[0], height - circle.point[1]
    bowing = (run**2 + rise**2) / 2 * np.hypot(1, slope)
    return np.column_stack([np.ones_like(run), run + rise * slope, bowing])


def _stepped(circle: CircleProfile, step: Floats) -> CircleProfile:
    (r, z), (lift, turn, bow) = circle.point, step.tolist()
    return CircleProfile((r, z + lift), circle.angle + turn, circle.curvature + bow)


def levelled(levers: Floats, residual: Floats) -> Floats:
    """The step that leaves the least greatest residual, by Remez's exchange: at its best, that
    is reached once more often than there are `levers` (n, k), with alternating signs."""
    last = levers.shape[1]
    signs = (-1.0) ** np.arange(last + 1)
    shares = (1 - np.cos(np.linspace(0, np.pi, last + 1))) / 2
    nodes = np.rint(shares * (len(residual) - 1)).astype(int)
    for _ in range(100):
        solved = np.linalg.solve(np.column_stack([levers[nodes], signs]), residual[nodes])
        left = residual - levers @ solved[:-1]
        worst = int(abs(left).argmax())
        if worst in nodes or abs(left[worst]) <= abs(solved[-1]) + _LAST_DIGIT:
            break
        alike = signs * math.copysign(1, solved[-1]) * left[worst] > 0
        place = int(np.searchsorted(nodes, worst))
        neighbours = [k for k in (place - 1, place) if 0 <= k <= last and alike[k]]
        dropped = neighbours[0] if neighbours else last if place == 0 else 0
        nodes = np.sort(np.append(np.delete(nodes, dropped), worst))
    return np.asarray(solved[:-1], dtype=float)
