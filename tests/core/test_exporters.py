import csv
import math
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
import trimesh

from exporters.options import Options
from exporters.rows import as_lines
from geometry.base.errors import BuildError
from geometry.curves.contour import Contour, Region
from geometry.curves.segments import Spline
from geometry.shapes.assembly import Assembly, CutSequence
from geometry.shapes.bodies import Prism, Revolution
from geometry.shapes.drawing import Drawing, DrawingLayer
from geometry.shapes.findings import Check, Figure, Findings
from geometry.shapes.report import Chart, Panel, Series
from geometry.shapes.table import Table
from tests.support import export

PARABOLA = Contour((Spline.fit(lambda x: np.column_stack([x, x**2 / 20]), -10, 10),))
DRAWING = Drawing((DrawingLayer("profile", (PARABOLA.closed_through(),)),))


def slab(left, right):
    corners = [(left, 0), (right, 0), (right, 5), (left, 5)]
    return Prism((Region(Contour.polyline(corners, closed=True)),), 0, 2)


TOUCHING = CutSequence.of([(1, slab(50, 51)), (2, slab(51, 51.000001)), (3, slab(51.000001, 53))])


@pytest.mark.parametrize(
    ("options", "insunits", "entities"),
    [
        (Options(), 4, ["LWPOLYLINE"]),
        (Options("inch"), 1, ["LWPOLYLINE"]),
        (Options(dxf_version="R12"), 0, ["POLYLINE"]),
        (Options(dxf_curves="splines"), 4, ["SPLINE", "LWPOLYLINE"]),
    ],
)
def test_dxf_follows_the_curve_in_every_form(tmp_path, options, insunits, entities):
    export(tmp_path / "a.dxf", DRAWING, options)
    document = ezdxf.readfile(tmp_path / "a.dxf")
    assert document.header.get("$INSUNITS", 0) == insunits
    assert [entity.dxftype() for entity in document.modelspace()] == entities
    entity = document.modelspace()[0]
    pieces = [entity] if entity.dxftype() == "SPLINE" else list(entity.virtual_entities())[:-1]
    x, y, _ = np.array([p for piece in pieces for p in piece.flattening(1e-6)]).T / options.scale
    assert np.ptp(x) == pytest.approx(20)
    assert (abs(y - x**2 / 20) / np.hypot(1, x / 10)).max() < 1e-3


@pytest.mark.parametrize("contour", [PARABOLA, PARABOLA.closed_through()])
def test_a_polyline_is_written_as_the_library_writes_it(tmp_path, contour):
    export(tmp_path / "ours.dxf", Drawing((DrawingLayer("Zahnlücke", (contour,)),)), Options())
    ezdxf.readfile(tmp_path / "ours.dxf").saveas(tmp_path / "theirs.dxf")
    ours, theirs = (
        (tmp_path / name).read_text("utf-8").split("\nENTITIES\n")[1].split("ENDSEC")[0]
        for name in ("ours.dxf", "theirs.dxf")
    )
    assert "LWPOLYLINE" in ours
    assert ours == theirs


def test_touching_layers_stay_watertight_in_stl(tmp_path):
    export(tmp_path / "a.stl", TOUCHING, Options())
    mesh = trimesh.load(tmp_path / "a.stl")
    assert mesh.is_watertight
    assert mesh.nondegenerate_faces().all()
    assert mesh.volume == pytest.approx(30, rel=1e-5)


def test_the_chord_tolerance_is_absolute(tmp_path):
    section = Region(Contour.polyline([(0, 0), (200, 0), (200, 9), (0, 9)], closed=True))
    export(tmp_path / "a.stl", Assembly.single("disc", Revolution(section)), Options())
    mesh = trimesh.load(tmp_path / "a.stl")
    rim = mesh.vertices[mesh.faces[abs(mesh.face_normals[:, 2]) < 0.5]]
    middles = (rim + rim[:, [1, 2, 0]]) / 2
    assert 200 - np.hypot(middles[..., 0], middles[..., 1]).min() < 2e-3


@pytest.mark.parametrize("units", ["mm", "inch"])
def test_glb_is_named_and_in_metres(tmp_path, units):
    export(tmp_path / "a.glb", TOUCHING, Options(units))
    scene = trimesh.load(tmp_path / "a.glb")
    assert sorted(scene.geometry) == ["pass-001", "pass-002", "pass-003"]
    assert scene.extents == pytest.approx([0.003, 0.002, 0.005], rel=1e-4)


def test_an_inch_step_has_its_true_size_and_leaves_cadquery_in_millimetres(tmp_path):
    import cadquery as cq

    export(tmp_path / "a.step", Assembly.single("slab", slab(0, 3)), Options("inch", "it's\né"))
    text = (tmp_path / "a.step").read_text(encoding="utf-8")
    assert "'INCH'" in text
    assert r"PRODUCT('it''s \X2\00E9\X0\ slab'" in text
    shape = cq.importers.importStep(str(tmp_path / "a.step"))
    assert shape.val().Volume() == pytest.approx(30)
    shape.export(str(tmp_path / "b.step"))
    assert "'INCH'" not in (tmp_path / "b.step").read_text()


def test_csv_in_inches_with_text_that_stays_text(tmp_path):
    columns = {"x_mm": np.array([25.4, -1e-12]), "area_mm2": [645.16, None], "=A1": ["=1+1", "a,b"]}
    export(tmp_path / "a.csv", Table(columns), Options("inch"))
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines())) == [
        ["x_in", "area_in2", "'=A1"],
        ["1.000000000", "1", "'=1+1"],
        ["0.000000000", "", "a,b"],
    ]


@pytest.mark.parametrize("field", [".0f", ".1f", ".3f", ".4f", ".9f", ".10f", ".12g"])
def test_rows_have_the_digits_that_python_gives(field):
    random = np.random.default_rng(1)
    halves = (np.arange(-500, 500) + 0.5) / 10 ** int(field[1:-1])
    columns = [halves, halves + 12, np.nextafter(halves, 0), np.arange(-500, 500) / 1024]
    columns += [random.normal(size=1000) * 10.0**power for power in (-300, -9, -4, 0, 5, 11, 300)]
    columns.append(np.resize([0.0, 1.0, -1.0, 9.99999999996, 10.0, -100.0, 99_999.5], 1000))
    for column in columns:
        expected = [f"X{a:z{field}} Y{b:z{field}} F1." for a, b in pairwise(column)]
        text = as_lines(f"X%{field} Y%{field} F1.\n", [column[:-1], column[1:]])
        assert text.splitlines() == expected


def test_csv_refuses_nan(tmp_path):
    with pytest.raises(BuildError):
        export(tmp_path / "a.csv", Table({"x_mm": np.array([math.nan])}), Options())


def test_text_stays_text_in_a_report(tmp_path):
    text = "</script><script>evil()"
    chart = Chart(text, text, (Series(text, [text], [1.0]),))
    panels = (Panel(text, chart, text), Panel("", Table({text: [text]})))
    figures = {text: Figure(text, text, text)}
    findings = Findings(text, {text: text}, figures, (Check(text, False),), (text,))
    export(tmp_path / "a.html", panels, Options(findings=findings))
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<script>evil" not in page
    assert page.count("&lt;script&gt;evil()") == 16
