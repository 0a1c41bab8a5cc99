"""What all job models share: checked, frozen tables of keys, and their units.

A key's docstring is its entry in the job reference and in the JSON Schema.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    StrictBool,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic.functional_validators import ModelWrapValidatorHandler

from cadplug.jobs.core import keys, values
from cadplug.jobs.core.docstrings import docstrings_of
from cadplug.jobs.core.figures import figures_of
from cadplug.jobs.core.keys import Degrees, Dimension
from cadplug.readers.text import locate
from geometry.base.errors import InputError
from geometry.numerics import tolerances
from geometry.numerics.units import MM_PER_INCH, UM_PER_MM, Units

MAX_LENGTH = 1e6
MIN_LENGTH = 1e-9
_INCH_ENDINGS = {
    "in": ("mm", MM_PER_INCH),
    "in2": ("mm2", MM_PER_INCH**2),
    "in3": ("mm3", MM_PER_INCH**3),
    "uin": ("um", MM_PER_INCH / UM_PER_MM),
}

Length = Annotated[float, Dimension(1), Field(ge=-MAX_LENGTH, le=MAX_LENGTH)]
PositiveLength = Annotated[float, Dimension(1), Field(ge=MIN_LENGTH, le=MAX_LENGTH)]
NonNegativeLength = Annotated[float, Dimension(1), Field(ge=0, le=MAX_LENGTH)]
Angle = Annotated[float, Degrees()]
PositiveArea = Annotated[float, Dimension(2, "{}²"), Field(gt=0)]
Feed = Annotated[float, Dimension(1, "{}/min"), Field(gt=0, le=MAX_LENGTH)]


def _beside_job(path: Path, info: ValidationInfo) -> Path:
    return locate(path, (info.context or {}).get("folder", Path()))


InputFile = Annotated[Path, AfterValidator(_beside_job)]
"""A file that the job reads, relative to the job file. No run overwrites one."""

KeysOf = Mapping[str, tuple[tuple[str, ...], tuple[str, ...]]]
"""For each choice, such as a tool's shape: the keys that it needs, and those that it may have."""

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _RaisesOwnErrors(ModelMetaclass):
    """Gives Python callers the errors that job files get. Overriding `__init__` instead would
    make pydantic call it for nested tables, and lose the validation context."""

    if not TYPE_CHECKING:

        def __call__(cls, /, **values):
            try:
                return super().__call__(**values)
            except ValidationError as error:
                raise keys.explain(error, cls) from None


@dataclass(frozen=True)
class _AsTyped:
    """A table that is built alone reads "3/4 in" in mm, and must read it again if it is put into
    an inch job. So it keeps each length as typed and as read. That makes no tables differ."""

    lengths: Mapping[str, tuple[Any, Any]] = dataclass_field(compare=False)


def _may_be_length(field: FieldInfo) -> bool:
    return bool(keys.dimension_of(field) or keys.mark_of(field, keys.ByMove))


class Section(BaseModel, metaclass=_RaisesOwnErrors):
    """One table of a job. A validator raises `InputError`, with a key relative to the table."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    _typed: _AsTyped = PrivateAttr(default=_AsTyped({}))

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        for name, text in docstrings_of(cls).items():
            if name in cls.model_fields:
                cls.model_fields[name].description = text

    @model_validator(mode="wrap")
    @classmethod
    def _tidy(cls, given: Any, validated: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(given, Section) and values.job_units.get() == "inch":
            return validated(type(given).model_validate(given._as_given()))
        if not isinstance(given, dict):
            return validated(given)
        with values.in_units_of(given) if issubclass(cls, Job) else nullcontext():
            section = validated(values.tidy(cls, given))
        typed = {keys.plain(str(key)): value for key, value in given.items()}
        lengths = [name for name in typed if _may_be_length(cls.model_fields[name])]
        section._typed = _AsTyped({name: (typed[name], getattr(section, name)) for name in lengths})
        return section

    def _as_given(self) -> dict[str, Any]:
        """The keys that were set, with the lengths as they were typed."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        lengths = self._typed.lengths.items()
        return given | {name: typed for name, (typed, read) in lengths if given[name] == read}

    def given(self, *names: str) -> list[str]:
        """Those of these keys that have another value than their default."""
        fields = type(self).model_fields
        return [name for name in names if getattr(self, name) not in (fields[name].default, "")]

    def refuse_given(self, why: str, *names: str) -> None:
        """For a validator: refuse any of these keys. `why` goes on from "has no effect"."""
        for name in self.given(*names):
            raise InputError(f"has no effect{why}; leave it out", key=name)

    def check_one_of(self, *names: str, needed: bool = False, why: str = "") -> None:
        """For a validator: refuse two of these keys, and none if one is `needed`."""
        if given := self.given(*names):
            self.refuse_given(f", as {given[0]} is given{why}", *given[1:])
        elif needed:
            others = " or ".join(names[1:])
            raise InputError(f"this key is missing; give it, or {others}", key=names[0])

    def check_keys(self, selector: str, keys_of: KeysOf) -> None:
        """For a validator: refuse a key that the value of `selector` needs and has not, or that
        only its other values take."""
        choice = getattr(self, selector)
        needed, optional = keys_of[choice]
        listed = {key for pair in keys_of.values() for group in pair for key in group}
        for key in self.given(*type(self).model_fields):
            if key in listed - {*needed, *optional}:
                takes = ", ".join(needed + optional)
                way_out = f", whose keys are {takes}" if takes else "; leave it out"
                raise InputError(f'has no effect with {selector} = "{choice}"{way_out}', key=key)
        for key in needed:
            if getattr(self, key) is None:
                raise InputError(f'this key is missing; {selector} = "{choice}" needs it', key=key)

    def scaled(self, factor: float) -> Self:
        """With the lengths that were given multiplied. Defaults are millimetres in any job."""
        changes = {}
        for name in self.model_fields_set:
            dimension = keys.dimension_of(type(self).model_fields[name])
            power = dimension.power if dimension else 0
            changes[name] = _scaled(getattr(self, name), factor, power)
        return self.model_copy(update=changes)


