"""For any tool, motion and surface: how deep does the tool get along each normal, and when?

All that the tool sweeps takes part: its envelope, its sharp corners and its end positions.
"""

from dataclasses import dataclass, replace

import numpy as np

from geometry.base.progress import tell
from geometry.cutting.motion import ToolMotion
from geometry.cutting.strokes import StrokeWindow, Winners, nearest_within, winners
from geometry.cutting.tools import EdgeTool, WheelTool
from geometry.kinematics.budget import Contacts
from geometry.numerics.arrays import Bools, Floats, Ints
from geometry.numerics.solve import Function
from geometry.numerics.tolerances import TINY

_STAND_OFF = 2e-4
"""Points are brought this near to the swept tool. From there the way to it is still clear, even
at a sharp corner, and the rest is a straight line."""
_MOST_ROUNDS = 60
_GRAZING, _OBLIQUE, _BENEATH = 0.02, 0.2, -0.5
"""Rates at which the gap closes along a normal. Below the first, the normal only grazes the tool.
Below the second, Newton's step is too long. Below the third, the tool lies beneath the point."""


@dataclass(frozen=True, eq=False)
class Depths:
    """`deviation` (n,) along the nominal normals, positive where material is left. It holds where
    the tool has `reached` them at all.

    `contacts` has the tool's point and the t that make the surface, and `s` (n,) the second
    parameter. Their normals are the real surface's, lengthened so that the transfer coefficients
    are those of `deviation`.
    """

    deviation: Floats
    reached: Bools
    contacts: Contacts
    s: Floats


@dataclass(frozen=True, eq=False)
class Chips:
    """Whether each point (n,) is `removed`, and if so the `t` and `s` of the first edge to reach
    it, and its `thickness`: how far from that edge it meets the rake face."""

    removed: Bools
    t: Floats
    s: Floats
    thickness: Floats


