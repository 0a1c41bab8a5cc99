"""A solid that carries the made surface."""

import math
from functools import cached_property

import numpy as np

from geometry.base.errors import BuildError, GeometryError
from geometry.curves.contour import Contour, Region
from geometry.curves.polylines import chord_lengths
from geometry.curves.segment_fit import segment_along
from geometry.curves.segments import Spline
from geometry.cutting.envelope import meridian
from geometry.numerics.arrays import Floats, unit
from geometry.numerics.rounding import rounded_down
from geometry.numerics.tolerances import ROUND_OFF, SLACK
from geometry.processes.shaping.made import MadeSurface
from geometry.processes.shaping.surfaces import Band, Cap, Surface
from geometry.shapes.assembly import Part
from geometry.shapes.bodies import Body, Revolution
from geometry.shapes.height_field import HeightField

_PATCH_ANGLE = 25.0
"""How far round the axis a band's patch goes each way, in degrees."""
_STEEPEST = 0.35
"""The cosine of the steepest slope in a patch."""
_FORM_SHARE = 0.015
"""A body follows the map within this share of its peak to valley."""
_FINEST, _COARSEST_PROFILE = 1e-5, 1e-4
"""In mm: the closest that any body follows the map, and the loosest that a turned profile does."""
_OUTLINE_SHARE = 1e-4
"""A patch's outline is fitted within this share of its size."""
_PROBE = 1e-6
"""The step for a slope, as a share of the patch."""
_PROFILE_POINTS = 401


class SurfaceBodies:
    """The whole part if the `made` surface is one of revolution, and else a block under it."""

    def __init__(self, made: MadeSurface) -> None:
        self.made, self.surface = made, made.surface

    def part(self, name: str, magnify: float) -> Part:
        """With the deviation so many times over; 0 gives the nominal surface."""
        largest = float(abs(self.made.deviation).max())
        if magnify > 1 and magnify * largest > self._room():
            nearest = max(rounded_down(self._room() / largest), 1)
            raise GeometryError("distorts the part too far", quantity="magnify", nearest=nearest)
        if self._round_profile is None:
            return self._block(name, magnify)
        fine = max(min(self._tolerance(magnify) / 4, _COARSEST_PROFILE * magnify), _FINEST / 2)
        return Part(name, _revolved_body(self.surface, magnify * self._round_profile, fine))

    def _block(self, name: str, magnify: float) -> Part:
        """Under a cap, or under as much of a band as is seen from outside its middle. The
        deviation is added to first order."""
        surface, rough = self.surface, magnify > 0 and self._too_fine()
        view = _BandView(surface) if isinstance(surface, Band) else None
        frame = view.frame if view else np.eye(4)

        def top(x: Floats, y: Floats) -> Floats:
            places = view.places(np.column_stack([x, y])) if view else np.column_stack([x, y])
            points, normals = surface.at(places)
            nominal, deviation = (points - frame[:3, 3]) @ frame[:3, 2], self.made.between(places)
            return np.asarray(nominal + magnify * deviation / (normals @ frame[:3, 2]))

        if view:
            region, probes = view.region, view.seen(view.grid)
        else:
            assert isinstance(surface, Cap)
            region, probes = surface.region, surface.samples(400)
        heights = top(*probes.T)
        bottom = float(heights.min() - np.ptp(heights) / 4 - np.ptp(probes, axis=0).min() / 5)
        body = HeightField((region,), bottom, top, self._tolerance(magnify), rough)
        return Part(f"{name}, smoothed" if rough else name, body, placement=frame)

    def _tolerance(self, magnify: float) -> float:
        return max(_FORM_SHARE * magnify * float(np.ptp(self.made.deviation)), _FINEST)

    @cached_property
    def _round_profile(self) -> Floats | None:
        """The deviation along the profile, if the made surface is one of revolution."""
        surface = self.surface
        if isinstance(surface, Band) and not surface.closed:
            return None
        shares = np.linspace(0, 1, _PROFILE_POINTS)
        profile = self.made.at(surface.meridian(shares, 0.0)).deviation
        # Angles with no common measure, so that no number of lobes can hide between them.
        places = np.vstack(
            [surface.meridian(shares[::20], math.sqrt(k) - 3) for k in range(1, 38, 3)]
        )
        spread = self.made.at(places).deviation.reshape(-1, len(shares[::20])) - profile[::20]
        return profile if abs(spread).max() <= self._tolerance(1) / 2 else None

    def _too_fine(self) -> bool:
        """Whether the surface has marks or steps between the points of its map."""
        probes = 0.9937 * self.surface.samples(300)
        probes = probes[self.surface.holds(probes)]
        missed = abs(self.made.at(probes).deviation - self.made.between(probes))
        return bool(missed.max(initial=0) > 3 * self._tolerance(1))

    def _room(self) -> float:
        """Half of the least distance in which the normals could meet each other or the axis."""
        points, normals = self.surface.at(self.surface.meridian(np.linspace(0, 1, 101), 0.0))
        radii = chord_lengths(points) / np.maximum(chord_lengths(normals), ROUND_OFF)
        to_axis = points[:, 0].min() if isinstance(self.surface, Band) else math.inf
        return float(min(radii.min(), to_axis, self.made.reach)) / 2


