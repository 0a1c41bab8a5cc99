"""The size of the teeth, in each way that drawings give it: for gears, racks and bevel gears."""

import re
from dataclasses import dataclass
from math import pi
from typing import Any

from pydantic import field_validator

from cadplug.jobs.core.model import PositiveLength, Section
from cadplug.readers.numbers import parse_number
from geometry.base.errors import InputError, LimitError
from geometry.numerics import tolerances
from geometry.numerics.units import MM_PER_INCH, Units
from geometry.parts.gear.splines import SHIFTS, din_5480, din_5480_shift

MAX_TEETH = 2000
LEAST_MODULE, GREATEST_MODULE = 0.01, 200.0
PITCH_KEYS = ("module", "diametral_pitch", "circular_pitch")
_DEPTH_KEYS = ("addendum", "dedendum", "rack_tip_radius")
_NUMBER = r"\d{1,6}(?:[.,]\d{1,6})?"
_SPLINE = re.compile(
    rf"DIN ?5480(?:-1)?[ -]*([WN]) ?({_NUMBER})X({_NUMBER})(?:X30°?(?=X\d+(?:X|$)))?X(\d{{1,4}})"
    r"(X\d{1,2} ?[A-Z]{1,2})?"
)


class Pitched(Section):
    """A table of teeth, whose size is given by one of three keys."""

    module: PositiveLength | None = None
    """The normal module. It is a length, so in inches in an inch job. Or give another pitch."""
    diametral_pitch: float | str | None = None
    """The normal diametral pitch, in teeth per inch of diameter. "16/32" is a stub tooth: as thick
    as one of pitch 16, and as high as one of pitch 32."""
    circular_pitch: PositiveLength | None = None
    """The normal circular pitch: π times the module."""

    @field_validator("diametral_pitch")
    @classmethod
    def _is_a_pitch(cls, pitch: float | str | None) -> float | str | None:
        pitches = () if pitch is None else _pitches(pitch)
        return pitches[0] if len(pitches) == 1 else pitch

    def tooth_size(self, table: str) -> dict[str, Any]:
        """The module in mm and, for a stub tooth, the depths that the table leaves out."""
        key = next(key for key in PITCH_KEYS if getattr(self, key))
        size = {"module": self.module or (self.circular_pitch or 0.0) / pi}
        if self.diametral_pitch:
            thick, *high = _pitches(self.diametral_pitch)
            size["module"] = MM_PER_INCH / thick
            for name in {*_DEPTH_KEYS} & {*type(self).model_fields} - self.model_fields_set:
                size |= {name: getattr(self, name) * thick / high[0]} if high else {}
        _check_module(size["module"], f"{table}.{key}")
        return size

    def unit_warnings(self, units: Units) -> list[str]:
        """For a table in mm, from a job in these `units`."""
        if units != "inch" or not self.module:
            return []
        written = self.module / MM_PER_INCH
        return [
            f"In an inch job module is in inches, so {written:g} is a module of {self.module:g} "
            f"mm. In its place, diametral_pitch = {1 / written:.10g} gives the same gear, and "
            f"{MM_PER_INCH / written:.10g} gives a module of {written:g} mm."
        ]


def _check_module(module: float, key: str) -> None:
    if not LEAST_MODULE <= module <= GREATEST_MODULE:
        reason = f"is past the limit; use a module from {LEAST_MODULE:g} to {GREATEST_MODULE:g} mm"
        raise LimitError(reason, key=key)


def _pitches(pitch: float | str) -> list[float]:
    parts = [parse_number(p) for p in pitch.split("/")] if isinstance(pitch, str) else [pitch]
    numbers = [part for part in parts if part is not None]
    if not len(numbers) == len(parts) <= 2:
        raise InputError('must be a number, or two for a stub tooth, as in "16/32"')
    if min(numbers) <= 0:
        raise InputError("must be greater than 0")
    if numbers[-1] < numbers[0]:
        raise InputError('a stub tooth has the smaller pitch first, as in "16/32"')
    return numbers


@dataclass(frozen=True)
class SplineName:
    """A designation such as "DIN 5480 W 120x3x38". Its sizes are millimetres in any job."""

    hub: bool
    reference_diameter: float
    module: float
    teeth: int

    @classmethod
    def read(cls, text: str) -> "SplineName":
        """Or an error for the key `spline`."""
        found = _SPLINE.fullmatch(re.sub(r" ?[X×*] ?", "X", " ".join(text.upper().split())))
        if not found:
            raise InputError(
                'must be as in "DIN 5480 W 120x3x38": W for a shaft or N for a hub, then the '
                "reference diameter, the module and the teeth",
                key="spline",
            )
        if found[5]:
            raise InputError(
                "tolerance classes are not tabled; leave the class out, and give the drawing's "
                "tooth_thickness, span or over_balls",
                key="spline",
            )
        diameter, module = (float(found[k].replace(",", ".")) for k in (2, 3))
        _check_module(module, "spline")
        name = cls(found[1] == "N", diameter, module, int(found[4]))
        name._check_teeth()
        return name

    def _check_teeth(self) -> None:
        shift = din_5480_shift(self.reference_diameter, self.module, self.teeth)
        if not SHIFTS[0] - tolerances.SLACK <= shift <= SHIFTS[1]:
            usual = self.teeth + int((2 * (shift - SHIFTS[0]) + tolerances.SLACK) // 1)
            way_out = f"{usual} teeth fit" if usual >= 3 else "use a smaller module"
            reason = f"the teeth do not suit this diameter and module; {way_out}"
            raise InputError(reason, key="spline")
        if not 3 <= self.teeth <= MAX_TEETH:
            raise LimitError(f"is past the limit; use 3 to {MAX_TEETH:,} teeth", key="spline")

    def numbers(self) -> dict[str, Any]:
        """Those of its gear."""
        return din_5480(self.reference_diameter, self.module, self.teeth, self.hub)
