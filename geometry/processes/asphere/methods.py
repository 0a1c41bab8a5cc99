"""The ways to turn an optic. Each raises `GeometryError` where it cannot be used."""

import math
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from geometry.base.errors import BuildError, GeometryError
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_down, rounded_up
from geometry.numerics.solve import find_minimum
from geometry.parts.optic.optic import Mount, Optic
from geometry.parts.optic.profiles import FittedProfile, ImplicitAsphere
from geometry.parts.optic.zones import FIT_RADII, FLAT, OpticZone, fit_circle, levelled

_SPOKES = 64
_OVERHANG = "seen along its own normal, the segment would overhang or pass the conic's edge"
_DEFAULT_TILT = math.radians(0.5)
_SPARE_DEG = 0.001
"""A tilt aims this far inside the slope limit."""
_PIVOT_STEP = 1e-6
"""Of the range that is searched: how closely the best pivot is found."""


@dataclass(frozen=True)
class Turning:
    """The optic on its `mount`, and the `zone` that the lathe's two slides follow. A `servo` adds
    what that lacks of the true surface."""

    optic: Optic
    zone: OpticZone
    _: KW_ONLY
    mount: Mount = field(default_factory=Mount)
    servo: bool = False

    @property
    def exact(self) -> bool:
        """Whether the true surface is made."""
        return self.servo or self.zone.profile is self.optic.profile

    def made_sag(self, x: Floats, y: Floats) -> Floats:
        """What the slides make, in the optic's own frame."""
        return self.mount.reversed().relief(self.zone.profile, x, y, self.optic.sag(x, y))[0]

    def along_radius(self, radius: Floats, angle: Floats) -> tuple[Floats, Floats]:
        """The height and the slope of what is made, on the lathe."""
        mount, made = (self.mount, self.optic) if self.servo else (Mount(), self.zone)
        cos, sin = np.cos(angle), np.sin(angle)
        height, along_x, along_y = mount.relief(made.profile, radius * cos, radius * sin)
        return height, along_x * cos + along_y * sin

    @cached_property
    def meridians(self) -> tuple[Floats, Floats, Floats]:
        """Radius (n,), and height and slope (cuts, n), of cuts through the spindle."""
        radius = self.zone.radii(601)
        angles = np.linspace(0, math.pi, 13 if self.servo else 1)[:, None]
        return radius, *self.along_radius(radius, angles)

    @property
    def steepest(self) -> float:
        """The greatest slope that the tool follows, as an angle."""
        return max(self.zone.steepest, math.atan(abs(self.meridians[2]).max()))

    @cached_property
    def tightest_bend(self) -> float:
        """The least radius of a concave bend; infinite if there is none."""
        curvature = self.zone.greatest(lambda sag: sag.curvature)
        if self.servo:
            radius, _, slope = self.meridians
            turns = np.gradient(slope / np.hypot(1, slope), radius, axis=1, edge_order=2)
            curvature = max(curvature, float(turns.max()))
        return 1 / curvature if curvature > FLAT else math.inf


def direct(optic: Optic) -> Turning:
    """The true profile, about its own axis."""
    return Turning(optic, optic.zone)


def offset_circle(optic: Optic, minimax: bool) -> Turning:
    """The best circle in place of the profile; its centre may be off the axis."""
    circle, _ = fit_circle(optic.zone, minimax)
    return Turning(optic, OpticZone(circle, optic.zone.inner, optic.zone.outer))


def on_axis(optic: Optic, servo: bool) -> Turning:
    """The segment's middle on the spindle, with its normal along it. The best surface of
    revolution is the mean height round each circle."""
    if not optic.off_axis:
        return Turning(optic, optic.zone, servo=servo)
    height, slope, _ = optic.profile.at(optic.off_axis)
    mount = Mount(math.atan(slope), (optic.off_axis, float(height)))
    angles = math.tau * np.arange(_SPOKES) / _SPOKES
    x, y = optic.polar(np.ones(1), 720)
    reach = float(np.hypot(mount.carry(x, optic.sag(x, y))[0], y).max())

    def mean(radius: Floats) -> Floats:
        x, y = np.outer(radius, np.cos(angles)), np.outer(radius, np.sin(angles))
        return np.asarray(mount.relief(optic.profile, x, y)[0].mean(axis=1))

    try:
        zone = OpticZone(FittedProfile.of(mean, reach), 0.0, reach)
    except BuildError:
        raise GeometryError(_OVERHANG) from None
    return Turning(optic, zone, mount=mount, servo=servo)