def _revolved_body(surface: Surface, deviation: Floats, tolerance: float) -> Body:
    """The whole part, where the `deviation`, at even steps of the profile, is alike all round."""
    steps = np.linspace(0, 1, len(deviation))

    def profile(shares: Floats) -> Floats:
        points, normals = surface.at(surface.meridian(shares, 0.0))
        return meridian(points + np.interp(shares, steps, deviation)[:, None] * normals)

    face = Contour((segment_along(profile, tolerance),))
    points, facing = profile(steps), surface.at(surface.middle)[1][0]
    wall = face.length / 4
    if isinstance(surface, Cap):
        base = float(points[:, 1].min()) - wall
        outline = face.closed_through((face.end[0], base), (face.start[0], base))
    else:
        back = 0.0 if facing[0] > 0 else float(points[:, 0].max()) + wall
        outline = face.closed_through((back, face.end[1]), (back, face.start[1]))
    return Revolution(Region(outline))


class _BandView:
    """A patch of a band, seen along the normal at its middle."""

    def __init__(self, band: Band) -> None:
        self.band = band
        (origin, beside), (normal, _) = band.at(np.array([[0, 0], [band.length / 1e3, 0]]))
        across = unit(np.cross(normal, beside - origin))
        self.frame = np.eye(4)
        self.frame[:3] = np.column_stack([np.cross(across, normal), across, normal, origin])
        steps = np.linspace(-1, 1, 21)
        square = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        self.limits = np.minimum(band.limits, (math.inf, _PATCH_ANGLE))
        while (band.at(square * self.limits)[1] @ normal).min() < _STEEPEST:
            self.limits = 0.95 * self.limits
        self.grid = square * self.limits

    def seen(self, places: Floats) -> Floats:
        return np.asarray((self.band.at(places)[0] - self.frame[:3, 3]) @ self.frame[:3, :2])

    @property
    def region(self) -> Region:
        """A little inside the patch, so that no height is asked for beyond it."""
        corners = 0.995 * self.limits * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
        tolerance = _OUTLINE_SHARE * float(np.ptp(self.seen(corners), axis=0).min())

        def side(first: Floats, last: Floats) -> Spline:
            return Spline.fit(
                lambda t: self.seen(first + t[:, None] * (last - first)), 0, 1, tolerance
            )

        return Region(Contour(tuple(map(side, corners[:-1], corners[1:]))))

    def places(self, wanted: Floats) -> Floats:
        """What is seen at the points (n, 2), by Newton's method from the nearest of a grid."""
        from scipy.spatial import KDTree

        places = self.grid[KDTree(self.seen(self.grid)).query(wanted)[1]]
        for _ in range(20):
            here = self.seen(places)
            if abs(wanted - here).max() < SLACK:
                return np.asarray(places)
            steps = np.where(places > 0, -_PROBE, _PROBE) * self.limits
            columns = [(self.seen(places + steps * axis) - here) for axis in np.eye(2)]
            slopes = np.stack(columns, axis=-1) / steps[:, None]
            change = np.linalg.solve(slopes, (wanted - here)[..., None])[..., 0]
            places = np.clip(places + change, -self.limits, self.limits)
        raise BuildError("the surface hides a part of itself, so no block can carry it")
