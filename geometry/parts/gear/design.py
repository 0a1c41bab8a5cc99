"""A gear's numbers, and the sizes that follow from them in closed form."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geometry.numerics.arrays import Floats
from geometry.parts.gear.modifications import NO_RELIEF, FlankRelief

RIM_MODULES = 3.5
"""The default rim of an internal gear: the thickness that ISO 6336-3 counts as solid."""
LEAST_LAND = 1e-3
"""In modules: a land, wall or flank narrower than this counts as none."""


def involute(angle: float) -> float:
    """inv a = tan a − a."""
    return math.tan(angle) - angle


@dataclass(frozen=True)
class GearDesign:
    """`addendum`, `dedendum`, `profile_shift` and `rack_tip_radius` are in modules.

    A positive shift thickens the teeth, of an internal gear too (ISO 21771). `protuberance` is
    how far the rack's tip round stands out of its flank, past the finished involute.
    """

    module: float
    teeth: int
    width: float
    pressure_angle: float = math.radians(20)
    helix_angle: float = 0.0
    profile_shift: float = 0.0
    addendum: float = 1.0
    dedendum: float = 1.25
    rack_tip_radius: float = 0.38
    root: Literal["generated", "radial"] = "generated"
    tip_diameter: float | None = None
    backlash: float = 0.0
    bore: float = 0.0
    internal: bool = False
    rim_diameter: float | None = None
    protuberance: float = 0.0
    tip_chamfer: float = 0.0
    face_chamfer: float = 0.0
    herringbone: bool = False
    left: FlankRelief = NO_RELIEF
    right: FlankRelief = NO_RELIEF

    @property
    def side(self) -> int:
        """1 where the teeth point outward, −1 where inward."""
        return -1 if self.internal else 1

    @property
    def transverse_pressure_angle(self) -> float:
        return math.atan(math.tan(self.pressure_angle) / math.cos(self.helix_angle))

    @property
    def base_helix_angle(self) -> float:
        return math.asin(math.sin(self.helix_angle) * math.cos(self.pressure_angle))

    @property
    def angular_pitch(self) -> float:
        return math.tau / self.teeth

    @property
    def twist(self) -> float:
        """How far the section turns, counter-clockwise, in radians per mm of z."""
        return math.tan(self.helix_angle) / self.pitch_radius

    def turn_at(self, z: ArrayLike) -> Floats:
        """How far the section at a height is turned. A herringbone's turns back from the middle."""
        z = np.asarray(z, dtype=float)
        return np.asarray(self.twist * (np.minimum(z, self.width - z) if self.herringbone else z))

    def relief_of(self, flank: int) -> FlankRelief:
        """`flank` is the sign of y in the first space. A tooth's right flank is on the right
        when it is seen from +z with its tip up: so at y > 0, or at y < 0 in a ring."""
        return self.right if flank == self.side else self.left

    @property
    def pitch_radius(self) -> float:
        return self.module * self.teeth / (2 * math.cos(self.helix_angle))

    @property
    def base_radius(self) -> float:
        return self.pitch_radius * math.cos(self.transverse_pressure_angle)

    @property
    def tip_radius(self) -> float:
        if self.tip_diameter is not None:
            return self.tip_diameter / 2
        return self.pitch_radius + self.side * self.module * (self.addendum + self.profile_shift)

    @property
    def tip_form_radius(self) -> float:
        """Where the involute ends: at the tip, its chamfer or the base circle."""
        return max(self.tip_radius - self.side * self.tip_chamfer, self.base_radius)

    @property
    def root_radius(self) -> float:
        return self.pitch_radius - self.side * self.module * (self.dedendum - self.profile_shift)

    @property
    def tooth_depth(self) -> float:
        """From the root circle to the tip circle."""
        return self.side * (self.tip_radius - self.root_radius)

    @property
    def rim_radius(self) -> float:
        """The outside of an internal gear."""
        if self.rim_diameter is not None:
            return self.rim_diameter / 2
        return self.root_radius + RIM_MODULES * self.module

    @property
    def pitch_space_angle(self) -> float:
        """Half the angle of a space on the pitch circle."""
        nominal = math.pi / 2 - 2 * self.profile_shift * math.tan(self.pressure_angle)
        return (nominal + self.backlash / self.module) / self.teeth

    @property
    def base_space_angle(self) -> float:
        """Half the angle of a space where its involutes leave the base circle."""
        return self.pitch_space_angle - self.side * involute(self.transverse_pressure_angle)

    def roll_at(self, radius: ArrayLike) -> Floats:
        """The tangent of the pressure angle at `radius`; 0 inside the base circle."""
        ratio = np.asarray(radius, dtype=float) / self.base_radius
        return np.asarray(np.sqrt(np.maximum((ratio - 1) * (ratio + 1), 0)))

    def space_angle(self, radius: ArrayLike) -> Floats:
        """η(ρ): half the angle between a space's involutes, which go on radially inside the base
        circle. It knows nothing of the fillet."""
        return self.space_angle_at_roll(self.roll_at(radius))

    def space_angle_at_roll(self, roll: Floats) -> Floats:
        return np.asarray(self.base_space_angle + self.side * (roll - np.arctan(roll)))

    def helix_angle_at(self, radius: float) -> float:
        return math.atan(self.twist * radius)

    def thickness_at(self, radius: float) -> float:
        """A tooth's arc thickness between its involutes, normal to the helix."""
        transverse = radius * (self.angular_pitch - 2 * float(self.space_angle(radius)))
        return transverse * math.cos(self.helix_angle_at(radius))
