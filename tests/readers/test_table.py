import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exporters
from cadplug.jobs.tables.data_file import DataFile
from cadplug.readers.marks import is_usual_mark
from cadplug.readers.table import Wanted, read_table, sheet
from exporters.options import Options
from geometry.base.errors import CadplugError, InputError, LimitError
from geometry.shapes.error_map import ErrorMap

XYZ = [Wanted("x"), Wanted("y"), Wanted("z", aliases=("deviation",))]
POINTS = np.array([[0.5, -2, 0.013], [12.25, 4, -0.002], [1300.5, 6.5, 0.02]])
ROWS = "0.5,-2,0.013\n12.25,4,-0.002\n1300.5,6.5,0.02\n"
SPACED = ROWS.replace(",", " ")
GERMAN = ROWS.replace(",", ";").replace(".", ",")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "table.csv"


@pytest.fixture(scope="module")
def read(path):
    def read(content, wanted=XYZ, **keys):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, wanted, **keys)

    return read


def each_row(pattern, rows=ROWS):
    return "".join(pattern.format(row, n=n) + "\n" for n, row in enumerate(rows.splitlines(), 1))


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        GERMAN,
        GERMAN.replace(";", " "),
        GERMAN.replace(";", ", "),
        GERMAN.replace("1300", "1.300"),
        GERMAN.replace("1300", "1\u00a0300"),
        GERMAN.replace("0,5;", "0.5;", 1),
        ROWS.replace("1300.5", '"1,300.5"'),
        ROWS.replace("-", "−"),
        ROWS.replace("-2", "2-"),
        ROWS.replace("0.013", "1.3D-02"),
        ROWS.replace(",", " \t ").replace("\t", "", 1),
        ROWS.replace(",", "\t").replace("\t", "\t\t", 1),
        "sep=|\n" + ROWS.replace(",", "|"),
        "3\n" + SPACED,
        "# x y z\n" + SPACED,
        "Plate 7 of 12\nPoints: 3\n03.02.2026 09:15\n\n" + SPACED + "End of report\n",
        "Diameter;400;\nX;Y;Z\n;;\n" + GERMAN + ";;\n",
        "X (mm)  Y (mm)  Z (mm)\n------  ------  ------\n" + SPACED,
        '"X\n(mm)","Y\n(mm)","Z\n(mm)"\n' + ROWS,
        "x,y,z\n" + ROWS.replace("\n", "\n\n# next page\nx,y,z\n", 1),
        "x,y,z,remark\n" + ROWS.replace("\n", ',"burr, 2 mm"\n', 1),
        "x,y,z\n" + each_row("{n},{}"),
        ",x,y,z\n" + each_row("{n},{}"),
        "X nom,X actual,Y actual,Z actual\n" + each_row("7,{}"),
        "#,x,y,z\n" + each_row("#{n},{}"),
        each_row("{n},{},0.001,-0.002,1"),
        each_row("{n},{},0,(0.002),1"),
        each_row("{},0,0,-1"),
        each_row("Point {n} {}", SPACED),
        each_row("P{n};{};", GERMAN),
        each_row('"{}"'),
        each_row("{} # checked"),
        "Resolution 0.1 (um)\nUnit 7 M\nProbe 2.0 mm\n" + SPACED,
        "Z1,X1,Y1\n" + "".join(f"{z},{x},{y}\n" for x, y, z in POINTS),
        "".join(f"Z: {z} X: {x} Y: {y}\n" for x, y, z in POINTS),
        ROWS + "\nOperator,Smith,passed\n",
    ],
)
def test_one_table_saved_in_many_ways(read, text):
    data = read(text)
    assert data.stacked().tolist() == POINTS.tolist()
    assert data.warnings == ()


@pytest.mark.parametrize(
    ("text", "keys", "factors"),
    [
        ("x_in,y_in,deviation_um\n" + ROWS, {}, [25.4, 25.4, 1e-3]),
        ("X (in),Y [Inch],Z/µm\n" + ROWS, {}, [25.4, 25.4, 1e-3]),
        ("X in mm;Y in mm;Z in µm\n" + GERMAN, {"default_units": "inch"}, [1, 1, 1e-3]),
        ("x y z\nm m m\n" + SPACED, {}, 1000),
        ("no x y z\n[cm] [cm] [nm]\n" + each_row("P{n} {}", SPACED), {}, [10, 10, 1e-6]),
        ("x,y,z\nmm,mm,мкм\n" + ROWS, {}, [1, 1, 1e-3]),
        ("Units: inch\n" + ROWS, {}, 25.4),
        ("All dimensions in inches\n" + ROWS, {}, 25.4),
        ("x,y,z,unit\n" + each_row("{},inch"), {}, 25.4),
        (each_row("{} µm"), {}, [1, 1, 1e-3]),
        (ROWS, {"default_units": "inch"}, 25.4),
        ("x_mm,y_mm,z\n" + ROWS, {"units": "um"}, [1, 1, 1e-3]),
    ],
)
def test_units(read, text, keys, factors):
    assert read(text, **keys).stacked() == pytest.approx(POINTS * factors, rel=1e-14)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp437"])
