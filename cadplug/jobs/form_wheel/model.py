"""The keys of the `form-wheel` job."""

from typing import Literal, Self

from pydantic import Field, model_validator

from cadplug.jobs.core.model import (
    Angle,
    InputFile,
    Job,
    KeysOf,
    Length,
    NonNegativeLength,
    PositiveLength,
    Section,
)
from cadplug.jobs.tables.dressing import DressingGcode
from cadplug.jobs.tables.dxf_input import DxfKeys, refuse_dxf_keys
from cadplug.jobs.tables.gear import Gear
from cadplug.jobs.tables.gear_chart import FlankInspection
from cadplug.jobs.tables.gear_measured import MeasuredGear
from cadplug.jobs.tables.wear import ProfileWear
from cadplug.jobs.tables.worm import Worm
from geometry.base.errors import InputError

_STRAIGHT = ("depth", "width", "angle", "left_angle", "right_angle", "root_radius")
_KEYS_OF: KeysOf = {
    "vee": ((), _STRAIGHT),
    "trapezoid": ((), (*_STRAIGHT, "floor_width")),
    "arc": (("radius",), ("depth",)),
    "gothic": (("radius",), ("depth", "offset", "ball_diameter", "contact_angle")),
    "dxf": (("file",), ("placement", *DxfKeys.model_fields)),
}
_BESIDE_THREAD = (
    *("thread", "clearance", "internal", "rim_diameter", "starts", "length"),
    *("root_radius", "crest_radius", "wire_diameter"),
)


class HelicalGroove(DxfKeys):
    """A thread, worm, flute or ring groove in a round part."""

    thread: str | None = Field(default=None, max_length=100)
    """A standard thread, in place of the shape and its sizes: "M12", "M12x1.5", "1/4-20 UNC",
    "Tr8x8(P2)", "1/2-10 ACME", "BSW 1/4" or "G1/2", with "LH" behind it for a left hand."""
    clearance: Length = 0.0
    """Moves a named thread's profile radially into the metal, so its diameters change by twice
    as much."""
    shape: Literal["vee", "trapezoid", "arc", "gothic", "dxf"] | None = None
    """The groove's section."""
    diameter: PositiveLength | None = None
    """The part's outer diameter, or the bore of an internal groove."""
    internal: bool = False
    """Whether the groove is in a bore, as in a nut. Its depth then runs outward."""
    rim_diameter: PositiveLength | None = None
    """The outside of a nut in `part.step`; by default 1.5 times the root diameter."""
    lead: Length | None = None
    """The advance in one turn: negative for a left hand, and 0 for a torus groove."""
    helix_angle: Angle | None = Field(default=None, gt=-90, lt=90)
    """In place of `lead`: degrees from the axis on the pitch diameter, 0 for a straight flute."""
    starts: int = Field(default=1, ge=1, le=1000)
    """How many grooves there are round the part."""
    section: Literal["axial", "normal", "transverse"] = "axial"
    """The plane that the shape lies in: through the axis, square to the helix on the pitch
    diameter, or square to the axis."""
    pitch_diameter: PositiveLength | None = None
    """Where the helix angle is taken; by default at half depth. For an arc or a gothic groove it
    is the circle of the ball's centre, and stands in place of `depth`."""
    length: PositiveLength | None = None
    """Of the part in `part.step`; by default a few pitches."""
    depth: PositiveLength | None = None
    """From the outer diameter to the groove's bottom, on its centre line."""
    width: PositiveLength | None = None
    """At the outer diameter. A vee takes any two of `angle`, `depth` and `width`, and a trapezoid
    any three of those and `floor_width`."""
    floor_width: PositiveLength | None = None
    """A trapezoid's floor, between its sharp corners."""
    angle: Angle | None = Field(default=None, ge=0, le=170)
    """Degrees between the flanks of a vee or a trapezoid."""
    left_angle: Angle | None = Field(default=None, ge=0, le=85)
    """In place of `angle`: degrees between the radial direction and the flank toward −z (+y in a
    transverse section)."""
    right_angle: Angle | None = Field(default=None, ge=0, le=85)
    """The same for the other flank, in degrees."""
    root_radius: NonNegativeLength | None = None
    """Rounds the bottom of a vee, or the corners of a trapezoid."""
    crest_radius: NonNegativeLength | None = None
    """Rounds the edges between the groove and the part's surface. `width` is to the sharp edges."""
    wire_diameter: PositiveLength | None = None
    """Of the measuring wires, or of the balls in a nut. A named thread has its best wire."""
    radius: PositiveLength | None = None
    """Of an arc, or of both arcs of a gothic groove."""
    ball_diameter: PositiveLength | None = None
    """The ball that a gothic groove is for."""
    contact_angle: Angle | None = Field(default=None, gt=0, lt=90)
    """Where that ball touches, in degrees from the radial direction; 45 by default."""
    offset: PositiveLength | None = None
    """In place of `ball_diameter`: how far each gothic arc's centre is beyond the centre line."""
    file: InputFile | None = None
    """A DXF of one groove, opening upward. Its x runs toward +z; a transverse section is drawn
    as seen from +z."""
    placement: Literal["as-drawn", "on-surface"] | None = None
    """Whether the drawing's origin is on the part's axis, or the groove is to be moved onto the
    part's surface. By default it is taken as drawn if it cuts into the part that way."""

    @model_validator(mode="after")
    def _named_or_sized(self) -> Self:
        self.check_one_of("shape", "thread", needed=True)
        if not self.internal:
            self.refuse_given(" unless the groove is internal", "rim_diameter")
        if self.thread is not None:
            for key in self.given(*type(self).model_fields):
                if key not in _BESIDE_THREAD:
                    raise InputError("follows from the thread's name; leave it out", key=key)
        elif self.clearance:
            raise InputError("has no effect without a thread; leave it out", key="clearance")
        elif self.diameter is None:
            raise InputError("this key is missing: the part's diameter", key="diameter")
        return self

    @model_validator(mode="after")
    def _motion_is_clear(self) -> Self:
        if self.shape:
            self.check_one_of("lead", "helix_angle", needed=True)
        if self.lead == 0 and self.starts > 1:
            raise InputError("has no effect on a torus groove; leave it out", key="starts")
        if self.lead == 0 and self.section == "transverse":
            raise InputError('a torus groove has no such section; use "axial"', key="section")
        if self.helix_angle == 0 and self.section == "axial":
            raise InputError('a straight flute has no axial section; use "normal"', key="section")
        return self

    @model_validator(mode="after")
    def _sizes_suit_the_shape(self) -> Self:
        if not self.shape:
            return self
        self.check_keys("shape", _KEYS_OF)
        if self.shape in ("arc", "gothic"):
            self.check_one_of("depth", "pitch_diameter", needed=True)
        elif self.shape != "dxf":
            _check_straight_sizes(self)
        if self.shape == "gothic":
            self.check_one_of("ball_diameter", "offset", needed=True)
            if self.offset is not None:
                self.refuse_given(" beside offset", "contact_angle")
        return self


