"""How a rotor bends, whirls and responds to a force at its nose. Units are those of `rotor`."""

from dataclasses import dataclass

import numpy as np

from geometry.base.errors import GeometryError
from geometry.numerics.arrays import Bools, Complexes, Floats
from geometry.numerics.tolerances import SLACK
from geometry.physics.rotor import Matrices, Rotor

_DEAD = 0.9
"""A mode with a higher damping ratio creeps back without ringing, and has no resonance."""
_IMBALANCE = 1e-4
"""How far the bearings' forces may be from balancing a unit load before rounding has won."""
_RESOLVED = 1e-13
"""Modes whose 1/ω² is a smaller share of the first's are lost in its rounding."""
_AROUND_PEAK = np.tan(np.radians(np.linspace(-87, 87, 59)))
"""Offsets in half-bandwidths that fall evenly round a mode's Nyquist circle."""
_SAME_FREQUENCY = 1e-8
"""The two whirls of a shaft at rest differ by less than this share."""


@dataclass(frozen=True, eq=False)
class Modes:
    """Damped `frequencies` in rad/s, ascending. `shapes` (modes, nodes) peak at 1."""

    frequencies: Floats
    forward: Bools
    damping_ratios: Floats
    shapes: Floats


class Dynamics:
    """The rotor in the coordinates of its lowest `size` standstill modes, each of unit mass."""

    def __init__(self, rotor: Rotor, size: int) -> None:
        self.matrices = matrices = Matrices(rotor)
        nose = matrices.row_at(rotor.nose)
        try:
            root = np.linalg.inv(np.linalg.cholesky(matrices.stiffness))
        except np.linalg.LinAlgError:
            raise _unheld() from None
        bent = root.T @ root[:, nose]
        self.nodes = matrices.nodes
        self.bent: Floats = bent[::2]
        """The deflection of each node under 1 N at the nose."""
        self.static_compliance = float(bent[nose])
        rows = np.array([matrices.row_at(support.position) for support in rotor.supports])
        self.bearing_loads: Floats = bent[rows] * [s.stiffness for s in rotor.supports]
        couples = bent[rows + 1] * [support.tilt_stiffness for support in rotor.supports]
        arms = self.nodes[rows // 2] - self.nodes[nose // 2]
        moment = self.bearing_loads @ arms + couples.sum()
        if max(abs(self.bearing_loads.sum() - 1), abs(moment) / self.nodes[-1]) > _IMBALANCE:
            raise _unheld()
        self.bearing_compliances = self.bearing_loads * bent[rows] + couples * bent[rows + 1]
        """What each bearing's own give adds to the static compliance."""
        # Solved for 1/ω², so that the lowest modes are the most exact.
        flexibility, vectors = np.linalg.eigh(root @ matrices.mass @ root.T)
        kept = np.flatnonzero(flexibility > _RESOLVED * flexibility[-1])[::-1][:size]
        self._standstill = flexibility[kept] ** -0.5
        basis = root.T @ vectors[:, kept] * self._standstill
        self._deflections, self._at_nose = basis[::2], basis[nose]
        self._damping = basis.T @ matrices.damping @ basis
        self._gyroscopic = basis.T @ matrices.gyroscopic @ basis

    def modes(self, speed: float) -> Modes:
        """Both whirls at a speed."""
        size, spring = len(self._standstill), np.diag(self._standstill)
        drag = 1j * speed * self._gyroscopic - self._damping
        roots, vectors = np.linalg.eig(np.block([[0 * spring, spring], [-spring, drag]]))
        ratios = np.maximum(-roots.real / abs(roots), 0) * self._damping.any()
        # At standstill the whirls are alike but for rounding; the backward one comes first.
        order = np.argsort(abs(roots.imag) + SLACK * roots.imag)
        order = order[ratios[order] < _DEAD]
        shapes = (self._deflections @ (vectors[:size, order] / self._standstill[:, None])).T
        peaks = np.take_along_axis(shapes, abs(shapes).argmax(axis=1)[:, None], axis=1)
        whirl = roots.imag[order]
        return Modes(abs(whirl), whirl > 0, ratios[order], (shapes / peaks).real)

    def critical_speeds(self, forward: bool) -> Floats:
        """The speeds, ascending, at which an undamped whirl is as fast as the spin."""
        inertia = np.eye(len(self._standstill)) + (-1 if forward else 1) * self._gyroscopic
        values = np.linalg.eigvalsh(inertia / np.outer(self._standstill, self._standstill))[::-1]
        speeds: Floats = values[values > _RESOLVED * abs(values).max()] ** -0.5
        return speeds

    def compliance(self, speed: float, frequencies: Floats, loss_factor: float) -> Complexes:
        """The nose's deflection along a harmonic force there, per newton.

        A force along one line is half forward and half backward whirl. The modes that are left
        out respond statically, so the value at rest is exact.
        """
        w = frequencies[:, None, None]
        lossy = 1 + 1j * loss_factor * (frequencies > 0)
        still = lossy[:, None, None] * np.diag(self._standstill**2) + 1j * w * self._damping
        still -= w**2 * np.eye(len(self._standstill))
        spin = w * speed * self._gyroscopic
        whirls = [np.linalg.solve(still + s, self._at_nose) @ self._at_nose for s in (spin, -spin)]
        rest = self.static_compliance - np.sum((self._at_nose / self._standstill) ** 2)
        return np.asarray((whirls[0] + whirls[1]) / 2 + rest / lossy)


def around_peaks(natural: Floats, damping_ratios: Floats) -> Floats:
    """Frequencies from 0 to past the last of the `natural` ones, crowded at each of those."""
    top = 1.15 * natural[-1]
    peaks = natural[:, None] * (1 + np.outer(damping_ratios, _AROUND_PEAK))
    spread = [np.linspace(0, top, 150), np.geomspace(natural[0] / 5, top, 150)]
    every: Floats = np.unique(np.concatenate([*spread, peaks[(peaks > 0) & (peaks < top)]]))
    return every[np.diff(every, prepend=-np.inf) > _SAME_FREQUENCY * every]


def separation(criticals: Floats, speed: float) -> Floats:
    """How far `speed` is from each critical speed, as a share of that."""
    return np.asarray(abs(speed - criticals) / criticals)


def clear_ranges(criticals: Floats, margin: float, top: float) -> list[tuple[float, float]]:
    """The speeds up to `top` that are off every critical speed by `margin`, as a share of it."""
    ordered = np.sort(criticals)
    starts, ends = [0, *(ordered * (1 + margin))], [*(ordered * (1 - margin)), top]
    spans = ((float(a), float(min(b, top))) for a, b in zip(starts, ends, strict=True))
    return [(a, b) for a, b in spans if a < b]


def _unheld() -> GeometryError:
    return GeometryError(
        "the bearings do not hold the shaft: they are too soft beside it, or too close together; "
        "check their positions and stiffnesses, and the shaft's sizes",
        quantity="supports",
    )
