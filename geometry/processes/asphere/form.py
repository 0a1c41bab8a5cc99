"""The made surface against the drawn one."""

import numpy as np

from geometry.base.errors import GeometryError
from geometry.curves.sampling import points_over
from geometry.numerics.arrays import Floats
from geometry.numerics.spans import gauss
from geometry.parts.optic.optic import Optic
from geometry.processes.asphere.methods import Turning

_MAP_POINTS = 8000
_SHARES, _WEIGHTS = gauss(np.array([0.0, 1.0]), 48)
_SPOKES = 32


class FormError:
    """Along the normal at `points` (n, 2), positive where metal is left, once `aligned` to the
    drawing. Unaligned is as it comes off the lathe. An rms is by area, about the mean."""

    def __init__(self, turning: Turning, points: Floats) -> None:
        """The alignment is the least-squares shift along the middle's normal, and tilt about the
        middle. Sliding the part along its surface is no alignment: that is another aperture."""
        optic = turning.optic
        x, y = optic.polar(_SHARES, _SPOKES)
        areas = np.repeat(_WEIGHTS * (optic.inner + _SHARES * (optic.outer - optic.inner)), _SPOKES)
        areas, count = areas / areas.sum(), len(x)
        x, y = np.concatenate([x, points[:, 0]]), np.concatenate([y, points[:, 1]])
        deviation, levers = _deviation(turning, x, y), _levers(optic, x, y)
        if not np.isfinite(deviation).all():
            raise GeometryError("the turned surface does not cover the aperture")
        scale = np.sqrt(areas)
        motion = np.linalg.lstsq(levers[:count] * scale[:, None], deviation[:count] * scale)[0]
        # Least squares can raise the peak to valley; the part is then best left where it is.
        choices = deviation - levers @ motion, deviation - areas @ deviation[:count]
        aligned = min(choices, key=lambda left: np.ptp(left[count:]))

        def spreads(error: Floats) -> tuple[float, float]:
            about_mean = error[:count] - areas @ error[:count]
            return float(np.ptp(error[count:])), float(np.sqrt(areas @ about_mean**2))

        self.points, self.aligned = points, aligned[count:]
        self.peak_to_valley, self.rms = spreads(aligned)
        self.unaligned_peak_to_valley, self.unaligned_rms = spreads(deviation)


def map_points(optic: Optic) -> Floats:
    """Over the aperture, and closely along the x axis, where a zone's extremes all show."""
    radii = optic.zone.radii(401)[1:-1]
    along = np.column_stack([radii, np.zeros(len(radii))])
    return np.unique(np.concatenate([points_over(optic.region, _MAP_POINTS), along]), axis=0)


def _deviation(turning: Turning, x: Floats, y: Floats) -> Floats:
    if turning.exact:
        return np.zeros(len(x))
    x, z = turning.mount.carry(x, turning.optic.sag(x, y))
    made = turning.zone.profile.at(np.hypot(x, y))
    # The distance from the circle that osculates the made profile straight above or below.
    gap, cosine = made.height - z, 1 / np.hypot(1, made.slope)
    power = 2 * gap * cosine + made.curvature * gap**2
    return np.asarray(power / (1 + np.sqrt(np.maximum(1 + made.curvature * power, 0))))


def _levers(optic: Optic, x: Floats, y: Floats) -> Floats:
    """(n, 3): how far each point moves along its normal with the shift and the two tilts."""
    middle = np.array([optic.off_axis]), np.zeros(1)
    normals, (axis,) = optic.normals(x, y), optic.normals(*middle)
    arms = np.column_stack([x - optic.off_axis, y, optic.sag(x, y) - optic.sag(*middle)])
    moments = np.cross(arms, normals)
    return np.column_stack([normals @ axis, moments[:, 1], moments @ np.cross(axis, (0, 1, 0))])
