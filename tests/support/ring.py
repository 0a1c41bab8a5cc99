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


def curved_gap_opening(stress, depth, wall, diameter, modulus, count=600):
    """The same for any wall, by finite elements along the radius. What is left takes a radial
    displacement u and opens by an angle α, with hoop strain u / r + α / 2π, at the least energy.
    Poisson's ratio does not change the stresses of such a ring, and is 0."""
    outer = (diameter + wall) / 2
    nodes = outer - depth - (wall - depth) * np.linspace(1, 0, count + 1) ** 2
    r, dr = (nodes[1:] + nodes[:-1]) / 2, np.diff(nodes)
    hoop = stress(outer - r)
    radial = (np.cumsum(hoop * dr) - hoop * dr / 2) / r
    # The unknowns are the steps of u. With u itself, the thinnest elements would lose its digits.
    u = np.tri(count + 1, count + 2)
    across = np.diff(u, axis=0) / dr[:, None]
    round_ = (u[1:] + u[:-1]) / 2 / r[:, None]
    round_[:, -1] = 1 / (2 * np.pi)
    stiffness = modulus * sum(strain.T * (r * dr) @ strain for strain in (across, round_))
    load = across.T @ (radial * r * dr) + round_.T @ (hoop * r * dr)
    return -np.linalg.solve(stiffness, -load)[-1] * diameter / 2


def ground(depth):
    """Compression at the surface over a tensile peak, in MPa, as grinding leaves it."""
    return 520 * np.exp(-depth / 0.09) - 830 * np.exp(-depth / 0.025)
