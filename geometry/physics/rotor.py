"""A spinning shaft with discs on bearings, as Timoshenko beam elements.

Units are N, mm, tonnes and seconds, and speeds are in rad/s. The bearings are alike in every
direction, so one complex deflection q = x + iy serves for both planes:
M q̈ + (C − iΩG) q̇ + K q = f. Each node has a deflection and a tilt, in that order.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geometry.curves.contour import Contour
from geometry.numerics.arrays import Floats, Point
from geometry.numerics.spans import gauss
from geometry.physics.compliance import HeadStiffness

ELEMENTS = 120
_SHARES, _WEIGHTS = gauss(np.array([0.0, 1.0]), 4)
SAME_PLACE = 1e-5
"""Places closer than this share of the length are one node: a shorter element would only add
rounding."""
_SAME_RADIUS = 5
"""Radii are drawn to this many decimals, so that no step is too small to be a face."""


@dataclass(frozen=True)
class Tube:
    """A length of shaft, or a disc."""

    length: float
    outer_diameter: float
    inner_diameter: float
    density: float

    @property
    def area(self) -> float:
        return np.pi / 4 * (self.outer_diameter**2 - self.inner_diameter**2)

    @property
    def second_moment(self) -> float:
        """Of the section, about a diameter."""
        return np.pi / 64 * (self.outer_diameter**4 - self.inner_diameter**4)

    @property
    def mass(self) -> float:
        return self.density * self.area * self.length


@dataclass(frozen=True)
class Support:
    """A bearing: a radial spring and damper, a spring against tilt, and one along the axis."""

    position: float
    stiffness: float
    damping: float
    tilt_stiffness: float
    axial_stiffness: float = 0.0


@dataclass(frozen=True)
class Rotor:
    """`segments` lie end to end from 0. `discs` are rigid, each with its middle's position."""

    segments: tuple[Tube, ...]
    discs: tuple[tuple[float, Tube], ...]
    supports: tuple[Support, ...]
    youngs_modulus: float
    shear_modulus: float
    nose: float

    @property
    def ends(self) -> Floats:
        """Where the segments begin and end."""
        return _ends(self.segments)

    @property
    def mass(self) -> float:
        return sum(tube.mass for tube in (*self.segments, *(disc for _, disc in self.discs)))

    def disc_sections(self) -> list[Contour]:
        """Half the section of each disc, in (radius, z)."""
        return [section_of((disc,), middle - disc.length / 2) for middle, disc in self.discs]


def _ends(tubes: tuple[Tube, ...]) -> Floats:
    return np.cumsum([0, *(tube.length for tube in tubes)])


def seat_diameter(segments: tuple[Tube, ...], position: float) -> float:
    """The shaft's outer diameter there; at a step, the smaller."""
    ends = _ends(segments)
    slack = 2 * SAME_PLACE * ends[-1]
    spans = zip(segments, pairwise(ends), strict=True)
    return min(s.outer_diameter for s, (a, b) in spans if a - slack <= position <= b + slack)


def section_of(tubes: tuple[Tube, ...], start: float = 0.0) -> Contour:
    """Half the section of tubes laid end to end, in (radius, z)."""
    ends = start + _ends(tubes)

    def side(diameters: list[float]) -> list[Point]:
        points: list[Point] = []
        for diameter, (a, b) in zip(diameters, pairwise(ends.tolist()), strict=True):
            radius = round(diameter / 2, _SAME_RADIUS)
            if points and points[-1][0] == radius:
                points[-1] = (radius, b)
            else:
                points += [(radius, a), (radius, b)]
        return points

    outside = side([tube.outer_diameter for tube in tubes])
    return Contour.polyline(outside + side([t.inner_diameter for t in tubes])[::-1], closed=True)


