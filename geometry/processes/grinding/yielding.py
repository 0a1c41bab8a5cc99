"""The cut of a machine that gives way: the forces of all parts in contact act back on each.

The cut is stepped through on a coarse grid of the face. What it leaves beyond the rigid cut, the
*lag*, is smooth, and is added to the exact rigid map.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geometry.base.errors import LimitError
from geometry.base.progress import tell
from geometry.numerics.arrays import Floats
from geometry.numerics.tolerances import GOUGE, SLACK
from geometry.physics.compliance import ContactLaw, HeadStiffness, pressed
from geometry.processes.grinding.cut import FaceCut, deepest_cut
from geometry.processes.grinding.face import SETTLED_SPIN, GroundFace
from geometry.processes.grinding.outline import PartOutline
from geometry.processes.grinding.removal import removal, removal_angles
from geometry.processes.grinding.setup import DiscSetup
from geometry.processes.grinding.work import DiscWork

MAX_PARTS_IN_CONTACT = 300
_POINTS, _POINTS_IN_ALL = (40, 200), 3000
"""The grid has so many points on one part, or about so many on all parts in contact."""
_STEPS_PER_PART, _STEPS = 80, (800, 3000)
"""A whole step is the part's width over the first, within the second to a passage."""
_MOST_PASSAGES = 12
_STEADY = 1e-4
"""A full drum is steady once a part differs from the one before by this share of its lag."""
_LEAST_SHARE = 1e-3
"""Of a step: how long a point is taken to be on the wheel if it only grazes it."""
_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class SprungFace(GroundFace):
    """A face with the `lag` added, at any points (n, 2). Its `cut` stays the rigid one.
    `lean` is the slope (2,) that it has only because the part lay tipped in its pocket."""

    lag: Callable[[Floats], Floats] = field(kw_only=True)
    lean: Floats = field(kw_only=True)

    def left(self, cut: FaceCut) -> Floats:
        """The deviation after a whole passage."""
        return np.asarray(np.minimum(super().left(cut) + self.lag(cut.points), self.stock))

    def heights(self, points: Floats, until: float = math.inf) -> Floats:
        """On the way it is the rigid cut's, down to the finished face."""
        finished = super().heights(points)
        if math.isinf(until):
            return finished
        so_far = super().left(deepest_cut(self.setup, points, until, self.precision))
        return np.asarray(np.maximum(so_far, finished))

    @property
    def uncleaned(self) -> float:
        """The share of the map that keeps all of its stock, to within what can be seen."""
        bare = self.map.deviation > self.stock - min(GOUGE, self.stock / 100)
        return float(bare.mean())

    def sprung(self, points: Floats) -> Floats:
        """As the part lay in the machine."""
        return np.asarray(self.lag(points) - points @ self.lean)


