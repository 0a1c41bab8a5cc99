"""Reads an experiment's results, and checks that they can carry the model."""

import numpy as np

from cadplug.jobs.experiment.model import ExperimentData
from cadplug.jobs.experiment.plan import Coding
from cadplug.readers.table import Wanted
from geometry.base.errors import InputError, LimitError
from geometry.numerics.arrays import Floats, Ints
from geometry.physics.quadratic import Term, term_name, terms_of
from geometry.physics.regression import ReplicatedRuns

MAX_READINGS = 20_000
MAX_BLOCKS = 200

_FAR = 1000
"""Coded settings beyond this are in another unit, or belong to another experiment."""
_ILL_CONDITIONED = 300


class Results:
    """`lines` gives the line in the file of each of the `trial`'s readings, and `blocks` names the
    blocks."""

    def __init__(self, data: ExperimentData, coding: Coding, terms: list[Term]) -> None:
        wanted = [Wanted(name, None) for name in coding.names]
        wanted += [Wanted(data.response, None, blanks=True)]
        wanted += [Wanted(data.block, None, text=True)] if data.block else []
        table = data.read(wanted, "mm", "data", named_only=True)
        done = np.isfinite(table[data.response])
        if not done.any():
            reason = f"is empty in {data.file.name}; fill in the results"
            raise InputError(reason, key="data.response")
        if done.sum() > MAX_READINGS:
            reason = f"has more readings than the limit of {MAX_READINGS:,}"
            raise LimitError(reason, key="data.file")
        self.lines, coded = table.lines[done], coding.coded(table.stacked()[done, :-1])
        labels = np.array(table.labels[data.block] if data.block else ["1"] * len(done))
        self.blocks, numbers = _blocks(labels[done].tolist(), self.lines)
        self.warnings = [*table.warnings, *_check_settings(coded, coding)]
        if len(empty := table.lines[~done]):
            listed = ", ".join(map(str, empty[:10])) + ", ..." * (len(empty) > 10)
            self.warnings.append(f"Left out for want of a {data.response}: line {listed}.")
        self.trial = ReplicatedRuns(coded, table[data.response][done], numbers)
        self.warnings += _check_rank(self.trial, terms, coding.names)


def _blocks(labels: list[str], lines: Ints) -> tuple[list[str], Ints]:
    """The blocks' names, and each reading's number among them. Letter case does not count."""
    if "" in labels:
        raise InputError(
            f"is empty on line {lines[labels.index('')]}; fill it in", key="data.block"
        )
    names: dict[str, str] = {}
    for label in labels:
        names.setdefault(label.casefold(), label)
    if len(names) > MAX_BLOCKS:
        raise LimitError(
            f"has {len(names)} blocks, and the limit is {MAX_BLOCKS}", key="data.block"
        )
    numbers = {name: number for number, name in enumerate(names)}
    return list(names.values()), np.array([numbers[label.casefold()] for label in labels])


def _check_settings(coded: Floats, coding: Coding) -> list[str]:
    warnings = []
    natural = coding.natural(coded)
    for name, values, settings in zip(coding.names, coded.T, natural.T, strict=True):
        span = f"runs from {settings.min():.6g} to {settings.max():.6g} in the file"
        if np.ptp(settings) == 0:
            raise InputError(
                f"the design is rank-deficient, as this factor is {settings[0]:.6g} in every run; "
                "vary it, or leave it out",
                key=f"factors.{name}",
            )
        if abs(values).max() > _FAR or np.ptp(values) < max(1, abs(values).max()) / _FAR:
            reason = f"{span}, which its centre and step do not fit; check them and the unit"
            raise InputError(reason, key=f"factors.{name}")
        if not values.min() <= 0 <= values.max() or not 0.4 < np.ptp(values) < 10:
            warnings.append(f"{name} {span}; check its centre and step, and the unit.")
    return warnings


def _check_rank(trial: ReplicatedRuns, terms: list[Term], names: list[str]) -> list[str]:
    mixed, with_blocks, condition = trial.confounded(terms)
    if not mixed:
        weak = "The runs barely tell some terms apart, so their coefficients are uncertain."
        return [weak] if condition > _ILL_CONDITIONED else []
    listed = ", ".join(term_name(term, names) for term in mixed[:12]) + ", ..." * (len(mixed) > 12)
    way_out = "add runs (the job without [data] lays out a plan that serves)"
    if with_blocks:
        listed += " and the blocks"
        way_out = "repeat some runs in every block, or remove data.block"
    else:
        for model in ("interactions", "linear"):
            if not trial.confounded(terms_of(len(names), model))[0]:
                way_out += f', or set model = "{model}"'
                break
    raise InputError(
        f"the design is rank-deficient: its {len(trial.counts)} different runs cannot tell apart "
        f"{listed}, among the model's {len(terms)} terms; {way_out}",
        key="data.file",
    )
