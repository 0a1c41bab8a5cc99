"""Every curve along which some wheel could touch the part, drawn in the wheel's half-plane."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from geometry.cutting.envelope import axis_contacts, axis_skew, meridian
from geometry.kinematics.chain import Chain
from geometry.numerics.arrays import Bools, Floats, Ints
from geometry.numerics.tolerances import ROUND_OFF
from geometry.parts.groove.groove import Groove
from geometry.parts.groove.outline import between
from geometry.processes.formwheel.setting import Room, Setting, passes

_BRANCHES = 4
"""Contacts kept for each helix, the nearest to the wheel's axis first."""
_BRIDGE = 24
"""Points on the curve between two contacts that merge."""
_FINEST = 1e-11
"""Of a groove's parameter range: a step this small is not cut further."""


@dataclass(frozen=True, eq=False)
class Spans:
    """Chords of the curves. Each field is (n, 2, ...), for their two ends.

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

    def left_to_right(self) -> Spans:
        """With each chord's ends in axial order."""
        backward = self.points[:, 0, 0] > self.points[:, 1, 0]
        ends = np.arange(len(backward))[:, None], np.column_stack([backward, ~backward]).astype(int)
        return Spans(*(getattr(self, field.name)[ends] for field in fields(self)))


def contact_spans(
    groove: Groove, setting: Setting, room: Room, allowance: float, tolerance: float, rounds: int
) -> Spans:
    """Chords within `tolerance` of every contact curve in the `room`. Where a curve folds back or
    runs off, its last chord is shortened in so many `rounds`."""
    helices = _Helices(groove, setting, allowance, *passes(groove, setting, room, 40))
    keys = helices.first_keys()
    table = helices.contacts(keys)
    for remaining in range(rounds, -1, -1):
        joined = np.diff(helices.named(keys)[1]) == 0
        links = _Links(table, joined, room, float(np.ptp(helices.times)))
        parts = np.where(np.diff(keys) > _FINEST * helices.period, links.parts(tolerance), 1)
        if not remaining or parts.max() == 1:
            break
        added = between(keys[:-1], keys[1:], parts)
        order = np.argsort(np.concatenate([keys, added]))
        keys = np.concatenate([keys, added])[order]
        table = np.vstack([table, helices.contacts(added)])[order]
    rows, slots = links.rows, links.slots
    ends = table[rows, slots]
    spans = Spans(ends[..., :2], ends[..., 2], *helices.named(keys[rows]), rows * _BRANCHES + slots)
    return (spans + helices.bridges(keys, table, *links.folds())).left_to_right()


