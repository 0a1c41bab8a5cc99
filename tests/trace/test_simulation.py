"""The exact booleans, on passes that touch, repeat, cross and gouge."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

from geometry.parts.gear.profile import InvoluteGear
from geometry.processes.trace import clipping
from geometry.processes.trace.edges import TraceEdge, area_of, polyline, regions_of
from geometry.processes.trace.measuring import measure
from geometry.processes.trace.reach import Reach
from geometry.processes.trace.simulation import Passes, TraceBlank, simulate
from geometry.processes.trace.steps import in_steps
from geometry.processes.trace.tools import straight_sided
from tests.trace.brute_force import polygon

RADIUS = 55.0
GEAR = InvoluteGear(5, 20, 20, root="radial")


def cut(positions, rolls=None, width=2.0, corner=0.0, half_angle=0.0):
    rolls = np.zeros(len(positions)) if rolls is None else np.array(rolls, dtype=float)
    cutter = straight_sided(width, half_angle, corner, 110)
    return simulate(cutter, Passes(np.array(positions, dtype=complex), rolls), TraceBlank(RADIUS))


def rim():
    return TraceEdge(-1j * RADIUS, 1j * RADIUS, 0j, RADIUS, math.pi)


def slot_area(x, low, high):
    def under_circle(y):
        return (y * math.sqrt(RADIUS**2 - y**2) + RADIUS**2 * math.asin(y / RADIUS)) / 2

    return under_circle(high) - under_circle(low) - x * (high - low)


def test_a_slot_has_its_closed_form_area():
    assert cut([50 + 3j]).areas == approx([slot_area(50, 2, 4)], abs=1e-11)
    nose = cut([50], corner=1.0).areas
    assert nose == approx([slot_area(51, -1, 1) + math.pi / 2], abs=1e-11)


@pytest.mark.parametrize("corner", [0, 0.3, 1])
@pytest.mark.parametrize("shift", [0, 1e-9j, -1e-7, 5e-7j, 1, 10])
def test_a_pass_that_finds_nothing_has_no_layer(corner, shift):
    done = cut([50, 50 + shift], corner=corner)
    assert done.areas[1] == 0
    assert not done.layers[1]


@pytest.mark.parametrize("gap", [0, 1e-9, -1e-9, 5e-7])
def test_passes_side_by_side_leave_no_fin(gap):
    done = cut([50 - 2j, 50 + 2j, 50 + gap * 1j])
    assert done.areas.sum() == approx(slot_area(50, -3, 3), abs=1e-5)
    assert abs(polyline(done.surface[1:-1], 1e-3)).max() < 50.1


@pytest.mark.parametrize("x", [49, 50])
def test_a_layer_falls_into_pieces_and_is_never_pinched(x):
    """A first, leaning slot goes through the floor of the second pass, or just touches it."""
    cutter, roll = straight_sided(4, 0, 0, 110), 0.1
    narrow = straight_sided(0, 0.1, 0, 110)
    first = clipping.Clipper(narrow).cut([rim()], x * np.exp(1j * roll), roll)[0]
    loops = clipping.Clipper(cutter).cut(first, 50 + 0j, 0.0)[1]
    assert len(regions_of(loops)) == 2


def test_crossing_passes_cut_a_piece_loose_and_a_later_one_takes_it():
    turn = 0.3
    tips = [48 * np.exp(1j * turn), 48 * np.exp(-1j * turn)]
    freed = cut(tips, [turn, -turn], width=1.5)
    (piece,) = freed.loose
    taken = cut([*tips, 49], [turn, -turn, 0], width=3)
    assert 0 < area_of(piece) < 10
    assert not taken.loose


@pytest.mark.parametrize(
    "seed", [pytest.param(s, marks=() if s % 12 < 4 else pytest.mark.slow) for s in range(24)]
)
def test_passes_on_a_coarse_grid_agree_with_polygons(seed):
    """Round numbers make edges coincide, touch and meet at corners as often as can be."""
    random = np.random.default_rng(seed)
    corner, half_angle = [0, 0.5, 1][seed % 3], [0, math.atan(0.5)][seed // 3 % 2]
    positions = random.integers(96, 110, 40) / 2 + 0.5j * random.integers(-10, 11, 40)
    positions += random.choice([0, 0, 1e-9, 1e-6, 3e-6j], 40)
    rolls = random.choice([0, 0, 0.05, -0.2], 40) * (seed >= 12)
    done = cut(positions, rolls, corner=corner, half_angle=half_angle)
    outline = polyline(straight_sided(2, half_angle, corner, 110).edges, 1e-6)
    stock = polygon(np.append(RADIUS * np.exp(1j * np.linspace(-1, 1, 5000)), 0))
    for position, roll, area, loops in zip(positions, rolls, done.areas, done.layers, strict=True):
        before, stock = stock, stock - polygon((outline + position) * np.exp(-1j * roll))
        assert area == approx(before.area - stock.area, abs=5e-5)
        assert all(shapely.Polygon(r.outer.sample(1e-7)).is_valid for r in regions_of(loops))


@pytest.mark.parametrize("depth", [2e-5, 0.003, 0.2])
def test_a_gouge_is_measured(depth):
    """A rolled tool that is set that much to the side is that far in the flank."""
    cutter = straight_sided(2, 0, 0, 110)
    reach = Reach(GEAR, cutter, strategy="roll")
    passes, _ = reach.tried(reach.walls[-1], np.array([0.6]), np.array([1.0]))
    passes = Passes(passes.position + 1j * depth, passes.roll)
    found = measure(GEAR, cutter, simulate(cutter, passes, TraceBlank(RADIUS)), GEAR.root_radius)
    assert found.gouge == approx(depth, abs=1e-6)
    assert not reach.clear(passes)


@pytest.mark.parametrize(
    ("corner", "strategy"),
    [
        (0, "trace"),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in [(1, "trace"), (0, "roll")]),
    ],
)
def test_the_work_for_a_pass_does_not_grow_with_their_number(monkeypatch, corner, strategy):
    cutter, plain, handed = straight_sided(2, 0, corner, 110), clipping.Clipper.cut, []

    def counting(self, stock, position, roll):
        handed.append(len(stock))
        return plain(self, stock, position, roll)

    monkeypatch.setattr(clipping.Clipper, "cut", counting)
    reach, means = Reach(GEAR, cutter, strategy=strategy), []
    for steps in (100, 800):
        simulate(cutter, in_steps(reach, steps), TraceBlank(RADIUS))
        means.append(np.mean(handed))
        handed.clear()
    assert means[1] < 2 * means[0]


@pytest.mark.parametrize("sweep", [0, 1e-3, -0.7, 2.5, -4.0, 6.0])
def test_an_edge_knows_how_far_it_reaches_in_every_direction(sweep):
    edge = TraceEdge.bowed(3 + 1j, 5 - 2j, sweep)
    points = np.array([edge.point(t) for t in np.linspace(0, 1, 4001)])
    for back in np.exp(1j * np.linspace(0, math.tau, 37)).tolist():
        assert edge.least(back) == approx((points * back).real.min(), abs=1e-5)
