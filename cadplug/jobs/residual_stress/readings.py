"""The etching steps of a job, as depths and changes of diameter."""

import numpy as np

from cadplug.jobs.residual_stress.model import MAX_READINGS, EtchReadings, ResidualStressJob
from cadplug.readers.table import Columns, Wanted
from geometry.base.errors import CadplugError, InputError, LimitError
from geometry.numerics.arrays import Floats
from geometry.physics.residual_stress import Ring, depth_etched

MIN_STEPS = 3

_DEPTH = Wanted("depth", aliases=("etch_depth", "etched_depth", "a"))
_MASS = Wanted("mass_lost", "g", aliases=("mass_loss", "lost_mass", "weight_loss", "mass"))
_GAP = Wanted("gap", aliases=("gap_change", "opening"))
_DIAMETER = Wanted("diameter_change", aliases=("delta", "δ", "diameter"))
_GRAMS_PER_MM3 = 1e-6
"""In one kg/m³."""
_LEAST_STEP = 1e-6
"""The thinnest layer, as a share of the last depth, that still counts as a step."""


class Readings:
    """`depths` and the `opening` δ, both from 0. `per_reading` is the δ of one millimetre as it was
    read."""

    def __init__(self, job: ResidualStressJob, ring: Ring) -> None:
        etch = job.etch
        self.source = source = _read(etch, job.units) if etch.file else None
        listed = etch.depths or etch.masses_lost_g or (), etch.gaps
        steps, values = source.stacked().T if source else np.array(listed, dtype=float)
        self.by_mass = by_mass = _MASS.name in source if source else etch.depths is None
        try:
            _check_order(steps, "mass lost" if by_mass else "depth", source)
        except CadplugError as error:
            error.file = etch.file
            error.key = None if source else "etch.masses_lost_g" if by_mass else "etch.depths"
            raise
        depths = _from_mass(job, ring, steps) if by_mass else steps
        if depths[-1] >= ring.wall:
            raise InputError(
                f"is no more than the last depth, {depths[-1]:.6g} mm; check it, and the unit of "
                f"the {'masses' if by_mass else 'depths'}",
                key="ring.wall",
            )
        if depths[-1] < _LEAST_STEP * ring.wall:
            raise InputError(f"reaches only {depths[-1]:.3g} mm deep; check the unit", key="etch")
        if depths[0] > 0:
            depths, values = np.r_[0, depths], np.r_[0, values]
        self.per_reading = 1.0 if source and _DIAMETER.name in source else 1 / np.pi
        self.depths, self.opening = depths, (values - values[0]) * self.per_reading


def _read(etch: EtchReadings, job_units: str) -> Columns:
    """The headings say which quantities the file holds."""
    assert etch.file is not None
    choices = [Wanted(w.name, w.unit, w.aliases, True) for w in (_DEPTH, _MASS, _GAP, _DIAMETER)]
    as_named = etch.model_copy(update={"columns": None, "units": None})
    named = as_named.read(choices, "mm", "etch").taken
    told = [str(entry).casefold() for entry in etch.columns or ()]

    def holds(other: Wanted, usual: Wanted, place: int) -> bool:
        if other.name not in named:
            return False
        if place < len(told):
            entry = told[place]
            mention = f"column {entry} " if entry.isdecimal() else f'"{entry}'
            return mention in named[other.name].casefold()
        return usual.name not in named

    pairs = enumerate([(_MASS, _DEPTH), (_DIAMETER, _GAP)])
    wanted = [other if holds(other, usual, place) else usual for place, (other, usual) in pairs]
    return etch.read(wanted, job_units, "etch")


def _check_order(steps: Floats, noun: str, source: Columns | None) -> None:
    def place(index: int) -> str:
        return f"line {source.lines[index]}" if source else f"entry {index + 1}"

    if len(steps) > MAX_READINGS:
        raise LimitError(f"has {len(steps):,} readings, and the limit is {MAX_READINGS:,}")
    if len(steps) and steps.min() < 0:
        raise InputError(f"{place(int(steps.argmin()))} has a negative {noun}; count it from 0 up")
    stalled = np.flatnonzero(np.diff(steps) <= _LEAST_STEP * steps.max(initial=0))
    if len(stalled):
        index, unit = int(stalled[0]) + 1, "mm" if noun == "depth" else "g"
        raise InputError(
            f"the etch depths are out of order: {place(index)} has a {noun} of "
            f"{steps[index]:.6g} {unit}, after {steps[index - 1]:.6g} {unit}; give the total "
            f"{noun} after each step, so that it increases"
        )
    if (count := np.count_nonzero(steps)) < MIN_STEPS:
        raise InputError(f"has {count} etching steps, and a slope needs at least {MIN_STEPS}")


def _from_mass(job: ResidualStressJob, ring: Ring, grams: Floats) -> Floats:
    if job.ring.width is None:
        raise InputError("this key is missing; it turns mass lost into depth", key="ring.width")
    return depth_etched(
        ring, grams / (job.material.density_kg_m3 * _GRAMS_PER_MM3 * job.ring.width)
    )