@dataclass(frozen=True, eq=False)
class _Helices:
    """One number, a key, orders the helices of all `copies` of the groove."""

    groove: Groove
    setting: Setting
    allowance: float
    copies: Ints
    times: Floats

    @property
    def period(self) -> int:
        return len(self.groove.outline.faces) + 1

    @cached_property
    def chain(self) -> Chain:
        return self.setting.chain(self.groove.screw)

    def named(self, keys: Floats) -> tuple[Floats, Ints]:
        """The groove's parameter, and the copy."""
        place, u = np.divmod(keys, self.period)
        return u, self.copies[0] + place.astype(np.int64)

    def surface(self, keys: Floats) -> tuple[Floats, Floats]:
        return self.groove.at(*self.named(keys), self.allowance)

    def first_keys(self) -> Floats:
        """Even stations, and more where a contact runs so far between two that it could pass
        through the room unseen."""
        keys = self.period * np.arange(len(self.copies))[:, None] + self.groove.stations(40, 0.1)
        skew = axis_skew(self.chain, *self.surface(keys.ravel()), self.times[::2])
        skew = skew.reshape(*keys.shape, -1)
        changes = skew[:, 1:] * skew[:, :-1] < 0
        copy, step, when = np.nonzero(changes & (changes.sum(axis=2, keepdims=True) > 1))
        before, after = skew[copy, step, when], skew[copy, step + 1, when]
        low, high = keys[copy, step], keys[copy, step + 1]
        return np.union1d(keys, low + (high - low) * before / (before - after))

    def contacts(self, keys: Floats) -> Floats:
        """(n, branches, 5): axial, radius, slope, time and sense of each contact, or NaN."""
        points, normals = self.surface(keys)
        index, when, rising = axis_contacts(self.chain, points, normals, self.times)
        inverse = self.chain.reversed()
        seen, facing = inverse.points(points[index], when), inverse.directions(normals[index], when)
        radius, axial = meridian(seen).T
        inward = -(seen[:, :2] * facing[:, :2]).sum(axis=1) / np.maximum(radius, ROUND_OFF)
        found = np.column_stack([axial, radius, np.arctan2(facing[:, 2], inward), when, rising])
        found = found[np.lexsort((radius, index))]
        slot = np.arange(len(index)) - np.searchsorted(index, index)
        table, kept = np.full((len(points), _BRANCHES, 5), np.nan), slot < _BRANCHES
        table[index[kept], slot[kept]] = found[kept]
        return table

    def bridges(self, keys: Floats, table: Floats, rows: Ints, slots: Ints) -> Spans:
        """Two contacts that merge are joined along their own helix. On an edge, that is the very
        curve."""
        ends, keys = table[rows, slots], keys[rows[:, :1]]
        nodes = ends[:, :1] + np.linspace(0, 1, _BRIDGE)[:, None] * (ends[:, 1:] - ends[:, :1])
        helices = self.surface(keys[:, 0])[0] if len(keys) else np.empty((0, 3))
        points = meridian(self.chain.reversed().points(helices[:, None], nodes[..., 3]))[..., ::-1]
        ids = table.size + np.arange(len(keys) * _BRIDGE).reshape(-1, _BRIDGE)
        ids[:, [0, -1]] = rows * _BRANCHES + slots
        columns = points, nodes[..., 2], *self.named(np.tile(keys, _BRIDGE)), ids
        return Spans(*map(_chords_along, columns))


def _chords_along(runs: Any) -> Any:
    """Values at the nodes (n, m, ...) as values at the chords' ends (n × (m − 1), 2, ...)."""
    return np.stack([runs[:, :-1], runs[:, 1:]], axis=2).reshape(-1, 2, *runs.shape[2:])


class _Links:
    """Which contact of each helix goes on to which of the next."""

    def __init__(self, table: Floats, joined: Bools, room: Room, duration: float) -> None:
        self.table, self.joined, self.duration = table, joined, duration
        axial, radius, slope, when, sense = np.moveaxis(table, -1, 0)
        apart = abs(when[:-1, :, None] - when[1:, None])
        alike = (sense[:-1, :, None] == sense[1:, None]) & joined[:, None, None]
        apart = np.where(alike & (apart < duration / 8), apart, np.inf)
        mutual = (apart == apart.min(1, keepdims=True)) & (apart == apart.min(2, keepdims=True))
        mutual &= np.isfinite(apart)
        # A surface that faces away from the axis has material between them, so it bounds nothing.
        bounding = (radius <= room.radius) & (abs(slope) < np.pi / 2 + 0.1)
        inside = bounding & (axial >= room.left) & (axial <= room.right)
        self.ending = np.zeros((2, *axial.shape), dtype=bool)
        self.ending[0, :-1], self.ending[1, 1:] = ~mutual.any(axis=2), ~mutual.any(axis=1)
        self.loose = ((self.ending[0] & inside)[:-1] | (self.ending[1] & inside)[1:]).any(axis=1)
        self.ending &= bounding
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

    def folds(self) -> tuple[Ints, Ints]:
        """Rows and slots (n, 2) of the pairs of contacts that end together."""
        when, sense = self.table[..., 3], self.table[..., 4]
        close = abs(when[:, :, None] - when[:, None]) < self.duration / 8
        ending = (self.ending[:, :, :, None] & self.ending[:, :, None]).any(axis=0)
        row, first, second = np.nonzero(close & ending & (sense[:, :, None] < sense[:, None]))
        return np.column_stack([row, row]), np.column_stack([first, second])
