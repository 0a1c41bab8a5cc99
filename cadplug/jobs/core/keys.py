"""What the keys of a job take, how a dotted one is found, and what is wrong with its value."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from cadplug.readers.measures import UNITS, Sort
from exporters.quantities import label_of, unit_of
from geometry.base.errors import CadplugError, InputError, LimitError

Mark = TypeVar("Mark")

BELONGS_UNDER = "unknown key here; did you mean it to be under ["
_ALIKE = 0.75
"""Of difflib's ratio: a word of four letters with one of them wrong."""
_PARTS_OF_UNITS = ("per", "s", "w", "j", "kg", "n")


@dataclass(frozen=True)
class Dimension:
    """Marks a key that `units = "inch"` switches: a length to this power."""

    power: int
    label: str = "{}"

    @property
    def sort(self) -> Sort:
        """What the key measures."""
        return "area" if self.power == 2 else "speed" if "/min" in self.label else "length"


@dataclass(frozen=True)
class Degrees:
    """Marks an angle."""


@dataclass(frozen=True)
class ByMove:
    """Marks a key that is a length if the table's `key` names a shift, and an angle for a turn."""

    key: str


def parts_of(annotation: Any) -> Iterator[Any]:
    """An annotation, and every type and marker nested in it."""
    yield annotation
    if get_origin(annotation) is not Literal:
        arguments = get_args(annotation)
        for argument in arguments[1:] if get_origin(annotation) is dict else arguments:
            yield from parts_of(argument)


def mark_of(field: FieldInfo, kind: type[Mark]) -> Mark | None:
    """The key's marker of that class."""
    marks = [*field.metadata, *parts_of(field.annotation)]
    return next((mark for mark in marks if isinstance(mark, kind)), None)


def dimension_of(field: FieldInfo) -> Dimension | None:
    return mark_of(field, Dimension)


def choices_of(field: FieldInfo) -> list[Any]:
    literals = [part for part in parts_of(field.annotation) if get_origin(part) is Literal]
    return [choice for literal in literals for choice in get_args(literal)]


def sections_of(field: FieldInfo) -> list[type[BaseModel]]:
    """The models of the tables that the key may hold."""
    return [
        part
        for part in parts_of(field.annotation)
        if get_origin(part) is None and isinstance(part, type) and issubclass(part, BaseModel)
    ]


def plain(word: str) -> str:
    """A key or a choice, without the case, spaces and dashes that people vary."""
    return "_".join(word.lower().replace("-", " ").split())


def ending_of(name: str) -> tuple[Sort, float] | None:
    """What a key such as `tolerance_um` measures, and the size of the unit that ends it."""
    words = name.split("_")
    for sort, sizes in UNITS.items():
        count = 2 if sort == "speed" else 1
        # In `stiffness_n_per_um` and `energy_j_mm3` the last word is only part of the unit.
        whole = len(words) > count and words[-count - 1] not in _PARTS_OF_UNITS
        if whole and (size := sizes.get("_".join(words[-count:]))):
            return sort, size
    return None


def suggestion(word: str, known: Iterable[str], noun: str) -> str:
    """Either "did you mean …?", for a slip of the hand or a missing unit, or the whole list."""
    known = list(known)
    for close in difflib.get_close_matches(word, known, n=len(known) or 1, cutoff=0.5):
        if _mistyped(word, close):
            return f"did you mean {close}?"
        if unit_of(close).symbol and label_of(close) == label_of(word) and not unit_of(word).symbol:
            return f"did you mean {close}? Its name ends in its unit"
    return f"the {noun} are {', '.join(known)}"


def _mistyped(typed: str, meant: str) -> bool:
    """Word by word, since `root_diameter` is much like `tip_diameter`, and means something else."""
    ours, theirs = (re.findall(r"[^\W_]+", text.lower()) for text in (typed, meant))
    if len(ours) != len(theirs) or "".join(ours) == "".join(theirs):
        return "".join(ours) == "".join(theirs)
    return all(
        a[0] == b[0]
        and (sorted(a) == sorted(b) or difflib.SequenceMatcher(None, a, b).ratio() >= _ALIKE)
        for a, b in zip(ours, theirs, strict=True)
    )


