"""From a job's keys to the part's outline and each wheel's set-up. What cannot work is refused."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from cadplug.jobs.face_grinding.given_profile import given_profile
from cadplug.jobs.face_grinding.head import GrindingHead
from cadplug.jobs.face_grinding.model import FaceGrindingJob, FaceWheel, GroundPart
from cadplug.jobs.tables.dxf_input import DxfKeys, dxf_region
from geometry.base.errors import GeometryError, InputError, LimitError
from geometry.curves.contour import Contour, Region
from geometry.curves.sampling import polygon_of
from geometry.curves.segments import Motion
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_down, rounded_up
from geometry.numerics.tolerances import SLACK
from geometry.numerics.units import Units
from geometry.processes.grinding import tuning
from geometry.processes.grinding.cut import deviation
from geometry.processes.grinding.face import PROBE_POINTS, GroundFace
from geometry.processes.grinding.outline import PartOutline
from geometry.processes.grinding.setup import DiscSetup, Dressing

PRESETS: dict[str, dict[str, Any]] = {
    "3342ADO": {
        "drum_radius": 212.0,
        "centre_distance": 365.0,
        "joint": (-320.0, 0.0, -207.0),
        "outer_diameter": 450.0,
        "inner_diameter": 305.0,
    }
}
_NARROWEST_FACE = 0.1
"""Of a wheel, in mm."""
_THINNEST_WALL = 1e-3
"""Of a ring, as a share of its diameter."""
_PROFILE_KEYS = ("columns", "decimal", "sheet", *DxfKeys.model_fields)
_TRIAL_SLOPE = 3e-4
"""A usual vertical tilt over the wheel's diameter, from which the best is sought."""
_SPARE = 1e-3
"""The share of the wheel's radius by which a path must be clear of just grazing it."""


def outline_of(part: GroundPart, units: Units) -> tuple[PartOutline, list[str]]:
    """The face, and what the reader of its drawing has to warn of."""
    if part.outline:
        region, warnings = dxf_region(part.outline, part, "part.outline", units)
        x, y = part.centre or polygon_of(Region(region.outer)).centroid.coords[0]
        # The polygon's centroid is a few nanometres off that of a symmetric outline.
        shift = (-x, -y) if part.centre else (-round(x, 4), -round(y, 4))
        return PartOutline(region.moved(Motion(shift=shift))), warnings
    assert part.diameter is not None
    widest = part.diameter * (1 - 2 * _THINNEST_WALL)
    if part.bore > widest:
        raise GeometryError(
            "leaves the ring no wall", key="part.bore", nearest=rounded_down(widest)
        )
    holes = (Contour.circle(part.bore / 2),) if part.bore else ()
    return PartOutline(Region(Contour.circle(part.diameter / 2), holes)), []


def heads_of(job: FaceGrindingJob, outline: PartOutline) -> list[GrindingHead]:
    """The first wheel, and the second if it differs."""
    first = _head(job, "wheel", job.wheel, outline)
    if job.second_wheel is None:
        return [first]
    own = job.second_wheel.model_dump(exclude_unset=True)
    mirrored = job.wheel.model_dump(exclude_unset=True)
    if own.keys() & {"dressing", "profile"}:
        mirrored = {k: v for k, v in mirrored.items() if k not in ("profile", *_PROFILE_KEYS)}
    keys = job.second_wheel.model_copy(update=mirrored | own)
    return [first, _head(job, "second_wheel", keys, outline, first.setup)]


def idle_warnings(job: FaceGrindingJob, heads: list[GrindingHead]) -> list[str]:
    """Keys that another dressing or a spin would use. They may stay, so that one changed key
    compares the schemes."""
    warnings = [
        f"{head.table}.{name} has no effect with {head.setup.dressing} dressing"
        for head in heads
        for name in _idle_keys(job, head.table, head.setup.dressing, getattr(job, head.table))
    ]
    warnings += [
        f"{head.table}.dressing has no effect, as the wheel has a profile"
        for head in heads
        if head.keys.profile and "dressing" in getattr(job, head.table).model_fields_set
    ]
    first = heads[0].setup
    if job.part.spin_zone == "calibrating" and not job.part.spin:
        warnings.append("part.spin_zone has no effect on a part that is held; give part.spin")
    if _spins_in_a_zone(job) and first.dressing != "combined":
        warnings.append(
            f"{first.dressing} dressing leaves no calibrating section, so the part spins over the "
            f"outer {first.calibrating_width:g} mm of the wheel"
        )
    return warnings


def _spins_in_a_zone(job: FaceGrindingJob) -> bool:
    return job.part.spin_zone == "calibrating" and bool(job.part.spin)


