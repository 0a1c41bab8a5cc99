"""The forward check: a wheel is swept along the groove, and its distance from the drawing taken.

It uses no contact condition, and nothing of how the wheel was found: each point of the drawing
is carried along its helix past the wheel, and past the wheel in each neighbouring groove.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.curves.distance import ArcChain
from geometry.cutting.motion import MotionParameter, ToolMotion
from geometry.cutting.sweep import ToolSweep
from geometry.cutting.tools import WheelTool
from geometry.kinematics.chain import Chain, Link
from geometry.numerics.arrays import Bools, Floats, Ints
from geometry.numerics.tolerances import SLACK, TOUCH
from geometry.parts.groove.groove import Groove
from geometry.parts.groove.outline import between
from geometry.processes.formwheel.setting import Room, Setting, passes

FORMED = 1e-3
"""A surface within this of the drawing, in mm, counts as formed."""
_REFINED = 8
"""How many peaks, and how many valleys, are looked at more closely."""
_UNSEEN = 1e-5
"""A change of the deviation, in mm, that is not worth a closer look."""
_CLOSE_SHARE = 1e-4
"""A large deviation is followed along its normal to within this share of itself."""
_TRAVEL = 1e-4
"""How closely the wheel's nearest pass is found along the groove, in mm."""


@dataclass(frozen=True, eq=False)
class Ground:
    """`deviation` (n,) at the groove's parameters `u`, positive where material is left. On the
    lands it is the wheel's clearance, which matters only where it is negative."""

    groove: Groove
    u: Floats
    deviation: Floats

    @cached_property
    def inside(self) -> Bools:
        first, last = self.groove.span
        return (self.u >= first) & (self.u <= last)

    @cached_property
    def points(self) -> Floats:
        """(n, 3), in the section that the groove was drawn in."""
        return self.groove.outline.at(self.u)[0]

    @cached_property
    def radii(self) -> Floats:
        return np.asarray(np.hypot(self.points[:, 0], self.points[:, 1]))

    @property
    def gouge(self) -> float:
        return max(0.0, -float(self.deviation.min()))

    @property
    def leftover(self) -> float:
        return max(0.0, float(self.deviation[self.inside].max()))

    def on(self, name: str) -> Bools:
        """Which points are on the faces of this name, their ends included."""
        faces = np.flatnonzero(self.groove.outline.names == name)[:, None]
        return np.asarray(((self.u >= faces) & (self.u <= faces + 1)).any(axis=0))

    def formed_radius(self, allowance: float) -> float:
        """From the part's surface down to this radius, both flanks are within `FORMED`."""
        side = self.groove.side
        excess = abs(self.deviation[self.inside] - allowance) - FORMED
        levels = side * self.radii[self.inside]
        k = np.flatnonzero((excess[1:] > 0) != (excess[:-1] > 0))
        edges = levels[k] + (levels[k + 1] - levels[k]) * excess[k] / (excess[k] - excess[k + 1])
        return side * float(np.concatenate([[levels.min()], levels[excess > 0], edges]).max())


def wheel_sweep(
    groove: Groove, setting: Setting, wheel: ArcChain, precision: float = _TRAVEL
) -> ToolSweep:
    """A `wheel`, the closed section in (axial, radius), on its way past the groove's `centred`
    points. t is its travel, and s counts the grooves."""
    axial, radius = wheel.start.real, wheel.start.imag
    bow = float((abs(wheel.end - wheel.start) * abs(wheel.sweep)).max()) / 7
    tight = Room(axial.min() - bow, axial.max() + bow, radius.max() + bow)
    spare = groove.size / 4
    wide = Room(tight.left - spare, tight.right + spare, tight.radius + spare)
    copies = passes(groove, setting, tight, 2)[0].astype(float)
    times = passes(groove, setting, wide, 40, neighbours=False)[1]
    (aside,), links = groove.screw.aside.links, setting.chain(groove.screw).links

    def chain(copy: Floats) -> Chain:
        return Chain((Link("index", aside.move, aside.argument(-groove.pitch * copy)), *links))

    t = MotionParameter(times, precision=precision, dips=3)
    s = MotionParameter(copies, stepped=True)
    # Swapping the axes mirrors the section, so it is run backward to stay counter-clockwise.
    section = ArcChain(
        1j * wheel.end[::-1].conj(), 1j * wheel.start[::-1].conj(), wheel.sweep[::-1]
    )
    return ToolSweep(WheelTool(section), ToolMotion(chain, t, s))


