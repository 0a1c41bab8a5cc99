"""The keys of a face-grinding job."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from cadplug.jobs.core.model import (
    Angle,
    InputFile,
    Job,
    Length,
    NonNegativeLength,
    Output,
    PositiveLength,
    Section,
)
from cadplug.jobs.face_grinding.process_model import (
    GrindingCalibration,
    GrindingCompliance,
    GrindingForces,
    GrindingHeat,
    GrindingProcess,
    WheelWear,
)
from cadplug.jobs.tables.budget import LinkTolerance
from cadplug.jobs.tables.data_file import ScanFile
from cadplug.jobs.tables.dressing import DressingGcode
from cadplug.jobs.tables.dxf_input import DxfKeys, refuse_dxf_keys
from cadplug.jobs.tables.fem import Fem
from geometry.base.errors import InputError, LimitError

MAX_POINT_TURNS = 200_000_000
PROFILE_DXF_TOLERANCE = 1e-5
"""An error of the profile goes into the face whole, and the face's own is a fraction of a µm."""

MachineSize = Annotated[PositiveLength, Field(ge=1, le=20_000)]
PartSize = Annotated[PositiveLength, Field(ge=0.05)]
Wobble = Annotated[Angle, Field(ge=0, le=5)]


class DoubleDiscMachine(Section):
    """The drum that carries the parts, and where it stands to the wheels."""

    preset: Literal["3342ADO"] | None = None
    """A known machine, which gives the drum, the joint and the wheels' diameters. A key that is
    given takes the place of the preset's."""
    drum_radius: MachineSize | None = None
    """From the drum's axis to the parts' centres."""
    centre_distance: MachineSize | None = None
    """From the drum's axis to the centre of the wheel's face."""
    joint: tuple[Length, Length, Length] | None = None
    """The ball joint on which a head tilts, from its face's centre: x toward the entry, y away from
    the drum, z toward the part. Without it the head tilts on the face's centre."""
    pockets: int | None = Field(default=None, ge=1, le=100_000)
    """How many parts the drum holds. By default they follow one another without a gap."""


class FaceWheel(DxfKeys):
    """A wheel, its tilt and its dressing."""

    outer_diameter: MachineSize | None = None
    """Needed unless a preset gives it."""
    inner_diameter: NonNegativeLength | None = None
    """Of the working face. Needed unless a preset gives it."""
    thickness: PartSize = 40.0
    """For the wheel's solid only."""
    tilt_vertical: Length | Literal["best"] | None = None
    """The dial's reading across the outer diameter. It opens the gap at the entry. Needed. "best"
    is the least whose wedge takes the stock."""
    tilt_horizontal: Length | Literal["best"] = "best"
    """The dial's reading across the outer diameter. It closes the gap on the drum's side. "best"
    gives the least peak to valley."""
    dressing: Literal["flat", "drum", "combined"] = "combined"
    """Flat with the head's own dresser, by a diamond on the drum, or flat with an outer
    calibrating section by that diamond."""
    profile: InputFile | None = None
    """Your own profile of the face, in place of a dressing: a table of radius and height toward
    the part, or a DXF with the radius along x."""
    columns: tuple[int | str, int | str] | None = None
    """Of that table: the radius and the height, by name or by number from 1. Without it they are
    found by their headings, or else by their order."""
    decimal: Literal[".", ","] | None = None
    """That table's decimal mark. It is needed only where the numbers leave it in doubt."""
    sheet: int | str | None = None
    """Its sheet in a workbook, by name or by number from 1."""
    calibrating_width: Annotated[PositiveLength, Field(ge=0.01)] | Literal["best"] | None = None
    """Of combined dressing: by default the part's diameter. "best" gives the flattest face."""
    dresser_radius: MachineSize | None = None
    """From the drum's axis to the diamond. By default the drum's radius."""
    dresser_tip_radius: Annotated[PositiveLength, Field(ge=1e-3, le=500)] = 0.5
    """The radius of the diamond's tip."""
    ridge_height: PositiveLength = 0.001
    """The roughness that the dresser may leave on the wheel. It gives the dresser's feed."""
    chamfer: Annotated[PositiveLength, Field(ge=1e-3)] = 2.0
    """The width over which a rim takes what it meets. It spreads the load, and does not change
    the face."""


class GroundPart(DxfKeys):
    """The part: round, a ring, or an outline from DXF."""

    diameter: PartSize | None = None
    """Of a round part or a ring."""
    bore: NonNegativeLength = 0.0
    """The diameter of a ring's hole."""
    outline: InputFile | None = None
    """A DXF of the face, in place of a diameter. Its x points away from the drum's axis."""
    centre: tuple[Length, Length] | None = None
    """The point of the outline's drawing that rides at the drum's radius, and about which the part
    spins. By default the centroid of the outer contour."""
    length: Annotated[PositiveLength, Field(ge=0.01, le=20_000)]
    """Between the finished faces."""
    stock: Annotated[PositiveLength, Field(ge=1e-4, le=100)]
    """What is to come off each face."""
    spin: float = Field(default=0.0, ge=-5000, le=5000)
    """The part's turns per turn of the drum, relative to the drum and positive in its sense."""
    spin_zone: Literal["all", "calibrating"] = "all"
    """With "calibrating" the part is held until its centre reaches that section on the way out.
    A flat or drum-dressed wheel has none, and the outer `calibrating_width` stands for it."""

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if self.outline is None:
            if self.diameter is None:
                raise InputError("this key is missing; give it, or a DXF outline", key="diameter")
            refuse_dxf_keys(self, "the part is round")
            self.refuse_given(", as the part is round", "centre")
        else:
            self.refuse_given(", as the part has an outline", "diameter", "bore")
        return self


