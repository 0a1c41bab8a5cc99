"""A gear that no sweep describes, as a quilt: modified, chamfered or herringbone.

The face width is cut into bands wherever something changes: an end relief or a chamfer starts, the
helix turns back, or the chamfer's cone crosses from one strip of a flank to the next.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from geometry.base.errors import LimitError
from geometry.curves.segments import Line
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats
from geometry.parts.gear.flanks import FlankStrip, Strip, strips_of
from geometry.shapes.quilt import Quilt
from geometry.shapes.stitching import turned
from geometry.shapes.tiles import FreeSurface, Tile, TurnedSurface, from_cylindrical

if TYPE_CHECKING:
    from geometry.parts.gear.profile import InvoluteGear

_LONGEST_TURN = math.pi / 2
"""No face winds further, so that none laps its own seam."""
_MOST_TURNS = 25

Band = tuple[float, float]
Rail = Callable[[Floats], Floats]
"""Takes heights (n,) to (radius, angle from the first space at that height) (n, 2)."""


def whole_gear(gear: InvoluteGear, beyond: float, bore: float, rim: float) -> Quilt:
    """The metal between the teeth, whose tips stand `beyond` the drawn ones, and a radius."""
    tiler = _GearTiler(gear, beyond)
    floor = tiler.floor(tiler.foot(-1), tiler.foot(1), 0)
    return Quilt((*tiler.tooth(0), *floor), gear.teeth, bore, rim)


def gear_sector(gear: InvoluteGear, teeth: range, back_radius: float) -> Quilt:
    """These teeth, of which 0 follows the first space, between the middles of two spaces."""
    tiler = _GearTiler(gear, 0.0)
    tiles: list[Tile] = []
    floor_radius = float(tiler.foot(1)(np.zeros(1))[0, 0])
    middle, back = (partial(_level_rail, radius, 0.0) for radius in (floor_radius, back_radius))
    for tooth in teeth:
        tiles += tiler.tooth(tooth)
        tiles += tiler.floor(tiler.foot(-1) if tooth > teeth[0] else middle, tiler.foot(1), tooth)
        following = partial(_level_rail, back_radius, gear.angular_pitch)
        tiles += tiler.cylinder(back_radius, back, following, tooth)
    tiles += tiler.floor(tiler.foot(-1), middle, teeth.stop)
    for space in (teeth.start, teeth.stop):
        tiles += tiler.cut(middle, back, space)
    return Quilt(tuple(tiles))


def _level_rail(radius: float, angle: float, z: Floats) -> Floats:
    return np.tile([radius, angle], (len(z), 1))


def _bands(width: float, heights: Iterable[float]) -> list[Band]:
    breaks = np.sort([0.0, width, *heights])
    return list(pairwise(breaks[np.diff(breaks, prepend=-1) > tolerances.JOIN].tolist()))


def _heights(band: Band, share: Floats) -> Floats:
    return band[0] + share * (band[1] - band[0])


def _holding(bands: list[Band], band: Band) -> Band:
    return next(wider for wider in bands if sum(band) / 2 < wider[1])


class _GearTiler:
    def __init__(self, gear: InvoluteGear, beyond: float) -> None:
        self.gear, width = gear, gear.width
        self.tip = gear.tip_radius + gear.side * beyond
        self.strips = {flank: strips_of(gear, flank, beyond) for flank in (1, -1)}
        turn = abs(gear.twist) * width
        if turn > math.tau * _MOST_TURNS:
            raise LimitError(
                f"a modified, chamfered or herringbone gear's helix may wind {_MOST_TURNS} times"
            )
        parts = math.ceil(turn / _LONGEST_TURN / (1 + gear.herringbone)) * (1 + gear.herringbone)
        winding = np.linspace(0, width, parts + 1).tolist()
        self.windings = _bands(width, winding)
        creases = {f: winding + gear.relief_of(f).crease_heights(width) for f in (1, -1)}
        self.smooth = {flank: _bands(width, heights) for flank, heights in creases.items()}
        self.bands = _bands(width, [*creases[1], *creases[-1], *self._chamfer_heights()])
        self.surface = cache(self._surface)

    def _chamfer_heights(self) -> Iterator[float]:
        strips = [s for flank in self.strips.values() for s in flank if isinstance(s, FlankStrip)]
        for strip in strips:
            height = self.gear.face_chamfer - abs(self.tip - strip.radii[1])
            if height > 0:
                yield from (height, self.gear.width - height)

    def _top_radius(self, z: Floats) -> Floats:
        gear = self.gear
        depth = np.maximum(gear.face_chamfer - np.minimum(z, gear.width - z), 0)
        return np.asarray(self.tip - gear.side * depth)

    def _reach(self, strip: Strip, z: Floats) -> Floats:
        """The share of the strip that the face chamfer leaves."""
        if isinstance(strip, FlankStrip):
            return strip.share_at(self._top_radius(z))
        return np.ones(len(z))

    def _left_in(self, flank: int, band: Band) -> list[Strip]:
        return [s for s in self.strips[flank] if self._reach(s, np.array([sum(band) / 2]))[0] > 0]

    def _places(self, rail: Rail, band: Band, space: int, share: Floats) -> Floats:
        z = _heights(band, share)
        radius, angle = rail(z).T
        angle = angle + self.gear.turn_at(z) + space * self.gear.angular_pitch
        return np.column_stack([radius, angle, z])

    def _on(self, strip: Strip, flank: int, t: Floats | None, z: Floats) -> Floats:
        """As a rail: at `t`, or else at the strip's top."""
        radius, angle = strip.polar(self._reach(strip, z) if t is None else t + 0 * z, z)
        return np.column_stack([radius, flank * angle])

    def foot(self, flank: int) -> Rail:
        """Where the flank meets the floor."""
        return partial(self._on, self.strips[flank][0], flank, np.zeros(1))

    def _surface(self, flank: int, index: int, band: Band, space: int) -> FreeSurface:
        if space:
            first = self.surface(flank, index, band, 0)
            return replace(first, poles=turned(first.poles, space * self.gear.angular_pitch))
        rail = partial(self._on, self.strips[flank][index], flank)
        return FreeSurface.fit(
            lambda t, share: from_cylindrical(self._places(partial(rail, t), band, 0, share))
        )

    def _trimmed(self, strip: Strip, band: Band, whole: Band, s: Floats, t: Floats) -> Floats:
        z = _heights(band, t)
        return np.column_stack([s * self._reach(strip, z), (z - whole[0]) / (whole[1] - whole[0])])

    def tooth(self, tooth: int) -> Iterator[Tile]:
        """Both flanks and the tip."""
        gear, tops = self.gear, cache(self._top_surface)
        for band in self.bands:
            edges = []
            for flank, space in ((1, tooth), (-1, tooth + 1)):
                whole, strips = _holding(self.smooth[flank], band), self._left_in(flank, band)
                for index, strip in enumerate(strips):
                    place = partial(self._trimmed, strip, band, whole)
                    yield Tile(self.surface(flank, index, whole, space), place)
                top = partial(self._on, strips[-1], flank, None)
                edges.append(partial(self._places, top, band, space))
            middle = sum(band) / 2
            face = (middle > gear.width - gear.face_chamfer) - (middle < gear.face_chamfer)
            yield tops(face, _holding(self.windings, band)).between(*edges)

    def _top_surface(self, face: int, _: Band) -> TurnedSurface:
        """The tip cylinder, or the chamfer of the lower (−1) or the upper (1) face."""
        if not face:
            return TurnedSurface.cylinder(self.tip)
        z, size = self.gear.width * (face > 0), self.gear.face_chamfer
        return TurnedSurface(
            Line((self.tip - self.gear.side * size, z), (self.tip, z - face * size))
        )

    def floor(self, first: Rail, second: Rail, space: int) -> list[Tile]:
        """Between two rails on the root cylinder, if the fillets leave any of it."""
        radius = float(first(np.zeros(1))[0, 0])
        return self.cylinder(radius, first, second, space) if self.gear.has_floor else []

    def cylinder(self, radius: float, first: Rail, second: Rail, space: int) -> list[Tile]:
        """Between two rails, which count from this space."""
        surfaces = {winding: TurnedSurface.cylinder(radius) for winding in self.windings}
        return [
            surfaces[_holding(self.windings, band)].between(
                *(partial(self._places, rail, band, space) for rail in (first, second))
            )
            for band in self.bands
        ]

    def cut(self, first: Rail, second: Rail, space: int) -> Iterator[Tile]:
        """Straight from one rail to the other, in each transverse plane."""

        def points(band: Band, s: Floats, t: Floats) -> Floats:
            a, b = (from_cylindrical(self._places(r, band, space, t)) for r in (first, second))
            return np.asarray(a + s[:, None] * (b - a))

        return (Tile(FreeSurface.fit(partial(points, band))) for band in self.bands)
