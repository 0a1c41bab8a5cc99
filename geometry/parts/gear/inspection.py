"""The three ways to measure tooth thickness (ISO 21771), and whether each touches the involute."""

import math
from dataclasses import dataclass

import numpy as np

from geometry.numerics import tolerances
from geometry.numerics.arrays import Floats
from geometry.numerics.solve import find_root
from geometry.parts.gear.profile import InvoluteGear

_GREATEST_ROLL = 1e6
_BALL_CORRECTIONS = 5
"""A modification moves the ball, and so the place where it counts."""


@dataclass(frozen=True)
class Chord:
    """Across a tooth on the pitch cylinder, square to the helix, and its depth from the tip."""

    thickness: float
    height: float
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class Span:
    """The base tangent length over `teeth` teeth, or spaces of an internal gear."""

    teeth: int
    length: float
    contact_radius: float
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class Balls:
    """Over two balls in one transverse plane, or between them. `over_rollers` is None where
    no roller lies in the spaces, which is on an internal helical gear."""

    diameter: float
    centre_radius: float
    contact_radius: float
    over_balls: float
    over_rollers: float | None
    doubts: tuple[str, ...]


def chord(gear: InvoluteGear) -> Chord:
    """What a caliper reads at the pitch cylinder, square to the helix."""
    radius, helix = gear.pitch_radius, gear.helix_angle
    half = gear.modified_thickness_at(radius) / (2 * radius * math.cos(helix))
    turn, rise = half * math.cos(helix) ** 2, half * math.cos(helix) * math.sin(helix)
    thickness = 2 * radius * math.hypot(math.sin(turn), rise)
    height = gear.side * (gear.tip_radius - radius * math.cos(turn))
    return Chord(thickness, height, _off_flank(gear, radius, "the caliper"))


def span_length(gear: InvoluteGear, teeth: int) -> float:
    """With what the modifications take off where the anvils touch a plain involute."""
    pitches = teeth - 1 if gear.internal else teeth
    angle = pitches * gear.angular_pitch / 2 - gear.side * gear.base_space_angle
    cos, sin = math.cos(gear.base_helix_angle), math.sin(gear.base_helix_angle)
    length = 2 * gear.base_radius * angle * cos
    return length - gear.side * cos * _taken_off(gear, length * cos / 2, gear.side * length * sin)


def ball_easing(gear: InvoluteGear, diameter: float, roll: float) -> float:
    """The half-angle by which the modifications widen the space for a ball centred at `roll`."""
    lean = gear.base_helix_angle
    length = max(gear.base_radius * roll - gear.side * diameter * math.cos(lean) / 2, 0)
    return _taken_off(gear, length, -diameter * math.sin(lean)) / (2 * gear.base_radius)


def _taken_off(gear: InvoluteGear, roll_length: float, apart: float) -> float:
    """Off both flanks together, where a gauge touches the y > 0 one higher by `apart`. The gauge
    is in the middle of the face, or of a herringbone's lower half."""
    if not (gear.left or gear.right):
        return 0.0
    middle = gauge_width(gear) / 2
    return sum(float(gear.taken_off(roll_length, middle + f * apart / 2, f)) for f in (1, -1))


def gauge_width(gear: InvoluteGear) -> float:
    """Of the face, or of one half of a herringbone's."""
    return gear.width / 2 if gear.herringbone else gear.width


def span(gear: InvoluteGear, teeth: int) -> Span:
    length, lean = span_length(gear, teeth), gear.base_helix_angle
    contact = math.hypot(gear.base_radius, length * math.cos(lean) / 2)
    doubts = _off_flank(gear, contact, "the anvils")
    if (needed := length * abs(math.sin(lean))) > gauge_width(gear):
        needed *= gear.width / gauge_width(gear)
        doubts += (f"the anvils need a face wider than {needed:.3f} mm",)
    return Span(teeth, length, contact, doubts)


def best_span(gear: InvoluteGear) -> Span:
    """The one that can be measured and touches nearest to mid-flank."""
    aim = _mid_flank(gear)
    spans = (span(gear, teeth) for teeth in range(1, gear.teeth))
    return min(
        spans,
        key=lambda s: (
            bool(_off_flank(gear, s.contact_radius, "")),
            len(s.doubts),
            abs(s.contact_radius - aim),
        ),
    )


