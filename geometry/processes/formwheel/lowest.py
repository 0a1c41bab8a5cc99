"""The lower bound of many chords: at each axial place, the nearest to the wheel's axis."""

from dataclasses import dataclass

import numpy as np

from geometry.curves.polylines import chord_lengths
from geometry.numerics.arrays import Floats, Ints, counted_out
from geometry.numerics.tolerances import TINY
from geometry.processes.formwheel.contact import Spans
from geometry.processes.formwheel.smoothing import SHORTEST


@dataclass(frozen=True, eq=False)
class Stretch:
    """A smooth piece of the bound, from left to right: `points` (n, 2), their `slopes` and the
    groove's parameters `u`, all set by one `face` of one `copy` of the groove."""

    points: Floats
    slopes: Floats
    u: Floats
    face: int
    copy: int


def lower_bound(spans: Spans, left: float, right: float) -> list[Stretch]:
    """Between two axial places, without slivers. Where one stretch ends above or below the next,
    there is a step."""
    chosen, limits = _lowest_chords(spans.points, left, right)
    if not len(chosen):
        return []
    ends = spans.points[chosen]
    share = (limits - ends[:, :1, 0]) / (ends[:, 1:, 0] - ends[:, :1, 0])
    radii, slopes, u = (
        values[:, :1] + share * (values[:, 1:] - values[:, :1])
        for values in (ends[..., 1], spans.slopes[chosen], spans.u[chosen])
    )
    nodes = np.stack([limits, radii, slopes, u], axis=-1)
    faces, ids = np.floor(spans.u[chosen].mean(axis=1)).astype(int), spans.ids[chosen]
    breaks = (ids[1:, 0] != ids[:-1, 1]) | (faces[1:] != faces[:-1])
    stretches = []
    for group in np.split(np.arange(len(chosen)), np.flatnonzero(breaks) + 1):
        run = np.vstack([nodes[group[0], :1], nodes[group, 1]])
        face, copy = int(faces[group[0]]), int(spans.copies[chosen[group[0]], 0])
        if chord_lengths(run[:, :2]).sum() > SHORTEST:
            stretches.append(Stretch(run[:, :2], run[:, 2], run[:, 3], face, copy))
    return stretches


def _lowest_chords(chords: Floats, left: float, right: float) -> tuple[Ints, Floats]:
    """The chords (n, 2, 2) that form the bound, in order, and from where to where (m, 2)."""
    (starts, stops), (first_radii, last_radii) = chords.T
    places = np.unique(np.clip(chords[..., 0], left, right))
    first, last = (np.searchsorted(places, np.clip(x, left, right)) for x in (starts, stops))
    chord, step = counted_out(last - first)
    if not len(chord):
        return chord, np.empty((0, 2))
    slot = first[chord] + step

    def radius(which: Ints, axial: Floats) -> Floats:
        share = (axial - starts[which]) / (stops - starts)[which]
        return np.asarray((1 - share) * first_radii[which] + share * last_radii[which])

    # No chord ends inside a slot, so the lowest at its two ends cross once, if they differ.
    on_left, on_right = radius(chord, places[slot]), radius(chord, places[slot + 1])
    slots, heads = np.unique(np.sort(slot), return_index=True)
    a = np.lexsort((on_right, on_left, slot))[heads]
    b = np.lexsort((on_left, on_right, slot))[heads]
    lead, lag = on_left[b] - on_left[a], on_right[a] - on_right[b]
    low, high = places[slots], places[slots + 1]
    cross = low + (high - low) * lead / np.maximum(lead + lag, TINY)
    chosen = np.column_stack([chord[a], chord[b]]).ravel()
    limits = np.column_stack([low, cross, cross, high]).reshape(-1, 2)
    wide = limits[:, 1] > limits[:, 0]
    chosen, limits = chosen[wide], limits[wide]
    new = np.diff(chosen, prepend=-1) != 0
    return chosen[new], np.column_stack([limits[new, 0], limits[np.roll(new, -1), 1]])