@dataclass(frozen=True, eq=False)
class SprungCut:
    """What m steps of the `passage` leave at its n points: the `heights` (m, n) after each, and
    the head's (d₀, dx, dy) as `heads` (m, 3). `tip` is the part's angle in its pocket."""

    passage: "SprungPassage"
    tip: float
    heights: Floats
    heads: Floats
    steady: bool

    @cached_property
    def _lags(self) -> Floats:
        passage = self.passage
        return np.asarray(self.heights - passage.rigid - passage.points @ passage.lean(self.tip))

    @property
    def cuts(self) -> bool:
        """Whether anything comes off."""
        return bool(self.heights[-1].min() < self.passage.work.face.stock - SLACK)

    @cached_property
    def face(self) -> SprungFace:
        """With the lag interpolated by a thin-plate spline."""
        from scipy.interpolate import RBFInterpolator

        passage, rigid = self.passage, self.passage.work.face
        spline = RBFInterpolator(passage.points, self.heights[-1] - passage.rigid[-1])

        def lag(points: Floats) -> Floats:
            lots = np.array_split(points, 1 + len(points) // _AT_ONCE)
            return np.concatenate([spline(lot) for lot in lots])

        fields = rigid.setup, rigid.outline, rigid.stock, rigid.map_points
        return SprungFace(*fields, lag=lag, lean=passage.lean(self.tip))

    @property
    def spark_out(self) -> float:
        """The mean depth that the head's springing back takes off, once the rigid cut is within
        a micron of its end."""
        passage = self.passage
        start = (passage.rigid <= passage.rigid[-1] + GOUGE).argmax(axis=0)
        taken = self._lags[start, np.arange(len(start))] - self._lags[-1]
        return max(0.0, float(np.average(taken, weights=passage.areas)))

    def along_path(self) -> tuple[Floats, Floats, Floats]:
        """For each step: the part's mean lag, how far the head has given way under its centre,
        and the force on the head."""
        passage = self.passage
        under = np.einsum("mk,mk->m", self.heads, passage.levers @ passage.shares_of_face)
        return self._lags @ passage.shares_of_face, under, self.heads[:, 0]


class SprungPassage:
    """The rigid geometry of a part's way, which no constant changes. For m steps between the drum
    `angles` and n `points`: the `rigid` height (m, n), the `gaps` (m, n) from the diamond's plane
    to the wheel, the `shares` (m, n) of each step that a point is on it, and its `levers`
    (m, 3, n). Parts follow one another `period` steps apart, or come alone if that is m."""

    def __init__(self, work: DiscWork, full: bool, step: float) -> None:
        """With the drum `full` or with single parts, in the share `step` of the usual step."""
        self.work, face, setup = work, work.face, work.face.setup.slowed(SETTLED_SPIN)
        self.angles, self.period = _steps(work, setup, full, step)
        count = _POINTS_IN_ALL * self.period // (len(self.angles) - 1)
        self.points, self.areas = face.outline.patches(int(np.clip(count, *_POINTS)))
        # The last part of a full drum is followed past the wheel, where the path may come round.
        within = np.minimum(self.angles, setup.passage(face.outline.reach)[1])
        taken = removal(setup, self.points, face.stock, work.chamfer, within)
        self.rigid = face.stock - np.cumsum(taken.depth.T, axis=0)
        x, y = setup.in_wheel(self.points, within[:, None])
        self.gaps = gaps = self.rigid + taken.gap.T
        shares = _on_wheel(setup, np.hypot(x, y))
        # A point that leaves within a step has the gap at which it was last on the wheel.
        gaps[1:] = np.where(np.isinf(gaps[1:]) & (shares[1:] > 0), gaps[:-1], gaps[1:])
        self.shares = np.where(np.isfinite(gaps), np.maximum(shares, _LEAST_SHARE), 0.0)
        self.levers = np.stack([np.ones(shares.shape), x[1:], y[1:]], axis=1)

    @property
    def shares_of_face(self) -> Floats:
        """That each point stands for."""
        return self.areas / float(self.areas.sum())

    @property
    def seconds(self) -> float:
        """Of one step."""
        return float(self.angles[1] - self.angles[0]) / self.work.stream.drum_speed

    def lean(self, tip: float) -> Floats:
        """The slope (2,) that a held part's face gets from lying tipped. A spinning one gets a
        cone, and no slope."""
        setup = self.work.face.setup
        return np.zeros(2) if setup.spin else tip * _drag(setup)

    def _tipped(self, tip: float) -> Floats:
        """The gaps as the tipped part sees them. The pocket does not spin with the part."""
        setup = self.work.face.setup.slowed(SETTLED_SPIN)
        turns = setup.chain.links[0].argument(self.angles[1:, None])
        drag = complex(*_drag(setup)) * np.exp(1j * turns)
        along = drag.real * self.points[:, 0] + drag.imag * self.points[:, 1]
        return np.asarray(self.gaps + tip * along)

    def cut(self, law: ContactLaw, stiffness: HeadStiffness, tip: float = 0.0) -> SprungCut:
        """A full drum starts from the rigid cut, and is fed until each part comes out alike."""
        stock, period, count = self.work.face.stock, self.period, len(self.points)
        gaps, shares, rigid = (
            a.reshape(-1, period, count).swapaxes(0, 1).reshape(period, -1)
            for a in (self._tipped(tip), self.shares, self.rigid)
        )
        parts = gaps.shape[1] // count
        levers = self.levers.reshape(parts, period, 3, count).transpose(1, 2, 0, 3)
        areas = np.tile(self.areas, parts) * shares
        steps = []
        for k, on in enumerate(map(np.flatnonzero, shares)):
            arms = levers[k].reshape(3, -1)[:, on]
            steps.append((on, arms, areas[k, on], self.seconds * shares[k, on], gaps[k, on]))
        springs, heads, heights = stiffness.springs, np.zeros((period, 3)), np.empty(gaps.shape)
        left = rigid[-1] + abs(tip) * self.work.face.outline.reach
        head, steady, most = np.zeros(3), False, 1 if parts == 1 else _MOST_PASSAGES * parts
        for fed in range(most):
            tell("Feeding the drum", fed, most)
            before = np.minimum(left, stock)
            left = np.concatenate([np.full(count, stock), before[:-count]])
            for k, (on, arms, area, seconds, gap) in enumerate(steps):
                head, off = pressed(law, springs, arms, area, seconds, left[on] - gap, head)
                left[on] -= off
                heads[k], heights[k] = head, left
            lag = abs(left - rigid[-1])[-count:].max()
            if steady := parts == 1 or abs(left - before).max() <= _STEADY * lag + SLACK:
                break
        tell("Feeding the drum", most, most)
        heights = heights.reshape(period, parts, count).swapaxes(0, 1).reshape(-1, count)
        return SprungCut(self, tip, heights, np.tile(heads, (parts, 1)), bool(steady))


def tip_angle(outline: PartOutline, length: float, clearance: float) -> float:
    """At which a part of width D lies against both sides of its pocket: D cos α + L sin α =
    D + `clearance`. It is a right angle if the pocket is too wide to stop it."""
    width, diagonal = outline.diameter, math.hypot(outline.diameter, length)
    if width + clearance >= diagonal:
        return math.pi / 2
    return math.asin((width + clearance) / diagonal) - math.asin(width / diagonal)


def widest_clearance(outline: PartOutline, length: float, stock: float) -> float:
    """At which the tipped part's edge has risen by its whole stock, or it would turn over."""
    tip = min(math.atan(stock / outline.reach), math.atan(length / outline.diameter))
    return length * math.sin(tip) - outline.diameter * (1 - math.cos(tip))


def _drag(setup: DiscSetup) -> Floats:
    """The direction (2,) in which the wheel runs under the pocket at the exit: x away from the
    drum's axis, and y along the feed."""
    leaving = setup.passing(setup.outer_radius)[1]
    under = complex(*map(float, setup.in_wheel(np.zeros(2), np.array(leaving))))
    drag = 1j * under / abs(under) * np.exp(-1j * leaving)
    return np.array([drag.real, drag.imag])


def _steps(work: DiscWork, setup: DiscSetup, full: bool, step: float) -> tuple[Floats, int]:
    """Equal drum angles over the passage, and how many steps lie between two parts."""
    outline = work.face.outline
    usual = removal_angles(setup, outline.reach, work.chamfer)
    start, span = usual[0], usual[-1] - usual[0]
    by_size = np.clip(_STEPS_PER_PART * span * setup.drum_radius / outline.diameter, *_STEPS)
    count = math.ceil(max(by_size, len(usual) - 1 if setup.spin else 0) / step)
    pitch = work.stream.pitch / setup.drum_radius
    if not full or pitch >= span:
        return np.linspace(start, start + span, count + 1), count
    parts, period = math.ceil(span / pitch), math.ceil(count * pitch / span)
    if parts > MAX_PARTS_IN_CONTACT:
        raise LimitError(
            f"{parts:,} parts are between the wheels at once, and the limit is "
            f"{MAX_PARTS_IN_CONTACT}; give the drum's real number of pockets",
            quantity="pitch",
        )
    return start + pitch / period * np.arange(parts * period + 1), period


def _on_wheel(setup: DiscSetup, radii: Floats) -> Floats:
    """The share (m, n) of each step between `radii` (m + 1, n) that lies between the rims."""
    inside = abs(np.diff(np.clip(radii, setup.inner_radius, setup.outer_radius), axis=0))
    travel = abs(np.diff(radii, axis=0))
    return np.where(travel > SLACK, inside / np.maximum(travel, SLACK), setup.on_wheel(radii[1:]))