def follow(model: type[BaseModel], path: Sequence[str | int]) -> tuple[str, FieldInfo | None]:
    """The dotted key and the field that a path leads to. Tables in a list count from 1.

    Pydantic's paths also name the branch of a union that was tried; those steps are left out.
    """
    steps: list[str] = []
    models, field, in_mapping = [model], None, False
    for step in path:
        owner = next((owner for owner in models if step in owner.model_fields), None)
        if isinstance(step, int) or in_mapping:
            steps.append(str(step + 1 if isinstance(step, int) else step))
            in_mapping = False
        elif owner:
            steps.append(step)
            field = owner.model_fields[step]
            models = sections_of(field)
            in_mapping = any(get_origin(part) is dict for part in parts_of(field.annotation))
    return ".".join(steps), field


def path_of(key: str) -> list[str | int]:
    """The steps of a dotted key, with indices from 0."""
    return [int(step) - 1 if step.isdecimal() else step for step in key.split(".")]


def value_at(table: Any, key: str) -> object:
    """The number or text under a dotted key, or None."""
    value = table
    for step in path_of(key):
        try:
            value = (
                getattr(value, plain(str(step))) if isinstance(value, BaseModel) else value[step]
            )
        except (AttributeError, LookupError, TypeError):
            return None
    if isinstance(value, Path):
        return value.name
    return value if isinstance(value, str | float | int) else None


@contextmanager
def keyed(table: str = "", /, otherwise: str | None = None, **keys: str) -> Iterator[None]:
    """Gives an error of the mathematics its job key: that of its quantity in `keys`, or else the
    key of the same name in `table`, or `otherwise` that one. It also serves as a decorator."""
    try:
        yield
    except CadplugError as error:
        if error.quantity and not error.key:
            error.key = keys.get(error.quantity, f"{table}.{error.quantity}" if table else None)
        error.key = error.key or otherwise
        raise


def seen_from_job(reason: str, table: str) -> str:
    """A table's hint at one of its own tables, with that one's whole name."""
    return reason.replace(BELONGS_UNDER, f"{BELONGS_UNDER}{table}.") if table else reason


def explain(failure: ValidationError, model: type[BaseModel]) -> CadplugError:
    """One message for pydantic's list, about the fault most likely to have caused the others."""
    faults = sorted(failure.errors(), key=lambda fault: fault["type"] != "value_error")
    fault = faults[0]
    key, field = follow(model, fault["loc"])
    context, value = fault.get("ctx", {}), fault["input"]
    if isinstance(error := context.get("error"), CadplugError):
        if error.value is None:
            error.value = value.get(error.key) if isinstance(value, dict) else value
        if isinstance(error.value, dict | BaseModel):
            error.value = None
        error.key = ".".join(filter(None, [key, error.key]))
        error.reason = seen_from_job(error.reason, key)
        return error
    if fault["type"] == "missing":
        about = f": {field.description}" if field and field.description else ""
        table = field is not None and bool(sections_of(field))
        return InputError(f"this {'table' if table else 'key'} is missing{about}", key=key)
    shown = None if isinstance(value, dict | BaseModel) else value
    if fault["type"] in ("less_than_equal", "too_long", "string_too_long"):
        limit = context.get("le", context.get("max_length"))
        unit = {"too_long": " entries", "string_too_long": " characters"}.get(fault["type"], "")
        return LimitError(
            f"is past the limit; use at most {limit:,.12g}{unit}", key=key, value=shown
        )
    if fault["type"] == "greater_than_equal" and 0 < context["ge"] <= 1e-9:
        return InputError("must be greater than 0", key=key, value=shown)
    if fault["type"] in ("model_type", "dict_type"):
        return InputError(f"must be a table, written [{key}]", key=key, value=shown)
    if fault["type"] == "tuple_type" and field and sections_of(field):
        return InputError(f"must be a list of tables, each written [[{key}]]", key=key)
    # A key that takes a number or a word fails once for each; say both.
    alike = [other["msg"] for other in faults if follow(model, other["loc"])[0] == key]
    wanted = [text.removeprefix("Input should be ").split(", unable")[0] for text in alike]
    reason = " or ".join(dict.fromkeys(wanted)).removeprefix("Value error, ")
    must = "must be " if fault["msg"].startswith("Input should be") else ""
    return InputError(must + reason, key=key, value=shown)
