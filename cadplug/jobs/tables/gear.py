"""The `[gear]` table, and the `[fem]` table of a gear."""

import math
from dataclasses import fields, replace
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from cadplug.jobs.core.keys import keyed
from cadplug.jobs.core.model import Angle, Length, NonNegativeLength, PositiveLength
from cadplug.jobs.tables.fem import Fem
from cadplug.jobs.tables.gear_modifications import GearModifications
from cadplug.jobs.tables.gear_pitch import MAX_TEETH, PITCH_KEYS, Pitched, SplineName
from geometry.base.errors import GeometryError, InputError
from geometry.numerics.units import Units
from geometry.parts.gear import thickness
from geometry.parts.gear.checks import check
from geometry.parts.gear.modifications import FlankRelief
from geometry.parts.gear.profile import InvoluteGear

THICKNESS_KEYS = ("backlash", "tooth_thickness", "span", "over_balls")


class Gear(Pitched):
    """An involute gear: spur or helical, external or internal."""

    spline: str | None = Field(default=None, max_length=100)
    """As in "DIN 5480 W 120x3x38", or N for the hub. It sets the module, the teeth, the pressure
    angle and the shift, and the depths that are not given."""
    teeth: int | None = Field(default=None, ge=3, le=MAX_TEETH)
    """How many teeth. Only a `spline` does without."""
    width: PositiveLength
    """The face width. The faces are z = 0 and z = `width`."""
    pressure_angle: Angle = Field(default=20.0, ge=5, le=60)
    """The normal pressure angle, in degrees."""
    helix_angle: Angle = Field(default=0.0, ge=-85, le=85)
    """In degrees on the pitch cylinder; positive is right-hand."""
    profile_shift: float = Field(default=0.0, ge=-10, le=10)
    """In normal modules. A positive shift thickens the teeth, of an internal gear too."""
    addendum: float = Field(default=1.0, ge=0, le=5)
    """In modules."""
    dedendum: float = Field(default=1.25, ge=0, le=5)
    """In modules."""
    rack_tip_radius: float = Field(default=0.38, ge=0, le=5)
    """The round on the generating rack, or an internal gear's root fillet, in modules."""
    root: Literal["generated", "radial"] = "generated"
    """The root that a rack or hob leaves, undercut included; or radial, with a sharp corner."""
    tip_diameter: PositiveLength | None = None
    """In place of `addendum`."""
    backlash: Length = 0.0
    """What is taken off this gear's normal tooth thickness."""
    bore: NonNegativeLength | None = None
    """The diameter of an external gear's bore."""
    internal: bool = False
    """Whether the teeth are inside a ring."""
    rim_diameter: PositiveLength | None = None
    """The outside of an internal gear; by default 7 modules more than the root diameter."""

    root_diameter: PositiveLength | None = None
    """In place of `dedendum`."""
    tooth_thickness: PositiveLength | None = None
    """In place of `backlash`: the normal arc on the pitch cylinder, before any modification."""
    span: PositiveLength | None = None
    """In place of `backlash`: the base tangent length that the finished gear measures."""
    span_teeth: int | None = Field(default=None, ge=1, le=MAX_TEETH)
    """The teeth in that `span`; by default, the count that fits it."""
    over_balls: PositiveLength | None = None
    """In place of `backlash`: the size over two balls, or between them in an internal gear."""
    ball_diameter: PositiveLength | None = None
    """Of the balls for `over_balls`."""
    tip_chamfer: NonNegativeLength = 0.0
    """Along both edges of each tip: this far down the flank in radius, and this far across the
    tip in the transverse plane."""
    face_chamfer: NonNegativeLength = 0.0
    """Turned on the tips at both faces, at 45°: this far in radius and along the axis."""
    herringbone: bool = False
    """Whether the helix turns back in the middle. `helix_angle` is that of the half at z = 0."""
    protuberance: NonNegativeLength = 0.0
    """How far the tip of the rack or hob stands out of its flank, to undercut the root."""
    stock: NonNegativeLength = 0.0
    """What a tool with `protuberance` leaves on each flank for finishing, along the normal."""
    modifications: GearModifications | None = None
    """Reliefs, crowning and slopes."""

    @property
    def is_ring(self) -> bool:
        """Whether the teeth are inside: by `internal`, or as a spline's hub."""
        return SplineName.read(self.spline).hub if self.spline else self.internal

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        for key in (*PITCH_KEYS, "teeth"):
            self.check_one_of("spline", key)
        self.check_one_of(*PITCH_KEYS, "spline", needed=True)
        self.check_one_of("teeth", "spline", needed=True)
        self.check_one_of(*THICKNESS_KEYS, why=", and both set the tooth thickness")
        internal = self.is_ring
        clashes = {
            "addendum": (self.tip_diameter is not None, "tip_diameter is given"),
            "dedendum": (self.root_diameter is not None, "root_diameter is given"),
            "rack_tip_radius": (self.root == "radial", 'root = "radial" has no fillet'),
            "bore": (internal, "an internal gear has a rim_diameter instead"),
            "rim_diameter": (not internal, "only an internal gear has a rim"),
            "internal": (not internal, "the spline is a shaft, W, and no hub, N"),
            "pressure_angle": (self.spline and self.pressure_angle != 30, "a spline has 30°"),
            "profile_shift": (self.spline, "the spline sets it"),
            "span_teeth": (not self.span, "there is no span; [inspection] takes it too"),
            "ball_diameter": (not self.over_balls, "there is no over_balls; [inspection] takes it"),
            "herringbone": (not self.helix_angle, "there is no helix_angle"),
            "protuberance": (internal or self.root == "radial", "no rack generates this root"),
            "stock": (not self.protuberance, "there is no protuberance"),
        }
        for key, (idle, why) in clashes.items():
            if idle and getattr(self, key) not in (Gear.model_fields[key].default, 0):
                raise InputError(f"has no effect, as {why}; leave it out", key=key)
        if self.stock and self.stock >= self.protuberance:
            reason = "must be less than the protuberance, or finishing leaves a notch in the root"
            raise InputError(reason, key="stock")
        return self

    def refuse_unhonoured(self, why: str, *honoured: str) -> None:
        """For a process that makes plain involute flanks, but for the `honoured` keys: refuse any
        other chamfer or modification, and a herringbone. `why` says what the process does."""
        given = [
            key for key in ("herringbone", "tip_chamfer", "face_chamfer") if getattr(self, key)
        ]
        amounts = self.modifications.amounts() if self.modifications else []
        for key in given + [f"modifications.{amount}" for amount in amounts]:
            if key.rpartition(".")[2] not in honoured:
                reason = f'{why}, and cannot make this; leave it out, or draw it with kind = "gear"'
                raise InputError(reason, key=f"gear.{key}")