def grind(groove: Groove, setting: Setting, wheel: ArcChain, allowance: float = 0.0) -> Ground:
    """The deviation all over the groove and its lands, with its extremes followed up closely."""
    sweep = wheel_sweep(groove, setting, wheel)
    u = _on_surface(groove, groove.stations(300, 0.05))
    deviation = sweep.distance(groove.at(u)[0])
    for _ in range(3):
        added = _on_surface(groove, _closer(Ground(groove, u, deviation), allowance))
        if not len(added):
            break
        u, order = np.unique(np.concatenate([u, added]), return_index=True)
        deviation = np.concatenate([deviation, sweep.distance(groove.at(added)[0])])[order]
    return Ground(groove, u, _along_normals(sweep, Ground(groove, u, deviation)))


def _along_normals(sweep: ToolSweep, ground: Ground) -> Floats:
    """Leftover and gouge, measured along the drawing's normal in place of the shortest way."""
    deviation = ground.deviation.copy()
    off = np.flatnonzero((ground.inside & (deviation > FORMED / 2)) | (deviation < -FORMED / 4))
    if not len(off):
        return deviation
    sense, shortest = np.sign(deviation[off]), abs(deviation[off])
    points, normals = ground.groove.at(ground.u[off])
    rays, longest = sense[:, None] * normals, np.maximum(shortest, _own_length(ground, off, sense))
    reach, before, gap_before = shortest.copy(), np.zeros(len(off)), shortest.copy()
    active = np.arange(len(off))
    for _ in range(8):
        gap = sense[active] * sweep.distance(points[active] + reach[active, None] * rays[active])
        rate = np.clip((gap_before[active] - gap) / (reach - before)[active], 0.02, 1)
        before[active], gap_before[active] = reach[active], gap
        reach[active] = np.clip(reach[active] + gap / rate, shortest[active], longest[active])
        active = active[abs(reach - before)[active] > _UNSEEN + _CLOSE_SHARE * reach[active]]
        if not len(active):
            break
    deviation[off] = sense * reach
    return deviation


def _own_length(ground: Ground, index: Ints, sense: Floats) -> Floats:
    """How far a normal counts, out of the part or into it. Near a corner it soon runs along the
    other face, so it ends where its foot stops being the nearest point, or at the blank."""
    groove = ground.groove
    points, normals = groove.screw.squared(*groove.outline.at(ground.u))
    feet, rays = points[index], sense[:, None] * normals[index]
    stride = 1 + len(points) // 1000
    chords = points[::stride] - feet[:, None]
    rise, squares = (chords * rays[:, None]).sum(axis=2), (chords**2).sum(axis=2)
    balls = np.divide(squares, 2 * rise, out=np.full(rise.shape, groove.size), where=rise > TOUCH)
    # The largest ball touches the other face between two samples, so take its tangent plane.
    other = stride * balls.argmin(axis=1)
    facing = sense[:, None] * normals[other]
    opening = 1 - (facing * rays).sum(axis=1)
    to_plane = (facing * (feet - points[other])).sum(axis=1) / np.maximum(opening, SLACK)
    ball = np.minimum(balls.min(axis=1), np.where(opening > 0.05, to_plane, np.inf))
    radii = ground.radii[index]
    climb = groove.side * (rays[:, :2] * feet[:, :2]).sum(axis=1) / radii
    to_blank = groove.side * (groove.surface_radius - radii) / np.maximum(climb, SLACK)
    return np.asarray(np.minimum(ball, np.where(sense > 0, to_blank, np.inf)))


def _on_surface(groove: Groove, u: Floats) -> Floats:
    """Without the inside of the fans, which is one point over and over."""
    fan = np.isin(groove.outline.names[groove.outline.face_at(u)], ("edge", "corner"))
    return np.asarray(u[~fan | (u == groove.span[1])])


def _closer(ground: Ground, allowance: float) -> Floats:
    """More parameters round the extremes, and round the limits of what is formed."""
    value, u = ground.deviation, ground.u
    walled = np.pad(value, 1, mode="edge")
    before, after = walled[:-2] - value, walled[2:] - value
    # Between two samples a sharp extreme can go beyond them by about the step to a neighbour.
    steps = np.maximum(abs(before), abs(after))
    valleys = np.flatnonzero((before >= 0) & (after >= 0) & (steps > _UNSEEN))
    peaks = np.flatnonzero((before <= 0) & (after <= 0) & (steps > _UNSEEN) & ground.inside)
    valleys = valleys[np.argsort((value - steps)[valleys])[:_REFINED]]
    peaks = peaks[np.argsort(-(value + steps)[peaks])[:_REFINED]]
    unformed = abs(value - allowance) > FORMED
    limits = np.flatnonzero(
        (unformed[1:] != unformed[:-1]) & ground.inside[1:] & ground.inside[:-1]
    )
    gaps = np.concatenate([valleys, valleys - 1, peaks, peaks - 1, limits[:_REFINED]])
    gaps = np.unique(gaps[(gaps >= 0) & (gaps < len(u) - 1)])
    return between(u[gaps], u[gaps + 1], np.full(len(gaps), 6))
