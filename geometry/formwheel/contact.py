"""Every curve along which some wheel could touch the part, drawn in the wheel's half-plane."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from geometry.arrays import Bools, Floats, Ints
from geometry.formwheel.groove import Groove
from geometry.formwheel.outline import between
from geometry.formwheel.setting import Room, Setting, on_profile, passes
from geometry.kinematics.envelope import axis_contacts

_BRANCHES = 4
"""Contacts kept for each helix, the nearest to the wheel's axis first."""


@dataclass(frozen=True, eq=False)
class Spans:
    """Chords of the curves. Each field is (n, 2, ...), for the left and the right end.

    `slopes` are the profile's angles to the axial direction. `u` is the groove's parameter, and
    `copies` counts grooves from the one that is ground. Chords that join share one of their `ids`.
    """

    points: Floats
    slopes: Floats
    u: Floats
    copies: Ints
    ids: Ints

    def __add__(self, other: Spans) -> Spans:
        names = [field.name for field in fields(self)]
        return Spans(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))


def contact_spans(
    groove: Groove, setting: Setting, room: Room, allowance: float, tolerance: float, rounds: int
) -> Spans:
    """Chords within `tolerance` of every contact curve in the `room`. Where a curve folds back or
    runs off, its last chord is shortened in so many `rounds`."""
    copies, times = passes(groove, setting, room, 40)
    stations = groove.stations(40, 0.1)
    # One number orders the helices of all copies; the gap between two copies is never split.
    period = len(groove.outline.faces) + 1

    def solve(keys: Floats) -> Floats:
        place, u = np.divmod(keys, period)
        return _contacts(groove, setting, groove.at(u, copies[0] + place, allowance), times)

    keys = (period * np.arange(len(copies))[:, None] + stations).ravel()
    table = solve(keys)
    for remaining in range(rounds, -1, -1):
        joined = keys[1:] // period == keys[:-1] // period
        links = _Links(table, joined, room, times[-1] - times[0])
        parts = np.where(np.diff(keys) > 1e-11 * period, links.parts(tolerance), 1)
        if not remaining or parts.max() == 1:
            break
        added = between(keys[:-1], keys[1:], parts)
        order = np.argsort(np.concatenate([keys, added]))
        keys, table = np.concatenate([keys, added])[order], np.vstack([table, solve(added)])[order]
    rows, slots = links.chords()
    place, u = np.divmod(keys[rows], period)
    ends = table[rows, slots]
    owners = copies[0] + place.astype(np.int64)
    return Spans(ends[..., :2], ends[..., 2], u, owners, rows * _BRANCHES + slots)


def _contacts(
    groove: Groove, setting: Setting, surface: tuple[Floats, Floats], times: Floats
) -> Floats:
    """(n, branches, 5): axial, radius, slope, time and sense of each point's contacts, or NaN."""
    chain, (points, normals) = setting.chain(groove.screw), surface
    index, when, rising = axis_contacts(chain, points, normals, times)
    inverse = chain.reversed()
    seen, facing = inverse.points(points[index], when), inverse.directions(normals[index], when)
    axial, radius = on_profile(seen).T
    inward = -(seen[:, :2] * facing[:, :2]).sum(axis=1) / np.maximum(radius, 1e-12)
    found = np.column_stack([axial, radius, np.arctan2(facing[:, 2], inward), when, rising])
    slot = np.arange(len(index)) - np.searchsorted(index, index)
    found = found[np.lexsort((radius, index))]
    table = np.full((len(points), _BRANCHES, 5), np.nan)
    kept = slot < _BRANCHES
    table[index[kept], slot[kept]] = found[kept]
    return table


class _Links:
    """Which contact of each helix goes on to which of the next."""

    def __init__(self, table: Floats, joined: Bools, room: Room, duration: float) -> None:
        self.table, self.joined = table, joined
        axial, radius, slope, when, sense = np.moveaxis(table, -1, 0)
        apart = abs(when[:-1, :, None] - when[1:, None])
        alike = (sense[:-1, :, None] == sense[1:, None]) & joined[:, None, None]
        apart = np.where(alike & (apart < duration / 8), apart, np.inf)
        mutual = (apart == apart.min(1, keepdims=True)) & (apart == apart.min(2, keepdims=True))
        mutual &= np.isfinite(apart)
        # A surface that faces away from the axis has material between them, so it bounds nothing.
        bounding = (radius <= room.radius) & (abs(slope) < np.pi / 2 + 0.1)
        inside = bounding & (axial >= room.left) & (axial <= room.right)
        self.loose = (inside[:-1] & ~mutual.any(2)).any(1) | (inside[1:] & ~mutual.any(1)).any(1)
        row, first, second = np.nonzero(mutual)
        rows, slots = np.column_stack([row, row + 1]), np.column_stack([first, second])
        reach = axial[rows, slots]
        live = (reach.max(axis=1) >= room.left) & (reach.min(axis=1) <= room.right)
        live &= bounding[rows, slots].any(axis=1)
        self.rows, self.slots = rows[live], slots[live]

    def parts(self, tolerance: float) -> Ints:
        """Into how many parts to cut the step from each helix to the next."""
        ends = self.table[self.rows, self.slots]
        run, rise = (ends[:, 1, :2] - ends[:, 0, :2]).T[..., None]
        # A chord that leaves its curve at an angle a sags by a quarter of a times its length.
        sag = abs(rise * np.cos(ends[..., 2]) - run * np.sin(ends[..., 2])).max(axis=1) / 4
        wanted = np.where(sag > tolerance, np.ceil(1.2 * np.sqrt(sag / tolerance)), 1)
        parts = np.where(self.loose & self.joined, 6, 1)
        np.maximum.at(parts, self.rows[:, 0], np.minimum(wanted, 32).astype(np.int64))
        return parts

    def chords(self) -> tuple[Ints, Ints]:
        """Rows and slots (n, 2) of the table, the left end first."""
        axial = self.table[self.rows, self.slots, 0]
        backward = axial[:, :1] > axial[:, 1:]
        rows, slots = (np.where(backward, x[:, ::-1], x) for x in (self.rows, self.slots))
        return rows, slots
