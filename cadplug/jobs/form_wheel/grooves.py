"""From a `[groove]` table to its surface."""

from contextlib import suppress
from dataclasses import replace
from math import radians

from cadplug.jobs.core.keys import keyed
from cadplug.jobs.form_wheel.model import HelicalGroove
from cadplug.jobs.form_wheel.reading import read_groove
from geometry.base.errors import GeometryError, LimitError
from geometry.numerics.rounding import rounded_up
from geometry.numerics.units import Units
from geometry.parts.groove import sizes
from geometry.parts.groove.groove import Groove
from geometry.parts.groove.sections import groove_in
from geometry.parts.groove.wires import LaidWire, best_wire, lay_wire
from geometry.parts.thread.names import thread_named
from geometry.parts.thread.profile import Thread


def groove_geometry(table: HelicalGroove, units: Units) -> tuple[Groove, Thread | None, list[str]]:
    """The surface, the thread if it is a named one, and any warnings."""
    if table.thread is not None:
        with keyed(
            "groove", fillet="groove.root_radius", width="groove.thread", lead="groove.thread"
        ):
            thread, warnings = thread_named(table.thread)
            thread = replace(thread, internal=table.internal, clearance=table.clearance)
            if table.starts > 1:
                thread = thread.with_starts(table.starts)
            return thread.groove(table.root_radius, table.crest_radius), thread, warnings
    setters = ("file", "depth", "width", "pitch_diameter")
    depth = "groove." + next(key for key in setters if getattr(table, key))
    keys = {"depth": depth, "fillet": "groove.root_radius", "floor": "groove.floor_width"}
    with keyed("groove", otherwise="groove.file" if table.file else "groove.shape", **keys):
        groove, warnings = _geometry(table, units)
    return groove, None, warnings


def _geometry(table: HelicalGroove, units: Units) -> tuple[Groove, list[str]]:
    assert table.diameter
    top, side, warnings = table.diameter / 2, -1 if table.internal else 1, list[str]()

    def mirrored(radius: float) -> float:
        """A groove in a bore is laid out as one in a shaft, and mirrored in the surface."""
        return 2 * top - radius if table.internal else radius

    pitch = mirrored(table.pitch_diameter / 2) if table.pitch_diameter else 0.0
    if table.shape == "dxf":
        drawing, warnings = read_groove(table, units)
        section = sizes.any_section(drawing, table.section, top)
    elif table.radius:
        from_ball = table.offset or 0.0, 0.0
        if table.ball_diameter:
            contact = radians(table.contact_angle or 45)
            from_ball = sizes.gothic_centre(table.radius, table.ball_diameter / 2, contact)
        section = sizes.round_section(top, table.radius, from_ball, table.depth or 0.0, pitch)
    else:
        section = _straight(table, top)
    if section.bottom <= 0 and not table.internal:
        reason = "the groove reaches the part's axis; make it shallower"
        raise GeometryError(reason, quantity="depth")
    if top - section.bottom < sizes.LEAST_SIZE:
        reason = f"the groove must be at least {sizes.LEAST_SIZE:g} mm deep"
        raise LimitError(reason, quantity="depth")
    if pitch and not table.radius and not 0.1 < pitch / top < 2:
        raise GeometryError("is far from the groove", key="groove.pitch_diameter")
    helix_angle = radians(table.helix_angle or 0)
    screw = sizes.screw_of(mirrored(pitch or section.pitch_radius), table.lead, helix_angle)
    crest = table.crest_radius or 0.0
    groove = groove_in(section.contour, table.section, screw, top, table.starts, side, crest)
    return groove, warnings


def _straight(table: HelicalGroove, top: float) -> sizes.SizedSection:
    given = table.width, table.depth, table.floor_width, table.root_radius
    width, depth, floor, fillet = (size or 0.0 for size in given)
    if table.left_angle is not None and table.right_angle is not None:
        left, right = radians(table.left_angle), radians(table.right_angle)
    elif table.angle is not None:
        left = right = radians(table.angle / 2)
    else:
        left = right = sizes.flank_angle(width, depth, floor, fillet)
    vee = table.shape == "vee"
    return sizes.straight_section(top, (left, right), width, depth, floor, fillet, vee)


def wire_in(groove: Groove, thread: Thread | None, diameter: float | None) -> LaidWire | None:
    """The given wire; else a named thread's usual one, or its best if the lead is too steep."""
    pitch_radius = groove.screw.radius
    if diameter:
        try:
            return lay_wire(groove, diameter)
        except GeometryError as error:
            error.key = "groove.wire_diameter"
            with suppress(GeometryError):
                best = lay_wire(groove, rounded_up(best_wire(groove, pitch_radius)))
                error.reason += f"; one of {best.diameter:g} mm touches on the pitch diameter"
            raise
    if thread:
        with suppress(GeometryError):
            return lay_wire(groove, thread.usual_wire)
        with suppress(GeometryError):
            return lay_wire(groove, best_wire(groove, pitch_radius))
    return None
