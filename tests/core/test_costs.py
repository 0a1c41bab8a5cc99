"""What a run spends unasked: facets, threads, imports and dense solves."""

import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest
import trimesh

import cadplug
from exporters import facets
from exporters.options import Options
from geometry.curves.contour import Contour, Region
from geometry.curves.sampling import polygon_of
from geometry.curves.segments import Arc
from geometry.numerics import bspline
from geometry.processes.grinding.cut import deepest_cut
from geometry.processes.grinding.setup import DiscSetup
from geometry.shapes.assembly import Assembly
from geometry.shapes.bodies import Revolution
from geometry.shapes.height_field import heights_at
from tests.support import EXAMPLES, REFERENCE, command, shape_of


def torus(radius):
    tube = Contour((Arc((radius, 0.0), radius / 2, 0.0, math.tau),))
    return Assembly.single("torus", Revolution(Region(tube)))


def meshed(radius, **options):
    said = []
    (mesh,) = facets.meshes_of(torus(radius), Options(warn=said.append, **options))
    return mesh, said


@pytest.fixture
def small_budgets(monkeypatch):
    monkeypatch.setattr(facets, "USUAL_FACETS", 10_000)
    monkeypatch.setattr(facets, "HUGE_FACETS", 300_000)


def test_the_default_tolerance_grows_with_a_heavy_part_and_is_stated(small_budgets):
    mesh, (said,) = meshed(100, mesh_may_coarsen=True)
    coarsest = math.cbrt(2 * math.pi**2 * 100 * 50**2) / 20_000
    assert f"within {coarsest:.4f} mm" in said
    x, y, z = mesh.vertices[mesh.triangles].mean(axis=1).T
    assert 0.002 < abs(np.hypot(np.hypot(x, y) - 100, z) - 50).max() <= coarsest


def test_a_small_part_keeps_the_default_however_heavy(small_budgets):
    (mesh, said), (stated, _) = meshed(10, mesh_may_coarsen=True), meshed(10)
    assert len(mesh.triangles) > 10_000 and not said
    assert np.array_equal(mesh.vertices, stated.vertices)


def test_a_stated_tolerance_is_kept_with_a_word_before_a_huge_mesh(small_budgets):
    mesh, (said,) = meshed(50)
    assert f"{len(mesh.triangles):,} facets" in said and "mesh_tolerance" in said

    def stop(text):
        raise KeyboardInterrupt

    # Building nine million facets first would take gigabytes.
    with pytest.raises(KeyboardInterrupt):
        facets.meshes_of(torus(1000), Options(warn=stop))


@pytest.mark.parametrize("stated", [False, True])
def test_only_a_tolerance_that_is_left_out_gives_way(stated, small_budgets, tmp_path):
    gear = cadplug.Gear(module=8, teeth=20, width=20, helix_angle=10)
    job = cadplug.GearJob(gear=gear, output={"mesh_tolerance": 0.002} if stated else {})
    said = cadplug.run(job).write(tmp_path, "gear.stl")["warnings"]
    assert any("gear.stl: its facets are within" in text for text in said) != stated


@pytest.mark.slow
def test_a_large_helical_gear_gets_an_stl_that_can_be_opened(tmp_path):
    job = REFERENCE / "faults" / "huge-stl.toml"
    done = command("run", job, "-o", tmp_path, "--only", "part.stl", "--json")
    said = json.loads(done.stdout)["warnings"][-1]
    assert said.startswith("part.stl: its facets are within 0.016") and said in done.stderr
    assert (tmp_path / "part.stl").stat().st_size < 25e6
    mesh, (part,) = (
        trimesh.load(tmp_path / "part.stl"),
        shape_of(cadplug.run(job), "part.stl").parts,
    )
    assert mesh.is_watertight and abs(mesh.volume - part.body.volume) < 0.017 * mesh.area


def printed_by(script, *words, **variables):
    plain = {name: value for name, value in os.environ.items() if "_THREADS" not in name}
    line = [sys.executable, "-c", script, *map(str, words)]
    done = subprocess.run(line, env=plain | variables, capture_output=True, text=True, check=True)
    return done.stdout.splitlines()[-1]


THREADS = "max(pool['num_threads'] for pool in __import__('threadpoolctl').threadpool_info())"
AFTER_COMMAND = "import atexit, sys, cadplug.cli as c; atexit.register(lambda: print({})); c.main()"