def balls(gear: InvoluteGear, diameter: float) -> Balls | None:
    """None for a ball that cannot rest between the involutes, however far they were continued."""
    lean = math.cos(gear.base_helix_angle)
    angle = diameter / (2 * gear.base_radius * lean)
    least, greatest = gear.space_angle_at_roll(np.array([0.0, _GREATEST_ROLL]))
    if (least - angle) * (greatest - angle) >= 0:
        return None
    roll = _ball_roll(gear, angle)
    for _ in range(_BALL_CORRECTIONS if gear.left or gear.right else 0):
        roll = _ball_roll(gear, angle - ball_easing(gear, diameter, roll))
    centre = gear.base_radius * math.hypot(1, roll)
    contact = gear.base_radius * math.hypot(1, max(roll - gear.side * angle * lean**2, 0))
    opposite = 2 * centre + gear.side * diameter
    across = opposite - 2 * centre * (1 - math.cos(gear.angular_pitch / 4)) * (gear.teeth % 2)
    # Rollers follow the helix, and so find places that are exactly opposite.
    rollers = across if not gear.helix_angle else None if gear.internal else opposite
    doubts = _off_flank(gear, contact, "the balls")
    if gear.side * (centre - gear.root_radius) < diameter / 2:
        doubts += ("the balls touch the root first",)
    elif gear.side * (gear.tip_radius - centre) > diameter / 2:
        doubts += ("the balls lie below the tips, where a flat anvil cannot reach",)
    return Balls(diameter, centre, contact, across, rollers, doubts)


def _ball_roll(gear: InvoluteGear, angle: float) -> float:
    return float(find_root(lambda r: gear.space_angle_at_roll(r) - angle, 0.0, _GREATEST_ROLL))


def best_balls(gear: InvoluteGear, unit: float = 1.0) -> Balls | None:
    """Of a size that is round in `unit`s of mm, can be measured, and touches near mid-flank."""
    aim, lean = float(gear.roll_at(_mid_flank(gear))), math.cos(gear.base_helix_angle)

    def miss(roll: Floats) -> Floats:
        return roll - gear.side * lean**2 * gear.space_angle_at_roll(roll) - aim

    angle = float(gear.space_angle_at_roll(find_root(miss, 0.0, 20.0)))
    ideal = 2 * gear.base_radius * lean * max(angle, tolerances.SLACK) / unit
    best = None
    for size in round_sizes(ideal):
        trial = balls(gear, size * unit)
        if trial and (best is None or len(trial.doubts) < len(best.doubts)):
            best = trial
        if best and not best.doubts:
            break
    return best


def round_sizes(ideal: float) -> list[float]:
    """The roundest within 6%, which a shop is likeliest to own; then others, nearest first."""
    decade = 10.0 ** math.floor(math.log10(ideal))
    roundest = [round(ideal / decade * parts) * decade / parts for parts in (1, 2, 4, 10, 20)]
    step = decade / (10 if ideal > 2.5 * decade else 20)
    others = [(round(ideal / step) + k) * step for k in (1, -1, 2, -2, 3, -3, 4, 5, 6, 8, 10)]
    near = [size for size in roundest if abs(size / ideal - 1) <= 0.06]
    return [round(size, 12) for size in near + others]


def _flank(gear: InvoluteGear) -> tuple[float, float]:
    low, high = sorted((gear.form_radius, gear.tip_form_radius))
    return low, high


def _mid_flank(gear: InvoluteGear) -> float:
    """The customary d + 2 x m, kept to the middle half of the involute."""
    low, high = _flank(gear)
    usual = gear.pitch_radius + gear.side * gear.profile_shift * gear.module
    return min(max(usual, low + (high - low) / 4), high - (high - low) / 4)


def _off_flank(gear: InvoluteGear, radius: float, gauge: str) -> tuple[str, ...]:
    low, high = _flank(gear)
    if low < radius <= high:
        return ()
    involute = f"Ø{2 * low:.3f} to Ø{2 * high:.3f} mm"
    return (f"{gauge} would touch at Ø{2 * radius:.3f} mm, off the involute ({involute})",)
