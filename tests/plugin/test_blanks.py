"""`cutTeeth` on the blanks that people draw."""

import math
import warnings

import cadquery as cq
import pytest
from pytest import approx

import cadplug
import cadplug.plugin
from tests.plugin.sections import pinion_area
from tests.support import EXAMPLES
from tests.trace.jobs import result as traced

W, slow = cq.Workplane, pytest.mark.slow
GEAR = cadplug.Gear(module=1, teeth=15, width=5)
WHOLE = 5 * pinion_area(1, 15, 0)
DISC = 5 * math.pi * 8.5**2


def cut(blank, source=GEAR, **options):
    """The valid solids, and the warnings about the blank."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        solids = blank.cutTeeth(source, **options).solids().vals()
    assert all(solid.isValid() for solid in solids)
    assert all(w.category is cadplug.CadplugWarning and w.filename == __file__ for w in caught)
    return solids, " ".join(str(w.message) for w in caught if "blank" in str(w.message))


def volume(solids):
    (solid,) = solids
    return approx(solid.Volume(), rel=1e-4)


def test_a_centred_blank_gets_a_warning_or_a_centred_cut():
    assert approx(863.57, abs=0.005) == WHOLE
    solids, doubts = cut(W().cylinder(5, 8.5))
    assert volume(solids) == (WHOLE + DISC) / 2 and "centered=True" in doubts
    solids, doubts = cut(W().cylinder(5, 8.5), centered=True)
    assert volume(solids) == WHOLE and not doubts


def test_a_blank_is_judged_by_the_shift_that_a_centre_distance_finds():
    alpha, mate = math.radians(20), {"teeth": 30, "profile_shift": 0}
    working = math.acos(22.5 * math.cos(alpha) / 22.8)
    shift = 22.5 * (math.tan(working) - working - math.tan(alpha) + alpha) / math.tan(alpha)
    job = cadplug.GearJob(gear=GEAR, mate=mate, pair={"centre_distance": 22.8})
    _, doubts = cut(W().circle(8.5).extrude(5), job)
    assert f"does not reach the tip diameter of {17 + 2 * shift:.6g} mm" in doubts


@slow
@pytest.mark.parametrize(
    ("blank", "words"),
    [
        (lambda: W().circle(8.5).extrude(5).faces(">Z").workplane().circle(7.5).extrude(5), "hub"),
        (lambda: W().circle(8.3).extrude(5), "undersize"),
        (lambda: W().circle(8.5).extrude(5).translate((1, 0, 0)), "On one side"),
        (lambda: W().circle(8.5).extrude(4), "a part of the gear's width"),
        (lambda: W().circle(8.5).extrude(8), "end in metal"),
        (lambda: W().circle(8.5).extrude(5).edges("%CIRCLE").chamfer(0.5), None),
        (lambda: W().circle(8.5).extrude(5).union(W().circle(7.5).extrude(9)), None),
        (lambda: W().circle(8.5).extrude(5).union(W().circle(15).extrude(-3)), None),
    ],
)
def test_a_blank_that_does_not_suit_the_gear_gets_a_warning(blank, words):
    _, doubts = cut(blank())
    assert words in doubts if words else not doubts


@pytest.mark.parametrize(
    ("blank", "rest"),
    [
        (lambda: W().circle(30).extrude(5), 0),
        pytest.param(lambda: W().rect(42, 42).extrude(5), 0, marks=slow),
        pytest.param(lambda: W().rect(90, 20).extrude(5), 0, marks=slow),
        pytest.param(
            lambda: W().workplane(offset=-2).circle(40).extrude(7), 3200 * math.pi, marks=slow
        ),
    ],
)
def test_a_large_blank_leaves_one_gear(blank, rest):
    assert volume(cut(blank())[0]) == WHOLE + rest


def test_neighbours_are_spared():
    points = [(0, 0), (19, 0)]
    blanks = W().pushPoints([*points, (0, 19)]).circle(8.5).extrude(5)
    solids, doubts = cut(blanks.pushPoints(points))
    assert sorted(s.Volume() for s in solids) == approx([WHOLE, WHOLE, DISC], rel=1e-4)
    assert not doubts


def test_a_bore_that_the_blank_lacks_gets_a_warning():
    bored = cadplug.Gear(module=1, teeth=15, width=5, bore=5)
    solids, doubts = cut(W().circle(8.5).extrude(5), bored)
    assert volume(solids) == WHOLE and "hole(5)" in doubts
    solids, doubts = cut(W().circle(8.5).circle(2.5).extrude(5), bored)
    assert volume(solids) == WHOLE - 5 * math.pi * 2.5**2 and not doubts


@slow
@pytest.mark.parametrize("helix", [0, 20])
def test_a_turned_blank_keeps_its_hub_web_and_keyway(helix):
    plane = cq.Plane((10, -20, 30), (1, -1, 0), (1, 1, 2))
    tip = 15 / math.cos(math.radians(helix)) + 1
    blank = W(plane).circle(tip).extrude(6).cut(W(plane).circle(11).extrude(2))
    blank = blank.union(W(plane).circle(6).extrude(12)).cut(W(plane).rect(4, 5).extrude(12))
    gear = cadplug.Gear(module=1, teeth=30, width=6, helix_angle=helix)
    solids, doubts = cut(W(plane).add(blank.val()), gear)
    spaces = 6 * (math.pi * tip**2 - pinion_area(1, 30, helix))
    assert volume(solids) == blank.val().Volume() - spaces and not doubts
    # The result is fit for further work.
    drilled = W(plane).add(solids[0]).cut(W(plane).center(12, 0).circle(0.5).extrude(6))
    assert solids[0].Volume() - drilled.val().Volume() == approx(1.5 * math.pi, rel=1e-3)


@slow
def test_a_hole_in_the_rim_is_kept():
    hole = W().workplane(offset=1).center(7.5, 0).circle(0.1).extrude(4)
    hole = hole.rotate((0, 0, 0), (0, 0, 1), 12)
    (solid,), _ = cut(W().circle(8.5).extrude(5).cut(hole))
    assert not solid.isInside(hole.val().Center()) and volume([solid]) == WHOLE - 0.04 * math.pi


@slow
def test_passes_in_an_oversize_blank():
    job = traced(gear__teeth=12, passes__steps=4)
    assert "larger than the tip diameter" in cut(W().circle(36).extrude(20), job)[1]
    made = 20 * (math.pi * 35**2 - 12 * job.figures["removed_area_mm2"])
    assert volume(cut(W().circle(100).extrude(20), job)[0]) == made


@slow
@pytest.mark.parametrize(
    ("inner", "height", "words"), [(42, 6, None), (42, 5.8, "not where"), (30, 6, "wider")]
)
def test_slots_in_a_blank_that_is_not_the_jobs_ring(inner, height, words):
    job = cadplug.load_job(EXAMPLES / "face-slots.toml", {"part.slots": 6})
    _, doubts = cut(W().circle(48).circle(inner).extrude(height), job, passes=1)
    assert words in doubts if words else not doubts
