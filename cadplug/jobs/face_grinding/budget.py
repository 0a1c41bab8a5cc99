"""The ranked budget of what takes a face away from the diamond's plane."""

import numpy as np

from cadplug.jobs.face_grinding.head import GrindingHead
from cadplug.jobs.face_grinding.model import MachineTolerances
from cadplug.jobs.tables.budget import budget_terms, unit_of
from geometry.kinematics.budget import Budget, Term
from geometry.kinematics.chain import Move
from geometry.numerics.arrays import Floats
from geometry.numerics.units import UM_PER_MM
from geometry.processes.grinding.cut import contacts
from geometry.processes.grinding.face import GroundFace, warped
from geometry.shapes.findings import Value

_LINK_ERRORS: list[tuple[str, str, Move, str]] = [
    ("infeed", "infeed", "Tz", "infeed"),
    ("spindle_float", "spindle", "Tz", "spindle float"),
    ("drum_float", "drum", "Tz", "drum float"),
    ("drum_radius", "drum_radius", "Tx", "drum radius"),
    ("centre_distance", "centre_distance", "Ty", "centre distance"),
    ("drum_tilt", "drum", "Rx", "drum tilt, horizontal"),
    ("drum_tilt", "drum", "Ry", "drum tilt, vertical"),
    ("part_tilt", "part", "Rx", "part tilt, along the feed"),
    ("part_tilt", "part", "Ry", "part tilt, across the feed"),
]
"""A tolerance's key, the link and the error of the chain that it stands for, and its label."""


def budget_of(
    head: GrindingHead, deflection: float | None, worn: tuple[GroundFace, int] | None
) -> Budget:
    """At the face's coarse points. `worn` is the same face after a count of parts."""
    points, scheme = head.face.coarse.points, head.face.left(head.face.coarse)
    keys = head.job.tolerance
    terms = _machine_terms(head, keys) if keys else []
    if coolant := coolant_figures(keys):
        bow, wedge = (size / UM_PER_MM for size in coolant.values())
        terms.append(_term_of("coolant temperature", warped(points, bow, wedge / 2)))
    if deflection is not None:
        terms.append(Term("head deflection", deflection, np.ones(len(points))))
    if worn:
        change = worn[0].heights(points) - scheme
        terms.append(_term_of(f"wear after {worn[1]} parts", change))
    return Budget(terms, scheme)


def _term_of(name: str, effect: Floats) -> Term:
    most = float(abs(effect).max())
    return Term(name, most, effect / (most or 1))


def coolant_figures(keys: MachineTolerances | None) -> dict[str, float]:
    """What it adds to the form errors. None if its temperature has no tolerance."""
    if not (keys and keys.coolant_temperature_c):
        return {}
    return {
        "coolant_flatness_um": keys.coolant_temperature_c * keys.coolant_flatness_um_per_c,
        "coolant_parallelism_um": keys.coolant_temperature_c * keys.coolant_parallelism_um_per_c,
    }


def budget_figures(budget: Budget) -> dict[str, Value]:
    """None for a budget with no terms."""
    if not budget.terms:
        return {}
    return {
        "budget_worst_case_um": budget.worst_case.max() * UM_PER_MM,
        "budget_rss_um": budget.root_sum_square.max() * UM_PER_MM,
        "budget_largest_error": budget.ranked[0].name,
    }


def _machine_terms(head: GrindingHead, keys: MachineTolerances) -> list[Term]:
    made, across = contacts(head.setup, head.face.coarse), 2 * head.setup.outer_radius
    terms = []
    # A dial reads D tan(angle), and the horizontal one counts against its link's turn.
    for name, sense in (("tilt_vertical", 1), ("tilt_horizontal", -1)):
        if size := getattr(keys, name):
            per_mm = sense * across / (across**2 + getattr(head.setup, name) ** 2)
            terms.append(Term(name.replace("_", " "), size, per_mm * made.coefficients(name)))
    for name, link, error, label in _LINK_ERRORS:
        if size := getattr(keys, name):
            terms.append(made.term(link, error, size * unit_of(error, "mm"), label))
    if keys.wheel_wear:
        terms.append(Term("wheel wear", keys.wheel_wear, -made.coefficients("spindle")))
    return terms + budget_terms(keys.other, made, head.job.units, "tolerance.other")