class MachineTolerances(Section):
    """How far, plus or minus, the machine may wander after the dressing: the error budget."""

    tilt_vertical: NonNegativeLength = 0.0
    """On the dial."""
    tilt_horizontal: NonNegativeLength = 0.0
    """On the dial."""
    infeed: NonNegativeLength = 0.0
    """Of the head, along the drum's axis."""
    spindle_float: NonNegativeLength = 0.0
    """Of the wheel along its own axis, by play or by warming."""
    drum_float: NonNegativeLength = 0.0
    """Of the drum along its axis."""
    drum_radius: NonNegativeLength = 0.0
    """Of a pocket."""
    centre_distance: NonNegativeLength = 0.0
    """Between the drum and the wheel."""
    drum_tilt: Wobble = 0.0
    """Of the drum's axis, each way, in degrees."""
    part_tilt: Wobble = 0.0
    """Of the part in its pocket, each way, in degrees."""
    wheel_wear: NonNegativeLength = 0.0
    """An allowance for even wear of the face."""
    coolant_temperature_c: float = Field(default=0.0, ge=0, le=100)
    """By how many °C the coolant may warm or cool."""
    coolant_flatness_um_per_c: float = Field(default=0.12, ge=0, le=1000)
    """What each °C of that adds to the flatness error, in µm. The default is for 90 mm rings."""
    coolant_parallelism_um_per_c: float = Field(default=0.63, ge=0, le=1000)
    """What each °C adds to the parallelism error, in µm. The default is for the same rings."""
    other: tuple[LinkTolerance, ...] = Field(default=(), max_length=200)
    """Any other error of a link of the chain: part, drum_radius, drum, joint_x, centre_distance,
    infeed, tilt_horizontal, tilt_vertical, head_x, head_y or spindle."""


class MeasuredFace(ScanFile):
    """A face from the first wheel, measured as x, y, z, with z out of the metal."""

    centre: tuple[Length, Length] = (0.0, 0.0)
    """The part's centre, in the file's x and y."""
    turn: Angle = Field(default=0.0, ge=-360, le=360)
    """From the file's x axis to the direction away from the drum's axis, in degrees."""
    mirrored: bool = False
    """The feed runs a quarter turn clockwise from that direction, not counter-clockwise."""
    nominal_height: Length = 0.0
    """The z of a face that is exactly at size."""


class FaceGrindingJob(Job):
    """Double-disc grinding: the profile to dress, the face that comes out, and how to better it."""

    kind: Literal["face-grinding"] = "face-grinding"
    machine: DoubleDiscMachine
    """The drum."""
    wheel: FaceWheel
    """The first wheel."""
    second_wheel: FaceWheel | None = None
    """The keys in which the second wheel differs from the mirror image of the first."""
    part: GroundPart
    """The part."""
    tolerance: MachineTolerances | None = None
    """The machine's errors, for the budget."""
    measured: MeasuredFace | None = None
    """A measured face, which then drives the correction."""
    process: GrindingProcess | None = None
    """The feed. With it the job gives removal rates, forces and temperatures."""
    forces: GrindingForces = Field(default_factory=GrindingForces)
    """The constants of the forces."""
    heat: GrindingHeat = Field(default_factory=GrindingHeat)
    """The constants of the temperature."""
    compliance: GrindingCompliance | None = None
    """With this table, even empty, the machine gives way, and the face is what that leaves."""
    wear: WheelWear | None = None
    """With this table, even empty, the job follows the wear up to the next dressing."""
    calibration: GrindingCalibration | None = None
    """Measurements to fit the constants to."""
    gcode: DressingGcode | None = None
    """The dressing program."""
    fem: Fem | None = None
    """The part's mesh and, with `[process]`, the grinding heat as a CalculiX load."""
    map_points: int = Field(default=5000, ge=100, le=2_000_000)
    """About how many points the face's map has."""
    layers: int = Field(default=8, ge=1, le=200)
    """Into how many equal steps of the drum's angle the removed stock is split."""
    output: Output = Field(default_factory=Output, validate_default=True)
    """How the files are written. Here `dxf_tolerance` is 0.01 µm by default."""

    @field_validator("output")
    @classmethod
    def _fine_enough_for_the_map(cls, output: Output) -> Output:
        return output.with_default_dxf_tolerance(PROFILE_DXF_TOLERANCE)

    @model_validator(mode="after")
    def _map_is_within_reach(self) -> Self:
        if self.map_points * abs(self.part.spin) > MAX_POINT_TURNS:
            reason = f"times the spin is past the limit of {MAX_POINT_TURNS:,}"
            raise LimitError(
                reason, key="map_points", nearest=MAX_POINT_TURNS // abs(self.part.spin)
            )
        return self

    @model_validator(mode="after")
    def _constants_need_a_feed(self) -> Self:
        for table in ("forces", "heat", "compliance", "wear", "calibration"):
            if self.process is None and table in self.model_fields_set and getattr(self, table):
                raise InputError("needs a [process] table with the feed", key=table)
        return self
