"""A gear's transverse section: as exact curves, as contours, and as bodies."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geometry.curves.contour import Contour, Region
from geometry.curves.segments import Arc, Line, Motion
from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats
from geometry.parts.gear.curves import Curve, Involute, Plain
from geometry.parts.gear.design import GearDesign
from geometry.parts.gear.flanks import section_of_space
from geometry.parts.gear.modifications import FlankExtent
from geometry.parts.gear.roots import SLIVER, Root, on_circle, root_of
from geometry.parts.gear.tiling import whole_gear
from geometry.shapes.bodies import Body, Prism
from geometry.shapes.helical import Helical

SOLID_DEGREE = 5
"""Of the splines in solids: a third of the poles of cubics, which drawings keep for old readers."""
_TIP_STANDOFF = 4.1e-4
"""A blank is turned to the tip diameter, or to that rounded, and the kernel fails or hangs on
cylinders that nearly coincide. So what is cut from a blank clears the tips by this odd amount."""


@dataclass(frozen=True)
class InvoluteGear(GearDesign):
    """A design with its profile. `checks.check` says whether that can exist."""

    @cached_property
    def root_form(self) -> Root:
        return root_of(self)

    @property
    def undercut(self) -> bool:
        return self.root_form.undercut

    @property
    def form_radius(self) -> float:
        """Where the involute starts, on the root's side."""
        return self.base_radius * math.hypot(1, self.root_form.form_roll)

    @property
    def has_floor(self) -> bool:
        """Whether any of the root circle is left between the fillets."""
        return self.curves[0].name == "floor"

    @property
    def is_sweep(self) -> bool:
        """Whether `curves`, carried along one helix, are the whole of its teeth."""
        chamfered = self.tip_chamfer or self.face_chamfer
        return not (self.left or self.right or chamfered or self.herringbone)

    @cached_property
    def mirrored(self) -> "InvoluteGear":
        """With its flanks exchanged: the same object if they are alike."""
        return self if self.left == self.right else replace(self, left=self.right, right=self.left)

    def departs(self, flank: int) -> bool:
        """Whether this flank's section is other than `curves`."""
        return bool(self.relief_of(flank) or self.tip_chamfer)

    def taken_off(self, roll_length: ArrayLike, z: ArrayLike, flank: int) -> Floats:
        """What the modifications take off the involute, in mm along the base tangent of the
        transverse plane. The roll length is √(ρ² − rb²), and `flank` is the sign of y in the
        first space. The arrays broadcast. Chamfers are no part of this."""
        lengths, heights = np.broadcast_arrays(np.asarray(roll_length, float), np.asarray(z, float))
        if not (relief := self.relief_of(flank)):
            return np.zeros(lengths.shape)
        base, ends = self.base_radius, self.involute
        extent = FlankExtent(base * ends.first_roll, base * ends.last_roll, base, self.width)
        return relief.depth(extent, lengths, heights)

    def flank_angle(self, radius: ArrayLike, z: ArrayLike, flank: int) -> Floats:
        """`space_angle` of one modified flank, from the middle of the space at that height."""
        depth = self.taken_off(self.base_radius * self.roll_at(radius), z, flank)
        return np.asarray(self.space_angle(radius) + depth / self.base_radius)

    def modified_thickness_at(self, radius: float) -> float:
        """`thickness_at` in the middle of the face, less the modifications."""
        length = self.base_radius * self.roll_at(radius)
        depth = sum(float(self.taken_off(length, self.width / 2, flank)) for flank in (1, -1))
        lost = depth * radius / self.base_radius * math.cos(self.helix_angle_at(radius))
        return self.thickness_at(radius) - lost

    @property
    def tip_land(self) -> float:
        """The normal thickness that modifications and chamfers leave of a tip, at mid-face."""
        chamfers = 2 * self.tip_chamfer * math.cos(self.helix_angle_at(self.tip_radius))
        return self.modified_thickness_at(self.tip_radius) - chamfers

    @cached_property
    def involute(self) -> Involute:
        """From the form circle to the tip."""
        rolls = self.root_form.form_roll, float(self.roll_at(self.tip_radius))
        return Involute(self.base_radius, self.base_space_angle, *rolls, self.side)

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """The y > 0 side of the first space, from the middle of its floor to the tip, before any
        modification or chamfer.

        Their names are "floor", "fillet" or "radial", and "involute"; all but the last may be
        missing. An internal gear's "radial" line follows, if its tip is inside the base circle.
        """
        curves: list[Curve] = [*filter(None, [self.root_form.fillet]), self.involute]
        x, y = curves[0].points(np.zeros(1))[0].tolist()
        if y > tolerances.SLACK:
            floor = Arc((0.0, 0.0), math.hypot(x, y), 0.0, math.atan2(y, x))
            curves.insert(0, Plain("floor", floor, self.side))
        if self.tip_radius < self.base_radius - SLIVER:
            radii = self.base_radius, self.tip_radius
            line = Line(*(on_circle(radius, self.base_space_angle) for radius in radii))
            curves.append(Plain("radial", line, self.side))
        return tuple(curves)

    def half_space(self, degree: int = 3) -> Contour:
        """`curves` as lines, arcs and splines, a segment each."""
        return Contour(tuple(curve.segment(degree) for curve in self.curves))

    def space(self, degree: int = 3) -> Contour:
        """The first space, open: down its y < 0 side, over the floor and up the other. It has
        the tip chamfer, and the modifications of the middle of the face."""
        if self.left or self.right or self.tip_chamfer:
            return section_of_space(self, self.width / 2, degree)
        side, floor = list(self.half_space(degree).segments), []
        if self.has_floor and isinstance(half := side.pop(0), Arc):
            floor = [Arc(half.centre, half.radius, -half.sweep, 2 * half.sweep)]
        mirrored = [segment.moved(Motion(mirror=True)).reversed() for segment in side[::-1]]
        return Contour((*mirrored, *floor, *side))

    def space_region(self) -> Region:
        """The first space, closed by the tip circle."""
        return self.closed_by_tip(self.space())

    @staticmethod
    def closed_by_tip(space: Contour) -> Region:
        """An open space, closed by the circle on which it ends."""
        first, last = (math.atan2(y, x) for x, y in (space.start, space.end))
        tip = Arc((0.0, 0.0), math.hypot(*space.end), last, first - last)
        return Region(Contour((*space.segments, tip)))

    def toothed(self, space: Contour) -> Contour:
        """All round the gear: `space`, which runs counter-clockwise from the tip circle back to
        it, at every pitch, with the tips between."""
        first, last = (math.atan2(y, x) for x, y in (space.start, space.end))
        tip = Arc((0.0, 0.0), math.hypot(*space.end), last, self.angular_pitch + first - last)
        turns = (Motion(turn=tooth * self.angular_pitch) for tooth in range(self.teeth))
        return Contour(tuple(s.moved(turn) for turn in turns for s in (*space.segments, tip)))

    def section(self, outline: Contour) -> Region:
        """The metal on the tooth side of a closed `outline`, with the gear's bore or rim."""
        if self.internal:
            return Region(Contour.circle(self.rim_radius), (outline,))
        return Region(outline, (Contour.circle(self.bore / 2),) if self.bore else ())

    def swept(self, *regions: Region, specimen: Body | None = None) -> Body:
        """Sections at z = 0, carried over the face width along the gear's helix."""
        if abs(self.twist) * self.width * self.tip_radius < tolerances.JOIN:
            return Prism(regions, 0.0, self.width, specimen)
        return Helical(regions, 0.0, self.width, self.twist, specimen)

    def body(self) -> Body:
        return self._solid(0.0, self.bore / 2, self.rim_radius * self.internal)

    def waste(self) -> Body:
        """All that is not gear on the toothed side, far enough for any likely blank."""
        beyond = min(_TIP_STANDOFF, self.tip_land / 10)
        rim = 0.0 if self.internal else 2 * (self.tip_radius + beyond) + 10 * self.module
        return self._solid(beyond, 0.0, rim)

    def _solid(self, beyond: float, bore: float, rim: float) -> Body:
        """From the teeth, whose tips stand `beyond` the drawn ones, out to the radius `rim`, or
        else in to the radius `bore`."""
        if not self.is_sweep:
            return whole_gear(self, beyond, bore, rim)
        tip = self.tip_radius + self.side * beyond
        space = (replace(self, tip_diameter=2 * tip) if beyond else self).space(SOLID_DEGREE)
        teeth = self.toothed(space)
        if rim:
            region = DirectedRegion(Contour.circle(rim), (teeth.reversed(),))
        else:
            region = DirectedRegion(teeth, (Contour.circle(bore).reversed(),) if bore else ())
        # Every curved face of the teeth is a turned copy of one on a single space.
        return self.swept(region, specimen=self.swept(self.closed_by_tip(space)))


class DirectedRegion(Region):
    """A region whose contours are known to run the right way round. Finding that out would take
    longer than building the solid."""

    def __post_init__(self) -> None:
        pass
