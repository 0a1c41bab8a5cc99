"""From a job file, with any changes, to a checked job."""

import copy
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cadplug.jobs import KINDS, module_of
from cadplug.jobs.core import keys
from cadplug.jobs.core.model import Job
from cadplug.readers.text import guessed_code_page, in_file, read_bytes
from cadplug.readers.toml import read_toml
from geometry.base.errors import InputError


def load_job(path: str | PathLike[str], changes: Mapping[str, object] | None = None) -> Job:
    """Read a job file. `changes` sets dotted keys, as in `{"gear.teeth": 24}`; None removes one."""
    path = Path(path)
    with in_file(path):
        job = job_from(changed(read_toml(path), changes or {}), path.parent)
    job._source = path
    if not job.name.isascii() and (page := guessed_code_page(read_bytes(path))):
        job._warnings = (
            f"The job file is not Unicode, and was read as {page}. If the name "
            f'"{job.name}" looks wrong, save the file as UTF-8.',
        )
    return job


def known_kind(typed: object) -> str:
    """The kind of job that was meant."""
    kind = keys.plain(str(typed)).replace("_", "-")
    if kind not in KINDS:
        hint = keys.suggestion(kind, KINDS, "kinds")
        raise InputError(f"unknown kind of job; {hint}", key="kind", value=typed)
    return kind


def model_of(kind: str) -> type[Job]:
    model: type[Job] = getattr(module_of(kind).model, KINDS[kind].model)
    return model


def kind_of(tables: Mapping[str, Any]) -> str:
    """The kind that a job's tables name."""
    kinds = [value for key, value in tables.items() if keys.plain(key) == "kind"]
    if not kinds:
        hint = f'start the job with a line such as kind = "gear"; the kinds are {", ".join(KINDS)}'
        raise InputError(f"this key is missing; {hint}", key="kind")
    return known_kind(kinds[0])


def job_from(tables: Mapping[str, Any], folder: Path) -> Job:
    """Check a job's tables. Its files are looked for from `folder`."""
    model = model_of(kind_of(tables))
    try:
        return model.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        raise keys.explain(error, model) from None


def changed(tables: Mapping[str, Any], changes: Mapping[str, object]) -> dict[str, Any]:
    """A copy of the tables with dotted keys set. Tables in a list count from 1."""
    result = copy.deepcopy(dict(tables))
    for key, value in changes.items():
        *steps, last = key.split(".")
        table: Any = result
        for step in steps:
            slot = _slot(table, step, key)
            table = table.setdefault(slot, {}) if isinstance(table, dict) else table[slot]
        slot = _slot(table, last, key)
        table[slot] = copy.deepcopy(value)
        if value is None:
            del table[slot]
    return result


def _slot(table: object, step: str, key: str) -> Any:
    if isinstance(table, dict):
        return next((name for name in table if keys.plain(name) == keys.plain(step)), step.strip())
    if not isinstance(table, list):
        raise InputError(f"cannot be set, as what stands before {step} is not a table", key=key)
    if not (step.isdecimal() and 1 <= int(step) <= len(table)):
        raise InputError(f"needs a number from 1 to {len(table)} in place of {step}", key=key)
    return int(step) - 1
