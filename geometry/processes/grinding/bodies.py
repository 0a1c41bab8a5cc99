"""The wheels, the part and the removed layers as bodies.

The part stands on z = 0 with its first face up, so the first wheel is above it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from geometry.base.errors import GeometryError
from geometry.base.progress import track
from geometry.curves.contour import Region
from geometry.meshing.height_layers import layer_between
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_down
from geometry.processes.grinding.face import SETTLED_SPIN, GroundFace
from geometry.processes.grinding.profile import DiscProfile
from geometry.shapes.assembly import Assembly, CutMotion, CutSequence, MovingTool, Part
from geometry.shapes.bodies import Prism, Revolution
from geometry.shapes.colours import TOOL, layer_colour
from geometry.shapes.height_field import THINNEST, Height, HeightField

_SIDES = ("first", "second")
_ANCHORS = (5000, 25_000)
"""The fewest and the most points through which a broken face is led."""
_FORM_SHARE = 0.015
_FINEST = 7.5e-6
"""A face is followed to that share of its peak to valley, or to this many mm if that is more."""
_PROFILE_CHORD = 1e-4
"""How closely the profile's lowest point is found, in mm."""
_DRUM_STEP, _SPIN_STEP = math.radians(0.25), math.radians(2)
"""The most that the drum and the part turn between two poses of a cut that plays."""


def wheel(profile: DiscProfile, thickness: float, name: str) -> Assembly:
    """About its own axis, with its face up and at z = 0 by the inner rim."""
    contour = profile.contour()
    back = min(0.0, contour.sample(_PROFILE_CHORD)[:, 1].min() + thickness / 2) - thickness
    section = contour.closed_through((profile.outer, back), (profile.inner, back))
    return Assembly.single(name, Revolution(Region(section)), TOOL)


