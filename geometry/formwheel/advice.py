"""A setting angle and a wheel diameter that leave less in the groove."""

import math
from dataclasses import dataclass

import numpy as np

from geometry.errors import CadplugError
from geometry.formwheel.check import FORMED, grind, grind_roughly
from geometry.formwheel.design import design_wheel
from geometry.formwheel.groove import Groove
from geometry.formwheel.setting import Setting
from geometry.formwheel.wheel import rough_solid, solid_of

_WORTHWHILE = 0.9
"""A change is suggested only if it leaves less than this share."""
_GOOD = 2 * FORMED
"""What a rough check cannot tell from nothing."""


@dataclass(frozen=True)
class Advice:
    setting: Setting
    outer_diameter: float
    leftover: float


def better_setting(
    groove: Groove, setting: Setting, allowance: float, leftover: float, least_radius: float
) -> Advice | None:
    """The angle is tried first, as it costs nothing; then a half and a quarter of the wheel, but
    none under `least_radius`. `leftover` is what to beat, allowance included."""
    tried: dict[Setting, float] = {}

    def residue(distance: float, angle: float) -> float:
        trial = Setting(distance, math.radians(round(math.degrees(angle), 2)))
        if trial not in tried:
            tried[trial] = _rough_residue(groove, trial, allowance)
        return tried[trial]

    def best() -> Setting:
        return min(tried, key=tried.__getitem__)

    screw, distance = groove.screw, setting.centre_distance
    low, high = sorted(screw.helix_angle_at(r) for r in (groove.root_radius, groove.surface_radius))
    step = max((high - low) / 2, math.radians(0.5))
    for angle in (setting.angle, *((low + high) / 2 + step * np.array([0, -1, 1]))):
        residue(distance, angle)
    # Walk downhill, and halve the step where neither side is better.
    for _ in range(5):
        start = best()
        if tried[start] < _GOOD:
            break
        for sense in (-1, 1):
            if residue(distance, start.angle + sense * step) < tried[start]:
                break
        else:
            step /= 2
    chosen = best()
    radius = groove.side * (distance - groove.root_radius)
    for smaller in (radius / 2, radius / 4):
        nearer = round(groove.root_radius + groove.side * smaller, 1)
        if tried[chosen] < _GOOD or smaller < least_radius:
            break
        if residue(nearer, chosen.angle) < _WORTHWHILE * tried[chosen]:
            chosen = best()
    if not tried[chosen] < _WORTHWHILE * residue(distance, setting.angle):
        return None
    design = design_wheel(groove, chosen, allowance)
    left = grind(groove, chosen, solid_of(design.contour), allowance).leftover
    worthwhile = left - allowance < _WORTHWHILE * (leftover - allowance)
    return Advice(chosen, 2 * design.outer_radius, left) if worthwhile else None


def _rough_residue(groove: Groove, setting: Setting, allowance: float) -> float:
    try:
        points = design_wheel(groove, setting, allowance, rough=True).points
        return grind_roughly(groove, setting, rough_solid(points)).leftover - allowance
    except CadplugError:
        return math.inf
