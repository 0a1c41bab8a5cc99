"""Traced flanks with reliefs, held against the drawing's formulas and the tool's polygons."""

import math

import numpy as np
import pytest
import shapely

import cadplug
from tests.trace import brute_force

TOLERANCE = 0.006
TOOLS = {
    "trace": {"shape": "radius", "radius": 0.6},
    "roll": {"width": 1.0, "corner_radius": 0.3},
    "polar": {"shape": "radius", "radius": 0.5},
}


def job(strategy, internal=False, passes=None, **keys):
    tip, root = (117, 124) if internal else (123, 117.5)
    reliefs = {
        "tip_relief_um": 60,
        "tip_relief_diameter": tip,
        "left": {"profile_crowning_um": 25, "profile_slope_um": -15},
        "right": {"root_relief_um": 30, "root_relief_diameter": root},
    }
    gear = {"module": 3, "teeth": 40, "width": 10, "internal": internal, "modifications": reliefs}
    passes = {"strategy": strategy, "tolerance": TOLERANCE} | (passes or {})
    return cadplug.GearTraceJob(gear=gear | keys, tool=TOOLS[strategy], passes=passes)


def drawn_flank(given, flank):
    """Complex points, from the formulas."""
    gear, reliefs = brute_force.geometry(given), given.gear.modifications
    points = brute_force.involute(gear, 3000)[0]

    def roll(radius):
        return np.sqrt(radius**2 - gear.base_radius**2)

    def ramp(diameter, end):
        return np.maximum((lengths - roll(diameter / 2)) / (end - roll(diameter / 2)), 0)

    lengths = roll(abs(points))
    up = (lengths - lengths[0]) / (lengths[-1] - lengths[0])
    microns = 60 * ramp(reliefs.tip_relief_diameter, lengths[-1])
    if flank == gear.side:
        microns += 30 * ramp(reliefs.right.root_relief_diameter, lengths[0])
    else:
        microns += 25 * (2 * up - 1) ** 2 - 15 * up
    points = points * np.exp(1j * microns / 1000 / gear.base_radius)
    return points if flank > 0 else points.conj()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strategy", "internal", "allowance"),
    [
        ("trace", False, 0),
        ("roll", False, 0),
        ("roll", False, 0.05),
        ("trace", True, 0),
        ("polar", True, 0),
    ],
)
def test_each_flank_is_cut_to_its_own_drawing(strategy, internal, allowance):
    given = job(strategy, internal, {"allowance": allowance})
    result = cadplug.run(given)
    assert result.passed, result.warnings
    assert result.figures["max_gouge_um"] < 0.01
    outline = brute_force.tool_outline(given, result.figures["tool_width_mm"]) * (-1) ** internal
    swept = shapely.union_all(
        brute_force.polygon(brute_force.placed(outline, result.table("passes.csv")))
    )
    gaps = []
    for flank in (1, -1):
        points = drawn_flank(given, flank)
        points = shapely.points(points.real, points.imag)
        assert not shapely.intersects(swept.buffer(-1e-4), points).any()
        gaps.append(shapely.distance(swept, points))
        assert gaps[-1].min() == pytest.approx(allowance, abs=1e-4)
    assert np.max(gaps) < TOLERANCE + allowance + 1e-4
    assert result.figures["max_cusp_um"] / 1000 == pytest.approx(np.max(gaps), abs=5e-4)


@pytest.mark.parametrize(("strategy", "steps"), [("trace", 4), ("roll", 12)])
@pytest.mark.parametrize("flank", ["left", "right"])
def test_equal_steps_form_the_involute_whichever_flank_is_relieved(flank, strategy, steps):
    """The space is over 3 mm wide at the involute's foot, so a 1 mm tool gets there."""
    relief = {flank: {"root_relief_um": 30, "root_relief_diameter": 117.5}}
    gear = {"module": 3, "teeth": 40, "width": 10, "modifications": relief}
    passes = {"strategy": strategy, "steps": steps}
    result = cadplug.run(cadplug.GearTraceJob(gear=gear, tool={"width": 1.0}, passes=passes))
    assert next(check for check in result.checks if check.name == "involute_formed").passed
    # The rack's straight flank ends one module below its pitch line.
    sine, cosine = math.sin(math.radians(20)), math.cos(math.radians(20))
    foot = math.hypot(60 * cosine, 60 * sine - 3 / sine)
    assert result.figures["lowest_formed_radius_mm"] == pytest.approx(foot, abs=1e-3)


def test_a_drawn_thickness_and_a_spline_are_cut():
    gear = {"spline": "DIN 5480 W 40x2x18", "width": 10, "tooth_thickness": 4.1}
    passes = {"tolerance": 0.02}
    result = cadplug.run(cadplug.GearTraceJob(gear=gear, tool=TOOLS["polar"], passes=passes))
    table = result.table("passes.csv")
    assert result.figures["max_gouge_um"] == 0
    # The space is π m − s wide on the pitch circle, and the nose's centre is 0.5 inside its flank.
    centres, base = table["x_mm"] + 0.5 + 1j * table["y_mm"], 18 * math.cos(math.pi / 6)
    rolls = np.sqrt(abs(centres) ** 2 / base**2 - 1)
    half = (2 * math.pi - 4.1) / 36 - math.tan(math.pi / 6) + math.pi / 6 + rolls - np.arctan(rolls)
    assert (base * (half - abs(np.angle(centres))))[abs(centres) > 18.6].min() == pytest.approx(0.5)


def test_what_straight_strokes_cannot_cut_is_refused():
    with pytest.raises(cadplug.InputError, match=r"helix_crowning_um.*straight strokes"):
        cadplug.run(job("trace", modifications={"helix_crowning_um": 5}))