class GearFem(Fem):
    """A finite-element mesh of a gear, refined at the root. It needs the `fem` extra."""

    sector_teeth: int | None = Field(default=None, ge=1, le=MAX_TEETH)
    """Mesh only this many teeth; by default the whole gear."""


def gear_geometry(
    gear: Gear, units: Units = "mm", table: str = "gear"
) -> tuple[InvoluteGear, list[str]]:
    """The geometry of a `[gear]` table in mm, and its warnings. `units` are the job's own, and
    `table` is the name that errors give it."""
    geometry = gear_design(gear, table)
    try:
        with keyed(table, **_relief_keys(gear, table)):
            geometry = _with_thickness(gear, geometry)
            return geometry, gear.unit_warnings(units) + check(geometry)
    except GeometryError as error:
        _in_drawn_terms(error, gear, geometry, table)
        raise


def gear_design(gear: Gear, table: str) -> InvoluteGear:
    """Unchecked, and with the table's own `backlash`."""
    numbers: dict[str, Any] = gear.model_dump(include={f.name for f in fields(InvoluteGear)}) | {
        "pressure_angle": math.radians(gear.pressure_angle),
        "helix_angle": math.radians(gear.helix_angle),
        "bore": gear.bore or 0.0,
        "protuberance": gear.protuberance - gear.stock,
    }
    if gear.spline:
        own = gear.model_fields_set & {"addendum", "dedendum", "rack_tip_radius"}
        numbers |= {k: v for k, v in SplineName.read(gear.spline).numbers().items() if k not in own}
    else:
        numbers |= gear.tooth_size(table)
    if gear.modifications:
        numbers |= {flank: gear.modifications.relief_of(flank) for flank in ("left", "right")}
    design = InvoluteGear(**numbers)
    if gear.root_diameter:
        deeper = design.side * (design.root_radius - gear.root_diameter / 2) / design.module
        return replace(design, dedendum=design.dedendum + deeper)
    return design


def _with_thickness(gear: Gear, design: InvoluteGear) -> InvoluteGear:
    if gear.tooth_thickness:
        return thickness.with_thickness(design, gear.tooth_thickness)
    if gear.span:
        return thickness.with_span(design, gear.span, gear.span_teeth)
    if gear.over_balls:
        if not gear.ball_diameter:
            raise InputError("this key is missing; over_balls needs it", quantity="ball_diameter")
        return thickness.with_balls(design, gear.over_balls, gear.ball_diameter)
    return design


def _relief_keys(gear: Gear, table: str) -> dict[str, str]:
    if not (given := gear.modifications):
        return {}
    return {
        f"{flank}.{field.name}": f"{table}.modifications.{given.key_of(flank, field.name)}"
        for flank in ("left", "right")
        for field in fields(FlankRelief)
    }


def _in_drawn_terms(error: GeometryError, gear: Gear, design: InvoluteGear, table: str) -> None:
    """The mathematics names a dedendum or a backlash, where the drawing may give another size."""
    name, nearest = error.quantity or "", error.nearest
    if name == "dedendum" and gear.root_diameter:
        name, nearest = (
            "root_diameter",
            nearest and 2 * replace(design, dedendum=nearest).root_radius,
        )
    elif name == "backlash" and (given := gear.given(*THICKNESS_KEYS[1:])):
        name, nearest = given[0], None
    elif name == "protuberance":
        nearest = nearest and nearest + gear.stock
    elif gear.spline and name in ("teeth", "pressure_angle", "profile_shift"):
        name, nearest = "spline", None
    elif name in ("teeth", "pressure_angle", "profile_shift") and (
        gear.given("root_diameter", *THICKNESS_KEYS[1:])
    ):
        # The drawn sizes do not follow these keys, so the value that was found need not work.
        nearest = None
        error.reason += "; check it against the drawing's root diameter and tooth thickness"
    else:
        return
    error.key, error.nearest = f"{table}.{name}", nearest
