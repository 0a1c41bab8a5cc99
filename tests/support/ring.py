"""A slit ring by beam theory: the forward calculation that residual-stress jobs must undo."""

import numpy as np
from scipy.integrate import quad


def balanced(profile, wall):
    """`profile`, less the uniform stress that leaves no net force."""
    mean = quad(profile, 0, wall, limit=200)[0] / wall
    return lambda depth: profile(depth) - mean


def gap_opening(stress, depth, wall, diameter, modulus):
    """Of the closed ring, once slit and etched to `depth`: what is left relaxes until its moment
    is zero, and a change of curvature κ opens the gap by 2π R² κ."""
    middle = (wall + depth) / 2
    moment = quad(lambda x: stress(x) * (middle - x), depth, wall, limit=200)[0]
    curvature = moment / (modulus * (wall - depth) ** 3 / 12)
    return 2 * np.pi * (diameter / 2) ** 2 * curvature


def ground(depth):
    """Compression at the surface over a tensile peak, in MPa, as grinding leaves it."""
    return 520 * np.exp(-depth / 0.09) - 830 * np.exp(-depth / 0.025)