@dataclass(frozen=True)
class Tilt(Turning):
    """A tilted segment, whose profile is refitted as r² = a0 + 2 R z + b2 z² + b3 z³ by minimax.
    The errors are peak to valley along the normal."""

    coefficients: tuple[float, ...]
    fit_error: float
    axis_error: float


def tilted(optic: Optic, angle: float, pivot: float | None) -> Tilt:
    """Tilt by `angle` so as to cut the slope, about the best `pivot` unless one is given."""
    zone = optic.zone
    radii = np.linspace(zone.inner, zone.outer, FIT_RADII)
    height, slope, _ = optic.profile.at(radii)
    if optic.off_axis <= optic.outer:
        reason = "only a segment that lies beside the axis can be tilted"
        raise GeometryError(reason, quantity="off_axis")
    room = tilt_room(optic)
    if angle >= room:
        raise GeometryError(
            "the tilted profile would be level somewhere, and r² could not follow it",
            quantity="angle",
            nearest=rounded_down(0.9 * math.degrees(room)) or None,
        )
    angle = math.copysign(angle, slope[0])
    if pivot is None:
        # About the point where its normal meets the axis, a zone would turn within itself.
        feet = height + radii / slope
        spread = float(np.ptp(feet)) + _PIVOT_STEP * float(abs(feet).max())
        low, high = feet.min() - spread, feet.max() + spread
        error = np.vectorize(lambda at: _axis_error(optic, angle, at), otypes=[float])
        pivot = float(find_minimum(error, low, high, _PIVOT_STEP * spread)[0])
    mount = Mount(angle, (0.0, pivot), (0.0, pivot))
    r, z = mount.carry(radii, height)
    axis_error = _axis_error(optic, angle, pivot)
    if r[0] <= 0 or not math.isfinite(axis_error):
        raise GeometryError("the tilt would carry the segment across the axis", quantity="pivot")
    sines = np.sin(np.arctan(slope) - angle)
    # So weighted, a residual of r² counts as the distance along the normal that it stands for.
    weights, middle, half = abs(sines) / r, (z[0] + z[-1]) / 2, np.ptp(z) / 2
    powers = np.vander((z - middle) / half, 4, increasing=True)
    fitted = levelled(powers * weights[:, None], r**2 * weights)
    square = Polynomial(fitted, domain=(middle - half, middle + half))
    refit = ImplicitAsphere.through(square, float(z[FIT_RADII // 2]), 10 * float(np.ptp(z)))
    fit_error = float(np.ptp((refit.at(r).height - z) * np.sqrt(1 - sines**2)))
    if not math.isfinite(fit_error):
        raise GeometryError("a cubic in z cannot follow the tilted profile", quantity="angle")
    padded = np.resize(np.append(square.convert().coef, np.zeros(3)), 4)
    turned = OpticZone(refit, float(r[0]), float(r[-1]))
    return Tilt(optic, turned, tuple(map(float, padded)), fit_error, axis_error, mount=mount)


def tilted_to(optic: Optic, steepest_deg: float | None, pivot: float | None) -> Tilt:
    """The least tilt that keeps the slope within a limit; a small one where none is needed."""
    zone, angle = optic.zone, 0.0
    if steepest_deg is None or zone.steepest <= math.radians(steepest_deg):
        return tilted(optic, min(_DEFAULT_TILT, tilt_room(optic) / 2), pivot)
    # The refit moves the slope a little, so the first angle may fall short.
    for _ in range(5):
        needed = math.degrees(angle + zone.steepest) - steepest_deg
        angle = math.radians(rounded_up(needed + _SPARE_DEG))
        tilt = tilted(optic, angle, pivot)
        zone = tilt.zone
        if zone.steepest <= math.radians(steepest_deg):
            break
    return tilt


def tilt_room(optic: Optic) -> float:
    """The angle by which the profile can be tilted before some of it is level."""
    slope = optic.profile.at(optic.zone.radii(FIT_RADII)).slope
    return math.atan(max(slope.min(), -slope.max(), 0.0))


def _axis_error(optic: Optic, angle: float, pivot: float) -> float:
    """From turning the exact tilted profile about the spindle."""
    mount = Mount(angle, (0.0, pivot), (0.0, pivot))
    x, y = optic.polar(np.linspace(0, 1, 5), 180)
    x, z = mount.carry(x, optic.sag(x, y))
    made, slope, _ = mount.relief(optic.profile, np.hypot(x, y), np.zeros(len(x)), z)
    error = float(np.ptp((made - z) / np.hypot(1, slope)))
    return error if math.isfinite(error) else math.inf
