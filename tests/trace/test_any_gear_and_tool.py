"""Seeded gears and tools against brute force, and the planner's keys one by one."""

import numpy as np
import pytest
import shapely
from pytest import approx

from cadplug import GeometryError, run
from tests.trace import brute_force
from tests.trace.jobs import job, planned, result

SEEDS = [*range(3, 7), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(7, 25))]


@pytest.mark.parametrize("seed", SEEDS)
def test_area_is_conserved_no_flank_is_gouged_and_a_miss_is_reported(seed):
    given = brute_force.random_job(seed)
    try:
        cut = run(given)
    except GeometryError as error:
        assert error.key.startswith(("gear.", "tool."))
        return
    left = brute_force.check(given, cut)
    if given.passes.tolerance:
        # Above the lowest place that the tool touches, nothing excuses a miss.
        for flank in left - given.passes.allowance:
            touched = np.flatnonzero(flank < 1e-3 * given.passes.tolerance)
            if len(touched):
                assert flank[touched[0] :].max() < 1.01 * given.passes.tolerance


@pytest.mark.slow
def test_rolling_reaches_into_an_undercut_that_tracing_cannot():
    gear = {"gear__teeth": 8, "gear__profile_shift": -0.3, "gear__root": "generated"}
    gear |= {"tool__shape": "radius", "tool__radius": 1}
    leftover = {}
    for strategy in ("trace", "roll"):
        given = planned(0.02, passes__strategy=strategy, **gear)
        cut = run(given)
        brute_force.check(given, cut)
        leftover[strategy] = cut.figures["root_leftover_um"]
        assert any("cannot reach" in w for w in cut.warnings) == (strategy == "trace")
    assert leftover["roll"] <= 20 < 100 < leftover["trace"]


def test_a_side_that_is_flatter_than_the_flank_stops_short_and_says_where():
    """The corner touches only where the flank's angle, η + arccos(rb / ρ), exceeds the side's."""
    given = planned(0.01, tool__shape="trapezoidal", tool__tip_width=1, tool__half_angle=20)
    cut, gear = run(given), brute_force.geometry(given)
    brute_force.check(given, cut)
    roll = np.radians(20) - gear.base_space_angle
    within = roll - np.sqrt(2 * 0.01 / (gear.base_radius * roll))
    formed = gear.base_radius * np.hypot(1, within)
    assert cut.figures["lowest_formed_radius_mm"] == approx(formed, abs=0.05)
    assert not cut.figures["tolerance_met"]


@pytest.mark.slow
def test_the_floor_has_its_own_tolerance():
    fine, coarse = (result("radius", passes__floor_tolerance=t).figures for t in (0.002, 0.1))
    assert 1.5 < fine["root_leftover_um"] <= 2
    assert 20 < coarse["root_leftover_um"] <= 100
    assert max(fine["max_cusp_um"], coarse["max_cusp_um"]) <= 20
    assert coarse["passes"] < fine["passes"]


def test_a_load_limit_feeds_in_by_stages_and_makes_the_same_space():
    free, capped = result(), result(passes__max_layer_area=0.5)
    areas = free.table("passes.csv")["area_mm2"]
    assert capped.figures["passes"] == np.ceil(areas / 0.5).sum()
    assert capped.table("passes.csv")["area_mm2"].max() <= 0.5
    for key in ("removed_area_mm2", "max_cusp_um"):
        assert capped.figures[key] == approx(free.figures[key], abs=1e-7)


@pytest.mark.parametrize("example", ["radius", pytest.param("roll", marks=pytest.mark.slow)])
def test_an_allowance_is_even_on_the_flank_and_leaves_the_floor_alone(example):
    given = job(example, passes__allowance=0.2)
    cut = run(given)
    left = brute_force.check(given, cut)[:, :-60]
    assert 0.2 - 1e-6 < left.min() < 0.2001
    assert left.max() < 0.2 + 1.01 * given.passes.tolerance
    table = cut.table("passes.csv")
    assert np.hypot(table["x_mm"], table["y_mm"]).min() < 43.8


def test_equal_steps_with_a_narrow_tool_warn_of_the_rib_and_the_dip():
    warnings = " ".join(result(tool__width=2).warnings)
    assert "mm high stands in the middle" in warnings
    assert "below it" in warnings


@pytest.mark.slow
@pytest.mark.parametrize("tool", [{"width": 0.3}, {"shape": "radius", "radius": 0.1}])
def test_a_wide_floor_is_finished_by_a_narrow_tool(tool):
    """Off the middle a tip meets the root circle askew, and not under its own axis."""
    given = planned(0.2, gear__teeth=8, tool=tool, passes__floor_tolerance=0.002)
    table, gear = run(given).table("passes.csv"), brute_force.geometry(given)
    outline = brute_force.tool_outline(given, tool.get("width", 0.2))
    tools = brute_force.polygon(brute_force.placed(outline, table))
    within = gear.base_space_angle - 0.35 / gear.root_radius
    floor = gear.root_radius * np.exp(1j * np.linspace(-within, within, 2000))
    left = shapely.distance(shapely.union_all(tools), shapely.points(floor.real, floor.imag))
    assert 0.0015 < left.max() <= 0.002


@pytest.mark.parametrize("steps", [2, 5, 6, 13])
def test_a_cusp_below_the_lowest_step_is_not_taken_for_stopping_short(steps):
    cut = result(passes__steps=steps, passes__strategy="roll")
    assert not any("stops short:" in warning for warning in cut.warnings)
    assert cut.figures["lowest_formed_radius_mm"] == approx(46.984631)


def test_a_pointed_tool_meets_the_tolerance():
    given = job("trapezoidal", tool__tip_width=0, passes__strategy="trace")
    cut = run(given)
    brute_force.check(given, cut)
    assert cut.figures["tolerance_met"]
    assert cut.figures["root_leftover_um"] <= 50