def _idle_keys(job: FaceGrindingJob, table: str, dressing: Dressing, keys: FaceWheel) -> list[str]:
    """Those of the `keys` that are given, and that this dressing does not use."""
    starts_the_spin = table == "wheel" and _spins_in_a_zone(job)
    width = keys.calibrating_width
    idle = {
        "calibrating_width": dressing != "combined" and (width == "best" or not starts_the_spin),
        "dresser_radius": dressing in ("flat", "given"),
    }
    return [name for name, unused in idle.items() if unused and getattr(keys, name) is not None]


def _given(job: FaceGrindingJob, table: str, keys: object, name: str) -> float:
    value = getattr(keys, name)
    value = PRESETS.get(job.machine.preset or "", {}).get(name) if value is None else value
    if value is None:
        way = "" if name == "tilt_vertical" else "; give it, or a machine.preset"
        raise InputError(f"this key is missing{way}", key=f"{table}.{name}")
    return float(value)


def _head(
    job: FaceGrindingJob,
    table: str,
    keys: FaceWheel,
    outline: PartOutline,
    first: DiscSetup | None = None,
) -> GrindingHead:
    dressing: Dressing = "given" if keys.profile else keys.dressing
    _check_profile_keys(keys, table)
    unused = _idle_keys(job, table, dressing, keys)
    keys = keys.model_copy(update=dict.fromkeys(unused))
    machine = job.machine
    outer = _given(job, table, keys, "outer_diameter") / 2
    inner = _given(job, table, keys, "inner_diameter") / 2
    width, usual_width = keys.calibrating_width, min(outline.diameter, outer - inner)
    setup = DiscSetup(
        drum_radius=_given(job, "machine", machine, "drum_radius"),
        centre_distance=_given(job, "machine", machine, "centre_distance"),
        outer_radius=outer,
        inner_radius=inner,
        tilt_vertical=(
            2 * outer * _TRIAL_SLOPE
            if keys.tilt_vertical == "best"
            else _given(job, table, keys, "tilt_vertical")
        ),
        tilt_horizontal=0.0 if keys.tilt_horizontal == "best" else keys.tilt_horizontal,
        dressing=dressing,
        calibrating_width=width if isinstance(width, float) else usual_width,
        dresser_radius=keys.dresser_radius,
        joint=machine.joint or PRESETS.get(machine.preset or "", {}).get("joint", (0.0, 0.0, 0.0)),
        spin=job.part.spin,
        spins_while_roughing=not _spins_in_a_zone(job),
        spin_zone_width=first.calibrating_width if first else None,
    )
    _check_wheel(setup, table)
    doubts: list[str] = []
    if keys.profile:
        corners, doubts = given_profile(keys, table, (inner, outer), job.units)
        setup = replace(setup, given=corners)
    check_tilts(setup, table)
    _check_path(setup, outline, "part.outline" if job.part.outline else "part.diameter")
    _check_dresser(setup, table)
    probes = outline.points(PROBE_POINTS)
    _check_covered(setup, deviation(setup, probes), outline)
    if keys.tilt_vertical == "best":
        setup = _clearing(setup, keys, probes, job.part.stock, table)
    else:
        setup = _tuned(setup, keys, probes)
    face = GroundFace(setup, outline, job.part.stock, job.map_points)
    _check_covered(face.setup, face.cut.depth, outline)
    return GrindingHead(job, table, keys, face, tuple(doubts))


def _check_profile_keys(keys: FaceWheel, table: str) -> None:
    drawn = keys.profile is not None and keys.profile.suffix.lower() == ".dxf"
    used = DxfKeys.model_fields if drawn else ("columns", "decimal", "sheet", "file_units")
    for name in _PROFILE_KEYS:
        if name in keys.model_fields_set and not (keys.profile and name in used):
            why = "for this sort of profile" if keys.profile else "without a profile"
            raise InputError(f"has no effect {why}; leave it out", key=f"{table}.{name}")


def _clearing(
    setup: DiscSetup, keys: FaceWheel, probes: Floats, stock: float, table: str
) -> DiscSetup:
    """At the least vertical tilt that takes the stock. The other best settings depend on that
    tilt, and it on them, so they are found in turn."""
    for _ in range(2):
        cleared = tuning.cleared(_tuned(setup, keys, probes), stock, keys.tilt_horizontal == "best")
        if cleared is None:
            reason = "no tilt gives a wedge that takes the stock; grind in more passes"
            raise GeometryError(reason, key=f"{table}.tilt_vertical")
        setup = cleared
    return setup


