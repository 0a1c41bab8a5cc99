"""The settings that make the face better. The wheel is dressed anew for each that is tried."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geometry.base.errors import GeometryError
from geometry.kinematics.correction import correct
from geometry.metrology.form import flatness
from geometry.numerics.arrays import Floats
from geometry.numerics.solve import find_minimum, find_root
from geometry.numerics.tolerances import SLACK
from geometry.processes.grinding.cut import deviation
from geometry.processes.grinding.setup import DiscSetup

_MAX_SLOPE = 0.02
"""Of a dial's reading over the wheel's diameter: forty times what is usual."""

_FASTEST_SPIN = 300.0
_FEW_POINTS, _MOST_POINTS = 400, 20_000
_AIM_PRECISION = 5e-5
"""Of the best direction of the tilt, in radians."""
_WIDTH_PRECISION = 1e-3
"""Of the best calibrating width, as a share of the wheel's face."""
_PROBE = 1e-3
"""The share of the tilt by which it is changed, to find its effect."""


def greatest_tilt(setup: DiscSetup) -> float:
    """The most that a dial may read."""
    return _MAX_SLOPE * 2 * setup.outer_radius


def peak_to_valley_at(setup: DiscSetup, points: Floats, ratio: float) -> float:
    """With the horizontal tilt at `ratio` times the vertical."""
    return float(np.ptp(deviation(setup.slowed(_FASTEST_SPIN).at_ratio(ratio), points)))


def flatness_at(setup: DiscSetup, points: Floats, width: float) -> float:
    """With a calibrating section of that width."""
    heights = deviation(replace(setup.slowed(_FASTEST_SPIN), calibrating_width=width), points)
    return flatness(np.column_stack([points, heights]))


def exit_ratio(setup: DiscSetup) -> float:
    """The tilt ratio that points at the exit of the part's centre."""
    leaving = setup.passing(setup.outer_radius)[1]
    y = setup.drum_radius * math.sin(leaving) - setup.centre_distance
    return y / (setup.drum_radius * math.cos(leaving))


def best_tilt_ratio(setup: DiscSetup, points: Floats) -> float:
    """Horizontal over vertical tilt, for the least peak to valley at `points` (n, 2)."""
    steepest = math.atan(greatest_tilt(setup) / abs(setup.tilt_vertical))
    near_exit = math.atan(exit_ratio(setup)) + np.radians([-8, -3, 0, 3, 8])
    tried = np.clip([*np.radians(np.arange(-80, 81, 20)), *near_exit], -steepest, steepest)
    tried = np.unique(np.clip(tried, -1.55, 1.55))
    aim = _least(lambda a: peak_to_valley_at(setup, points, math.tan(a)), tried, _AIM_PRECISION)
    return math.tan(aim)


def ratios_about(setup: DiscSetup, best: float) -> Floats:
    """Tilt ratios on both sides of the `best`, and as far as the set-up's own."""
    steepest, own = greatest_tilt(setup) / abs(setup.tilt_vertical), setup.tilt_ratio
    span = max(0.2 * max(abs(best), 1), 1.1 * abs(own - best))
    return np.unique(np.clip([*(best + span * np.linspace(-1, 1, 31)), own], -steepest, steepest))


def calibrating_widths(setup: DiscSetup, count: int) -> Floats:
    """Widths up to the whole face, closer together where they are narrow."""
    return (setup.outer_radius - setup.inner_radius) * np.linspace(0.1, 1, count) ** 2


def best_calibrating_width(setup: DiscSetup, points: Floats) -> float:
    """The width for the flattest face at `points` (n, 2); what tilt is left, the ratio mends."""
    if not setup.slope:
        return setup.calibrating_width
    widths = calibrating_widths(setup, 12)
    return _least(partial(flatness_at, setup, points), widths, _WIDTH_PRECISION * widths[-1])


