"""What follows from a wheel's profile alone: its section, and the dresser that fits it."""

import math
from collections.abc import Sequence

import numpy as np

from geometry.base.errors import GeometryError
from geometry.curves.contour import Contour, Region
from geometry.curves.distance import ArcChain, arcs_of
from geometry.curves.offset import left_by
from geometry.curves.polylines import chord_lengths
from geometry.curves.segments import Line
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_down
from geometry.numerics.tolerances import GOUGE, SLACK, SPLINE
from geometry.processes.formwheel.smoothing import SHORTEST

TIP_RADII = (0.25, 0.125, 0.05, 0.02, 0.01)
"""The dressers that are tried in turn, in mm."""
UNSEEN = GOUGE / 4
"""What a dresser may leave in a hollow without a word."""
_RIPPLE = 1e-7
"""Slopes that differ by less, in radians, are alike."""
_FLAT = 1e6
"""A bend of a larger radius, in mm, is straight."""
_KINK = 5e-3
"""A profile that turns by less, in radians, has no corner there."""
_FACETED = 0.1
"""Lines that meet at less, in radians, stand for a curve."""


def wheel_section(profile: Contour, inner_radius: float) -> Region:
    """The profile with flat sides down to `inner_radius`, as (axial, radius)."""
    corners = (profile.end[0], inner_radius), (profile.start[0], inner_radius)
    return Region(profile.closed_through(*corners))


def solid_of(profile: Contour) -> ArcChain:
    """The wheel's section, for distances. It reaches past the axis, which is not a surface."""
    outer = wheel_section(profile, -profile.start[1]).outer
    return ArcChain.of(arcs_of(outer, 10 * SPLINE))


def rough_solid(points: Floats) -> ArcChain:
    """The same from points (n, 2) of the profile, joined by lines."""
    return ArcChain.polygon(np.vstack([points, points[[-1, 0]] * (1, -1)])[::-1])


def tightest_hollow(runs: Sequence[tuple[Floats, Floats]]) -> float | None:
    """The least radius of a concave bend in smooth runs of points (n, 2) and their slopes (n,),
    from left to right: 0 at a concave corner, and None if the profile is convex."""
    radii = []
    for index, (points, slopes) in enumerate(runs):
        if index:
            before, leaving = (values[-1] for values in runs[index - 1])
            run, rise = points[0] - before
            step = [math.atan2(rise, run)] if math.hypot(run, rise) > 10 * SHORTEST else []
            if np.diff([leaving, *step, slopes[0]]).max() > _KINK:
                return 0.0
        lengths, turns = chord_lengths(points), np.diff(slopes)
        hollow = turns > _RIPPLE + lengths / _FLAT
        radii += (lengths[hollow] / turns[hollow]).tolist()
    return min(radii, default=None)


def tightest_hollow_of(profile: Contour) -> float | None:
    """The same for a given profile, which may be a table of points along a curve."""
    runs = []
    for segment in profile.segments:
        t = np.linspace(SLACK, 1 - SLACK, 2 if isinstance(segment, Line) else 200)
        dx, dy = segment.velocity(t).T
        runs.append((segment.at(t), np.arctan2(dy, dx)))
    if len(runs) > 8 and all(isinstance(segment, Line) for segment in profile.segments):
        middles, slopes = (np.array([run[k].mean(axis=0) for run in runs]) for k in (0, 1))
        return 0.0 if np.diff(slopes).max() > _FACETED else tightest_hollow([(middles, slopes)])
    return tightest_hollow(runs)


def dresser_for(
    profile: Contour, hollow: float | None, radii: Sequence[float]
) -> tuple[float, float]:
    """The first of the tip `radii` that fits the profile's tightest `hollow`, or else the last;
    and the most that it leaves on the wheel."""
    for radius in radii:
        if hollow is None or radius <= hollow:
            return radius, 0.0
        try:
            if (left := left_by(profile, radius)) <= UNSEEN:
                break
        except GeometryError as error:
            if radius == radii[-1]:
                error.quantity, error.nearest = "tip_radius", rounded_down(hollow)
                raise
    return radius, left
