"""The largest wheel that gouges nothing.

At each axial place its radius is the distance from its axis to the nearest material in that
plane. That nearest point is a contact: on a face of the groove, on an edge, on the land or on a
neighbouring groove. So the profile is the lower bound of all contact curves. It cannot fold.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.base.errors import GeometryError
from geometry.curves.contour import Contour
from geometry.cutting.envelope import meridian
from geometry.numerics.arrays import Floats
from geometry.numerics.rounding import rounded_down
from geometry.numerics.tolerances import GOUGE
from geometry.parts.groove.groove import Groove
from geometry.processes.formwheel.contact import Spans, contact_spans
from geometry.processes.formwheel.lowest import Stretch, lower_bound
from geometry.processes.formwheel.setting import Room, Setting
from geometry.processes.formwheel.smoothing import CHORD, FIT, contour_through
from geometry.processes.formwheel.wheel import tightest_hollow

_ROUGH_CHORD = 5e-4
"""How far a rough design's chords may sag, in mm."""
_AT_END = 1e-6
"""Of a face: a contact this near to the top of a flank has reached it."""
_RUN_OUT = -1
"""The face of a stretch that carries the profile on past the top of the flank."""


@dataclass(frozen=True, eq=False)
class Design:
    """A wheel's profile, as smooth `stretches` from left to right."""

    stretches: Sequence[Stretch]

    @cached_property
    def points(self) -> Floats:
        return np.vstack([stretch.points for stretch in self.stretches])

    @cached_property
    def contour(self) -> Contour:
        return contour_through([stretch.points for stretch in self.stretches])

    @property
    def outer_radius(self) -> float:
        return float(self.points[:, 1].max())

    @property
    def tightest_hollow(self) -> float | None:
        return tightest_hollow([(stretch.points, stretch.slopes) for stretch in self.stretches])


def design_wheel(
    groove: Groove,
    setting: Setting,
    allowance: float = 0.0,
    width: float | None = None,
    rough: bool = False,
) -> Design:
    """The wheel reaches just to the top of the flanks, unless it is given a `width`. A `rough`
    one is good to about half a micron, and several times quicker."""
    room = _room(groove, setting, width or 0.0, allowance)
    tolerance, rounds = (_ROUGH_CHORD, 2) if rough else (CHORD, 10)
    spans = contact_spans(groove, setting, room, allowance, tolerance, rounds)
    stretches = _working(groove, lower_bound(spans, room.left, room.right))
    if width is None:
        return Design(stretches)
    first, last = stretches[0], stretches[-1]
    middle = (first.points[0, 0] + last.points[-1, 0]) / 2
    left, right = middle - width / 2, middle + width / 2
    spans += _run_out(first.points[0], first.slopes[0], min(left - first.points[0, 0], 0), -1)
    spans += _run_out(last.points[-1], last.slopes[-1], max(right - last.points[-1, 0], 0), -3)
    design = Design(lower_bound(spans, left, right))
    if not design.stretches or design.points[:, 1].min() < Design(stretches).points[:, 1].min() / 2:
        raise GeometryError(
            "carried on to this width, the flanks take away more than half of the wheel's radius",
            quantity="width",
            nearest=rounded_down(2 * float(middle - first.points[0, 0])),
        )
    return design


def _room(groove: Groove, setting: Setting, width: float, allowance: float) -> Room:
    radius, axial = meridian(setting.chain(groove.screw).reversed().points(groove.points)).T
    spare = max(groove.size / 3, width / 2) + abs(allowance)
    return Room(axial.min() - spare, axial.max() + spare, radius.max() + spare)


def _working(groove: Groove, bound: list[Stretch]) -> list[Stretch]:
    """From flank to flank. Where a flank's top is out of reach, on until the land."""
    names = [str(groove.outline.names[s.face]) if s.copy == 0 else "land" for s in bound]
    inside = [k for k, name in enumerate(names) if name not in ("land", "edge")]
    inside = inside or [k for k, name in enumerate(names) if name == "edge"]
    if not inside:
        raise GeometryError(
            "no wheel gets into the groove; set it nearer to the helix angle of "
            f"{math.degrees(groove.screw.helix_angle):.4g}°, or leave less allowance",
            quantity="setting_angle",
        )
    first, last = inside[0], inside[-1]
    if not np.isclose(bound[first].u[0], groove.span, rtol=0, atol=_AT_END).any():
        while first > 0 and names[first - 1] == "edge":
            first -= 1
    if not np.isclose(bound[last].u[-1], groove.span, rtol=0, atol=_AT_END).any():
        while last + 1 < len(bound) and names[last + 1] == "edge":
            last += 1
    return bound[first : last + 1]


def _run_out(point: Floats, slope: float, run: float, first_id: int) -> Spans:
    """The tangent from an end of the profile, for an axial `run` that is negative to the left."""
    far = point + run * np.array([1, math.tan(np.clip(slope, -1.57, 1.57))])
    return Spans(
        np.array([[point, far] if run > 0 else [far, point]]),
        np.full((1, 2), slope),
        np.full((1, 2), float(_RUN_OUT)),
        np.zeros((1, 2), dtype=np.int64),
        np.array([[first_id, first_id - 1]]),
    )


def solve_distance(miss: Callable[[float], float], start: float) -> float | None:
    """The centre distance at which `miss`, which grows with it at a rate near 1, is zero."""
    distance, rate, value = start, 1.0, miss(start)
    for _ in range(12):
        if abs(value) < FIT:
            return distance
        step = -value / rate
        distance, previous, value = distance + step, value, miss(distance + step)
        rate = min(max((value - previous) / step, 0.05), 2.0)
    return distance if abs(value) < GOUGE else None
