"""Checks, `[limits]`, `--strict`, and figures as people see them."""

import csv
import json
import math
import shutil

import pytest

import cadplug
from cadplug import Check, Gear, GearJob, InputError, Limit
from exporters import figures
from exporters.quantities import quantity, unit_of
from geometry.shapes.findings import Figure, Findings
from tests.support import EXAMPLES, command
from tests.support.promise import STORED

SPUR = Gear(module=2, teeth=20, width=10)
SPAN = 2 * math.cos(math.radians(20)) * (2.5 * math.pi + 20 * (math.tan(math.pi / 9) - math.pi / 9))


def checked(name, **keys):
    return next(c for c in cadplug.run(GearJob(gear=SPUR, **keys)).checks if c.name == name)


@pytest.mark.parametrize(
    ("limits", "passed", "limit"),
    [
        ({"span_mm": 15.4}, True, 15.4),
        ({"Span MM": "15,3"}, False, 15.3),
        ({"span_mm": {"min": 15.33}}, False, 15.33),
        ({"span_mm": Limit(min=15.31, max=15.4)}, True, 15.31),
        ({"span_mm": Limit(min=15.2, max=15.32)}, False, 15.32),
        ({"span_in": 0.6}, False, 15.24),
    ],
)
@pytest.mark.parametrize("units", ["mm", "inch"])
def test_a_limit_is_in_the_unit_that_ends_its_name(limits, passed, limit, units):
    gear = SPUR if units == "mm" else Gear(diametral_pitch=12.7, teeth=20, width=0.4)
    result = cadplug.run(GearJob(gear=gear, units=units, limits=limits))
    check = result.checks[-1]
    assert (check.name, check.passed, result.passed) == ("span_mm", passed, passed)
    assert (check.value, check.limit) == pytest.approx((SPAN, limit))


def test_a_figure_that_equals_its_limit_passes():
    assert checked("tip_diameter_mm", limits={"tip_diameter_mm": {"min": 44, "max": 44}}).passed


def test_true_or_false_is_a_limit():
    assert checked("undercut", limits={"undercut": False}).passed
    pinion = GearJob(gear=Gear(module=2, teeth=9, width=10), limits={"undercut": False})
    assert not cadplug.run(pinion).passed


def test_a_limit_on_a_figure_that_was_not_found_fails():
    assert checked("lead_mm", limits={"lead_mm": 100}) == Check("lead_mm", False, None, 100)


def test_a_list_is_judged_by_its_worst_entry():
    limit = {"limits.natural_frequencies_hz": {"min": 1e5}}
    result = cadplug.run(cadplug.load_job(EXAMPLES / "spindle.toml", limit))
    assert result.checks[-1].value == min(result.figures["natural_frequencies_hz"])


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"spam_mm": 1}, "limits.spam_mm.*did you mean span_mm"),
        ({"span_mm": 1, "span_in": 1}, "has a limit already"),
        ({"span_mm": {"min": 2, "max": 1}}, "limits.span_mm.min.*over max"),
        ({"span_mm": {}}, "missing"),
        ({"span_mm": True}, "must be a number"),
        ({"span_mm": "small"}, "limits.span_mm"),
        ({"undercut": 1}, "must be true or false"),
    ],
)
def test_a_limit_that_means_nothing_is_refused(limits, words):
    with pytest.raises(InputError, match=words):
        cadplug.run(GearJob(gear=SPUR, limits=limits))


def test_a_failed_check_leads_everything_and_only_strict_fails_the_command(tmp_path):
    job = ("run", EXAMPLES / "gear-trace.toml", "-o", tmp_path, "--set", "passes.steps=3")
    failing = ("--set", "limits.passes=5")
    done = command(*job, *failing, "--only", "nc,html")
    assert done.returncode == 0
    first, second = done.stdout.splitlines()[:2]
    assert first.startswith("FAILED") and second.endswith("Passes: 7, must be at most 5")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["passed"] is False
    assert {"name": "passes", "passed": False, "value": 7, "limit": 5} in summary["checks"]
    comments = [line for line in (tmp_path / "cut.nc").read_text().splitlines() if "(" in line]
    assert "CHECK FAILED" in comments[0]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("must be at most 5") < page.index('class="headline"') < page.index("<main>")
    assert command(*job, *failing, "--only", "json", "--strict").returncode == 3
    assert (
        command("run", EXAMPLES / "gear.toml", *job[2:4], "--only=json", "--strict").returncode == 0
    )


