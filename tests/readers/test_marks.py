"""A number that marks a missing height gives the clean file's points, or a question."""

from functools import partial

import numpy as np
import pytest

import cadplug
from cadplug.readers.table import Wanted, read_table
from geometry.base.errors import InputError
from tests.readers import test_maps as maps
from tests.support.scans import HEIGHTS, PITCH, POINTS, lines_of, matrix, read_scan

MARKS = ["-9999", "9999", "-999", "-99.9999", "999.999", "-32768", "1e9", "1e38", "-3.4028235E+38"]
HEADER = "x,y,z\n"


@pytest.fixture
def read(tmp_path):
    return partial(read_scan, tmp_path / "face.csv")


def marked(mark, rows=(6,), points=POINTS):
    points = points.copy()
    points[list(rows), 2] = float(mark)
    return points


def table(points):
    return HEADER + lines_of("{x},{y},{z}", points)


def slope(step=100):
    """In µm: 11 × 11 points that rise by `step` along x, with a form error of ±1."""
    x, y = np.indices((11, 11)).reshape(2, -1)
    return np.column_stack([x, y, step * x + (x + y) % 3 - 1.0])


@pytest.mark.parametrize("mark", MARKS)
@pytest.mark.parametrize("rows", [[0], [6], [11], range(1, 9)])
@pytest.mark.parametrize("units", ["mm", "inch"])
def test_a_marked_point_is_left_out_of_a_table_and_a_grid(read, mark, rows, units):
    points, size = marked(mark, rows), 25.4 if units == "inch" else 1
    clean = np.delete(POINTS, rows, axis=0)
    grid = matrix(points[:, 2].reshape(3, 4), form="{}")
    for text, keys, factors in ((table(points), {}, size), (grid, {"pitch": PITCH}, [1, 1, size])):
        found = read(text, units=units, **keys)
        assert found.stacked() == pytest.approx(clean * factors)
        assert f"took {float(mark):.10g} for an empty point" in found.warnings[0]
        assert f"left out {len(rows)} empty" in found.warnings[1]


def test_marks_of_both_signs_and_in_every_coordinate(read):
    text = table(marked(9999)) + "-9999,-9999,-9999\n1e38,1e38,1e38\n"
    assert read(text).stacked() == pytest.approx(maps.MEASURED)


def test_a_mark_neither_hides_a_grids_axes_nor_makes_one(read):
    heights = marked(-9999)[:, 2].reshape(3, 4)
    found = read(matrix(np.column_stack([[0, 20, 40], heights])), pitch=PITCH)
    assert found.stacked() == pytest.approx(maps.MEASURED)
    rising = np.vstack([[-9999, 0.001, 0.002, 0.003], HEIGHTS[1:]])
    assert len(read(matrix(rising), pitch=PITCH).lines) == 11


def test_a_mark_among_deviations_from_a_nominal_height(read):
    found = read("x,y,z,dev\n" + lines_of("{x},{y},99.99,{z}", marked(-9999)))
    assert found["z"] == pytest.approx(99.99 + maps.MEASURED[:, 2])


@pytest.mark.parametrize("mark", [-9999.0, 1e38])
@pytest.mark.parametrize(
    ("write", "written"),
    [(maps.sdf_text, 1000), (maps.x3p, 1e-3), (maps.gwyddion, 1e-3), (maps.candle, 1)],
)
def test_a_mark_in_an_instruments_map(read, monkeypatch, write, written, mark):
    heights = marked(mark / written)[:, 2].reshape(3, 4)
    monkeypatch.setattr(maps, "GAPPED", heights)
    monkeypatch.setattr(maps, "HEIGHTS", heights)
    found = read(write())
    assert found["z"] == pytest.approx(maps.MEASURED[:, 2])
    assert "for an empty point" in found.warnings[0]


@pytest.mark.parametrize("size", [100, -100, 1000, 10_000])
def test_nines_near_the_parts_size_are_readings(read, size):
    points = POINTS + np.array([0, 0, size])
    found = read(table(points.round(3)))
    assert found.stacked() == pytest.approx(points) and not found.warnings


def test_nines_on_a_slope_are_readings_only_where_they_fit_it(read):
    points = slope()
    assert 999 in points[:, 2]
    found = read(table(points))
    assert found.stacked() == pytest.approx(points) and not found.warnings
    with pytest.raises(InputError, match="no_data: is needed, as 999, on line 2,"):
        read(table(marked(999, [0], points)))


def test_rows_at_0_and_999_are_places(read):
    points = np.array([[x, y, y / 1000 % 0.003] for x in (0, 999) for y in range(5)])
    assert read(table(points)).stacked() == pytest.approx(points)


@pytest.mark.parametrize(
    ("mark", "rows", "size"), [(0, [6], 12), (-1, [2, 6], 0), (9999, [6], 9950)]
)
def test_a_doubtful_number_is_settled_by_the_key(read, mark, rows, size):
    points = marked(mark, rows, POINTS + np.array([0, 0, size]))
    with pytest.raises(
        InputError, match=rf"no_data = \[{mark}\] if it is a mark, or no_data = \[\]"
    ):
        read(table(points))
    found = read(no_data=[mark])
    assert found.stacked() == pytest.approx(np.delete(points, rows, axis=0))
    assert "left out" in found.warnings[0]
    assert read(no_data=[]).stacked() == pytest.approx(points)


def test_a_stray_reading_stays(read):
    assert read(table(marked(7.5))).stacked() == pytest.approx(marked(7.5))


def test_a_mark_in_another_length_stops_the_job(read, tmp_path):
    with pytest.raises(InputError, match='line 14, column 1 "x": -9999 lies far'):
        read(table(POINTS) + "-9999,0,0.001\n")
    (path := tmp_path / "trace.csv").write_text("z,deviation_um\n0,1.5\n1,-9999\n2,0.5\n3,2\n")
    with pytest.raises(InputError, match=r"line 3, column 2 .*: -9999 lies far"):
        read_table(path, [Wanted("z"), Wanted("deviation", blanks=True)])
    trace = {"radius": 40, "heights_um": [1, 2, -9999, 0]}
    with pytest.raises(InputError, match=r"trace\.heights_um: reading 3: -9999 lies far"):
        cadplug.run(cadplug.FlatnessJob(trace=trace))


@pytest.mark.parametrize(("mark", "keys"), [(-9999, {}), (-1, {"no_data": -1})])
def test_a_job_gets_the_flatness_of_the_clean_file(tmp_path, mark, keys):
    """A square with one corner raised by h has a zone of h / 2."""
    corners = "0,0,0\n50,0,0\n0,50,0\n50,50,0.008\n"
    (path := tmp_path / "face.csv").write_text(f"{HEADER}{corners}25,25,{mark}\n")
    result = cadplug.run(cadplug.FlatnessJob(points={"file": path, **keys}))
    assert result.figures["flatness_um"] == pytest.approx(4)
    assert "left out 1 empty point of 5, on line 6" in " ".join(result.warnings)
