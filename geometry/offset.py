"""The path of a round tool's centre along a contour, and distances to contours.

Points are complex numbers here. A line or arc from P, with unit tangent T and curvature k, is
P + 2uT / (1 − iku), for u from 0 to tan(sweep / 2) / k, which holds as k goes to zero.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from geometry import tolerances
from geometry.arc_fit import to_arcs
from geometry.arrays import Floats, Point
from geometry.errors import GeometryError
from geometry.shapes.contour import Contour
from geometry.shapes.segments import Arc, Line

_MEET = 10 * tolerances.JOIN
_PAIRS_AT_ONCE = 1_000_000


class _Chain:
    """Lines and arcs of at most a quarter turn, as arrays."""

    def __init__(self, segments: Sequence[Line | Arc]) -> None:
        self.segments = segments
        self.start = np.array([complex(*s.start) for s in segments])
        self.end = np.array([complex(*s.end) for s in segments])
        self.sweep = np.array([s.sweep if isinstance(s, Arc) else 0.0 for s in segments])
        chord = self.end - self.start
        self.tangent = chord / abs(chord) * np.exp(-0.5j * self.sweep)
        self.curvature = 2 * np.sin(self.sweep / 2) / abs(chord)
        self.reach = abs(chord) / (2 * np.cos(self.sweep / 2))

    @classmethod
    def of(cls, contour: Contour, tolerance: float) -> "_Chain":
        segments: list[Line | Arc] = []
        for segment in to_arcs(contour, tolerance).segments:
            if isinstance(segment, Line | Arc) and segment.length > tolerances.JOIN:
                segments += segment.pieces(math.pi / 2) if isinstance(segment, Arc) else [segment]
        return cls(segments)

    def gaps(self, points: np.ndarray) -> Floats:
        """Distances (..., n) from points (..., n) or (..., 1) to each of the n segments."""
        local = (points - self.start) * self.tangent.conj()
        beyond = ((points - self.end) * (self.tangent * np.exp(1j * self.sweep)).conj()).real
        power = self.curvature * abs(local) ** 2 - 2 * local.imag
        across = abs(power) / (1 + np.sqrt(np.maximum(1 + self.curvature * power, 0)))
        to_ends = np.minimum(abs(local), abs(points - self.end))
        return np.asarray(np.where((local.real >= 0) & (beyond <= 0), across, to_ends))

    def distance(self, points: np.ndarray) -> Floats:
        blocks = np.array_split(points, 1 + len(points) * len(self.start) // _PAIRS_AT_ONCE)
        return np.asarray(np.concatenate([self.gaps(b[:, None]).min(axis=1) for b in blocks]))

    def crossings(self, index: int) -> Floats:
        """The parameters, from 0 to 1, at which the other segments cross this one."""
        start, tangent, bend = self.start[index], self.tangent[index], self.curvature[index]
        apart, normal = start - self.start, 1j * self.tangent
        constant = self.curvature * abs(apart) ** 2 - 2 * (apart * normal.conj()).real
        slope = 2 * (self.curvature * apart - normal) * tangent.conj()
        square = constant * bend**2 + 2 * bend * slope.imag + 4 * self.curvature
        with np.errstate(all="ignore"):
            larger = -slope.real - np.copysign(
                np.sqrt(slope.real**2 - square * constant), slope.real
            )
            u = np.array([larger / square, constant / larger])
            real = self.gaps(start + 2 * u * tangent / (1 - 1j * bend * u)) < _MEET
        real[:, index] = False
        u = u[real & (u > _MEET) & (u < self.reach[index] - _MEET)]
        return np.asarray(
            2 * np.arctan(bend * u) / self.sweep[index] if bend else u / self.reach[index]
        )


def distance_to(contour: Contour, points: Floats, tolerance: float = tolerances.SPLINE) -> Floats:
    """The distance of each point (n, 2) from the contour, whose splines count to `tolerance`."""
    return _Chain.of(contour, tolerance).distance(points[:, 0] + 1j * points[:, 1])


def offset(contour: Contour, distance: float, tolerance: float = 1e-4) -> Contour:
    """The path that keeps `distance` to the left of an open contour; to the right if negative.

    It rolls round outer corners, and stops short in inner corners and in bends that are too
    tight, so it never comes nearer. It is exact for lines and arcs; splines count to `tolerance`.
    """
    if abs(distance) <= _MEET:
        return to_arcs(contour, tolerance)
    source = _Chain.of(contour, tolerance)
    pieces: list[Line | Arc] = []
    if shifted := _shifted(source, distance):
        # What is too near is bounded by the offsets on both sides, and a circle at each end.
        caps = [Arc(end, abs(distance), 0, math.tau) for end in (contour.start, contour.end)]
        rounds = [piece for cap in caps for piece in cap.pieces(math.pi / 2)]
        raw = _Chain([*shifted, *_shifted(source, -distance), *rounds])
        for index, segment in enumerate(shifted):
            cuts = np.unique([0.0, *raw.crossings(index), 1.0]).tolist()
            pieces += [_part(segment, low, high) for low, high in pairwise(cuts)]
        # Between two crossings, a piece is either all clear or all too near.
        middles = np.array([complex(*piece.at(np.array([0.5]))[0]) for piece in pieces])
        clear = source.distance(middles) >= abs(distance) - tolerances.JOIN / 10
        pieces = [
            p for p, ok in zip(pieces, clear, strict=True) if ok and p.length > tolerances.JOIN
        ]
    if not pieces:
        raise GeometryError(f"a radius of {abs(distance):g} mm fits nowhere along the profile")
    return _joined(pieces, abs(distance))


def left_by(contour: Contour, distance: float, tolerance: float = 1e-4) -> float:
    """The most that a round tool, whose centre follows `offset`, leaves on the contour."""
    points = np.vstack([s.at(np.linspace(0, 1, 17)) for s in to_arcs(contour, tolerance).segments])
    reach = distance_to(offset(contour, distance, tolerance), points)
    return max(float(reach.max()) - abs(distance), 0.0)


def _xy(point: complex) -> Point:
    return (float(point.real), float(point.imag))


def _shifted(chain: _Chain, distance: float) -> list[Line | Arc]:
    """Every segment moved sideways, with an arc round each outer corner."""
    shifted: list[Line | Arc] = []
    leaving = chain.tangent * np.exp(1j * chain.sweep)
    for index, segment in enumerate(chain.segments):
        aside = 1j * distance * chain.tangent[index]
        turn = cmath.phase(chain.tangent[index] / leaving[index - 1]) if index else 0.0
        if turn * distance < -tolerances.JOIN:
            corner = Arc(segment.start, abs(distance), cmath.phase(aside) - turn, turn)
            shifted += corner.pieces(math.pi / 2)
        if isinstance(segment, Line):
            shifted.append(Line(_xy(chain.start[index] + aside), _xy(chain.end[index] + aside)))
        else:
            radius = segment.radius - math.copysign(1, segment.sweep) * distance
            if radius * abs(segment.sweep) > tolerances.JOIN:
                shifted.append(Arc(segment.centre, radius, segment.start_angle, segment.sweep))
    return shifted


def _part(segment: Line | Arc, low: float, high: float) -> Line | Arc:
    if isinstance(segment, Line):
        (a, b), (c, d) = segment.at(np.array([low, high])).tolist()
        return Line((a, b), (c, d))
    start_angle = segment.start_angle + low * segment.sweep
    return Arc(segment.centre, segment.radius, start_angle, (high - low) * segment.sweep)


def _joined(pieces: list[Line | Arc], radius: float) -> Contour:
    """Chain the pieces in order, passing over islands that the tool cannot get into."""
    starts = np.array([complex(*piece.start) for piece in pieces])
    path, index = [pieces[0]], 0
    while index + 1 < len(pieces):
        gaps = abs(starts[index + 1 :] - complex(*path[-1].end))
        step = int(gaps.argmin())
        # Where two pieces cross at a grazing angle, their ends may not quite meet.
        if gaps[step] > 10 * math.sqrt(radius * _MEET):
            raise GeometryError(f"a radius of {radius:g} mm cannot pass along the whole profile")
        index += 1 + step
        if gaps[step] > tolerances.JOIN:
            path.append(Line(path[-1].end, pieces[index].start))
        path.append(pieces[index])
    return Contour(tuple(path))
