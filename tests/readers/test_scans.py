"""Tables of points and grids of heights: the measured face is read, or the job asks."""

import itertools
from functools import partial

import numpy as np
import pytest

import cadplug
from cadplug.readers.table import Wanted, read_table
from geometry.base.errors import InputError
from tests.support import ROOT
from tests.support.scans import HEIGHTS, PITCH, POINTS, lines_of, matrix, read_capped, read_scan

FAULTS = ROOT / "fixtures/reference/faults"
ROWS = lines_of("{x},{y},{z}")
BOTH = lines_of("{x},{y},0,{x},{y},{z}")


@pytest.fixture
def read(tmp_path):
    return partial(read_scan, tmp_path / "face.csv")


def flatness_of(file, units="mm", **keys):
    job = cadplug.FlatnessJob(units=units, points={"file": file, **keys})
    return cadplug.run(job)


@pytest.mark.parametrize(
    ("name", "microns"),
    [
        ("hash-comment", 3.667),
        ("hash-comment-plain", 3.667),
        ("nominal-columns", 3.667),
        ("deviation-column", 3.667),
        ("theo-actl", 3.667),
        ("probe-header", 3.667),
        ("probe-log", 3.667),
        ("workbook", 5.167),
    ],
)
def test_files_that_were_misread(name, microns):
    figures = cadplug.run(FAULTS / f"{name}.toml").figures
    assert figures["flatness_um"] == pytest.approx(microns, abs=5e-4)


def test_a_grid_needs_its_pitch_in_the_jobs_units():
    with pytest.raises(InputError, match=r"points\.pitch: is needed"):
        cadplug.run(FAULTS / "height-grid.toml")
    file = FAULTS / "height-grid.csv"
    figures = flatness_of(file, pitch=[20, 25]).figures
    assert figures["flatness_um"] == pytest.approx(4.514, abs=5e-4)
    inches = flatness_of(file, "inch", pitch=1).figures
    assert inches["flatness_um"] == pytest.approx(4.514 * 25.4, rel=2e-4)


