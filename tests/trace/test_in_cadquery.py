"""The cut through the plugin, on a tilted workplane."""

import math

import cadquery as cq
import pytest
from pytest import approx

from cadplug import GeometryError, InputError, run
from cadplug.plugin import sequence_assembly
from tests.trace.brute_force import random_job
from tests.trace.jobs import result

PLANE = cq.Plane((10, -20, 30), (1, -1, 0), (1, 1, 2))
CUT = result(gear__teeth=12, passes__steps=4)
AREAS = CUT.table("passes.csv")["area_mm2"]
DISC = math.pi * 35**2


def test_the_layers_are_exact_solids_in_cutting_order():
    layers = cq.Workplane(PLANE).removedLayers(CUT).vals()
    assert [layer.Volume() for layer in layers] == approx(20 * AREAS)
    assert {face.geomType() for layer in layers for face in layer.Faces()} == {"PLANE", "CYLINDER"}
    first = PLANE.toLocalCoords(layers[0].Center())
    assert first.x > 34 and first.y < 0 and first.z == approx(10)
    names = [child.name for child in sequence_assembly(CUT).children]
    assert names == [f"pass-{number:03d}" for number in range(1, 10)]


@pytest.mark.parametrize("passes", [0, 1, 6, 9])
def test_the_stock_after_any_pass(passes):
    stock = cq.Workplane(PLANE).stockAfter(CUT, passes).val()
    assert stock.Volume() == approx(20 * (DISC - 12 * AREAS[:passes].sum()))


def test_the_part_as_made_and_as_drawn():
    for method, key in (("machinedPart", "removed_area_mm2"), ("nominalPart", "space_area_mm2")):
        part = getattr(cq.Workplane(PLANE), method)(CUT).val()
        assert part.Volume() == approx(20 * (DISC - 12 * CUT.figures[key]), rel=1e-4)


@pytest.mark.parametrize("passes", [0, 3, pytest.param(None, marks=pytest.mark.slow)])
def test_teeth_are_cut_into_a_blank_with_hub_bore_and_keyway(passes):
    blank = cq.Workplane(PLANE).circle(35).extrude(20)
    blank = blank.union(cq.Workplane(PLANE).circle(18).extrude(-15))
    bore = cq.Workplane(PLANE).circle(8).extrude(50, both=True)
    blank = blank.cut(bore).cut(cq.Workplane(PLANE).center(8, 0).rect(5, 5).extrude(50, both=True))
    gear = cq.Workplane(PLANE).add(blank.val()).cutTeeth(CUT, passes)
    (solid,) = gear.solids().vals()
    assert solid.isValid()
    assert blank.val().Volume() - solid.Volume() == approx(240 * AREAS[:passes].sum(), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 112))
def test_every_layer_of_a_seeded_job_is_a_valid_solid(seed):
    try:
        cut = run(random_job(seed))
    except (GeometryError, InputError) as error:
        assert error.key
        return
    layers = cq.Workplane().removedLayers(cut).vals()
    assert all(layer.isValid() for layer in layers)
    volume = sum(layer.Volume() for layer in layers)
    assert volume == approx(10 * cut.figures["removed_area_mm2"], rel=1e-5)