def _least(error: Callable[[float], float], tried: Floats, precision: float) -> float:
    """Scan the rising values `tried`, and search between the neighbours of the best."""
    errors = np.array([error(value) for value in tried.tolist()])
    best = int(np.argmax(errors <= errors.min() + SLACK))
    low, high = tried[max(best - 1, 0)], tried[min(best + 1, len(tried) - 1)]
    place, least = find_minimum(lambda x: np.array(error(float(x))), low, high, precision)
    return float(place if least < errors[best] else tried[best])


def cleared(setup: DiscSetup, stock: float, same_ratio: bool = True) -> DiscSetup | None:
    """At the least vertical tilt whose wedge takes `stock`, to the tenth of a micron that a dial
    shows; None if none does. The tilts keep their ratio, or else the horizontal one stays."""

    def tilted(vertical: float) -> DiscSetup:
        return setup.tilted(vertical) if same_ratio else replace(setup, tilt_vertical=vertical)

    steepest = greatest_tilt(setup) / max(abs(setup.tilt_ratio) * same_ratio, 1)
    if tilted(steepest).wedge <= stock:
        return None
    least = find_root(lambda tilt: np.array(tilted(float(tilt)).wedge - stock), 0, steepest, SLACK)
    return tilted(math.ceil(1e4 * least) / 1e4)


@dataclass(frozen=True, eq=False)
class Adjustment:
    """What to add to the horizontal tilt, and to the infeed toward the part, and the `residual`
    (n,) deviation then. The tilt is not `determined` if the infeed alone can do the same."""

    tilt: float
    infeed: float
    residual: Floats
    determined: bool


def adjustment(setup: DiscSetup, points: Floats, extra: Floats | float = 0.0) -> Adjustment:
    """The least-squares adjustment for a face that is the simulated one plus `extra` (n,).

    The points of contact move as the tilt changes, so the linear correction is repeated: on a few
    of the points until it settles, and then on all.
    """
    setup, extra = setup.slowed(_FASTEST_SPIN), np.broadcast_to(extra, len(points))
    few = np.random.default_rng(0).permutation(len(points))[:_FEW_POINTS]
    rough = _repeated(setup, points[few], extra[few], 0.0, rounds=15)
    return rough if len(few) == len(points) else _repeated(setup, points, extra, rough.tilt, 2)


def from_measured(
    setup: DiscSetup, points: Floats, heights: Floats
) -> tuple[Adjustment, Adjustment]:
    """For a face measured at `points` (n, 2): what must be added to the set-up to give that face,
    which is the machine's own error, and then the adjustment of the machine as it really stands."""
    chosen = np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS]
    points, heights = points[chosen], heights[chosen]
    if np.isinf(deviation(setup, points)).any():
        raise GeometryError("some of its points never meet the wheel")
    found = adjustment(setup, points, -heights)
    true = replace(setup, tilt_horizontal=setup.tilt_horizontal + found.tilt)
    return found, adjustment(true, points, heights - deviation(true, points))


def _repeated(
    setup: DiscSetup, points: Floats, extra: Floats, change: float, rounds: int
) -> Adjustment:
    limit = greatest_tilt(setup)
    probe = _PROBE * max(abs(setup.tilt_vertical), abs(setup.tilt_horizontal), 0.01)

    def face(change: float) -> Floats:
        tilted = replace(setup, tilt_horizontal=setup.tilt_horizontal + change)
        return deviation(tilted, points) + extra

    now, determined = face(change), True
    for _ in range(rounds):
        by_tilt = (face(change + probe) - now) / probe
        linear = correct({"infeed": np.full(len(points), -1.0), "tilt": by_tilt}, now)
        if "tilt" in linear.held or np.ptp(by_tilt) * probe < SLACK / 2:
            determined = bool(change)
            break
        standing = setup.tilt_horizontal + change
        whole = float(np.clip(linear.changes["tilt"], -limit - standing, limit - standing))
        tried = ((step, face(change + step)) for step in (whole, whole / 4, whole / 16))
        step, now = next(((s, then) for s, then in tried if then.std() < now.std()), (0.0, now))
        change += step
        if abs(step) < probe:
            break
    return Adjustment(change, float(now.mean()), now - now.mean(), determined)