def test_microns_in_any_encoding(read, encoding):
    data = read(("Prüfling\nx,y,z (µm)\n" + ROWS).encode(encoding))
    assert data.stacked() == pytest.approx(POINTS / [1, 1, 1000])


def test_other_quantities_labels_and_blanks(read):
    wanted = [
        Wanted("power", "kw", blanks=True),
        Wanted("temperature", "c"),
        Wanted("day", None, text=True),
        Wanted("force", "n", optional=True),
    ]
    data = read("Day,Temperature (°F),power_w\nMon,212,1500\nTue,32,\n", wanted)
    assert data["power"] == pytest.approx([1.5, np.nan], nan_ok=True)
    assert data["temperature"] == pytest.approx([100, 0])
    assert (data.labels["day"], data.lines.tolist()) == (["Mon", "Tue"], [2, 3])
    assert "force" not in data


def test_headings_and_columns_beat_the_order(read):
    assert read("Z,Y,X\n" + ROWS)["x"].tolist() == POINTS[:, 2].tolist()
    data = read("a,b,c\n" + ROWS, columns=["C", 1, "2"])
    assert data.stacked().tolist() == POINTS[:, [2, 0, 1]].tolist()
    assert data.taken["x"] == 'column 3 "c", in mm'


def test_a_data_frames_column_numbers_are_no_point(read):
    data = read("0,1,2\n0.5,1.5,2.5\n")
    assert data.stacked().tolist() == [[0.5, 1.5, 2.5]]
    assert "columns' numbers" in data.warnings[0]


