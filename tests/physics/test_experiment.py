import itertools

import numpy as np
import pytest
from scipy import stats

from cadplug import CadplugError, ExperimentJob, load_job, run
from geometry.physics import quadratic
from geometry.physics.composite_plan import central_composite
from tests.support import EXAMPLES, REFERENCE

EXAMPLE = EXAMPLES / "experiment.toml"
NAMES = ["feed_m_min", "stock_mm", "tilt_mm"]
FACTORS = {"a": {"centre": 10, "step": 2}, "b": {"centre": -1, "step": 0.5}}
SQUARE = np.array(list(itertools.product([-1.0, 0, 1], repeat=2)))


def design(coded):
    a, b = coded.T
    return np.column_stack([np.ones_like(a), a, b, a * b, a * a, b * b])


@pytest.fixture
def fitted(tmp_path):
    def fit(coded, readings, days=None, **keys):
        rows = zip(coded * [2, 0.5] + [10, -1], readings, days or "x" * len(coded), strict=True)
        path = tmp_path / "data.csv"
        path.write_text("a,b,y,day\n" + "".join(f"{a},{b},{y},{day}\n" for (a, b), y, day in rows))
        data = {"file": path, "response": "y", "block": days and "day"}
        return run(ExperimentJob(**{"factors": FACTORS, "data": data} | keys))

    return fit


def test_the_published_right_face():
    result = run(REFERENCE / "jobs/experiment.toml")
    found = result.figures["coefficients"]
    assert [found[name] for name in NAMES] == pytest.approx([31.4, 79.3, -9.7], abs=0.05)
    assert [found[f"{name}^2"] for name in NAMES] == pytest.approx([0.2, 1.4, 11.5], abs=0.05)
    assert found["intercept"] == pytest.approx(525.56, abs=0.005)
    squares = sum(found[f"{name}^2"] for name in NAMES)
    assert found["intercept"] + 0.73 * squares == pytest.approx(535.1, abs=0.05)
    assert result.table("coefficients.csv")["interval"][1] == pytest.approx(4.04, abs=0.005)
    assert result.figures["fisher_f"] == pytest.approx(5.87, abs=0.005)
    assert result.figures["fisher_critical"] == pytest.approx(2.53, abs=0.005)
    assert "rejects the full model" in result.warnings[0]
    verdicts = {check.name: check.passed for check in result.checks}
    assert verdicts == {"cochran_g": True, "fisher_f": False, "reduced_fisher_f": False}
    # Cochran's table, for 15 variances of 2 degrees of freedom.
    assert result.figures["cochran_critical"] == pytest.approx(0.3346, abs=5e-5)


def test_the_published_left_face():
    figures = run(load_job(EXAMPLE, {"data.response": "left_c"})).figures
    found = figures["coefficients"]
    assert [found[name] for name in NAMES] == pytest.approx([34.7, 77.0, -12.1], abs=0.05)
    assert found["intercept"] == pytest.approx(525.69, abs=0.005)
    squares = sum(found[f"{name}^2"] for name in NAMES)
    assert found["intercept"] + 0.73 * squares == pytest.approx(535.8, abs=0.05)
    assert figures["fisher_f"] == pytest.approx(9.02, abs=0.005)


@pytest.mark.parametrize(
    ("factors", "runs", "arm"),
    [
        (2, 9, 1),
        (3, 15, 1.215),
        (4, 25, 1.414),
        (5, 27, 1.547),
        (6, 45, 1.724),
        (7, 79, 1.885),
        (8, 81, 2),
        (9, 147, 2.141),
        (10, 149, 2.247),
    ],
)
def test_tabulated_star_arms(factors, runs, arm):
    coded, found = central_composite(factors)
    assert (len(coded), found) == (runs, pytest.approx(arm, abs=5e-4))


@pytest.mark.parametrize("factors", range(1, 11))
@pytest.mark.parametrize("centre_runs", [1, 4])
def test_every_plan_is_orthogonal(factors, centre_runs):
    coded, _ = central_composite(factors, centre_runs)
    columns = quadratic.columns_of(quadratic.terms_of(factors)[1:], coded)
    assert np.corrcoef(columns.T) == pytest.approx(np.eye(columns.shape[1]), abs=1e-12)


