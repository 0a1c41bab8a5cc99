"""A groove as a screw surface: one section, and the motion that carries it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geometry.curves.polylines import chord_lengths
from geometry.kinematics.chain import Chain, Link, stack
from geometry.numerics.arrays import Floats, unit
from geometry.parts.groove.outline import FannedOutline, OutlineFace

NOT_GROOVE = ("land", "edge", "corner")
"""The names of the faces that are not a piece of the groove's own surface."""


@dataclass(frozen=True)
class Screw:
    """The motion along the helix that leans by `helix_angle` from the z axis at `radius`. Its
    parameter is the length of that helix. At a right angle it is a plain turn."""

    radius: float
    helix_angle: float

    @property
    def turn(self) -> float:
        """Radians for each millimetre of the helix."""
        return math.sin(self.helix_angle) / self.radius

    @property
    def rise(self) -> float:
        """The advance for each millimetre of the helix."""
        return 0.0 if self.helix_angle == math.pi / 2 else math.cos(self.helix_angle)

    @property
    def steep(self) -> bool:
        """Whether it is more of a thread than a gear."""
        return abs(self.helix_angle) > math.pi / 4

    @cached_property
    def chain(self) -> Chain:
        return Chain((Link("turn", "Rz", rate=self.turn), Link("feed", "Tz", rate=self.rise)))

    def helix_angle_at(self, radius: float) -> float:
        """In radians, at another radius."""
        return math.atan2(self.turn * radius, self.rise)

    def unrolled(self, points: Floats) -> Floats:
        """(across, radius) of points (..., 3). Neither changes along a helix; `across` is a length
        on the unrolled cylinder, square to the helix."""
        x, y, z = points[..., 0], points[..., 1], points[..., 2]
        return stack(self.radius * (self.rise * np.arctan2(y, x) - self.turn * z), np.hypot(x, y))

    @cached_property
    def aside(self) -> Chain:
        """The motion from helix to helix, whose parameter is `across`: along the axis if steep,
        else round it."""
        if self.steep:
            return Chain((Link("aside", "Tz", rate=-1 / (self.radius * self.turn)),))
        return Chain((Link("aside", "Rz", rate=1 / (self.radius * self.rise)),))

    def centred(self, points: Floats, normals: Floats) -> tuple[Floats, Floats]:
        """Slid along their helices: into the half-plane y = 0 if steep, else into z = 0."""
        x, y, z = points.T
        t = -np.arctan2(y, x) / self.turn if self.steep else -z / self.rise
        return self.chain.points(points, t), self.chain.directions(normals, t)

    def squared(self, points: Floats, normals: Floats) -> tuple[Floats, Floats]:
        """Slid along their helices to the line through +x that crosses them squarely."""
        x, y, z = points.T
        t = -(self.radius**2 * self.turn * np.arctan2(y, x) + self.rise * z)
        return self.chain.points(points, t), self.chain.directions(normals, t)

    def lifted(self, face: OutlineFace, across: Floats) -> OutlineFace:
        """A face drawn as (along the unit vector `across`, x), with its normals to the surface."""
        plane = np.array([across, (1.0, 0.0, 0.0)])
        off = np.cross(*plane)

        def at(t: Floats) -> tuple[Floats, Floats]:
            flat, flat_normals = face.at(t)
            points, normals = flat @ plane, flat_normals @ plane
            velocity = points[:, [1, 0, 2]] * (-self.turn, self.turn, 0) + (0, 0, self.rise)
            # The normal leans out of the plane until it is square to the helix.
            lean = (normals * velocity).sum(axis=1) / (velocity @ off)
            return points, unit(normals - lean[:, None] * off)

        return OutlineFace(face.name, at)


@dataclass(frozen=True)
class Groove:
    """One of `starts` grooves. Its `outline` has half of the land on each side, so that copies a
    `pitch` apart make the whole surface. `side` is −1 where the groove is cut into a bore."""

    screw: Screw
    outline: FannedOutline
    starts: int = 1
    side: int = 1

    @classmethod
    def between_lands(
        cls, screw: Screw, faces: Sequence[OutlineFace], starts: int, side: int = 1
    ) -> Groove:
        """`faces` run from the part's surface back to it. A torus groove has no neighbour, so its
        lands go on for a few widths of the groove."""
        ends = np.vstack([faces[0].at(np.zeros(1))[0], faces[-1].at(np.ones(1))[0]])
        opening = float(np.diff(screw.unrolled(ends)[:, 0])[0])
        pitch = math.tau * screw.radius * screw.rise / starts
        half = max(pitch - abs(opening), 0) / 2 if pitch else 4 * abs(opening)
        half = math.copysign(half, opening)
        first = _land(screw, ends[0], -half, 0, side)
        last = _land(screw, ends[1], 0, half, side)
        outline = FannedOutline.joined([first, *faces, last], screw.chain.velocities)
        return cls(screw, outline, starts, side)

    @property
    def has_neighbours(self) -> bool:
        return self.outline.faces[0].name == "land" and self.screw.rise > 0

    @property
    def pitch(self) -> float:
        """From one groove to the next, square to the helix."""
        return math.tau * self.screw.radius * self.screw.rise / self.starts

    @cached_property
    def own(self) -> np.ndarray:
        """For each face, whether it is a piece of the groove's surface."""
        return ~np.isin(self.outline.names, NOT_GROOVE)

    @cached_property
    def span(self) -> tuple[int, int]:
        """The parameters at which the groove leaves the land and meets it again."""
        first, last = np.flatnonzero(self.own)[[0, -1]].tolist()
        return first, last + 1

    @cached_property
    def points(self) -> Floats:
        """Points (n, 3) all over the groove, `squared`."""
        u = self.outline.stations(self.outline.extents[0][self.own].sum() / 400, 0.01)
        return self.screw.squared(*self.outline.at(u[(u >= self.span[0]) & (u <= self.span[1])]))[0]

    @cached_property
    def size(self) -> float:
        """The length of the groove's outline, square to the helices."""
        return float(chord_lengths(self.points).sum())

    @property
    def surface_radius(self) -> float:
        """Of the lands."""
        return math.hypot(*self.points[0, :2])

    @cached_property
    def root_radius(self) -> float:
        """Of the groove's deepest point."""
        return self.side * float((self.side * np.hypot(*self.points.T[:2])).min())

    @cached_property
    def probes(self) -> Floats:
        """A few `centred` points (n, 3), in order from the end of one land to that of the other."""
        u = self.stations(8, 1.0)
        return self.at(np.append(u[: -1 : 1 + len(u) // 60], u[-1]))[0]

    def stations(self, count: int, turn: float) -> Floats:
        """About `count` parameters over the groove, and more for the lands and for bends."""
        return self.outline.stations(self.outline.extents[0][self.own].sum() / count, turn, count)

    def at(self, u: Floats, copies: ArrayLike = 0, allowance: float = 0.0) -> tuple[Floats, Floats]:
        """Points and normals, `centred`, of the groove so many `copies` further on, with the
        `allowance` added."""
        points, normals = self.screw.centred(*self.outline.at(u))
        aside, across = self.screw.aside, self.pitch * np.asarray(copies)
        return aside.points(points + allowance * normals, across), aside.directions(normals, across)


def _land(screw: Screw, edge: Floats, start: float, end: float, side: int) -> OutlineFace:
    def at(t: Floats) -> tuple[Floats, Floats]:
        points = screw.aside.points(edge, start + t * (end - start))
        return points, side * unit(points * (1, 1, 0))

    return OutlineFace("land", at)
