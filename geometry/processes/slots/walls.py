"""The true swept cut: its walls, their gouge, and what else the cutters touch."""

import math
from dataclasses import dataclass, replace

import numpy as np

from geometry.numerics.arrays import Floats, Ints, grid_triangles
from geometry.processes.slots.design import SIDES, SlottedRing
from geometry.processes.slots.sweep import IndexedCut
from geometry.shapes.error_map import ErrorMap

_RADII, _LEVELS = 33, 9
_STEEPEST = math.radians(89)
_SETTLED_RISE, _SETTLED_ANGLE = 1e-11, 1e-7
"""The steps, in mm and in radians, at which the iterations stop."""


def wall_points(cut: IndexedCut, cutter: Ints, radii: int, levels: int) -> Floats:
    """(cutters, radii, levels, sides, 3): a grid over each wall that a cutter sweeps, from the
    inner diameter to the outer and from its floor to the face. Where a cutter is out of the
    metal, the points gather where it left."""
    ring, cutter = cut.ring, cutter[:, None, None, None]
    radius = np.linspace(ring.inner_radius, ring.outer_radius, radii)[:, None, None]
    share, limit = np.linspace(0, 1, levels)[:, None], cut.immersion[cutter]
    rise = np.zeros(())
    for _ in range(60):
        across = SIDES * (ring.floors + rise * np.tan(ring.angles))
        reach = np.clip(cut.reach_to(radius, cutter, across), -limit, limit)
        at_face = cut.sector.radii[cutter] - np.hypot(reach, cut.head.radius - ring.depth)
        if abs(share * at_face - rise).max() < _SETTLED_RISE:
            break
        rise = share * at_face
    return cut.points(cutter, cut.travel_to(reach, cutter, rise), across, rise)


def _beyond_last(cut: IndexedCut) -> tuple[Floats, Floats]:
    """For each cutter's wall points: how far sideways of the last cutter's wall they are, and
    how far above its tip."""
    points = wall_points(cut, cut.cutters, _RADII, _LEVELS)
    _, across, rise = cut.coordinates(cut.cutters[-1], points)
    return SIDES * across - (cut.ring.floors + rise * np.tan(cut.ring.angles)), rise


def deepest_gouge(cut: IndexedCut) -> float:
    """How deep any cutter cuts outside the last one's sweep, along the normal."""
    beyond, rise = _beyond_last(cut)
    return float(np.maximum(beyond * np.cos(cut.ring.angles), -rise)[:-1].max(initial=0))


def gouge_free_angles(cut: IndexedCut) -> Floats:
    """The least wall angles at which the whole of each sweep stays inside the last one's."""
    angles = np.array(cut.ring.angles)
    steps = cut.steps[:-1, None, None, None]
    for _ in range(8):
        trial = replace(cut, ring=replace(cut.ring, angles=(angles[0], angles[1])))
        lacking = (_beyond_last(trial)[0][:-1] / steps).max(axis=(0, 1, 2), initial=-np.inf)
        before, angles = angles, np.clip(np.arctan(np.tan(angles) + lacking), 0, _STEEPEST)
        if abs(angles - before).max() < _SETTLED_ANGLE:
            break
    return angles


@dataclass(frozen=True, eq=False)
class Walls:
    """On a grid (radii, levels, sides) of `points` over the last cutter's walls: the metal that
    it leaves on a straight slot's wall, and the `gouge` of the others beyond it."""

    points: Floats
    sweep: Floats
    gouge: Floats

    def unrolled(self, side: int) -> ErrorMap:
        """The left (0) or the right (1) wall, by radius and height."""
        x, y, z = self.points[:, :, side].reshape(-1, 3).T
        deviation = (self.sweep - self.gouge)[..., side].ravel()
        return ErrorMap(np.column_stack([np.hypot(x, y), z]), deviation, ("radius_mm", "height_mm"))

    def on_part(self, ring: SlottedRing) -> ErrorMap:
        """Both walls, where they are on the ring."""
        places = self.points.reshape(-1, 3) + np.array([0, 0, ring.thickness - ring.depth])
        triangles = grid_triangles(np.arange(len(places)).reshape(self.sweep.shape))
        deviation = (self.sweep - self.gouge).ravel()
        return ErrorMap(places[:, :2], deviation, positions=places, triangles=triangles)


def walls_of(cut: IndexedCut, radii: int, levels: int) -> Walls:
    """On a grid of so many radii and levels."""
    ring, slopes, cosines = cut.ring, np.tan(cut.ring.angles), np.cos(cut.ring.angles)
    points = wall_points(cut, cut.cutters[-1:], radii, levels)[0]
    sweep = ring.floors + points[..., 2] * slopes - SIDES * points[..., 1]
    gouge = np.zeros(points.shape[:-1])
    for cutter in cut.cutters[:-1]:
        _, across, rise = cut.coordinates(cutter, points)
        inside = ring.floors + rise * slopes - SIDES * across
        gouge = np.maximum(gouge, np.where(rise >= 0, inside, 0))
    return Walls(points, sweep * cosines, gouge * cosines)


def floor_rise(cut: IndexedCut) -> float:
    """How much higher the floor is at the ring's edges than at its lowest."""
    radii = np.array([[cut.ring.inner_radius], [cut.ring.outer_radius]])
    reach = abs(cut.reach_to(radii, cut.cutters[-1], SIDES * cut.ring.floors)).max()
    return cut.head.radius - math.sqrt(max(cut.head.radius**2 - reach**2, 0))


def least_land(cut: IndexedCut) -> float:
    """The narrowest of the face that stays between two slots; negative if a cutter clips the
    next slot."""
    points = wall_points(cut, cut.cutters, _RADII, 2)
    radii = np.linspace(cut.ring.inner_radius, cut.ring.outer_radius, _RADII)
    x, y = points[..., 0], points[..., 1]
    # Points that gathered where a cutter left the metal count at the nearest radius.
    ring_of = np.rint(np.interp(np.hypot(x, y), radii, np.arange(_RADII))).astype(int)
    widest = np.full((_RADII, 2), -np.pi)
    np.maximum.at(widest, (ring_of, np.arange(2)), SIDES * np.arctan2(y, x))
    return float(((cut.ring.pitch - widest.sum(axis=1)) * radii).min())


def far_side_clearance(cut: IndexedCut) -> float:
    """How far the cutters are above the face when they meet the inner diameter again, across the
    bore. A cutter that cannot reach so far counts at the height of the head's axis."""
    ring, cutter = cut.ring, cut.cutters[:, None, None]
    rise = ring.depth * np.linspace(0, 1, _LEVELS)
    across = SIDES * ring.half_widths(rise)
    near = cut.reach_to(ring.inner_radius, cutter, across)
    far = 2 * cut.reach_to(0.0, cutter, 0.0) - near
    below_axis = np.sqrt(np.maximum((cut.sector.radii[cutter] - rise[:, None]) ** 2 - far**2, 0))
    return float(cut.head.radius - below_axis.max() - ring.depth)
