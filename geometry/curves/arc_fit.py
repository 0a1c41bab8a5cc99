"""Replaces splines by tangent arcs, which is what controls and CAM read faithfully."""

import numpy as np

from geometry.base.errors import BuildError
from geometry.curves.contour import Contour
from geometry.curves.segments import Arc, Line, Spline
from geometry.numerics.arrays import Complexes, Floats, as_complex
from geometry.numerics.spans import in_spans
from geometry.numerics.tolerances import ARC_FIT, SLACK, TINY

_PROBES = np.linspace(0, 1, 18)[1:-1]
_MARGIN = 0.8
"""Of the tolerance, for the error's peak falling between two probes."""
_STRAIGHT_RADIUS = 1e6
"""An arc flatter than this is written as a line if it sags less than a hundredth of the
tolerance: its far-off centre would cost its ends their last digits."""
_CUSP_SPAN = 1e-3
"""Of the parameter: a shorter span with a tiny chord may turn back, as it holds a cusp."""
_NO_CHORD = 1e-30
"""Stands in for a chord of 0. The curvature is squared, so `TINY` would overflow."""


def to_arcs(contour: Contour, tolerance: float = ARC_FIT) -> Contour:
    """The same contour in lines and arcs, within `tolerance`, and tangent wherever it was."""
    if Spline not in map(type, contour.segments):
        return contour
    segments: list[Line | Arc] = []
    for segment in contour.segments:
        segments += _biarcs(segment, tolerance) if isinstance(segment, Spline) else [segment]
    return Contour(tuple(segments))


def _biarcs(spline: Spline, tolerance: float) -> list[Line | Arc]:
    """Two arcs per span, meeting on the chord's bisector; spans that miss are halved.

    Points are complex numbers. With end tangents at a and b to the chord, the first arc's chord
    leans by (a − b) / 4.
    """
    t = np.array([0.0, 1.0])
    dense = in_spans(np.unique(spline.knots), [0.25, 0.75]).ravel()
    for _ in range(40):
        ends = as_complex(spline.at(t))
        # Just inside the ends, as an involute stands still where it leaves the base circle.
        tangents = as_complex(spline.velocity(np.clip(t, SLACK, 1 - SLACK)))
        chord = np.diff(ends)
        chord = np.where(abs(chord) > 0, chord, TINY)
        a, b = np.angle(tangents[:-1] * chord.conj()), np.angle(tangents[1:] * chord.conj())
        lean = (a - b) / 4
        joints = ends[:-1] + chord / 2 * (1 + 1j * np.tan(lean))
        starts, stops = np.column_stack([ends[:-1], joints]), np.column_stack([joints, ends[1:]])
        sweeps = np.column_stack([2 * (lean - a), 2 * (b + lean)])

        probes = np.concatenate([in_spans(t, _PROBES).ravel(), dense])
        span = np.clip(np.searchsorted(t, probes) - 1, 0, len(t) - 2)
        points = as_complex(spline.at(probes))
        half = (((points - joints[span]) * chord[span].conj()).real > 0).astype(int)
        distance = _off_arcs(points, starts[span, half], stops[span, half], sweeps[span, half])
        error = np.zeros(len(t) - 1)
        np.maximum.at(error, span, distance)
        turns_back = (np.maximum(abs(a), abs(b)) > 1) & (
            (abs(chord) > 0.1 * tolerance) | (np.diff(t) > _CUSP_SPAN)
        )
        misses = ~(error <= _MARGIN * tolerance) | turns_back
        if not misses.any():
            pieces = zip(starts.ravel(), stops.ravel(), sweeps.ravel(), strict=True)
            return [_segment(complex(p), complex(q), float(s), tolerance) for p, q, s in pieces]
        t = np.sort(np.concatenate([t, (t[:-1] + t[1:])[misses] / 2]))
        if len(t) > 100_000:
            break
    raise BuildError(f"a curve cannot be followed by arcs within {tolerance:g} mm")


def off_circle(local: Complexes, curvature: Floats) -> Floats:
    """How far points lie to the right of the circle that leaves 0 along the real axis, in a form
    that holds as the curvature goes to zero."""
    power = curvature * (local.real**2 + local.imag**2) - 2 * local.imag
    return np.asarray(power / (1 + np.sqrt(np.maximum(1 + curvature * power, 0))))


def _off_arcs(points: Complexes, start: Complexes, end: Complexes, sweep: Floats) -> Floats:
    local = (points - start) * np.exp(1j * (sweep / 2 - np.angle(end - start)))
    return abs(off_circle(local, 2 * np.sin(sweep / 2) / np.maximum(abs(end - start), _NO_CHORD)))


def _segment(start: complex, end: complex, sweep: float, tolerance: float) -> Line | Arc:
    ends, length = ((start.real, start.imag), (end.real, end.imag)), abs(end - start)
    if abs(sweep) * _STRAIGHT_RADIUS <= length and abs(sweep) * length / 8 <= tolerance / 100:
        return Line(*ends)
    return Arc.between(*ends, sweep)