@pytest.mark.slow
def test_the_command_and_a_worker_have_one_blas_thread_unless_the_user_chose(tmp_path):
    words = "run", EXAMPLES / "gear.toml", "-o", tmp_path, "--only", "json"
    assert printed_by(AFTER_COMMAND.format(THREADS), *words) == "1"
    chosen = printed_by(f"import numpy; print({THREADS})", OMP_NUM_THREADS="2")
    assert printed_by(AFTER_COMMAND.format(THREADS), *words, OMP_NUM_THREADS="2") == chosen
    sweep = (
        "from cadplug.sweeps.workers import on_cores;"
        f"print(*(r['n'] for r in on_cores(eval, [{f'dict(n={THREADS})'!r}], 1)), {THREADS})"
    )
    assert printed_by(sweep).split() == ["1", printed_by(f"import numpy; print({THREADS})")]


@pytest.mark.slow
def test_a_step_file_is_written_without_cadquery(tmp_path):
    words = "run", EXAMPLES / "gear.toml", "-o", tmp_path, "--only", "step"
    loaded = AFTER_COMMAND.format("'OCP' in sys.modules, 'cadquery' in sys.modules")
    assert printed_by(loaded, *words) == "True False"


@pytest.mark.parametrize("degree", [1, 3, 5])
def test_a_long_spline_is_scipys_and_needs_no_dense_solve(degree, monkeypatch):
    from scipy.interpolate import make_interp_spline

    t = np.sort(np.random.default_rng(0).uniform(0, 1, 3000))
    points = np.column_stack([np.sin(40 * t), t**2])
    wanted = make_interp_spline(t, points, degree)
    monkeypatch.delattr(np.linalg, "solve")
    poles, knots = bspline.interpolate(t, points, degree)
    assert np.array_equal(knots, wanted.t) and poles == pytest.approx(wanted.c, abs=1e-9)


@pytest.mark.slow
def test_mirrored_layers_are_those_of_a_second_wheel_and_add_up_to_the_stock():
    path = REFERENCE / "faults" / "slow-layers.toml"
    results = [
        cadplug.run(cadplug.load_job(path, changes))
        for changes in ({}, {"second_wheel.tilt_vertical": 0.2000001})
    ]
    mirrored, searched = (shape_of(result, "layers.step").parts for result in results)
    assert [part.name for part in mirrored] == [part.name for part in searched]
    for ours, theirs in zip(mirrored, searched, strict=True):
        assert ours.body.volume == pytest.approx(theirs.body.volume, rel=1e-3)
        inside = np.array(polygon_of(ours.body.regions[0]).point_on_surface().coords)
        heights = heights_at(inside, theirs.body.bottom, theirs.body.top)
        assert heights_at(inside, ours.body.bottom, ours.body.top) == pytest.approx(
            heights, abs=1e-5
        )
        assert ours.body.faces[0].at(inside) == pytest.approx(heights, abs=3 * ours.body.tolerance)
    (part,) = shape_of(results[0], "part.step").parts
    stock = math.pi * 31**2 * (10 + 2 * 0.05) - part.body.volume
    assert sum(layer.body.volume for layer in mirrored) == pytest.approx(stock, rel=1e-3)


def test_a_fit_probes_each_span_once():
    asked = []

    def kinked(t):
        asked.extend(t)
        return np.column_stack([t, abs(t - 0.3) ** 3])

    poles, knots = bspline.fit(kinked, 1e-8, 5)
    # Halving makes fewer than twice the final spans, and each has three probes.
    assert len(poles) > 30 and len(asked) < 7 * len(poles)
    t = np.linspace(0, 1, 5001)
    assert abs(bspline.evaluate(poles, knots, 5, t) - kinked(t)).max() < 1e-8


def test_a_cut_beside_an_upright_flank_is_settled_in_few_rounds(monkeypatch):
    """The drum's diamond leaves such a flank at its nearest point to the wheel's centre."""
    setup = DiscSetup(212, 365, 225, 152.5, 0.2, 0.2, "drum")
    points = np.column_stack([np.linspace(2, 30, 50), np.zeros(50)])
    under, calls = DiscSetup.under, []
    monkeypatch.setattr(DiscSetup, "under", lambda *given: calls.append(1) or under(*given))
    cut = deepest_cut(setup, points)
    assert len(calls) < 30
    angles = np.linspace(*setup.passage(30), 5001)
    radius, raised, tilted = setup.under(points[:, None], angles)
    assert (cut.depth >= np.where(setup.on_wheel(radius), raised + tilted, -1).max(1) - 1e-9).all()