@dataclass(frozen=True, eq=False)
class ToolSweep:
    """A `tool` on its `motion`. Points and normals are (n, 3), in the part's frame."""

    tool: WheelTool | EdgeTool
    motion: ToolMotion

    def __post_init__(self) -> None:
        t = self.motion.t
        if isinstance(self.tool, EdgeTool) and (t.stepped or len(t.values) < 2):
            raise ValueError("an edge cuts only while it moves, so its t must run")

    def distance(self, points: Floats) -> Floats:
        """The least gap (n,) between the tool and each point; negative where it is cut away."""
        return self._exact(points, self._nearest(points))[0]

    def chips(self, points: Floats) -> Chips:
        """Which stroke of an edge takes each point of the blank. s must be stepped, with its values
        in the order of cutting. A chip's volume is its share of evenly spread points."""
        if not (isinstance(self.tool, EdgeTool) and self.motion.s.stepped):
            raise ValueError("only an edge with a stepped s cuts chips")
        first = winners(self.tool, self.motion, points, first=True)
        return Chips(first.gap < 0, first.t, first.s, np.maximum(-first.gap, 0))

    def depths(
        self, points: Floats, normals: Floats, reach: float, window: StrokeWindow | None = None
    ) -> Depths:
        """Where each unit normal, out of the part, enters what the tool sweeps, within ± `reach`.

        It is Newton's method on the gap, kept within a bracket. A `window` narrows the search over
        the strokes of an edge.
        """
        count = len(points)
        height, (deviation, t, s) = np.full(count, -_STAND_OFF), np.zeros((3, count))
        below, above = np.full(count, -np.inf), np.full(count, np.inf)
        touching, real = np.zeros((count, 3)), normals.copy()
        active, reached = np.arange(count), np.zeros(count, dtype=bool)
        strokes = window.start.copy() if window else active
        for _ in range(_MOST_ROUNDS):
            tell("Cutting", count - len(active), count)
            if not len(active):
                break
            here, rays = height[active], normals[active]
            probes = points[active] + here[:, None] * rays
            if window and isinstance(self.tool, EdgeTool):
                own = replace(window, start=strokes[active])
                nearest, strokes[active] = nearest_within(self.tool, self.motion, probes, own)
            else:
                nearest = self._nearest(probes)
            gap, gradient = self._exact(probes, nearest)
            t[active], s[active], chain = nearest.t, nearest.s, self.motion.at(nearest.s)
            facing = -chain.directions(gradient, nearest.t)
            rate = (facing * rays).sum(axis=1)
            done = (abs(gap - _STAND_OFF) < _STAND_OFF / 2) & (rate > _GRAZING)
            found = active[done]
            reached[found], deviation[found] = True, here[done] + gap[done] / rate[done]
            real[found] = facing[done] / rate[done, None]
            back = gap[done] / np.maximum((gradient[done] ** 2).sum(axis=1), TINY)
            seen = chain.reversed().points(probes, nearest.t)
            touching[found] = seen[done] - back[:, None] * gradient[done]
            # A point that has the tool beneath it is above the cut, though it is not inside.
            over = (gap < _STAND_OFF) | ((rate < _BENEATH) & np.isinf(below[active]))
            above[active[over]], below[active[~over]] = here[over], here[~over]
            height[active] = _next_height(here, gap, rate, below[active], above[active])
            active = active[~done & (abs(height[active]) <= reach)]
        tell("Cutting", count, count)
        return Depths(deviation, reached, Contacts(self.motion.at(s), touching, t, real), s)

    def _exact(self, points: Floats, nearest: Winners) -> tuple[Floats, Floats]:
        """The gap at the `nearest` approach, and its gradient."""
        gap, gradient = self.tool.gap(self.motion.at(nearest.s).reversed(), points, nearest.t)
        met = np.isfinite(nearest.gap)
        return np.where(met, gap, np.inf), gradient * met[:, None]

    def _nearest(self, points: Floats) -> Winners:
        """The nearest approach to each point: the least over s of the least over t."""
        tool, motion, count = self.tool, self.motion, len(points)
        if isinstance(tool, EdgeTool) and motion.s.stepped:
            return winners(tool, motion, points, first=False)

        def approaches(rows: Ints, s: Floats) -> Floats:
            """(2, k, m): t and gap."""
            owners, steps = np.broadcast_arrays(rows, s)
            found = tool.approach(motion, points[owners.ravel()], steps.ravel())
            return np.reshape(found, (2, *owners.shape))

        def along(rows: Ints) -> Function:
            return lambda s: approaches(rows, s)[1]

        rows, second = np.arange(count), motion.s
        s = second.values[None] if second.stepped else second.least(along, count)[0][:, None]
        t, gap = approaches(rows[:, None], s)
        best = rows, gap.argmin(axis=1)
        return Winners(t[best], np.broadcast_to(s, gap.shape)[best], gap[best])


def _next_height(here: Floats, gap: Floats, rate: Floats, below: Floats, above: Floats) -> Floats:
    """The next place to try on each normal. `below` is the highest one known to be in the part
    that is left, and `above` the lowest one known to be cut away."""
    newton = here + (gap - _STAND_OFF) / np.maximum(rate, _OBLIQUE)
    # Until a place in the part is known, go down. A tool beneath the point is passed with half the
    # gap to spare. Inside the tool, the gap can be far less than the depth of cut, so steps double.
    past_the_tool = here - 1.5 * gap - _STAND_OFF
    out_of_the_tool = here + 2 * gap - abs(here)
    almost_there = (gap > 0) & (gap < _STAND_OFF) & (rate > _OBLIQUE)
    down = np.select([almost_there, gap > 0], [newton, past_the_tool], out_of_the_tool)
    bracketed = np.isfinite(below) & np.isfinite(above)
    halfway = (np.where(bracketed, below, 0) + np.where(bracketed, above, 0)) / 2
    trusted = (newton > below) & (newton < above)
    return np.where(np.isinf(below), down, np.where(trusted | ~bracketed, newton, halfway))