class Matrices:
    """M, C, G and K of the shaft with its discs and bearings, and the positions of the `nodes`."""

    def __init__(self, rotor: Rotor) -> None:
        self._rotor, self.nodes = rotor, _nodes(rotor)
        size, middles = 2 * len(self.nodes), (self.nodes[1:] + self.nodes[:-1]) / 2
        self.mass, self.damping, self.gyroscopic, self.stiffness = np.zeros((4, size, size))
        self._tubes = [rotor.segments[k] for k in np.searchsorted(rotor.ends, middles) - 1]
        for index, (tube, length) in enumerate(zip(self._tubes, np.diff(self.nodes), strict=True)):
            translation, rotation, elastic = _element(rotor, tube, length)
            block = np.s_[2 * index : 2 * index + 4, 2 * index : 2 * index + 4]
            self.mass[block] += translation + rotation
            self.gyroscopic[block] += 2 * rotation
            self.stiffness[block] += elastic
        for position, disc in rotor.discs:
            row = self.row_at(position)
            polar = 2 * disc.density * disc.second_moment * disc.length
            self.mass[row, row] += disc.mass
            self.mass[row + 1, row + 1] += polar / 2 + disc.mass * disc.length**2 / 12
            self.gyroscopic[row + 1, row + 1] += polar
        for support in rotor.supports:
            row = self.row_at(support.position)
            self.stiffness[row, row] += support.stiffness
            self.stiffness[row + 1, row + 1] += support.tilt_stiffness
            self.damping[row, row] += support.damping

    def row_at(self, position: float) -> int:
        """The row of the deflection there. That of the tilt is the next."""
        return 2 * int(abs(self.nodes - position).argmin())

    def nose_stiffness(self) -> HeadStiffness:
        """Against an axial force at the nose, by the thrust bearings and the shaft's stretch, and
        against a moment there. The first is 0 if no bearing takes thrust."""
        rotor, nodes, nose = self._rotor, self.nodes, self.row_at(self._rotor.nose)
        turned = np.linalg.solve(self.stiffness, np.eye(2 * len(nodes))[nose + 1])[nose + 1]
        if not any(support.axial_stiffness for support in rotor.supports):
            return HeadStiffness(0.0, 1 / float(turned))
        bars = rotor.youngs_modulus * np.array([tube.area for tube in self._tubes])
        stretches = np.diff(np.eye(len(nodes)), axis=0)
        axial = stretches.T * (bars / np.diff(nodes)) @ stretches
        for support in rotor.supports:
            node = self.row_at(support.position) // 2
            axial[node, node] += support.axial_stiffness
        moved = np.linalg.solve(axial, np.eye(len(nodes))[nose // 2])[nose // 2]
        return HeadStiffness(1 / float(moved), 1 / float(turned))


def _nodes(rotor: Rotor) -> Floats:
    """One at every step, disc and bearing, and at the nose, with more between them."""
    length = rotor.ends[-1]
    places = [*rotor.ends, rotor.nose, *(position for position, _ in rotor.discs)]
    places += [support.position for support in rotor.supports]
    kept = [0.0]
    for place in sorted(places):
        if min(place - kept[-1], length - place) > SAME_PLACE * length:
            kept.append(place)
    spans = pairwise([*kept, length])
    pieces = [np.linspace(a, b, 1 + int(np.ceil(ELEMENTS * (b - a) / length))) for a, b in spans]
    return np.concatenate([[0.0], *(piece[1:] for piece in pieces)])


def _shear_coefficient(rotor: Rotor, tube: Tube) -> float:
    """Cowper's, for a round tube."""
    poisson = min(max(rotor.youngs_modulus / (2 * rotor.shear_modulus) - 1, 0), 0.5)
    bore = (tube.inner_diameter / tube.outer_diameter) ** 2
    thickness = bore / (1 + bore) ** 2
    return 6 * (1 + poisson) / (7 + 6 * poisson + (20 + 12 * poisson) * thickness)


def _element(rotor: Rotor, tube: Tube, length: float) -> tuple[Floats, Floats, Floats]:
    """Translational inertia, rotary inertia and stiffness, from the shapes that are exact under
    static end loads."""
    bending = rotor.youngs_modulus * tube.second_moment
    shearing = _shear_coefficient(rotor, tube) * rotor.shear_modulus * tube.area
    phi = 12 * bending / (shearing * length**2)
    s, weights = _SHARES, _WEIGHTS * length
    far, bow = (3 * s**2 - 2 * s**3 + phi * s) / (1 + phi), s * (1 - s) / (1 + phi)
    deflections = np.array(
        [1 - far, length * bow * (1 - s + phi / 2), far, -length * bow * (s + phi / 2)]
    )
    tilts = np.array([-6 * bow / length, 1 - s - 3 * bow, 6 * bow / length, s - 3 * bow])
    turn, sway = np.array([0, -1, 0, 1]), np.array([2 / length, 1, -2 / length, 1])
    return (
        tube.density * tube.area * (deflections * weights) @ deflections.T,
        tube.density * tube.second_moment * (tilts * weights) @ tilts.T,
        bending / length * (np.outer(turn, turn) + 3 / (1 + phi) * np.outer(sway, sway)),
    )
