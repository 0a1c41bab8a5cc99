"""What to dial in: the least-squares solution of A δ = Δ, negated."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from geometry.numerics.arrays import Floats

_NO_EFFECT = 1e-9
"""Coefficients below this, in mm per mm or per radian, are rounding."""
_INDEPENDENT = 1e-4
"""A smaller share of an effect that no other adjustment mimics cannot be told from noise."""
_MIMICS = 0.01
"""An adjustment takes part in mimicking another if it supplies more than this share."""


@dataclass(frozen=True, eq=False)
class Correction:
    """`changes` to add to the adjustments, in mm or radians, and the `residual` (n,) they leave.

    The `undetermined` adjustments have no effect on these points, or one that others can mimic.
    Of those, the `held` are left at zero, and the rest make up for them.
    """

    changes: Mapping[str, float]
    residual: Floats
    undetermined: tuple[str, ...]
    held: tuple[str, ...]


def correct(
    coefficients: Mapping[str, Floats],
    deviation: Floats,
    independence: float = _INDEPENDENT,
    noise: Mapping[str, float] | None = None,
) -> Correction:
    """The changes that best cancel `deviation` (n,), given each adjustment's `coefficients` (n,).

    An adjustment is held if less than `independence` of its effect is beyond the reach of those
    before it, so list first the ones that should be used. It is held too if that rest is within
    the `noise` of its coefficients.
    """
    sizes = {name: float(np.linalg.norm(column)) for name, column in coefficients.items()}
    used: list[str] = []
    undetermined: set[str] = set()
    matrix = np.empty((len(deviation), 0))
    for name, column in coefficients.items():
        floor = (noise or {}).get(name, _NO_EFFECT) * np.sqrt(len(deviation))
        if sizes[name] <= floor:
            undetermined.add(name)
            continue
        unit = column / sizes[name]
        mimic = np.linalg.lstsq(matrix, unit, rcond=None)[0]
        if np.linalg.norm(unit - matrix @ mimic) < max(independence, floor / sizes[name]):
            shares = zip(used, abs(mimic), strict=True)
            undetermined |= {name, *(other for other, share in shares if share > _MIMICS)}
        else:
            used.append(name)
            matrix = np.column_stack([matrix, unit])
    solution = -np.linalg.pinv(matrix) @ deviation
    found = {name: float(size) / sizes[name] for name, size in zip(used, solution, strict=True)}
    return Correction(
        {name: found.get(name, 0.0) for name in coefficients},
        deviation + matrix @ solution,
        tuple(name for name in coefficients if name in undetermined),
        tuple(name for name in coefficients if name not in used),
    )