@dataclass(frozen=True, eq=False)
class GroundBodies:
    """A part of finished `length`, whose stock comes off in `steps`. `faces` are the first
    wheel's, and the second's if that differs; so are the wheels' `thicknesses`."""

    faces: Sequence[GroundFace]
    thicknesses: Sequence[float]
    length: float
    steps: int

    @property
    def _sides(self) -> tuple[GroundFace, GroundFace]:
        return self.faces[0], self.faces[-1]

    def _height(self, side: int, until: float = math.inf, magnify: float = 1.0) -> Height:
        """The z of the top (side 0) or the bottom face, once the drum has turned to `until`."""
        face = self._sides[side]
        level, outward = (0.0, -magnify) if side else (self.length, magnify)
        if until == -math.inf:
            return level + outward * face.stock
        return lambda x, y: level + outward * face.heights(np.column_stack([x, y]), until)

    def part(self, name: str = "part", magnify: float = 1.0) -> Assembly:
        """With the errors of both faces multiplied by `magnify`."""
        first, second = self._sides
        sunk = -(first.map.deviation + second.map.deviation).min()
        if magnify > 1 and sunk * magnify > 0.9 * self.length:
            raise GeometryError(
                "makes the faces' errors deeper than the part is long",
                quantity="magnify",
                nearest=max(1, rounded_down(0.9 * self.length / sunk)),
            )
        spread = min(face.map.peak_to_valley for face in self.faces)
        bottom, top = (self._height(side, magnify=magnify) for side in (1, 0))
        tolerance = max(_FORM_SHARE * spread, _FINEST) * magnify
        body = HeightField((first.outline.region,), bottom, top, tolerance, through=self._anchors())
        return Assembly.single(name, body)

    def _anchors(self) -> Floats | None:
        """The points through which to lead faces that no smooth surface can follow everywhere.

        A spinning part has steps, where a loop of its path just grazes a rim. A held one has an
        upright flank, if it passes the diamond's nearest point to the wheel's centre.
        """
        face = self.faces[0]
        fine = _ANCHORS[0] <= face.map_points <= _ANCHORS[1]
        points = face.cut.points if fine else face.outline.points(_ANCHORS[0])
        if face.setup.spin:
            return points
        profiles = (face.setup.profile for face in self.faces)
        if any(p.traced[0] - p.trace.reach[0] < (p.traced[1] - p.traced[0]) / 50 for p in profiles):
            return np.concatenate([points, face.outline.points(_ANCHORS[1])])
        return None

    def _prism(self, name: str, stock: float) -> Assembly:
        body = Prism((self.faces[0].outline.region,), -stock, self.length + stock)
        return Assembly.single(name, body)

    def nominal(self) -> Assembly:
        """The part as drawn."""
        return self._prism("nominal", 0.0)

    @cached_property
    def _angles(self) -> Floats:
        """Equal steps of the drum's angle, from the first cut to the last."""
        starts, ends = [], []
        for face in self.faces:
            angles = face.setup.angles(face.outline.reach, math.radians(0.25), math.inf)
            radius, raised, tilted = face.setup.under(face.probes[:, None], angles)
            cutting = face.setup.on_wheel(radius) & (raised + tilted > -face.stock)
            starts.append(angles[cutting.any(axis=0).argmax()])
            ends.append(angles[-1])
        return np.linspace(min(starts), max(ends), self.steps + 1)

    @cached_property
    def stops(self) -> list[float]:
        """The drum's angles between which the layers lie."""
        return [-math.inf, *self._angles[1:-1].tolist(), math.inf]

    def stock(self, steps: int) -> Assembly:
        """The part after that many steps."""
        face = self.faces[0]
        if steps == 0:
            return self._prism("blank", face.stock)
        if steps == self.steps:
            return self.part()
        bottom, top = (self._slowed._height(side, self.stops[steps]) for side in (1, 0))
        body = HeightField((face.outline.region,), bottom, top, face.stock / 200, rough=True)
        return Assembly.single(f"stock after step {steps}", body)

    @cached_property
    def _slowed(self) -> "GroundBodies":
        """For the surfaces between the steps, which are smoothed in any case."""
        slowed = [
            replace(face, setup=face.setup.slowed(SETTLED_SPIN), precision=THINNEST / 10)
            for face in self.faces
        ]
        return replace(self, faces=slowed)

    def _layers_of(self, side: int) -> dict[int, HeightField]:
        region = self.faces[0].outline.region
        steps = list(enumerate(pairwise(self._slowed._height(side, s) for s in self.stops), 1))
        return {
            number: body
            for number, (outer, inner) in track(steps, "Slicing the stock")
            if (body := layer_between(region, *((outer, inner) if side else (inner, outer))))
        }

    @cached_property
    def _first(self) -> dict[int, HeightField]:
        return self._layers_of(0)

    @cached_property
    def _second(self) -> dict[int, HeightField]:
        if len(self.faces) > 1:
            return self._layers_of(1)
        return {number: body.mirrored(self.length / 2) for number, body in self._first.items()}

    def _in_order(self, sides: Sequence[int]) -> list[tuple[int, Part]]:
        """Those faces' layers, each with the number of its step."""
        layers = [
            (n, Part(f"layer-{n:03d}-{_SIDES[side]}", body, layer_colour(n - 1, self.steps)))
            for side in sides
            for n, body in (self._second if side else self._first).items()
        ]
        return sorted(layers, key=lambda layer: layer[0])

    @cached_property
    def layers(self) -> CutSequence:
        """Of both faces. A step that takes nothing off a face has no layer there."""
        parts = tuple(part for _, part in self._in_order((0, 1)))
        if not parts:
            reason = "the wheels remove nothing, so there are no layers"
            raise GeometryError(reason, quantity="stock")
        return CutSequence("layers", parts)

    def played(self, sides: Sequence[int] = (0, 1)) -> CutSequence:
        """Those faces' layers and wheels, seen from the part. Time is the drum's angle."""
        layers, slowed = self._in_order(sides), self._slowed
        ways = [face.setup.passage(face.outline.reach) for face in self.faces]
        step = min(_DRUM_STEP, _SPIN_STEP / max(abs(slowed.faces[0].setup.spin), 1))
        start, end = min(way[0] for way in ways), max(way[-1] for way in ways)
        instants = np.linspace(start, end, math.ceil((end - start) / step) + 1)
        wheels = ((self._wheel(side), slowed._poses(side, instants)) for side in sides)
        tools = tuple(MovingTool(w.name, (w,), poses, see_through=True) for w, poses in wheels)
        motion = CutMotion(instants, self._angles[[number for number, _ in layers]], tools)
        return CutSequence("layers", tuple(part for _, part in layers), motion=motion)

    def _wheel(self, side: int) -> Part:
        profile, thickness = self._sides[side].setup.profile, self.thicknesses[-side]
        return wheel(profile, thickness, f"{_SIDES[side]} wheel").parts[0]

    def _poses(self, side: int, angles: Floats | float) -> Floats:
        """(..., 4, 4): that side's wheel in the part's frame, at the drum's `angles`."""
        setup = self._sides[side].setup
        poses = setup.chain.pose(angles)
        poses[..., :3, 3] += poses[..., :3, 2] * setup.profile.level
        if not side:
            # The mirror image of a wheel is that wheel turned over.
            poses = np.diag([1.0, 1, -1, 1]) @ poses @ np.diag([1.0, -1, 1, 1])
            poses[..., 2, 3] += self.length
        return poses

    def posed(self) -> Assembly:
        """In the part's frame, as its centre is halfway across the calibrating section."""
        first = self.faces[0].setup
        angle = first.passing((first.profile.traced[0] + first.outer_radius) / 2)[1]
        wheels = (replace(self._wheel(side), placement=self._poses(side, angle)) for side in (0, 1))
        return Assembly("setup", (*self.part().parts, *wheels))