def test_decimal_settles_a_doubtful_mark(read):
    text = "1,250\t2,500\t3,125\n"
    assert read(text, decimal=",").stacked().tolist() == [[1.25, 2.5, 3.125]]
    assert read(text, decimal=".").stacked().tolist() == [[1250, 2500, 3125]]
    assert read(text.replace("\t", ";")).stacked().tolist() == [[1.25, 2.5, 3.125]]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (each_row("P{n},{}") + "Mean,437.75,2.83,0.01\n", 'line 4, "Mean,437.75,2.83,0.01", was'),
        ("r,angle,z\n" + ROWS, 'took column 1 "r" as x, column 2 "angle" as y'),
        ("Plate (inch)\n" + ROWS, "column 1 names no unit in a file that mentions inches"),
        ("x,y,z (steps)\n" + ROWS, "no known unit"),
    ],
)
def test_what_is_left_out_or_guessed_is_said(read, text, warning):
    data = read(text)
    assert data.stacked().tolist() == POINTS.tolist()
    assert warning in " ".join(data.warnings)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (ROWS.replace("12.25", "12.2S"), {}, 'line 2, column 1: "12.2S" is not a number'),
        (ROWS.replace("0.013", "O.013"), {}, 'line 1, column 3: "O.013" is not a number'),
        (ROWS.replace("12.25", "1_2"), {}, "line 2"),
        (ROWS.replace("12.25", "1e999"), {}, "line 2"),
        (ROWS.replace("12.25", "1e99"), {}, "too large"),
        (ROWS.replace("12.25", "12,25"), {}, "line 2, .* has 4 values where the other rows have 3"),
        (ROWS.replace("\n", "\nprobe crashed\n", 1), {}, "line 2, .* not a row of numbers"),
        (ROWS + "7.5,1", {}, "line 4, .* has 2 values"),
        (ROWS + "a,b,c", {}, "line 4"),
        ("x,y,z\n#N/A,#N/A,#N/A\n" + ROWS, {}, "line 2"),
        ("x,y,z\n,,4\n" + ROWS, {}, "line 2, .* empty"),
        ("1,250\t2,500\t3,125\n", {}, "line 1, column 1: 1,250 could be 1.250 or 1250; set"),
        (GERMAN + "1.250;1;1", {}, "line 4, column 1: 1.250 could be"),
        (ROWS, {"decimal": ","}, 'not a number with decimal = ","'),
        ("x,y,z\n1,5,2,5,3,5\n2,5,7,5,3,6\n", {}, "3 names and the rows have 6"),
        (each_row("{},7.5"), {}, "columns: is needed to tell which are x, y, z"),
        ("x,y,z,Z\n" + each_row("{},7.5").upper(), {"columns": ["x", "y", "z_"]}, "could each be"),
        ("x,y,height\n" + ROWS, {"columns": ["x", "y", "hieght"]}, "did you mean height"),
        (ROWS, {"columns": [1, 2, 9]}, "no column 9"),
        (ROWS, {"columns": [1, 2, 2]}, "twice"),
        (ROWS, {"columns": [1, 2]}, "one column for each of x, y, z"),
        ("x_mm,y_mm,z_mm\n" + ROWS, {"units": "inch"}, "the file says mm"),
        ("x,y (deg),z\n" + ROWS, {}, "where a length is needed"),
        (ROWS.replace("0.02", "20um"), {}, "line 3, .* not in the unit of the rows above"),
        ("1,2\n3,4\n", {}, "has none for z"),
        ("x,y,z\n", {}, "no rows"),
        ("", {}, "no rows"),
        (b"PK\x03\x04sheet", {}, "save it as plain text or CSV"),
    ],
)
def test_refusals_name_the_cause(read, text, keys, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(text, **keys)


def test_limits(read, monkeypatch):
    with pytest.raises(LimitError, match="one row on each line"):
        read("1," * 10_001)
    monkeypatch.setattr(sheet, "MAX_LINES", 2)
    with pytest.raises(LimitError, match="more lines"):
        read(ROWS)


def test_a_job_table_names_its_own_key(read, path):
    read(ROWS)
    with pytest.raises(InputError, match=r"points\.columns"):
        DataFile(file=path, columns=[1, 2, 7]).read(XYZ, "mm", "points")


@pytest.mark.parametrize("units", ["mm", "inch"])
def test_our_own_maps_read_back(path, units):
    exporters.csv.write(path, ErrorMap(POINTS[:, :2], POINTS[:, 2]).table(), Options(units))
    assert read_table(path, XYZ).stacked() == pytest.approx(POINTS, abs=2e-8)


@pytest.mark.slow
def test_a_million_rows_and_one_fault_among_them(read):
    points = np.random.default_rng(0).normal(size=(1_000_000, 3)).round(5)
    text = "%.5f;%.5f;%.5f\n".replace(";", "\t") * len(points) % tuple(points.ravel())
    assert (read(text.replace(".", ",")).stacked() == points).all()
    with pytest.raises(InputError, match="line 1000001"):
        read(text + "1\t2\t3\t4\n" + ROWS.replace(",", "\t"))


coordinates = (
    st.integers(-99_999_999, 99_999_999)
    .map(lambda count: count / 10_000)
    .filter(lambda value: not is_usual_mark(np.array([value])).any())
)


@st.composite
def tables(draw):
    """Points, the cells of their file, its separator, and the lines above."""
    points = draw(
        st.lists(st.tuples(coordinates, coordinates, coordinates), min_size=4, max_size=8)
    )
    separator = draw(st.sampled_from([",", ";", "\t", " ", "   ", " ; ", ", "]))
    quote = draw(st.sampled_from(["", '"']))
    mark = draw(st.sampled_from("." if "," in separator and not quote else ".,"))
    form = draw(st.sampled_from(["{:.4f}", "{:+.6f}", "{:.8E}"]))
    numbered, probed = draw(st.booleans()), draw(st.booleans())
    rows = [
        [str(n)] * numbered
        + [
            quote + form.format(v).replace(".", mark) + quote
            for v in point + (0, 0.6, 0.8) * probed
        ]
        for n, point in enumerate(points, 1)
    ]
    above = draw(st.sampled_from([[], ["Plate"], ["Größe 7", "03/02/26 09:15:02", ""]]))
    if draw(st.booleans()):
        names = ["No"] * numbered + draw(st.sampled_from([["x", "y", "z"], ["X_MM", "Y", "Z[mm]"]]))
        above = [*above, separator.join(names + ["I", "J", "K"] * probed)]
    return points, rows, separator, above, int(numbered)


@settings(max_examples=150)
@given(
    tables(),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
)
def test_any_dialect_gives_the_same_numbers(read, table, line_end, encoding):
    points, rows, separator, above, _ = table
    text = line_end.join(above + [separator.join(row) for row in rows])
    assert read(text.encode(encoding)).stacked().tolist() == [list(point) for point in points]


@settings(max_examples=150)
@given(tables(), st.integers(0, 99), st.integers(0, 2), st.sampled_from(["", "1.O", "abc", "nan"]))
def test_a_damaged_cell_is_never_passed_over(read, table, row, axis, damage):
    _, rows, separator, above, first = table
    rows[row % len(rows)][first + axis] = damage
    with pytest.raises(InputError, match=f"line {len(above) + row % len(rows) + 1},"):
        read("\n".join(above + [separator.join(row) for row in rows]))


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'012.,;\t "\n\n-e#xyz(', "mm", "1,2,3\n", "sep="]), max_size=40))
def test_any_text_gives_finite_numbers_or_a_message(read, pieces):
    try:
        data = read("".join(pieces))
    except CadplugError as error:
        assert error.file.name == "table.csv"
    else:
        assert np.isfinite(data.stacked()).all()
