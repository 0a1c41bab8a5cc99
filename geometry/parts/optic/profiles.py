"""Profiles z(r) of surfaces of revolution."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from geometry.numerics import bspline, tolerances
from geometry.numerics.arrays import Floats, Point
from geometry.numerics.solve import find_root


class Sag(NamedTuple):
    """z, dz/dr and d²z/dr²."""

    height: Floats
    slope: Floats
    bend: Floats

    @property
    def curvature(self) -> Floats:
        """Positive where the profile is concave."""
        return self.bend / (1 + self.slope**2) ** 1.5


class OpticProfile(ABC):
    """Past its `edge`, where it stands upright, a profile is NaN."""

    @abstractmethod
    def at(self, radius: ArrayLike) -> Sag: ...

    @property
    def edge(self) -> float:
        """The radius at which it stands upright."""
        return math.inf

    @property
    def round_curvature(self) -> float | None:
        """The curvature, if it is the same everywhere."""
        return None

    def offset(self, radius: Floats, distance: float = 0.0) -> Floats:
        """(n, 2): the points that are `distance` above the profile along its normal."""
        height, slope, _ = self.at(radius)
        step = distance / np.hypot(1, slope)
        return np.column_stack([radius - step * slope, height + step])


def from_square(radius: ArrayLike, height: Floats, first: Floats, second: Floats) -> Sag:
    """From z and its derivatives with respect to r²."""
    return Sag(height, 2 * np.multiply(radius, first), 2 * first + 4 * np.square(radius) * second)


def real_root(square: Floats) -> Floats:
    """NaN where there is none, or it is 0."""
    return np.asarray(np.sqrt(np.where(square > 0, square, np.nan)))


@dataclass(frozen=True)
class EvenAsphere(OpticProfile):
    """z = c r² / (1 + √(1 − (1 + K) c² r²)) + A2 r² + A4 r⁴ + ..., with `terms` from A2."""

    curvature: float
    conic: float = 0.0
    terms: tuple[float, ...] = ()

    def at(self, radius: ArrayLike) -> Sag:
        square, c = np.square(radius, dtype=float), self.curvature
        root = real_root(1 - (1 + self.conic) * c**2 * square)
        terms = Polynomial((0.0, *self.terms))
        return from_square(
            radius,
            c * square / (1 + root) + terms(square),
            c / (2 * root) + terms.deriv()(square),
            (1 + self.conic) * c**3 / (4 * root**3) + terms.deriv(2)(square),
        )

    @property
    def edge(self) -> float:
        closing = (1 + self.conic) * self.curvature**2
        return closing**-0.5 if closing > 0 else math.inf

    @property
    def round_curvature(self) -> float | None:
        return None if any(self.terms) or self.conic * self.curvature else self.curvature


@dataclass(frozen=True, eq=False)
class ImplicitAsphere(OpticProfile):
    """r² = `square`(z), on the branch that grows from one of its `heights` to the other."""

    square: Polynomial
    heights: tuple[float, float]

    @classmethod
    def through(cls, square: Polynomial, height: float, reach: float) -> ImplicitAsphere:
        """The branch through a `height`, up to where it turns or `reach` from there."""
        roots = np.asarray(square.deriv().trim().roots(), dtype=complex)
        turns = roots[roots.imag == 0].real
        low = float(turns[turns < height].max(initial=height - reach))
        high = float(turns[turns > height].min(initial=height + reach))
        return cls(square, (low, high) if square.deriv()(height) > 0 else (high, low))

    def at(self, radius: ArrayLike) -> Sag:
        wanted = np.square(radius, dtype=float)
        rungs = np.linspace(*self.heights, 4097)
        above = np.clip(np.searchsorted(self.square(rungs), wanted), 1, len(rungs) - 1)
        height = find_root(lambda z: self.square(z) - wanted, rungs[above - 1], rungs[above])
        reached = (wanted >= self.square(self.heights[0])) & (wanted < self.edge**2)
        height = np.where(reached, height, np.nan)
        growth = self.square.deriv()(height)
        return from_square(radius, height, 1 / growth, -self.square.deriv(2)(height) / growth**3)

    @property
    def edge(self) -> float:
        return math.sqrt(max(self.square(self.heights[1]), 0))


@dataclass(frozen=True)
class CircleProfile(OpticProfile):
    """Through a `point`, at an `angle` to the level there. This form holds for a line as well."""

    point: Point
    angle: float
    curvature: float

    def at(self, radius: ArrayLike) -> Sag:
        run = np.subtract(radius, self.point[0])
        sine = math.sin(self.angle) + self.curvature * run
        cosine = real_root(1 - sine**2)
        rise = run * (sine + math.sin(self.angle)) / (cosine + math.cos(self.angle))
        return Sag(self.point[1] + rise, sine / cosine, self.curvature / cosine**3)

    @property
    def centre(self) -> Point:
        (r, z), radius = self.point, 1 / self.curvature
        return r - radius * math.sin(self.angle), z + radius * math.cos(self.angle)

    @property
    def edge(self) -> float:
        return self.centre[0] + 1 / abs(self.curvature) if self.curvature else math.inf

    @property
    def round_curvature(self) -> float:
        return self.curvature


@dataclass(frozen=True, eq=False)
class FittedProfile(OpticProfile):
    """A spline in (r / `reach`)², and so smooth across the axis."""

    poles: Floats
    knots: Floats
    reach: float

    @classmethod
    def of(cls, sag: Callable[[Floats], Floats], reach: float) -> FittedProfile:
        fit = bspline.fit(lambda t: sag(reach * np.sqrt(t))[:, None], tolerances.SPLINE / 100, 5)
        return cls(fit[0][:, 0], fit[1], reach)

    def at(self, radius: ArrayLike) -> Sag:
        t, spline, values = np.square(radius) / self.reach**2, (self.poles, self.knots, 5), []
        for order in range(3):
            value = bspline.evaluate(*spline, t.ravel()).reshape(t.shape)
            values.append(value / self.reach ** (2 * order))
            spline = bspline.derivative(*spline)
        return from_square(radius, *values)


@dataclass(frozen=True)
class Inverted(OpticProfile):
    """A profile upside down."""

    upright: OpticProfile

    def at(self, radius: ArrayLike) -> Sag:
        height, slope, bend = self.upright.at(radius)
        return Sag(-height, -slope, -bend)

    @property
    def edge(self) -> float:
        return self.upright.edge

    @property
    def round_curvature(self) -> float | None:
        curvature = self.upright.round_curvature
        return curvature and -curvature
