"""Where a tool goes, and how near it comes to a fixture."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geometry.numerics.arrays import Floats
from geometry.shapes.tool_path import Follow, LinearCut, Move, Rapid, Repeat, Stream
from geometry.shapes.workspace import LINEAR_AXES, WorkRing, Workspace

_CHORD = 0.01
"""In mm: how closely a contour is followed. Nobody sets a fixture nearer."""


def visited(moves: Sequence[Move]) -> Floats:
    """The X, Y and Z (n, 3) through which the programmed point goes, once all are known. An axis
    that never moves stays at 0. A repeat counts once, since only the work turns."""
    points = np.array(list(_targets(moves)))
    given = ~np.isnan(points)
    latest = np.maximum.accumulate(np.where(given, np.arange(len(points))[:, None], 0))
    points = np.where(given.any(axis=0), np.take_along_axis(points, latest, axis=0), 0.0)
    return np.asarray(points[~np.isnan(points).any(axis=1)])


def _targets(moves: Sequence[Move]) -> Iterator[list[float]]:
    """With NaN for an axis that a move leaves alone."""
    for move in moves:
        match move:
            case Rapid() | LinearCut():
                yield [move.target.get(axis, math.nan) for axis in LINEAR_AXES]
            case Follow(contour, axes):
                yield from _in_space(contour.sample(_CHORD), axes).tolist()
            case Stream(axes):
                yield from _in_space(move.sample, axes).tolist()
            case Repeat():
                yield from _targets(move.moves)


def _in_space(points: Floats, axes: Sequence[str]) -> Floats:
    still = np.full(len(points), math.nan)
    return np.column_stack([points[:, axes.index(a)] if a in axes else still for a in LINEAR_AXES])


def clearance(points: Floats, workspace: Workspace, ring: WorkRing) -> float:
    """The least gap between the tool and the ring, negative where they overlap.

    Between two of the `points` the tool may be anywhere in their box, as in a rapid move. It comes
    to the first point, and leaves the last, along the axis that retracts first.
    """
    low, high = np.minimum(points[:-1], points[1:]), np.maximum(points[:-1], points[1:])
    ends = points[[0, -1]]
    home = np.where([axis == workspace.retract[0] for axis in LINEAR_AXES], math.inf, ends)
    low, high = np.concatenate([low, ends]), np.concatenate([high, home])
    along = LINEAR_AXES.index(workspace.axis)
    gaps = []
    for piece in workspace.tool:
        axial, radial = _gaps(low + piece.box[0], high + piece.box[1], along, ring)
        flat = piece.flat == workspace.axis
        radial = radial - flat * piece.radius
        apart = np.hypot(np.maximum(axial, 0), np.maximum(radial, 0))
        gap = np.where(apart > 0, apart, np.maximum(axial, radial))
        gaps.append(float(gap.min()) - (not flat) * piece.radius)
    return min(gaps)


def _gaps(low: Floats, high: Floats, along: int, ring: WorkRing) -> tuple[Floats, Floats]:
    """From boxes (n, 3) to the ring, along its axis and across. About that, a box is a range of
    radii."""
    axial = np.maximum(low[:, along] - ring.high, ring.low - high[:, along])
    low, high = np.delete(low, along, axis=1), np.delete(high, along, axis=1)
    radial = np.hypot(*np.maximum(np.maximum(low, -high), 0).T) - ring.radius
    if ring.bore_radius:
        radial = np.maximum(radial, ring.bore_radius - np.hypot(*np.maximum(-low, high).T))
    return axial, radial