def test_a_flatness_of_exactly_zero_is_suspect(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,z\n" + lines_of("{x},{y},12"))
    assert "nominal" in " ".join(flatness_of(tmp_path / "a.csv").warnings)


@pytest.mark.parametrize(
    "text",
    [
        "No,X,Y,Z\n" + lines_of("{n},{x},{y},{z}") + "#13,40,10,0.009\n",
        "Z,Y,X\n" + "#1,1,1\n" * 20 + lines_of("{z},{y},{x}"),
        lines_of("P{n} {x} {y} {z}") + "#13 40 10 0.009\n",
        lines_of("#{n};{x};{y};{z}") + "##13;40;10;0.009\n",
        ROWS.replace("\n", "\n#2 was probed again\n", 1),
        "X,Y,Z,X meas,Y meas,Z meas\n" + BOTH,
        "THEO X,THEO Y,THEO Z,ACTL X,ACTL Y,ACTL Z\n" + BOTH,
        "Soll X,Soll Y,Soll Z,Ist X,Ist Y,Ist Z\n" + BOTH,
        "Xnom,Ynom,Znom,Xact,Yact,Zact\n" + BOTH,
        "NomX,NomY,NomZ,X,Y,Z\n" + BOTH,
        "X nom,Y nom,Z nom,Z actual [mm]\n" + lines_of("{x},{y},0,{z}"),
        "X,Y,Nominal,Actual,Tol\n" + lines_of("{x},{y},0,{z},0.01"),
        "X,Y,Z,Z tol\n" + lines_of("{x},{y},{z},0.0{n}"),
        "X,Y,Z,Dev\n" + lines_of("{x},{y},{z},{z}"),
        "x,y,height,error\n" + lines_of("{x},{y},{z},0.00{n}"),
        lines_of("{x},{y},{z},bad"),
        "Pt,X,Y,Dev,Tol\n" + lines_of("{n},{x},{y},{z},0.01"),
        "0 75 4\n0 40 3\n-1 2 50\n\n\n" + lines_of("{x} {y} {z}"),
        "0,75,4\n0,40,3\n-1,2,50\n" + ROWS,
        lines_of("{x} {y} {z} 0 0 0 0 0 0"),
        lines_of("{x} {y} {z} 90 0 0 0 0 0"),
        lines_of("{x},{y},{z},0"),
        lines_of("{n},{x},{y},{z},0,0,1"),
    ],
)
def test_the_measured_points_are_found(read, text):
    data = read(text)
    assert data.stacked().tolist() == POINTS.tolist()
    assert data.warnings == ()


@pytest.mark.parametrize(
    ("header", "row", "scale"),
    [
        ("X,Y,Z,I,J,K,Dev", "{x},{y},12,0,0,1,{z}", 1),
        ("X,Y,Z,I,J,K,Dev", "{x},{y},12,0,0,-1,{z}", -1),
        ("X,Y,Z,Abweichung (µm)", "{x},{y},12,{z}", 1e-3),
        ("X,Y,Z,K,dX,dY,dZ", "{x},{y},12,-1,0.1,0.2,{z}", 1),
    ],
)
def test_a_nominal_height_gets_its_deviation(read, header, row, scale):
    data = read(f"{header}\n{lines_of(row)}")
    assert data["z"] == pytest.approx(12 + scale * POINTS[:, 2], abs=1e-12)
    assert "nominal" in data.warnings[0]


def test_a_second_z_is_named(read):
    data = read("X,Y,Z,Z corrected\n" + lines_of("{x},{y},{z},0.{n}"))
    assert 'not column 4 "Z corrected"' in data.warnings[0]


SLOPING = "".join(f"{x},{y},{x / 7 + y / 3:.3f},{9 * z:.3f}\n" for x, y, z in POINTS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X,Y,Z,X,Y,Z\n" + BOTH, "could each be x"),
        ("X,Y,Z,X.1,Y.1,Z.1\n" + BOTH, "could each be x"),
        ("X,Y,Z,U,V,W\n" + BOTH, "like nominal ones"),
        ("X,Y,Z,Reading\n" + lines_of("{x},{y},5,{z}"), "like nominal ones"),
        ("X,Y,Z,Dev\n" + SLOPING, "like nominal ones"),
        (BOTH, "columns: is needed"),
        ("X nom,Y nom,Z nom\n" + lines_of("{x},{y},0"), "is nominal"),
        ("No,X,Y\n" + lines_of("{n},{x},{y}"), "none for z"),
        ("X,Y,Messpunkt\n" + lines_of("{x},{y},{n}"), "only counts the rows"),
        ("No,X,Y,I,J,K\n" + lines_of("{n},{x},{y},0,0,1"), "is needed|none for z"),
        ("X,Y,Tol\n" + lines_of("{x},{y},0.01"), "none for z"),
        (lines_of("{n},{x},{y}"), "only counts the rows"),
        ("X,Y,Thickness,Error\n" + lines_of("{x},{y},{z},0.{n}"), "columns: is needed"),
        ("X,Y,Z,No\n" + lines_of("{x},{y},{z},{n}") + "4,1,0.1,#13\n", "# before a number"),
        ("r,angle,z\n" + ROWS, "polar"),
        ("0 75 4\n0 40 4\n-1 2 50\n" + lines_of("{x} {y} {z}"), "4 × 4 points, and has 12"),
        ("x,y,z\n" + ROWS + ",5,0.1\n", "line 14, column 1 .* empty"),
        ("x,y,z\n" + ROWS + "5,5,#DIV/0!\n", "line 14"),
        ("x,y,z\n" + lines_of("{x},{y},NaN"), "all its 12 points are empty"),
    ],
)
def test_what_could_be_read_in_two_ways_is_refused(read, text, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text)
    assert "columns = [" not in str(caught.value)


def test_columns_settle_it(read):
    assert not read("X,Y,Z,X meas,Y meas,Z meas\n" + BOTH, columns=["X", "Y", "Z"])["z"].any()
    assert read(matrix(HEIGHTS.T), columns=[1, 2, 3]).stacked().tolist() == HEIGHTS.T.tolist()


def test_other_tables_prefer_the_measured_column_too(tmp_path):
    (tmp_path / "a").write_text("No,depth,gap,gap measured\n1,0.1,0,5\n2,0.2,0,6\n")
    assert read_table(tmp_path / "a", [Wanted("depth"), Wanted("gap")])["gap"].tolist() == [5, 6]
    (tmp_path / "a").write_text("No,depth\n1,0.1\n2,0.2\n")
    with pytest.raises(InputError, match="none for gap"):
        read_table(tmp_path / "a", [Wanted("depth"), Wanted("gap")])


