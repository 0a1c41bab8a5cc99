"""Dense points as the simplest exact segments that follow them."""

import cmath
from collections.abc import Callable, Sequence

import numpy as np

from geometry.arrays import Floats
from geometry.shapes.contour import Contour
from geometry.shapes.segments import Arc, Line, Segment, Spline

CHORD = 5e-6
"""How far the chords between the points may sag, in mm."""
FIT = 4 * CHORD
"""How closely a segment follows the chords."""
SHORTEST = 2e-4
"""Shorter runs are dropped, and smaller gaps closed: they would be slivers in every file."""


def contour_through(runs: Sequence[Floats]) -> Contour:
    """A segment for each smooth run of points (n, 2), and a line across any gap."""
    joined = [runs[0]]
    for run in runs[1:]:
        gap = joined[-1][-1] - run[0]
        if np.hypot(*gap) > SHORTEST:
            joined += [np.array([joined[-1][-1], run[0]]), run]
        else:
            joined.append(run + (1 - _shares(run))[:, None] * gap)
    return Contour(tuple(_segment_through(run) for run in joined))


def _shares(run: Floats) -> Floats:
    lengths = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(run, axis=0).T))])
    return np.asarray(lengths / lengths[-1])


def _segment_through(run: Floats) -> Segment:
    shares = _shares(run)
    return segment_along(lambda t: np.column_stack([np.interp(t, shares, x) for x in run.T]))


def segment_along(
    curve: Callable[[Floats], Floats], tolerance: float = FIT, degree: int = 3
) -> Segment:
    """A line or an arc if one is within `tolerance` of the `curve` on [0, 1], or else a spline."""
    points = curve(np.linspace(0, 1, 129))
    start, middle, end = (complex(*points[k]) for k in (0, 64, -1))
    ends = (start.real, start.imag), (end.real, end.imag)
    if abs(end - start) > SHORTEST / 10:
        aside = ((points[:, 0] + 1j * points[:, 1] - start) / (end - start)).imag * abs(end - start)
        if abs(aside).max() <= tolerance / 2:
            return Line(*ends)
        if sweep := 2 * cmath.phase((end - middle) / (middle - start)):
            arc = Arc.between(*ends, sweep)
            off = abs(np.hypot(*(points - arc.centre).T) - arc.radius).max()
            if off <= tolerance / 2 and arc.radius < 1e6:
                return arc
    return Spline.fit(curve, tolerance=tolerance, degree=degree)