def test_a_sweep_has_the_verdict_of_its_worst_case(tmp_path):
    job = GearJob(gear=SPUR, limits={"tip_diameter_mm": 45})
    found = cadplug.sweep(job, tmp_path, grid={"gear.teeth": [20, 24, 21]}, workers=1)
    assert [case.passed for case in found.cases] == [True, False, False]
    assert not found.passed and not found.summary["passed"]
    worst = {"name": "tip_diameter_mm", "passed": False, "value": 52, "limit": 45}
    assert worst in found.summary["checks"]
    assert cadplug.load_sweep(tmp_path).cases == found.cases
    with (tmp_path / "sweep.csv").open() as file:
        assert [row["failed_checks"] for row in csv.DictReader(file)] == ["", *[worst["name"]] * 2]
    flags = "--vary", "gear.teeth=2,20", "-o", tmp_path / "b", "--strict"
    assert command("sweep", EXAMPLES / "gear.toml", *flags).returncode == 3


def test_a_sweep_of_an_inch_job_shows_inches_and_stores_millimetres(tmp_path):
    job = tmp_path / "job.toml"
    job.write_text(
        'kind = "gear"\nunits = "inch"\nlimits.tip_diameter_in = 2.5\n'
        "gear = { diametral_pitch = 10, teeth = 20, width = 0.5 }\n"
    )
    done = command("sweep", job, "--vary", "gear.teeth=20,28", "--workers", "1", "-o", tmp_path)
    failure = "Tip diameter: 3.0000 in, must be at most 2.5000 in"
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert failure in done.stdout and failure in page and "Tip diameter (in)" in page
    assert f"<td>2</td><td>gear.teeth = 28</td><td>{failure}</td>" in page
    assert "<td>Tip diameter</td><td>in</td><td>2.2000</td><td>2.6000</td>" in page
    with (tmp_path / "sweep.csv").open() as file:
        diameters = [float(row["tip_diameter_mm"]) for row in csv.DictReader(file)]
    assert diameters == pytest.approx([2.2 * 25.4, 3 * 25.4])


def test_a_sweep_stored_without_checks_does_not_pass_unseen(tmp_path):
    stored = cadplug.load_sweep(shutil.copytree(STORED / "sweep-1", tmp_path / "old"))
    assert any(case.figures for case in stored.cases)
    assert "unchecked_cases" in [c["name"] for c in stored.summary["checks"] if not c["passed"]]


@pytest.mark.parametrize(
    ("key", "value", "units", "shown"),
    [
        ("a_mm", 199.99999999, "mm", "200.000 mm"),
        ("a_mm", 0.00534, "mm", "0.00534 mm"),
        ("a_mm", -1e-12, "mm", "0.000 mm"),
        ("a_mm", 50.8, "inch", "2.0000 in"),
        ("a_um", 75.123, "mm", "75.1 µm"),
        ("a_um", 0.32641, "mm", "0.326 µm"),
        ("a_um", 25.4, "inch", "1000 µin"),
        ("a_mm2", 645.16, "inch", "1 in²"),
        ("a_m_min", 30.48, "inch", "100 ft/min"),
        ("a_mm3_s_mm", 6.4516, "inch", "0.01 in³/(s in)"),
        ("a_s", 11 * 3600 + 27 * 60 + 4.0, "mm", "11 h 27 min "),
        ("a_s", 7199.0, "mm", "2 h 0 min "),
        ("a_s", 252.2, "mm", "4 min 12 s "),
        ("a_hz", 123456.7, "mm", "123457 Hz"),
    ],
)
def test_digits(key, value, units, shown):
    assert " ".join(quantity(value, unit_of(key, units))) == shown


def test_a_near_miss_shows_its_difference():
    check = Check("span_mm", False, 15.320012, 15.32)
    text = figures.check_text(check, Findings(figures={"span_mm": Figure("Span")}), "mm")
    assert text == "Span: 15.32001 mm, must be at most 15.32000 mm"
