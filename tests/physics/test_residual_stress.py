import numpy as np
import pytest

from cadplug import CadplugError, ResidualStressJob, load_job, run
from tests.support import EXAMPLES
from tests.support.ring import balanced, curved_gap_opening, gap_opening, ground

EXAMPLE = EXAMPLES / "residual-stress.toml"
WALL, DIAMETER, TUBE = 3, 60, 210e3 / (1 - 0.3**2)
GROUND = balanced(ground, WALL)
DEPTHS = np.linspace(0, 0.3, 21)


def sprung(stress=GROUND, depths=DEPTHS, modulus=TUBE):
    """The ring's table, and the gap's opening since the slitting."""
    gaps = np.array([gap_opening(stress, depth, WALL, DIAMETER, modulus) for depth in depths])
    return {"mean_diameter": DIAMETER, "wall": WALL, "slit_opening": gaps[0]}, gaps - gaps[0]


def miss(job, stress=GROUND, depths=DEPTHS):
    table = run(job).table("stress.csv")
    assert table["depth_mm"] == pytest.approx(depths, abs=1e-9)
    return abs(table["stress_mpa"] - stress(depths)).max() / abs(stress(depths)).max()


@pytest.mark.parametrize(
    ("profile", "depths", "percent"),
    [
        (ground, DEPTHS, 0.29),
        (ground, 1.5 * np.linspace(0, 1, 16) ** 2, 0.28),
        (lambda a: -600 * np.exp(-a / 0.05), np.linspace(0, 0.5, 11), 0.27),
        (lambda a: -500 * np.maximum(1 - a / 0.2, 0), np.linspace(0, 0.5, 31), 1.12),
        (ground, np.linspace(0, 0.3, 11), 7.5),
        (lambda a: 300 * np.cos(2 * np.pi * a / WALL), np.linspace(0, 2, 13), 0.25),
        (lambda a: -100 * a, np.linspace(0, 1, 4), 0.25),
    ],
)
def test_a_known_stress_is_recovered_as_closely_as_the_manual_says(profile, depths, percent):
    stress = balanced(profile, WALL)
    ring, gaps = sprung(stress, depths)
    job = ResidualStressJob(ring=ring, etch={"depths": list(depths[1:]), "gaps": list(gaps[1:])})
    assert miss(job, stress, depths) <= percent / 100


def test_a_similar_ring_has_the_same_stress():
    """Only the rounding differs, and readings without scatter are the most sensitive to it."""
    ring, gaps = sprung()

    def stress(scale):
        sizes = {key: scale * size for key, size in ring.items()}
        etch = {"depths": list(scale * DEPTHS), "gaps": list(scale * gaps)}
        return run(ResidualStressJob(ring=sizes, etch=etch)).table("stress.csv")["stress_mpa"]

    assert stress(1.7) == pytest.approx(stress(1), abs=1e-3)


@pytest.mark.parametrize(("diameter", "theory"), [(9, "auto"), (4.5, "auto"), (60, "curved")])
@pytest.mark.parametrize(
    ("profile", "depths"),
    [(ground, DEPTHS), (lambda a: 300 * np.cos(2 * a) - 90 * a, np.linspace(0, 2, 13))],
)
def test_a_known_stress_in_a_thick_ring_is_recovered(diameter, theory, profile, depths):
    stress = balanced(profile, WALL)
    gaps = np.array([curved_gap_opening(stress, a, WALL, diameter, TUBE) for a in depths])
    ring = {"mean_diameter": diameter, "wall": WALL, "slit_opening": gaps[0], "theory": theory}
    etch = {"depths": list(depths), "gaps": list(gaps - gaps[0])}
    assert miss(ResidualStressJob(ring=ring, etch=etch), stress, depths) <= 0.005


def test_the_thin_formula_overstates_a_thick_rings_slitting_stress():
    ring = {"mean_diameter": 9, "wall": 3, "slit_opening": 0.0045, "shape": "narrow"}
    etch = {"depths": list(DEPTHS), "gaps": [0] * 21}
    jobs = (ResidualStressJob(ring=ring | {"theory": t}, etch=etch) for t in ("auto", "thin"))
    thick, thin = (run(job).figures["slitting_stress_mpa"] for job in jobs)
    assert thick == pytest.approx(0.001 * 210e3 * (27 - 18 * np.log(2)) / (4 * np.pi * 27))
    assert thin / thick == pytest.approx(1.24, abs=0.005)


def test_a_narrow_ring_from_mass_lost(tmp_path):
    ring, gaps = sprung(modulus=210e3)
    milligrams = 7.85 * 4 * np.pi * (31.5**2 - (31.5 - DEPTHS) ** 2)
    rows = np.column_stack([gaps / np.pi * 1000, milligrams])
    np.savetxt(tmp_path / "e.txt", rows, header="delta_um mass_lost_mg")
    ring |= {"width": 4, "shape": "narrow"}
    for columns in (None, [2, 1], ["mass_lost_mg", "delta_um"]):
        etch = {"file": tmp_path / "e.txt", "columns": columns}
        assert miss(ResidualStressJob(ring=ring, etch=etch)) <= 0.0029