def test_a_filled_in_plan_is_the_data(tmp_path):
    run(ExperimentJob(factors=FACTORS, plan={"replicates": 2, "blocks": True})).write(
        tmp_path, "csv"
    )
    header, *rows = (tmp_path / "plan.csv").read_text().splitlines()
    cells = np.array([row.split(",")[:-1] for row in rows], dtype=float)
    assert sorted(cells[:9, 1]) == list(range(1, 10)) != list(cells[:9, 1])
    job = ExperimentJob(
        factors=FACTORS,
        data={"file": tmp_path / "plan.csv", "response": "result", "block": "block"},
    )
    with pytest.raises(CadplugError, match="fill in the results"):
        run(job)
    block, a, b = cells[:, 2:5].T
    results = ["", *(3 + 2 * a - 0.5 * a * b + 4 * (block - 1.5))[1:]]
    lines = [header, *(f"{row}{value}" for row, value in zip(rows, results, strict=True))]
    (tmp_path / "plan.csv").write_text("\n".join(lines))
    result = run(job)
    natural = {"intercept": 3, "a": 2, "b": 0, "a*b": -0.5}
    assert result.figures["natural_coefficients"] == pytest.approx(natural, abs=1e-9)
    assert result.figures["block_effects"] == pytest.approx({"1": -2, "2": 2})
    assert "line 2" in result.warnings[0]


def test_blocks_and_unequal_replication_equal_a_plain_regression(fitted):
    rng = np.random.default_rng(0)
    run_of = np.r_[np.arange(9), rng.integers(0, 9, 20)]
    coded, day = SQUARE[run_of], rng.integers(0, 3, 29)
    readings = design(coded) @ [50, 4, 0, 3, -2, 0] + 5 * day + rng.normal(0, 0.3, 29)
    result = fitted(coded, readings, [["Mon", "Tue", "Wed"][d] for d in day])
    days = np.column_stack([(day == d) * 1.0 - (day == 2) for d in (0, 1)])
    model = np.hstack([design(coded), days])
    solution, (residual,), *_ = np.linalg.lstsq(model, readings)
    (pure,) = np.linalg.lstsq(np.hstack([np.eye(9)[run_of], days]), readings)[1]
    errors = np.sqrt(np.diag(np.linalg.inv(model.T @ model))[:6] * pure / 18)
    figures, table = result.figures, result.table("coefficients.csv")
    assert list(figures["coefficients"]) == ["intercept", "a", "b", "a*b", "a^2", "b^2"]
    assert table["coefficient"] == pytest.approx(solution[:6])
    assert table["p_value"] == pytest.approx(2 * stats.t.sf(abs(solution[:6] / errors), 18))
    assert figures["fisher_f"] == pytest.approx((residual - pure) / 3 / (pure / 18))
    assert figures["fisher_critical"] == pytest.approx(stats.f.ppf(0.95, 3, 18))
    refit = np.linalg.lstsq(model[:, [0, 1, 3, 4, 6, 7]], readings)[0]
    kept = dict(zip(["intercept", "a", "a*b", "a^2"], refit, strict=False))
    assert figures["reduced_coefficients"] == pytest.approx(kept)


def test_cochran_names_the_run_that_scatters(fitted):
    scatter = np.r_[np.full(8, 0.1), 3]
    result = fitted(np.vstack([SQUARE, SQUARE]), np.r_[scatter, -scatter])
    assert result.figures["cochran_g"] == pytest.approx(9 / 9.08)
    assert result.figures["cochran_critical"] == pytest.approx(0.6385, abs=5e-5)
    assert "check lines 10, 19" in result.warnings[0]
    assert [check.name for check in result.checks if not check.passed] == ["cochran_g"]


