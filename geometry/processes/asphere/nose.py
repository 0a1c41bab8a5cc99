"""The path of the centre of a round tool nose, which lies in a plane through the spindle."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.base.errors import GeometryError
from geometry.curves.polylines import run_along
from geometry.numerics import bspline, tolerances
from geometry.numerics.arrays import Floats
from geometry.parts.optic.zones import OpticZone
from geometry.processes.asphere.methods import Turning

_DEGREE = 5
_ANGLES = math.tau * np.arange(360) / 360
_SAMPLE = 4002
"""The step between so many points seldom fits into a turn, so they lie all round the part."""


def mark_height(nose: float, feed: float) -> float:
    """f² / (8 nose radius)."""
    return feed**2 / (8 * nose)


def gouge(turning: Turning, nose: float) -> float:
    """How deep the nose, touching the surface in one place, cuts into it in any other, the far
    side of the spindle included."""
    radius, heights, slopes = turning.meridians
    deepest = _cone_gouge(turning.zone, nose)
    for height, slope, opposite in zip(heights, slopes, heights[::-1], strict=True):
        surface = np.concatenate([radius + 1j * height, 1j * opposite - radius])
        centres = surface[: len(radius)] + nose * (1j - slope) / np.hypot(1, slope)
        deepest = max(deepest, nose - float(abs(centres[::3, None] - surface).min()))
    return deepest


def _cone_gouge(zone: OpticZone, nose: float) -> float:
    """Where a profile meets the axis in a hollow cone, the nose ends beyond the axis, in the
    cone's other side. That cut is too narrow for the meridians' points to find."""
    x, z = zone.profile.offset(np.array([zone.inner]), nose)[0]
    if zone.inner or x > -tolerances.SLACK:
        return 0.0
    return zone.peak(lambda r: nose - np.hypot(r + x, zone.profile.at(r).height - z))


@dataclass(frozen=True)
class Servo:
    """The servo's peak-to-peak `stroke`, and its greatest rates per radian of the spindle."""

    stroke: float
    slope: float
    bend: float

    def rates(self, rpm: float) -> tuple[float, float]:
        """The greatest speed and acceleration, in mm and seconds."""
        spindle = math.tau * rpm / 60
        return self.slope * spindle, self.bend * spindle**2


@dataclass(frozen=True, eq=False)
class Spiral:
    """From the rim inward, by `feed` a turn along the surface. The slides follow the nose's path
    for the zone alone, and the servo makes up the rest of z."""

    turning: Turning
    nose: float
    feed: float
    points_per_turn: int

    @cached_property
    def _contact(self) -> tuple[Floats, Floats, float]:
        """The radius of contact as a spline in the share of the way, and that way's length."""
        zone = self.turning.zone
        radii = zone.radii(4097)[::-1]
        run = run_along(zone.profile.offset(radii))
        return *bspline.interpolate(run[::64] / run[-1], radii[::64], _DEGREE), float(run[-1])

    @property
    def turns(self) -> int:
        """Of the spindle, from the rim to the inner edge."""
        return max(2, math.ceil(self._contact[2] / self.feed))

    @property
    def count(self) -> int:
        """Of points."""
        return self.turns * self.points_per_turn + 1

    def centres(self, share: Floats, angle: Floats) -> Floats:
        """(..., 3): the nose centre's x, the slide's z and the servo's, at shares of the way."""
        zone, nose = self.turning.zone, self.nose
        radius = bspline.evaluate(*self._contact[:2], _DEGREE, share.ravel())
        x, z = zone.profile.offset(radius, nose).T.reshape(2, *share.shape)
        radius = radius.reshape(share.shape)
        # Newton's method, with the zone's own curvature for that of each cut.
        gain = 1 - nose * zone.profile.at(radius).curvature
        for _ in range(200):
            height, slope = self.turning.along_radius(radius, angle)
            secant = np.hypot(1, slope)
            miss = x - radius + nose * slope / secant
            if abs(miss).max() < tolerances.JOIN:
                servo = height + nose / secant + miss * slope - z
                return np.stack(np.broadcast_arrays(x, z, servo), axis=-1)
            radius = radius + miss / np.maximum(gain, 0.05)
        raise GeometryError("the nose cannot follow the surface", quantity="nose")

    @cached_property
    def servo(self) -> Servo:
        """What the path asks of the servo."""
        offsets = self.centres(np.linspace(0, 1, 25)[:, None], _ANGLES)[..., 2]
        harmonics = np.fft.rfft(offsets, axis=1)
        harmonics[abs(harmonics) < tolerances.SLACK] = 0
        orders = 1j * np.arange(harmonics.shape[1])
        slope, bend = (float(abs(np.fft.irfft(harmonics * orders**k)).max()) for k in (1, 2))
        return Servo(float(np.ptp(np.fft.irfft(harmonics))), slope, bend)

    @property
    def chord_error(self) -> float:
        """From moving straight between two points."""
        return self.servo.bend * (math.tau / self.points_per_turn) ** 2 / 8

    def sample(self) -> Floats:
        """(n, 3): angle, x and z of some of the `points`, from the first to the last."""
        index = np.unique(np.linspace(0, self.count - 1, _SAMPLE).round())
        turns = index / self.points_per_turn
        x, z, servo = self.centres(index / (self.count - 1), math.tau * (turns % 1)).T
        return np.column_stack([360 * turns, x, z + servo])

    def points(self) -> Floats:
        """(n, 4): the spindle's angle in degrees, the nose centre's x and z, and the servo's share
        of that z. From turn to turn, the points at one angle lie on one smooth curve."""
        turns, steps = self.turns, np.arange(self.points_per_turn) / self.points_per_turn
        poles, knots = bspline.fit(
            lambda t: self.centres((t[:, None] * (turns - 1) + steps) / turns, math.tau * steps),
            tolerances.SPLINE / 5,
            _DEGREE,
        )
        points = np.empty((self.count, 4))
        points[:, 0] = np.arange(self.count) * (360 / self.points_per_turn)
        rounds = points[:-1].reshape(turns, -1, 4)
        for block in np.array_split(np.arange(turns), 1 + self.count // 200_000):
            basis = bspline.basis(knots, _DEGREE, block / (turns - 1))
            rounds[block, :, 1:] = np.tensordot(basis, poles, axes=1)
        points[-1, 1:] = self.centres(np.ones(1), np.zeros(1))[0]
        points[:, 2] += points[:, 3]
        return points
