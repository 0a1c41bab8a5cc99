"""The keys of every table of a job that names a file of readings."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from cadplug.jobs.core.model import InputFile, Length, PositiveLength, Section
from cadplug.readers import table
from cadplug.readers.table import Columns, Wanted
from geometry.base.errors import CadplugError, InputError

FILE_KEYS = ("columns", "units", "decimal", "sheet", "pitch", "origin", "no_data")
"""The keys that say how to read a file. Each table has some of them."""


class TextTable(Section):
    """A file of numbers in rows and columns."""

    file: InputFile
    """A text table or a workbook, as a measuring machine or a spreadsheet saves it."""
    decimal: Literal[".", ","] | None = None
    """The file's decimal mark. It is needed only where the numbers leave it in doubt."""
    sheet: int | str | None = None
    """A workbook's sheet, by name or by number from 1. It is needed only where several hold
    tables."""

    def file_keys(self) -> dict[str, Any]:
        """Those of `FILE_KEYS` that are given."""
        return {key: value for key, value in self if key in FILE_KEYS and value is not None}

    def read(
        self, wanted: Sequence[Wanted], job_units: str, key: str, named_only: bool = False
    ) -> Columns:
        """The `wanted` columns. `key` is this table's place in the job, for messages."""
        told = self.file_keys() | {"default_units": job_units}
        try:
            return table.read_table(self.file, wanted, named_only=named_only, **told)
        except CadplugError as error:
            error.key = error.key and f"{key}.{error.key}"
            raise


class DataFile(TextTable):
    """A file of readings, some of which are lengths."""

    columns: tuple[int | str, ...] | None = Field(default=None, max_length=50)
    """The columns to read, in order, by name or by number from 1. Without it they are found by
    their headings, or else by their order."""
    units: Literal["mm", "inch", "um", "nm", "m"] | None = None
    """The unit of the file's lengths where its headings name none. By default the job's."""


class ScanFile(DataFile):
    """A file of heights on a surface."""

    file: InputFile
    """A table of points or a grid of heights, as text or in a workbook, or an instrument's map."""
    pitch: tuple[PositiveLength, PositiveLength] | None = None
    """For a grid of heights: the distance between its columns, along x, and that between its
    rows, along y, in the job's units. One number serves for both."""
    origin: tuple[Length, Length] | None = None
    """The least x and y of a grid or a map, in the job's units. By default the file's, or 0."""
    no_data: tuple[float, ...] | None = Field(default=None, max_length=10)
    """The heights, as the file writes them, that mark a point with no reading: `[0]`, or `[]` for
    none. Without it the usual ones, such as -9999, are known where they leave no doubt."""

    @field_validator("no_data", mode="before")
    @classmethod
    def _one_or_several(cls, marks: Any) -> Any:
        return [marks] if isinstance(marks, int | float) else marks

    @field_validator("pitch", mode="wrap")
    @classmethod
    def _one_for_both(cls, pitch: Any, validated: ValidatorFunctionWrapHandler) -> Any:
        pitch = [pitch] if isinstance(pitch, int | float | str) else pitch
        if not (isinstance(pitch, list | tuple) and len(pitch) == 1):
            return validated(pitch)
        try:
            return validated([*pitch, *pitch])
        except ValidationError:
            raise InputError("must be a length greater than 0 and up to 1 km") from None


def read_profile(wheel: Section, wanted: Sequence[Wanted], job_units: str, key: str) -> Columns:
    """For a wheel's table, which calls the file `profile` and its unit `file_units`."""
    given, own = dict(wheel), {"file": "profile", "units": "file_units"}
    told = {name: given[own.get(name, name)] for name in DataFile.model_fields}
    try:
        return DataFile.model_construct(**told).read(wanted, job_units, key)
    except CadplugError as error:
        if name := own.get((error.key or "").removeprefix(f"{key}.")):
            error.key = f"{key}.{name}"
        raise