def _scaled(value: Any, factor: float, power: int) -> Any:
    if isinstance(value, Section):
        return value.scaled(factor)
    if isinstance(value, tuple | list):
        return type(value)(_scaled(item, factor, power) for item in value)
    if isinstance(value, dict):
        return {name: _scaled(item, factor, power) for name, item in value.items()}
    return value * factor**power if power and isinstance(value, float | int) else value


class Output(Section):
    """How the files are written."""

    dxf_curves: Literal["arcs", "splines"] = "arcs"
    """Curves as tangent arcs, which every control reads, or as control-point splines."""
    dxf_tolerance: Annotated[PositiveLength, Field(ge=1e-7)] = tolerances.ARC_FIT
    """How far the arcs may be from the true curve."""
    dxf_version: Literal["R2010", "R12"] = "R2010"
    """R12 suits old controls. It holds no splines and does not state its units."""
    mesh_tolerance: Annotated[PositiveLength, Field(ge=1e-6)] = tolerances.MESH
    """How far STL and GLB facets may be from the true surface. If it is left out, it grows with
    a large part, to keep the file light."""
    magnify: float = Field(default=1.0, ge=1, le=1e7)
    """Multiplies the form error of a body that carries an error map, and shows in its name."""

    @model_validator(mode="after")
    def _splines_need_r2010(self) -> Self:
        if self.dxf_version == "R12" and self.dxf_curves == "splines":
            raise InputError('R12 holds no splines; use "arcs" or R2010', key="dxf_curves")
        return self

    def with_default_dxf_tolerance(self, tolerance: float) -> Self:
        """For a job that needs finer arcs. The key stays unset, so inches do not scale it."""
        if "dxf_tolerance" in self.model_fields_set:
            return self
        values = dict(self) | {"dxf_tolerance": tolerance}
        return self.model_construct(self.model_fields_set, **values)

    def named(self, name: str) -> str:
        """The name for a body whose form error is multiplied by `magnify`."""
        return name if self.magnify == 1 else f"{name} (error x{self.magnify:g})"


class Limit(Section):
    """The range in which a figure must lie, in the unit that ends its name."""

    min: float | None = None
    """The least that passes."""
    max: float | None = None
    """The most that passes."""

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.min is None and self.max is None:
            raise InputError("this key is missing; give it, or min", key="max")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise InputError("is over max; swap them", key="min")
        return self


def figure_limited(key: str) -> tuple[str, float]:
    """The figure that a key of `[limits]` names, and what takes the limit to the figure's unit."""
    name, _, ending = key.rpartition("_")
    if ending in _INCH_ENDINGS:
        metric, factor = _INCH_ENDINGS[ending]
        return f"{name}_{metric}", factor
    return key, 1.0


def _limit(name: str, limit: Any) -> Any:
    """With its numbers in the unit that ends `name`."""
    if isinstance(limit, dict):
        return {bound: _limit(name, value) for bound, value in limit.items()}
    limit = values.tidy_value(name, {name: limit}, Job.model_fields["limits"])
    if isinstance(limit, list):
        reason = "must be one number, or a range as in { min = 1, max = 2 }"
        raise InputError(reason, key=name, value=limit)
    return limit


class Job(Section):
    """The keys of every kind of job."""

    kind: str
    """Which process to compute."""
    format: Literal[1] = 1
    """The version of the job format."""
    name: str = Field(default="", max_length=200)
    """Your name for the job, shown in the report and in the files."""
    units: Units = "mm"
    """The unit of the lengths in the job and in its files. `summary.json` is always metric."""
    output: Output = Field(default_factory=Output)
    """How the files are written."""
    limits: dict[str, StrictBool | float | Limit] = Field(default_factory=dict, max_length=500)
    """Your own checks, by figure: the most that it may be, a range, or true or false. The ending
    of the name is the unit: `_in` may stand for `_mm`, and `_uin` for `_um`."""

    _source: Path | None = PrivateAttr(default=None)
    """The job file, for messages, and so that no output overwrites it."""
    _warnings: tuple[str, ...] = PrivateAttr(default=())
    """About how that file was read."""

    @model_validator(mode="after")
    def _limits_name_figures(self) -> Self:
        limited: set[str] = set()
        for key in self.limits:
            name, known = figure_limited(key)[0], figures_of(self.kind)
            if name not in known:
                reason = f"no figure has this name; {keys.suggestion(name, known, 'figures')}"
                raise InputError(reason, key=f"limits.{key}")
            if name in limited:
                raise InputError("this figure has a limit already; keep one", key=f"limits.{key}")
            limited.add(name)
        return self

    @field_validator("limits", mode="before")
    @classmethod
    def _tidy_limits(cls, limits: Any) -> Any:
        if not isinstance(limits, dict):
            return limits
        tidied = {keys.plain(str(key)): limit for key, limit in limits.items()}
        if len(tidied) < len(limits):
            raise InputError("names a figure twice, in different spellings; keep one")
        return {name: _limit(name, limit) for name, limit in tidied.items()}