def _check_straight_sizes(groove: HelicalGroove) -> None:
    """All but one of a vee's or a trapezoid's sizes, whichever its drawing gives."""
    sizes = {"angle": groove.angle, "depth": groove.depth}
    if groove.left_angle is not None or groove.right_angle is not None:
        groove.refuse_given(" beside left_angle and right_angle", "angle")
        if groove.left_angle is None or groove.right_angle is None:
            key = "left_angle" if groove.left_angle is None else "right_angle"
            raise InputError("this key is missing; give both flanks' angles", key=key)
        sizes["angle"] = groove.left_angle + groove.right_angle
    if groove.shape == "trapezoid":
        sizes["floor_width"] = groove.floor_width
    missing = [key for key, size in (sizes | {"width": groove.width}).items() if size is None]
    rule = f"give {'two' if groove.shape == 'vee' else 'three'} of {', '.join(sizes)} and width"
    if not missing:
        raise InputError(f"follows from the other sizes; {rule}", key="width")
    if missing[1:]:
        raise InputError(f"this key is missing; {rule}", key=missing[0])
    angle = sizes["angle"]
    if (groove.shape == "vee" or groove.depth is None) and angle is not None and angle < 1:
        raise InputError("the flanks must be at least 1° apart", key="angle")


class GroundCylinder(Section):
    """A plain cylinder, ground by a wheel whose axis crosses its own."""

    diameter: PositiveLength
    """The finished diameter."""
    length: PositiveLength | None = None
    """Of the part in `part.step`; by default three diameters."""


