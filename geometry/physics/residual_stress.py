"""Hoop stress in a ring, from how it springs when slit and then etched from outside.

Lengths are millimetres and stresses MPa, tension positive. δ is a change of diameter, positive
when the ring opens: the gap's change over π.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from geometry.numerics.arrays import Floats
from geometry.physics.smoothing import SmoothCurve

_CURVED_STEPS = 8
"""A curved bar's integral splits each step between two depths into so many."""


@dataclass(frozen=True)
class Ring:
    """`modulus` is E / (1 − ν²) for a tube, and E for a narrow ring. A `curved` ring is worked
    out as a curved bar, and any other as a thin one."""

    mean_diameter: float
    wall: float
    modulus: float
    curved: bool = False


class StressProfile:
    """At each depth: the smoothed `opening` δ since slitting, the `stress` before the slitting,
    the part of that which it `released`, and the standard `uncertainty` from δ's scatter."""

    def __init__(self, ring: Ring, slit: float, curve: SmoothCurve, depths: Floats) -> None:
        """From δ₀ = `slit` and the `curve` δ(a), whose own value at depth 0 is its zero. `depths`
        rise from 0. The stress is linear in the curve's coefficients, and so is its error."""
        rows, per_slit = (_curved if ring.curved else _thin)(ring, curve, depths)
        self.depths, self.released = depths, slit * per_slit
        self.opening: Floats = (curve.basis(depths) - curve.basis(0)) @ curve.coefficients
        self.stress: Floats = self.released + rows @ curve.coefficients
        self.uncertainty: Floats = np.linalg.norm(rows @ curve.spread, axis=1)

    def sign_change(self) -> float | None:
        """The first depth at which the stress leaves the sign that it has at the surface."""
        stress = self.stress * np.sign(self.stress[0])
        if not len(crossed := np.flatnonzero(stress < 0)):
            return None
        pair = [crossed[0], crossed[0] - 1]
        return float(np.interp(0, stress[pair], self.depths[pair]))


def subdivided(depths: Floats, count: int) -> Floats:
    """`depths` and up to `count` more, of which each step gets an equal share."""
    steps = np.arange(len(depths))
    return np.union1d(np.interp(np.linspace(0, steps[-1], count), steps, depths), depths)


def depth_etched(ring: Ring, volume_per_width: Floats) -> Floats:
    """The depth a whose layer has this section: π a (outer diameter − a). The whole wall, or more,
    for a section that the ring has not."""
    outer, area = ring.mean_diameter + ring.wall, volume_per_width / np.pi
    depth: Floats = 2 * area / (outer + np.sqrt(np.maximum(outer**2 - 4 * area, 0)))
    return depth


def _thin(ring: Ring, opening: SmoothCurve, depths: Floats) -> tuple[Floats, Floats]:
    """The stress for each of the curve's coefficients, and for δ₀ = 1:

    σ = E′ / (3 D²) [6 δ₀ (h/2 − a) − (h − a)² δ′ + 4 (h − a) δ − 2 ∫δ].
    """
    basis, a = opening.basis, depths[:, None]
    left, scale = ring.wall - a, ring.modulus / (3 * ring.mean_diameter**2)
    delta = basis(depths) - basis(0)
    integral = basis.antiderivative()(depths) - a * basis(0)
    rows = scale * (4 * left * delta - left**2 * basis(depths, 1) - 2 * integral)
    return rows, scale * 6 * (ring.wall / 2 - depths)


def _curved(ring: Ring, opening: SmoothCurve, depths: Floats) -> tuple[Floats, Floats]:
    """The same by plane elasticity, for a bore of radius i and an outside etched down to b.

    The layers that are gone held the hoop force F, so σ = F′. Their loss pulls on the outside as in
    Lamé's ring, whose hoop force acts at the radius ρ. The moment that is left opens the slit by
    the angle α = 2π δ / D against the curved bar's stiffness K. So (b − ρ) F′ − ρ′ F = −(K α)′.
    """
    shares = np.arange((len(depths) - 1) * _CURVED_STEPS + 1) / _CURVED_STEPS
    fine = np.interp(shares, np.arange(len(depths)), depths)
    inner, outer = (ring.mean_diameter - ring.wall) / 2, (ring.mean_diameter + ring.wall) / 2
    b = (outer - fine)[:, None]
    area, log = b**2 - inner**2, np.log(b / inner)
    spread = inner**2 * log / area
    arm = b * (0.5 - spread)
    # These two are derivatives with respect to the depth, along which b falls.
    drift = 2 * b**2 * spread / area - 0.5 - spread - inner**2 / area
    softening = -b * (1 - 2 * spread) ** 2 / (8 * np.pi)
    stiffness = (area - 4 * b**2 * spread * log) / (16 * np.pi)
    basis, scale = opening.basis, ring.modulus * 2 * np.pi / ring.mean_diameter
    bent = softening * (basis(fine) - basis(0)) + stiffness * basis(fine, 1)
    source = -scale * np.column_stack([bent, softening]) / arm
    growth = np.exp(cumulative_trapezoid(drift / arm, fine, axis=0, initial=0))
    force = growth * cumulative_trapezoid(source / growth, fine, axis=0, initial=0)
    stress = (source + drift / arm * force)[::_CURVED_STEPS]
    return stress[:, :-1], stress[:, -1]
