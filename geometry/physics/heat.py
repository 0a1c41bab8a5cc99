"""Conduction into a ground face.

Each point of the face is the end of a rod, insulated along its side and at the part's mid-plane.
Lengths are millimetres, flux is W/mm², and temperatures are rises over the coolant's, in kelvin.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geometry.numerics.arrays import Floats
from geometry.numerics.solve import find_root

_REACH = 8.0
"""Heat gets no deeper than this many √(a t): the rise there is 1e-8 of the surface's."""
_DECAYED = 25.0
"""Modes that decay by more than exp(-25) within one step count as settled."""
_LEAST_BIOT = 1e-7
"""A weaker film changes nothing, and its steady state would drown the rise in rounding."""
_TIMES_AT_ONCE = 256


@dataclass(frozen=True)
class Rod:
    """`length` in mm, from the face to the mid-plane. The rest are SI: `conductivity` W/(m K),
    `density` kg/m³, `specific_heat` J/(kg K), and the coolant's `film` on the face, W/(m² K)."""

    length: float
    conductivity: float
    density: float
    specific_heat: float
    film: float = 0.0

    @property
    def diffusivity(self) -> float:
        """a = λ / (ρ c), in mm²/s."""
        return 1e6 * self.conductivity / (self.density * self.specific_heat)


def temperature_rise(rod: Rod, flux: Floats, step: float, depths: ArrayLike = 0.0) -> Floats:
    """The rise at the end of each time step, exact for a flux that is constant within each.

    `flux` is (..., steps) and `step` is in seconds. One depth gives (..., steps), and a list of
    them (..., steps, depths).
    """
    steps = flux.shape[-1]
    pulse = np.diff(step_response(rod, step, steps, np.ravel(depths)), axis=0, prepend=0).T
    size = 1 << (2 * steps - 1).bit_length()
    spectrum = np.fft.rfft(flux, size)
    rise = np.empty((*flux.shape, len(pulse)))
    for index, response in enumerate(np.fft.rfft(pulse, size)):
        rise[..., index] = np.fft.irfft(spectrum * response, size)[..., :steps]
    return rise if np.ndim(depths) else rise[..., 0]


def step_response(rod: Rod, step: float, steps: int, depths: Floats) -> Floats:
    """The rise (steps, depths) under 1 W/mm², after one step, two, and so on.

    With ξ the distance from the mid-plane over L, Fo = a t / L² and β tan β = Bi, it is
    L / λ Σ 2 cos β cos βξ (1 − exp(−β² Fo)) / (β² (1 + sin 2β / 2β)).
    """
    # A rod that is longer than the heat can reach would only need more modes.
    length = min(rod.length, _REACH * (rod.diffusivity * step * steps) ** 0.5)
    xi = 1 - np.minimum(depths, length) / length
    fourier = rod.diffusivity * step / length**2 * np.arange(1, steps + 1)
    biot = rod.film * length * 1e-3 / rod.conductivity
    whole = np.pi * np.arange(2 + int((_DECAYED / fourier[0]) ** 0.5 / np.pi))
    if biot < _LEAST_BIOT:
        beta = whole[1:]
        rise = fourier[:, None] + (3 * xi**2 - 1) / 6
    else:
        ends = np.full(len(whole), np.pi / 2)
        beta = whole + find_root(lambda b: (whole + b) * np.sin(b) - biot * np.cos(b), 0, ends, 0)
        rise = np.full((steps, len(xi)), 1 / biot)
    weights = 2 * np.cos(beta) / (beta**2 * (1 + np.sinc(2 * beta / np.pi)))
    shapes = weights[:, None] * np.cos(np.outer(beta, xi))
    for start in range(0, steps, _TIMES_AT_ONCE):
        times = slice(start, start + _TIMES_AT_ONCE)
        alive = beta**2 * fourier[start] < _DECAYED
        alive[0] = True
        rise[times] -= np.exp(-np.outer(fourier[times], beta[alive] ** 2)) @ shapes[alive]
    response: Floats = np.maximum(rise, 0) * length / (rod.conductivity * 1e-3)
    return response