def test_an_inch_job_with_gaps_as_they_were_read():
    ring, gaps = sprung()
    etch = {"depths": list(DEPTHS / 25.4), "gaps": list((gaps + 2) / 25.4)}
    ring = {key: value / 25.4 for key, value in ring.items()}
    assert miss(ResidualStressJob(units="inch", ring=ring, etch=etch)) <= 0.0029


def test_scatter_is_found_smoothed_and_covered_by_the_band():
    depths = np.linspace(0, 0.3, 61)
    ring, gaps = sprung(depths=depths)
    scatters, covered = [], []
    for noise in np.random.default_rng(0).normal(0, 1e-3, (16, 61)):
        etch = {"depths": list(depths), "gaps": list(gaps + noise)}
        result = run(job := ResidualStressJob(ring=ring, etch=etch))
        table = result.table("stress.csv")
        scatters.append(result.figures["scatter_um"])
        covered.append(abs(table["stress_mpa"] - GROUND(depths)) < table["uncertainty_mpa"])
    assert np.mean(scatters) == pytest.approx(1, rel=0.1)
    assert np.mean(covered) > 0.9
    raw = ResidualStressJob(ring=ring, etch=etch | {"scatter_um": 0})
    assert miss(job, depths=depths) < miss(raw, depths=depths) / 3


@pytest.mark.slow
@pytest.mark.parametrize("steps", [15, 30, 60, 100])
def test_a_micron_of_scatter_costs_what_the_manual_says(steps):
    depths = np.linspace(0, 0.3, steps + 1)
    ring, gaps = sprung(depths=depths)
    misses = []
    for noise in np.random.default_rng(0).normal(0, 1e-3, (16, steps + 1)):
        etch = {"depths": list(depths), "gaps": list(gaps + noise)}
        misses.append(miss(ResidualStressJob(ring=ring, etch=etch), depths=depths))
    assert np.median(misses) <= 0.07
    assert max(misses) <= 0.2


def test_the_example_shows_the_profile_that_it_was_made_from():
    result = run(EXAMPLE)
    assert result.figures["surface_stress_mpa"] == pytest.approx(GROUND(0), rel=0.05)
    assert result.figures["max_stress_mpa"] == pytest.approx(GROUND(DEPTHS).max(), rel=0.02)
    # 520 exp(-a / 0.09) - 830 exp(-a / 0.025) equals its mean over the wall, 8.68 MPa, here.
    assert result.figures["sign_change_depth_mm"] == pytest.approx(0.0169, abs=5e-4)
    assert result.warnings == ()
    assert result.figures["rests_on_default_constants"] == []


@pytest.mark.parametrize(
    ("steps", "scale", "failed"),
    [(6, 1, []), (5, 1, ["steps"]), (6, 25.4, ["greatest_stress_mpa"])],
)
def test_too_few_steps_and_a_stress_past_the_elastic_range_fail(steps, scale, failed):
    stress, depths = balanced(lambda a: -100 * a, WALL), np.linspace(0, 1, steps + 1)
    ring, gaps = sprung(lambda a: scale * stress(a), depths)
    result = run(ResidualStressJob(ring=ring, etch={"depths": list(depths), "gaps": list(gaps)}))
    assert result.figures["greatest_stress_mpa"] == pytest.approx(150 * scale, rel=1e-3)
    assert len(result.checks) == 2
    assert [check.name for check in result.checks if not check.passed] == failed


def test_doubtful_results_are_warned_of():
    thick = {"ring.outer_diameter": 30, "ring.theory": "thin"}
    assert "thin ring" in run(load_job(EXAMPLE, thick)).warnings[0]
    ring, gaps = sprung(depths=DEPTHS * 3)
    coarse = ResidualStressJob(ring=ring, etch={"depths": list(DEPTHS * 3), "gaps": list(gaps)})
    assert "thinner layers" in " ".join(run(coarse).warnings)


@pytest.mark.parametrize(
    ("etch", "message"),
    [
        ({"depths": [0.1, 0.3, 0.2]}, "etch.depths: the etch depths are out of order: entry 3"),
        ({"depths": [0.1, 0.1, 0.2]}, "out of order: entry 2"),
        ({"depths": [-0.1, 0.1, 0.2]}, "negative depth"),
        ({"depths": [0, 0.1, 0.2]}, "has 2 etching steps"),
        ({"depths": [1, 2, 3]}, "ring.wall = 3: is no more than the last depth"),
        ({"depths": [1, 2]}, "has 3 entries for 2 steps"),
        ({"masses_lost_g": [1, 2, 3]}, "ring.width: this key is missing"),
        ({}, "needs `file`"),
    ],
)
def test_refusals(etch, message):
    with pytest.raises(CadplugError, match=message):
        run(load_job(EXAMPLE, {"etch": etch | {"gaps": [0.1, 0.2, 0.3]}}))


def test_a_file_out_of_order_names_its_line(tmp_path):
    (tmp_path / "e.csv").write_text("depth,gap\n0.1,0.1\n0.3,0.2\n0.2,0.3\n0.4,0.3\n")
    with pytest.raises(CadplugError, match=r"e\.csv: the etch depths are out of order: line 4"):
        run(load_job(EXAMPLE, {"etch.file": str(tmp_path / "e.csv")}))