def test_a_true_quadratic_with_even_scatter_passes(fitted):
    true = design(SQUARE) @ [50, 4, 0, 3, -2, 0]
    result = fitted(np.vstack([SQUARE, SQUARE]), np.r_[true + 0.1, true - 0.1])
    assert [check.passed for check in result.checks] == [True] * 3


def test_unreplicated_and_saturated_runs_say_what_cannot_be_tested(fitted):
    readings = np.random.default_rng(1).normal(size=9)
    result = fitted(SQUARE, readings)
    assert result.figures["error_degrees_of_freedom"] == 3
    assert "judged against the residuals" in result.warnings[0]
    assert result.checks == ()
    result = fitted(SQUARE[[0, 1, 2, 3, 4, 6]], readings[:6])
    assert "nothing can be tested" in result.warnings[0]
    assert result.figures["reduced_coefficients"] == result.figures["coefficients"]


def test_the_least_in_a_box_is_no_more_than_any_point_of_a_grid():
    rng = np.random.default_rng(2)
    grid = np.array(list(itertools.product(np.linspace(-1, 1, 21), repeat=3)))
    for _ in range(30):
        model = dict(zip(quadratic.terms_of(3), rng.normal(size=10), strict=True))
        best = quadratic.least_in_box(model, -np.ones(3), np.ones(3))
        assert abs(best).max() <= 1
        assert (
            quadratic.evaluate(model, best[None]) <= quadratic.evaluate(model, grid).min() + 1e-12
        )


CORNERS = np.tile(SQUARE[[0, 2, 6, 8]], (2, 1))


def test_two_levels_carry_interactions(fitted):
    found = fitted(CORNERS, 1 + CORNERS.prod(axis=1), model="interactions").figures["coefficients"]
    assert found == pytest.approx({"intercept": 1, "a": 0, "b": 0, "a*b": 1})


@pytest.mark.parametrize(
    ("coded", "keys", "message"),
    [
        (CORNERS, {}, r'rank-deficient.* intercept, a\^2, b\^2,.* model = "interactions"'),
        (SQUARE[:, [0, 0]], {}, "rank-deficient.* a, b"),
        (SQUARE * [1, 0], {}, "factors.b: the design is rank-deficient"),
        (SQUARE, {"days": list("xxxyyyzzz")}, "and the blocks"),
        (SQUARE * [1e4, 1], {}, "factors.a: runs from"),
        (SQUARE, {"factors": {"aa": FACTORS["a"]}}, "no column is named aa; did you mean a"),
        (SQUARE, {"factors": {"y": FACTORS["a"]}}, "is a factor or the response already"),
        (SQUARE, {"factors": {"a": {"centre": 1, "step": 0}}}, "factors.a.step = 0"),
        (SQUARE, {"factors": {}}, "is empty"),
    ],
)
def test_refusals(fitted, coded, keys, message):
    with pytest.raises(CadplugError, match=message):
        fitted(coded, np.arange(len(coded)) ** 1.5, **keys)


def test_a_factor_that_has_the_name_of_a_column_loses_nothing(tmp_path):
    names = ["block", "variance", "readings", "block_coded"]
    factors = {name: {"centre": 100 * k, "step": 1} for k, name in enumerate(names, 1)}
    plan = {"blocks": True, "replicates": 2}
    columns = run(ExperimentJob(factors=factors, plan=plan)).table("plan.csv")
    assert set(columns["block_"]) == {1, 2}
    assert columns["block_coded_"] == pytest.approx(columns["block"] - 100)
    assert [columns[name].mean() for name in names] == pytest.approx([100, 200, 300, 400])

    rows = np.column_stack([*(columns[name] for name in names), columns["order"] % 7])
    np.savetxt(
        tmp_path / "data.csv", rows, "%.6f", ",", header=",".join([*names, "y"]), comments=""
    )
    data = {"file": tmp_path / "data.csv", "response": "y"}
    runs = run(ExperimentJob(factors=factors, data=data)).table("runs.csv")
    assert [runs[name].mean() for name in names] == pytest.approx([100, 200, 300, 400])
    assert runs["readings_"].sum() == len(rows)
    assert "variance_" in runs