def _tuned(setup: DiscSetup, keys: FaceWheel, probes: Floats) -> DiscSetup:
    """With each "best" found. The best width depends little on the ratio, so it comes first."""
    free_tilt = keys.tilt_horizontal == "best" and bool(setup.tilt_vertical)

    def with_best_ratio(setup: DiscSetup) -> DiscSetup:
        return setup.at_ratio(tuning.best_tilt_ratio(setup, probes)) if free_tilt else setup

    setup = with_best_ratio(setup)
    if keys.calibrating_width == "best":
        width = tuning.best_calibrating_width(setup, probes)
        setup = with_best_ratio(replace(setup, calibrating_width=width))
    return setup


def _check_wheel(setup: DiscSetup, table: str) -> None:
    face = setup.outer_radius - setup.inner_radius
    if face < _NARROWEST_FACE:
        raise GeometryError(
            "leaves the wheel no face; it must be less than the outer diameter",
            key=f"{table}.inner_diameter",
            nearest=rounded_down(2 * (setup.outer_radius - _NARROWEST_FACE)),
        )
    if setup.calibrating_width > face + SLACK:
        raise GeometryError(
            f"the calibrating section is wider than the wheel's face, which is {face:g} mm",
            key=f"{table}.calibrating_width",
            nearest=rounded_down(face),
        )
    if max(map(abs, setup.joint)) > 10 * setup.outer_radius:
        raise LimitError("is more than five wheel diameters from the face", key="machine.joint")


def check_tilts(setup: DiscSetup, table: str) -> None:
    """Refuse a tilt that is past the limit."""
    limit = tuning.greatest_tilt(setup)
    for name in ("tilt_vertical", "tilt_horizontal"):
        if abs(tilt := getattr(setup, name)) > limit * (1 + SLACK):
            raise LimitError(
                "is past the limit of a fiftieth of the wheel's diameter; a tilt is the dial's "
                "reading across the wheel, usually 0.1 to 0.5 mm",
                key=f"{table}.{name}",
                nearest=math.copysign(rounded_down(limit), tilt),
            )


def _spare(setup: DiscSetup) -> float:
    """With how far the tilt carries the wheel sideways."""
    return _SPARE * setup.outer_radius + setup.slope * abs(setup.joint[2])


def _distances(setup: DiscSetup, outline: PartOutline) -> tuple[float, float]:
    """The centre distances between which the whole part passes over the wheel, and comes clear."""
    drum, wheel, margin = setup.drum_radius, setup.outer_radius, outline.reach + _spare(setup)
    return abs(drum - wheel) + margin, drum + wheel - margin


def _off_path(reason: str, setup: DiscSetup, outline: PartOutline) -> GeometryError:
    least, most = _distances(setup, outline)
    beyond = setup.centre_distance > (least + most) / 2
    nearest = rounded_down(most) if beyond else rounded_up(least)
    return GeometryError(reason, key="machine.centre_distance", nearest=nearest)


def _check_path(setup: DiscSetup, outline: PartOutline, size_key: str) -> None:
    drum, wheel, (near, far) = setup.drum_radius, setup.outer_radius, setup.path.reach
    if outline.reach > 0.95 * drum:
        reason = f"the part reaches the drum's axis, which is {drum:g} mm from its centre"
        raise GeometryError(reason, key=size_key)
    least, most = _distances(setup, outline)
    if least >= most:
        raise GeometryError("the part is too large to pass wholly over the wheel", key=size_key)
    if near >= wheel - _spare(setup) / 2:
        reason = (
            f"the part's path misses the wheel: it comes no nearer than {near:.6g} mm to the "
            f"wheel's centre, and the wheel's radius is {wheel:g} mm"
        )
        raise _off_path(reason, setup, outline)
    if far - outline.reach <= wheel:
        reason = "the part never comes clear of the wheel, so it has no entry and no exit"
        raise _off_path(reason, setup, outline)


def _check_covered(setup: DiscSetup, heights: Floats, outline: PartOutline) -> None:
    """Refuse a face of which some points, with infinite `heights`, never meet the wheel."""
    if missed := float(np.isinf(heights).mean()):
        reason = f"the path misses the wheel for {math.ceil(100 * missed)}% of the part's face"
        raise _off_path(reason, setup, outline)


def _check_dresser(setup: DiscSetup, table: str) -> None:
    near, far = setup.profile.trace.reach
    start = setup.inner_radius
    if setup.dressing == "combined":
        start = setup.outer_radius - setup.calibrating_width
    if near >= setup.outer_radius or far <= start:
        raise GeometryError(
            "the diamond's path misses the band of the wheel that it is to dress; leave the key "
            "out to dress at the drum's radius",
            key=f"{table}.dresser_radius",
        )