class FormWheel(DxfKeys):
    """The wheel, and where it stands."""

    centre_distance: PositiveLength | None = None
    """Between the wheel's axis and the part's."""
    outer_diameter: PositiveLength | None = None
    """In place of `centre_distance`. A given `profile` is moved out or in to this diameter."""
    setting_angle: Angle | None = Field(default=None, ge=-180, le=180)
    """Degrees between the wheel's plane and the part's axis. By default the helix angle, which is
    negative for a left hand, and near 90 for a thread."""
    bore: NonNegativeLength = 0.0
    """The diameter of the wheel's bore."""
    allowance: NonNegativeLength = 0.0
    """Left all over the groove, along its normal."""
    width: PositiveLength | None = None
    """By default the wheel just reaches the top of the flanks; a wider one carries them on along
    their tangents. For a cylinder the default is three quarters of its diameter."""
    profile: InputFile | None = None
    """A wheel to check instead of designing one: a DXF with the axial direction along x and the
    radius along y, or a table of `axial` and `radius`. Without `centre_distance` it is fed in
    until it touches."""
    columns: tuple[int | str, ...] | None = Field(default=None, max_length=2)
    """A table's axial and radius columns, by name or by number from 1, if they are not found."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of a table, where its numbers leave it in doubt."""
    sheet: int | str | None = None
    """A workbook's sheet, by name or by number from 1, where several hold tables."""

    @property
    def drawn(self) -> bool:
        """Whether the given profile is a DXF."""
        return self.profile is not None and self.profile.suffix.lower() == ".dxf"

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.profile is None:
            self.check_one_of("centre_distance", "outer_diameter", needed=True)
            refuse_dxf_keys(self, "no profile is given")
        else:
            self.refuse_given(" on a given profile", "width")
        if self.profile is None or self.drawn:
            self.refuse_given(" unless the profile is a table", "columns", "decimal", "sheet")
        else:
            refuse_dxf_keys(self.model_copy(update={"file_units": None}), "the profile is a table")
        return self


class FormDresser(Section):
    """The diamond or roll that dresses the profile."""

    tip_radius: NonNegativeLength | None = None
    """By default 0.25 mm, or less where the profile's hollows need it."""


class WheelCheck(Section):
    """How the wheel or its setting differs from the design in the forward check."""

    dressed_down: Length = 0.0
    """How much smaller the wheel's radius is, with the same profile, and fed in by as much."""
    setting_angle_error: Angle = Field(default=0.0, ge=-90, le=90)
    """Degrees added to the setting angle."""
    centre_distance_error: Length = 0.0
    """Added to the centre distance."""
    axial_error: Length = 0.0
    """How far the wheel is moved along its own axis."""


class FormWheelJob(Job):
    """The wheel profile that grinds a gear, thread or groove, and the proof that it does."""

    kind: Literal["form-wheel"] = "form-wheel"
    gear: Gear | None = None
    """The part, if it is a gear."""
    groove: HelicalGroove | None = None
    """The part, if it is a groove."""
    worm: Worm | None = None
    """The part, if it is a worm."""
    cylinder: GroundCylinder | None = None
    """The part, if it is a cylinder."""
    wheel: FormWheel
    """The wheel, and where it stands."""
    dresser: FormDresser = Field(default_factory=FormDresser)
    """The dresser."""
    check: WheelCheck = Field(default_factory=WheelCheck)
    """A smaller or mis-set wheel for the forward check. The wheel's own files stay as designed."""
    inspection: FlankInspection | None = None
    """How a gear's ground flanks are judged."""
    measured: MeasuredGear | None = None
    """The profile of a gear that this job's wheel has ground. The job then writes the wheel that
    takes the error out."""
    wear: ProfileWear | None = None
    """The stock and the time of one part, for the removal rate and the parts between dressings."""
    gcode: DressingGcode | None = None
    """Write the dressing program, `dressing.nc`."""

    @model_validator(mode="after")
    def _one_part(self) -> Self:
        parts = [key for key in ("gear", "groove", "worm", "cylinder") if getattr(self, key)]
        if not parts:
            raise InputError(
                "this table is missing; give it, [groove], [worm] or [cylinder]", key="gear"
            )
        if parts[1:]:
            raise InputError(f"[{parts[0]}] is given too; a job has one part", key=parts[1])
        if self.cylinder and self.wheel.setting_angle is None:
            reason = "this key is missing; a cylinder has no helix angle to take for it"
            raise InputError(reason, key="wheel.setting_angle")
        for key in ("inspection", "measured"):
            if getattr(self, key) and not self.gear:
                raise InputError(f"is for a [gear], and not a [{parts[0]}]; leave it out", key=key)
        if self.measured and all(table[1] != "profile" for table in self.measured.tables()):
            reason = "this key is missing; only a profile trace corrects a wheel"
            raise InputError(reason, key="measured.profile")
        if self.output.magnify != 1:
            reason = "has no effect on a form wheel's part; leave it out"
            raise InputError(reason, key="output.magnify")
        return self
