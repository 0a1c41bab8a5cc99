"""The path of a round tool's centre along a contour, and distances to contours.

Points are complex numbers here. A line or arc from P, with unit tangent T and curvature k, is
P + 2uT / (1 − iku), for u from 0 to tan(sweep / 2) / k, which holds as k goes to zero.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import compress, pairwise

import numpy as np

from geometry.base.errors import GeometryError
from geometry.curves.arc_fit import to_arcs
from geometry.curves.contour import Contour
from geometry.curves.distance import ArcChain, arcs_of
from geometry.curves.segments import Arc, Line, Motion, Segment, part_of
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats, as_complex

_MEET = 10 * tolerances.JOIN
_FIT = tolerances.ARC_FIT / 10
"""Splines become arcs this closely, which leaves a path most of its tolerance."""


def distance_to(contour: Contour, points: Floats, tolerance: float = tolerances.SPLINE) -> Floats:
    """The distance of each point (n, 2) from the contour, whose splines count to `tolerance`."""
    return ArcChain.of(arcs_of(contour, tolerance)).nearest(as_complex(points))[1]


def offset(contour: Contour, distance: float) -> Contour:
    """The path that keeps `distance` to the left of an open contour; to the right if negative.

    It rolls round outer corners, and stops short in inner corners and in bends that are too
    tight, so it never comes nearer. It is exact for lines and arcs; splines count to `_FIT`.
    """
    if abs(distance) <= _MEET:
        return to_arcs(contour, _FIT)
    segments = arcs_of(contour, _FIT)
    pieces: list[Segment] = []
    if shifted := _shifted(segments, distance):
        # What is too near is bounded by the offsets on both sides, and a circle at each end.
        caps = [Arc(end, abs(distance), 0, math.tau) for end in (contour.start, contour.end)]
        rounds = [piece for cap in caps for piece in cap.pieces(math.pi / 2)]
        raw = ArcChain.of([*shifted, *_shifted(segments, -distance), *rounds])
        for index, segment in enumerate(shifted):
            cuts = np.unique([0.0, *_crossings(raw, index), 1.0]).tolist()
            pieces += [part_of(segment, low, high) for low, high in pairwise(cuts)]
        # Between two crossings, a piece is either all clear or all too near.
        middles = np.array([complex(*piece.at(np.array([0.5]))[0]) for piece in pieces])
        clear = ArcChain.of(segments).nearest(middles)[1] >= abs(distance) - tolerances.JOIN / 10
        pieces = [piece for piece in compress(pieces, clear) if piece.length > tolerances.JOIN]
    if not pieces:
        raise GeometryError(f"a radius of {abs(distance):g} mm fits nowhere along the profile")
    return _joined(pieces, abs(distance))


def left_by(contour: Contour, distance: float) -> float:
    """The most that a round tool, whose centre follows `offset`, leaves on the contour."""
    points = np.vstack([s.at(np.linspace(0, 1, 17)) for s in to_arcs(contour, _FIT).segments])
    reach = distance_to(offset(contour, distance), points)
    return max(float(reach.max()) - abs(distance), 0.0)


def _crossings(chain: ArcChain, index: int) -> Floats:
    """The parameters, from 0 to 1, at which the chain's other segments cross this one."""
    start, tangent, bend = chain.start[index], chain.tangent[index], chain.curvature[index]
    sweep = chain.sweep[index]
    reach = abs(chain.end[index] - start) / (2 * math.cos(sweep / 2))
    apart, normal = start - chain.start, 1j * chain.tangent
    constant = chain.curvature * abs(apart) ** 2 - 2 * (apart * normal.conj()).real
    slope = 2 * (chain.curvature * apart - normal) * tangent.conj()
    square = constant * bend**2 + 2 * bend * slope.imag + 4 * chain.curvature
    with np.errstate(all="ignore"):
        larger = -slope.real - np.copysign(np.sqrt(slope.real**2 - square * constant), slope.real)
        u = np.array([larger / square, constant / larger])
        real = chain.gaps(start + 2 * u * tangent / (1 - 1j * bend * u)) < _MEET
    real[:, index] = False
    u = u[real & (u > _MEET) & (u < reach - _MEET)]
    return np.asarray(2 * np.arctan(bend * u) / sweep if bend else u / reach)


def _shifted(segments: Sequence[Line | Arc], distance: float) -> list[Line | Arc]:
    """Every segment moved sideways, with an arc round each outer corner."""
    shifted: list[Line | Arc] = []
    chain = ArcChain.of(segments)
    for index, segment in enumerate(segments):
        aside = 1j * distance * chain.tangent[index]
        turn = cmath.phase(chain.tangent[index] / chain.leaving[index - 1]) if index else 0.0
        if turn * distance < -tolerances.JOIN:
            corner = Arc(segment.start, abs(distance), cmath.phase(aside) - turn, turn)
            shifted += corner.pieces(math.pi / 2)
        if isinstance(segment, Line):
            shifted.append(segment.moved(Motion(shift=(float(aside.real), float(aside.imag)))))
        else:
            radius = segment.radius - math.copysign(1, segment.sweep) * distance
            if radius * abs(segment.sweep) > tolerances.JOIN:
                shifted.append(Arc(segment.centre, radius, segment.start_angle, segment.sweep))
    return shifted


def _joined(pieces: list[Segment], radius: float) -> Contour:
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