EMPTY_MARKS = ["NaN", "-nan", "No Data", "#N/A", "BAD"]
EMPTY_MARKS += ["1.#QNAN", "1.#QNAN0e+000", "-1.#IND00", "-nan(ind)"]


@pytest.mark.parametrize(
    ("empty", "separator"),
    [*itertools.product(EMPTY_MARKS, ", "), ("", ","), ("---", ";"), ("1,#QNAN", ";")],
)
def test_empty_points_are_left_out_and_counted(read, empty, separator):
    gap = separator.join(["5", "5", empty]) + "\n"
    data = read(gap + ROWS.replace(",", separator) + gap)
    assert data.stacked().tolist() == POINTS.tolist()
    assert data.lines.tolist() == list(range(2, 14))
    assert data.warnings == ("face.csv: left out 2 empty points of 14, the first on line 1.",)


@pytest.mark.parametrize("columns", [3, 4, 5, 6, 9, 40])
@pytest.mark.parametrize(("level", "scatter"), [(0, 0.002), (24, 0.002), (0, 3)])
def test_a_grid_is_never_taken_for_points(read, columns, level, scatter):
    random = np.random.default_rng(columns)
    for rows, slope in itertools.product([3, 4, 5, 9, 30], [0, 2]):
        plane = slope * np.add.outer(np.arange(rows), np.arange(columns))
        heights = (level + scatter * (plane + random.normal(size=(rows, columns)))).round(4)
        with pytest.raises(InputError, match="pitch"):
            read(matrix(heights))
        assert read(matrix(heights), pitch=PITCH)["z"].tolist() == heights.ravel().tolist()


def test_a_sloping_face_is_not_taken_for_a_grid(read):
    points = POINTS + np.outer(POINTS[:, 0], [0, 0, 1])
    assert read(matrix(points)).stacked() == pytest.approx(points)


def labelled(corner, top, side):
    rows = zip(side, matrix(HEIGHTS).splitlines(), strict=True)
    return f"{corner},{top}\n" + "".join(f"{label},{row}\n" for label, row in rows)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (matrix(HEIGHTS), {"pitch": PITCH}),
        ("Plate 7\n" + matrix(HEIGHTS, ";").replace(".", ","), {"pitch": PITCH}),
        (matrix(HEIGHTS * 1000, " ", "{:g}"), {"pitch": PITCH, "units": "um"}),
        ("Unit: µm\n" + matrix(HEIGHTS * 1000, "\t"), {"pitch": PITCH}),
        (labelled("", "A,B,C,D", "123"), {"pitch": PITCH}),
        (labelled("", "0,1,2,3", "012"), {"pitch": PITCH}),
        (labelled("0", "0,25,50,75", [0, 20, 40]), {"pitch": PITCH}),
        (labelled("", "0,25,50,75", [0, 20, 40]), {}),
        (labelled("y/x", "0,25,50,75", [0, 20, 40]), {}),
    ],
)
def test_one_grid_saved_in_many_ways(read, text, keys):
    assert read(text, **keys).stacked() == pytest.approx(POINTS)


@pytest.mark.parametrize("empty", ["NaN", "--", "BAD"])
def test_a_round_face_in_a_square_grid(read, empty):
    y, x = np.indices((9, 9))
    heights = np.where(np.hypot(x - 4, y - 4) <= 4, np.sin(x + 3 * y).round(4), np.nan)
    data = read(matrix(heights, " ").replace("nan", empty), pitch=(1, 1))
    assert data.stacked().tolist() == np.dstack([x, y, heights])[np.isfinite(heights)].tolist()


