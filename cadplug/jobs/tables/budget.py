"""The `[[tolerance]]` tables and the report's budget, for every job that has a shaping chain."""

import math
from collections.abc import Collection, Sequence
from typing import Annotated

from pydantic import Field

from cadplug.jobs.core.keys import ByMove, plain, suggestion
from cadplug.jobs.core.model import Section
from geometry.base.errors import InputError
from geometry.kinematics.budget import Budget, Contacts, Term
from geometry.kinematics.chain import Move
from geometry.numerics.units import UM_PER_MM, Units, millimetres_per
from geometry.shapes.report import Chart, Panel, Series

_CHARTED = 15


class LinkTolerance(Section):
    """How far one of a link's twelve errors may go, either way."""

    link: str = Field(max_length=100)
    """The link's name."""
    error: Move | None = None
    """A shift (T), turn (R), stretch (Sx, Sy, Sz) or shear, in the frame on the link's tool side.
    By default, the link's own move."""
    size: Annotated[float, ByMove("error")] = Field(gt=0, le=1000)
    """A length for a shift, degrees for a turn, and a ratio for a stretch or a shear."""


def unit_of(move: Move, units: Units) -> float:
    """What 1 in a job is, for this move, in mm, radians or strain."""
    return {"T": millimetres_per(units), "R": math.radians(1), "S": 1.0}[move[0]]


def link_named(typed: str, names: Collection[str], key: str) -> str:
    """The link that was meant, whatever its case and spacing."""
    for name in names:
        if plain(name) == plain(typed):
            return name
    raise InputError(f"no link has this name; {suggestion(typed, names, 'links')}", key=key)


def budget_terms(
    tolerances: Sequence[LinkTolerance], contacts: Contacts, units: Units, table: str = "tolerance"
) -> list[Term]:
    """A term for each of the `tolerances`, which the job lists under `table`."""
    moves = {link.name: link.move for link in contacts.chain.links}
    terms: dict[str, Term] = {}
    for number, tolerance in enumerate(tolerances, 1):
        link = link_named(tolerance.link, moves, f"{table}.{number}.link")
        error = tolerance.error or moves[link]
        term = contacts.term(link, error, tolerance.size * unit_of(error, units))
        if terms.setdefault(term.name, term) is not term:
            reason = f"its error {error} has a tolerance already; keep one"
            raise InputError(reason, key=f"{table}.{number}.link")
    return list(terms.values())


def budget_panels(budget: Budget) -> list[Panel]:
    """The largest effects as bars, and the whole table."""
    terms = budget.ranked[:_CHARTED]
    names, peaks = [term.name for term in terms], [term.peak * UM_PER_MM for term in terms]
    chart = Chart("Error", "Largest effect (µm)", (Series("Effect", names, peaks, "bars"),))
    caption = "The coefficient is in µm per unit. The totals are those of the rows so far."
    return [
        Panel("Error budget", chart, "What each error does to the surface at its tolerance."),
        Panel("Ranked errors", budget.table(), caption),
    ]