def test_a_grid_keeps_the_places_of_its_empty_points(read):
    data = read(",1.5,2.5,\n3.5,NaN,5.5,6.5\n,,,\n,7.5,8.5,\n", pitch=(2, 3), origin=(-10, 5))
    places = [(1, 0), (2, 0), (0, 1), (2, 1), (3, 1), (1, 3), (2, 3)]
    assert data.stacked()[:, :2].tolist() == [[2 * i - 10, 3 * j + 5] for i, j in places]
    assert data.warnings == ("face.csv: left out 9 empty points of 16.",)
    assert read(",NaN,1.5,2.5\n,NaN,4.5,3.5\n", pitch=(2, 3))["x"].tolist() == [2, 4, 2, 4]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("x,y,z\n" + ROWS, {"pitch": PITCH}, "pitch: is for a grid"),
        (ROWS, {"pitch": PITCH, "columns": [1, 2, 3]}, "keep one"),
        (ROWS, {"origin": (1, 1)}, "origin: places a grid"),
        (ROWS, {"sheet": 1}, "sheet: has no effect"),
        (matrix(HEIGHTS.T - HEIGHTS.T[:, :1]), {}, "pitch: is needed"),
        (labelled("", "0,1,2,3", "012"), {}, "pitch: is needed"),
        (matrix(HEIGHTS).replace("0.0030", "O.003"), {"pitch": PITCH}, "line 2, column 1"),
        (matrix(HEIGHTS).replace("0.0030,", ""), {"pitch": PITCH}, "line 2"),
    ],
)
def test_keys_and_grids_that_do_not_fit(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


@pytest.mark.slow
def test_a_grid_just_past_the_limit(tmp_path):
    (tmp_path / "a").write_text(("1.5," * 999 + "1.5\n") * 5001)
    assert "LimitError" in read_capped(tmp_path / "a", "grid")


@pytest.mark.parametrize(
    "text",
    [
        "Name,Type,X,Y,Z\n" + lines_of("P{n},THEO,{x},{y},0.1\nP{n},ACTL,{x},{y},{z}"),
        lines_of("P{n} NOM,{x},{y},0.1\nP{n} MEAS,{x},{y},{z}\nP{n} DEV,0,0,{z}"),
        "Art;X;Y;Z\n" + lines_of("Soll;{x};{y};0.1") + lines_of("Ist;{x};{y};{z}"),
    ],
)
def test_nominal_rows_among_measured_ones_are_left_out(read, text):
    found = read(text)
    assert found.stacked() == pytest.approx(POINTS)
    assert "not measured" in found.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Point,Nominal,,,Actual,,\n,X,Y,Z,X,Y,Z\n" + lines_of("{n},{x},{y},0,{x},{y},{z}"),
        "Ist;Ist;Ist;Soll;Soll;Soll\nX;Y;Z;X;Y;Z\n" + lines_of("{x};{y};{z};{x};{y};0"),
        "Name,X,Y,Z\n" + lines_of("Target {n},{x},{y},{z}"),
        "%\n" + lines_of("X{x:.3f} Y{y:.3f} Z{z:.4f}") + "%\n",
        lines_of("X{x:g}.Y{y:g}.Z{z:.4f}"),
        lines_of("P{n}: X={x}, Y={y}, Z={z}"),
    ],
)
def test_groups_of_headings_and_axis_words(read, text):
    found = read(text)
    assert found.stacked() == pytest.approx(POINTS) and not found.warnings


def test_groups_that_do_not_start_over_their_columns_are_not_guessed(read):
    with pytest.raises(InputError, match="could each be x"):
        read(",Nominal,,,Actual,\nX,Y,Z,X,Y,Z\n" + BOTH)


@pytest.mark.parametrize(("pitch", "key"), [(0, "pitch"), ([-1], "pitch"), ([1, 0], "pitch.2")])
def test_a_bad_pitch_is_named_as_it_was_given(pitch, key):
    with pytest.raises(InputError) as caught:
        flatness_of(FAULTS / "height-grid.csv", pitch=pitch)
    assert caught.value.key == f"points.{key}"


@pytest.mark.parametrize(
    "datum",
    [
        "# Channel: Height\n# Width: 100 mm\n# Height: 60 mm\n# Value units: mm\n"
        + matrix(np.full((3, 4), -5.0), "\t"),
        "x_in,y_in,z_mm\n" + lines_of("{x},{y},-5"),
    ],
)
def test_a_datum_inherits_only_the_keys_that_its_file_can_use(tmp_path, datum):
    (tmp_path / "top.csv").write_text(lines_of("{x},{y},{z}", POINTS * 1000))
    (tmp_path / "datum.txt").write_text(datum)
    points = {"file": tmp_path / "top.csv", "columns": [1, 2, 3], "units": "um"}
    job = cadplug.FlatnessJob(points=points, datum={"file": tmp_path / "datum.txt"})
    assert cadplug.run(job).figures["thickness_mm"] == pytest.approx(5 + HEIGHTS.mean())
