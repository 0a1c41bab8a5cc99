"""DXF profiles as users bring them."""

import math
import random

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import Matrix44
from hypothesis import given, settings
from hypothesis import strategies as st

from cadplug.jobs.tables.dxf_input import DxfKeys, dxf_contour, dxf_region, refuse_dxf_keys
from geometry.base.errors import CadplugError, InputError, LimitError
from geometry.curves.segments import Arc, Line
from tests.support import third_party

SLOT_AREA = 8 * 4 + math.pi * 4


def drawing(units=4, version="R2010"):
    document = ezdxf.new(version, units=units)
    return document, document.modelspace()


def saved(document, folder, **options):
    document.saveas(folder / "profile.dxf", **options)
    return folder / "profile.dxf"


def read(path, units="mm", **keys):
    return dxf_contour(path, DxfKeys(**keys), "tool.file", units)


def size(contour):
    return np.ptp(contour.sample(1e-5), axis=0)


def add_slot(space, **attributes):
    """12 × 4, with round ends, from x = 10 to 22."""
    space.add_line((12, 0), (20, 0), attributes)
    space.add_line((12, 4), (20, 4), attributes)
    space.add_arc((20, 2), 2, -90, 90, dxfattribs=attributes)
    space.add_arc((12, 2), 2, 90, 270, dxfattribs=attributes)


def add_side(space, a, b, bulge, chance):
    """One side of an outline, in any of the ways that programs write it."""
    if chance.random() < 0.5:
        a, b, bulge = b, a, -bulge
    way = chance.choice(["light", "heavy", "flipped", "plain", "spline", "ellipse"])
    if way == "light":
        space.add_lwpolyline([(*a, bulge), (*b, 0)], format="xyb")
    elif way == "heavy":
        space.add_polyline2d([(*a, bulge), (*a, bulge), (*b, 0)], format="xyb")
    elif way == "flipped":
        points = [(-a[0], a[1], -bulge), (-b[0], b[1], 0)]
        space.add_lwpolyline(points, format="xyb", dxfattribs={"extrusion": (0, 0, -1)})
    elif not bulge:
        space.add_line(a, b) if way == "plain" else space.add_open_spline([a, a, b, b])
    else:
        centre, start, end, radius = ezdxf.math.bulge_to_arc(a, b, bulge)
        arc = space.add_arc(centre, radius, math.degrees(start), math.degrees(end))
        if way != "plain":
            arc.to_spline() if way == "spline" else arc.to_ellipse()


@pytest.mark.slow
@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([0, 0, 1e-5, 2e-3]))
def test_an_outline_survives_any_order_direction_entity_gap_and_copy(tmp_path, seed, gap):
    chance = random.Random(seed)
    count = chance.randint(3, 7)
    corners = [
        np.array([30 + 20 * math.cos(a), 20 * math.sin(a)])
        for a in np.arange(count) * math.tau / count + chance.random()
    ]
    sides = [(corners[k - 1], corners[k], chance.choice([0, 0.3, -0.1])) for k in range(count)]
    chord = 40 * math.sin(math.pi / count)
    turns = [4 * math.atan(bulge) for *_, bulge in sides if bulge]
    area = count * 200 * math.sin(math.tau / count)
    area += sum(chord**2 / 8 * (t - math.sin(t)) / math.sin(t / 2) ** 2 for t in turns)
    sides = [(a, b + gap * np.array([chance.random(), -chance.random()]), k) for a, b, k in sides]
    sides += chance.sample(sides, 2)
    chance.shuffle(sides)
    document, space = drawing()
    for a, b, bulge in sides:
        add_side(space, tuple(a), tuple(b), bulge, chance)
    contour, warnings = read(saved(document, tmp_path, fmt=chance.choice(["asc", "bin"])))
    assert contour.closed
    assert contour.area == pytest.approx(area, abs=1e-6 + 150 * gap)
    assert {type(segment) for segment in contour.segments} <= {Line, Arc}
    assert gap > 1e-3 or not warnings


def test_blocks_nest_turn_mirror_and_stretch(tmp_path):
    document, space = drawing()
    add_slot(document.blocks.new("slot", base_point=(10, 0)))
    document.blocks.new("outer").add_blockref("slot", (1, 0), {"rotation": 90})
    space.add_blockref("outer", (5, 5), {"xscale": -3, "yscale": 2, "layer": "Tool"})
    contour, _ = read(saved(document, tmp_path), layer="tool")
    points = contour.sample(1e-6)
    assert contour.area == pytest.approx(6 * SLOT_AREA, abs=1e-4)
    assert [*points.min(axis=0), *points.max(axis=0)] == pytest.approx([2, 5, 14, 29], abs=1e-5)


def test_an_arc_drawn_from_below_is_not_mirrored(tmp_path):
    document, space = drawing()
    space.add_arc((-10, 0), 2, 0, 90, dxfattribs={"extrusion": (0, 0, -1)})
    contour, _ = read(saved(document, tmp_path))
    assert [*contour.start, *contour.end] == pytest.approx([8, 0, 10, 2])


def test_splines_of_every_kind_follow_their_definition(tmp_path):
    poles = [(0, 0), (4, 9), (9, -3), (14, 6), (20, 8), (24, 1), (30, -20)]
    document, space = drawing()
    corner = [0, 0, 0, 0, 2, 2, 2, 5, 5, 5, 5]
    splines = [
        space.add_open_spline(poles, 3, corner, {"layer": "corner"}),
        space.add_rational_spline(poles, [1, 3, 1, 0.5, 2, 1, 1], dxfattribs={"layer": "weights"}),
        space.add_open_spline(poles, 3, list(range(11)), {"layer": "unclamped"}),
        space.add_spline(poles, dxfattribs={"layer": "fit"}),
    ]
    path = saved(document, tmp_path)
    for spline in splines:
        contour, warnings = read(path, layer=spline.dxf.layer)
        tool = spline.construction_tool()
        ends = tool.knots()[3], tool.knots()[-4]
        points = np.array(list(tool.points(np.linspace(*ends, 41))))[:, :2]
        line = shapely.LineString(contour.sample(1e-6))
        assert shapely.distance(shapely.points(points), line).max() < 3e-6
        assert contour.end == pytest.approx(tuple(points[-1]))
        assert bool(warnings) == (spline.dxf.layer == "fit")


def test_a_dense_polyline_of_lines_keeps_every_point(tmp_path):
    document, space = drawing()
    points = [(0.004 * k, 0.001 * (k % 2)) for k in range(200)]
    for k in np.random.default_rng(0).permutation(199):
        space.add_line(points[k], points[k + 1])
    assert read(saved(document, tmp_path))[0].sample(1) == pytest.approx(np.array(points))


def test_notes_hidden_layers_and_spurs_do_not_spoil_an_outline(tmp_path):
    document, space = drawing()
    add_slot(space)
    space.add_text("R2")
    space.add_linear_dim((12, 8), (12, 4), (20, 4)).render()
    space.add_line((14, 0), (17, 0))
    document.layers.add("frame").freeze()
    space.add_circle((0, 0), 100, {"layer": "frame"})
    assert read(saved(document, tmp_path))[0].area == pytest.approx(SLOT_AREA)
    space.add_line((20, 0), (21, -3))
    with pytest.raises(InputError, match=r"(?s)2 contours.*1: closed, 12 × 4 mm.*2: open") as error:
        read(saved(document, tmp_path))
    assert error.value.key == "tool.contour"
    assert read(tmp_path / "profile.dxf", contour=1)[0].area == pytest.approx(SLOT_AREA)
    assert size(read(tmp_path / "profile.dxf", layer="FRAME")[0]) == pytest.approx([200, 200])
    with pytest.raises(InputError, match='some on "0", "frame"'):
        read(tmp_path / "profile.dxf", layer="tool")


@pytest.mark.parametrize(
    ("code", "job", "given_units", "width", "warned"),
    [
        (1, "mm", None, 304.8, False),
        (4, "inch", None, 12, False),
        (5, "mm", None, 120, True),
        (0, "inch", None, 304.8, True),
        (0, "mm", "inch", 304.8, False),
        (6, "mm", "mm", 12, False),
    ],
)
def test_units(tmp_path, code, job, given_units, width, warned):
    document, space = drawing(code)
    add_slot(space)
    contour, warnings = read(saved(document, tmp_path), job, file_units=given_units)
    assert size(contour)[0] == pytest.approx(width, abs=1e-4)
    assert bool(warnings) == warned


def test_metres_by_default_are_not_believed(tmp_path):
    document = ezdxf.new()
    add_slot(document.modelspace())
    with pytest.raises(InputError, match="12,000 mm across") as error:
        read(saved(document, tmp_path))
    assert error.value.key == "tool.file_units"


BARE = (
    "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\nØ Fräser\n10\n1.5\n20\n0\n40\n2.5\n0\nENDSEC\n0\nEOF\n"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        BARE,
        BARE.replace("\n", "\r"),
        "\n" + BARE.replace("\n", " \r\n"),
        BARE.replace("\n", "\n\n"),
        BARE.replace(".", ","),
        BARE.removesuffix("0\nEOF\n"),
    ],
)
def test_a_file_without_a_header_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "a.dxf").write_bytes(text.encode(encoding))
    contour, _ = read(tmp_path / "a.dxf", layer="ø fräser")
    assert contour.segments == (Arc((1.5, 0.0), 2.5, 0.0, math.tau),)


def test_a_stated_code_page(tmp_path):
    document, space = drawing(version="R2000")
    document.encoding = "cp1251"
    add_slot(space, layer="Я")
    assert read(saved(document, tmp_path), layer="Я")[0].closed


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "not a DXF"),
        ("x,y\n1,2\n", "not a DXF"),
        ("AC1027\0\0\0", "DWG"),
        (BARE[:50], "cut short"),
        (BARE.replace("2.5", "two"), "damaged"),
        (BARE.replace("2.5", "nan"), "not a number"),
        (BARE.replace("2.5", "1e30"), "from the origin"),
        (BARE.replace("CIRCLE", "POINT"), "no lines"),
        (BARE.replace("2.5\n", "2.5\n210\n1\n220\n0\n230\n0\n"), "not parallel"),
    ],
)
def test_a_bad_file_is_refused_with_its_reason(tmp_path, content, reason):
    (tmp_path / "a.dxf").write_text(content, encoding="utf-8")
    with pytest.raises(CadplugError, match=reason) as error:
        read(tmp_path / "a.dxf")
    assert error.value.key == "tool.file"


@pytest.mark.slow
@settings(max_examples=40)
@given(st.randoms(use_true_random=False))
def test_damage_gives_a_contour_or_our_own_error(tmp_path, chance):
    document, space = drawing(version="R2000")
    add_slot(space)
    space.add_open_spline([(0, 0), (1, 2), (3, 2), (4, 0)]).transform(Matrix44.z_rotate(1))
    text = saved(document, tmp_path).read_text()
    lines = text[text.index("  0\nSECTION\n  2\nENTITIES") :].split("\n")
    for _ in range(3):
        lines[chance.randrange(180)] = chance.choice(["0", "-1", "1e308", "inf", "", "1e-12", "7"])
    (tmp_path / "profile.dxf").write_text("\n".join(lines))
    try:
        assert math.isfinite(read(tmp_path / "profile.dxf", contour=1)[0].length)
    except CadplugError as error:
        assert error.key.startswith("tool.")


def test_blocks_without_end_are_refused(tmp_path):
    document, space = drawing()
    document.blocks.new("a").add_blockref("a", (0, 0))
    insert = space.add_blockref("a", (0, 0))
    with pytest.raises(LimitError, match="holds itself"):
        read(saved(document, tmp_path))
    insert.grid((30000, 30000), (1, 1))
    with pytest.raises(LimitError, match="50,000"):
        read(saved(document, tmp_path))


def test_a_bow_tie_is_refused_where_it_crosses(tmp_path):
    document, space = drawing()
    space.add_lwpolyline([(0, 0), (4, 2), (4, 0), (0, 2)], close=True)
    with pytest.raises(InputError, match=r"crosses.*\(2, 1\)"):
        read(saved(document, tmp_path))


def test_keys_without_a_file_are_refused():
    refuse_dxf_keys(DxfKeys(), "no file is given")
    with pytest.raises(InputError, match="layer: has no effect"):
        refuse_dxf_keys(DxfKeys(layer=0), "no file is given")


@pytest.mark.parametrize(
    ("name", "keys", "expected", "closed"),
    [
        ("trimesh_single_arc", {}, (2, 5), True),
        ("librecad_spline", {}, None, False),
        ("librecad_bulges", {"contour": 1}, (340.46173, 314.71252), True),
        ("solidworks_sliding-base", {"contour": 6}, (1.5 * 25.4, 1.5 * 25.4), True),
        ("freecad_spline", {"contour": 2}, None, True),
        ("freecad_spline", {"contour": 1, "join_gap": 0.1}, None, True),
    ],
)
def test_files_of_other_programs(name, keys, expected, closed):
    path = third_party(f"{name}.dxf")
    contour, _ = read(path, **keys)
    if expected is None:
        kind = "ELLIPSE" if keys.get("contour") == 2 else "SPLINE"
        (curve,) = ezdxf.readfile(path).modelspace().query(kind)
        expected = np.ptp(np.array(list(curve.flattening(1e-5, 200))), axis=0)[:2]
    assert size(contour) == pytest.approx(expected, abs=1e-3)
    assert contour.closed == closed


def test_outlines_of_other_programs_with_their_holes():
    def region(name, **keys):
        return dxf_region(third_party(f"{name}.dxf"), DxfKeys(**keys), "part.file", "mm")

    assert region("trimesh_single_arc")[0].area == pytest.approx(8 + math.pi / 2)
    assert len(region("librecad_bulges")[0].holes) == 2
    assert len(region("solidworks_sliding-base", contour=2)[0].holes) == 3
    with pytest.raises(InputError, match="9 contours"):
        region("solidworks_sliding-base")
    with pytest.raises(InputError, match="is open"):
        region("librecad_spline")
    with pytest.raises(InputError, match=r"open by a gap of 0\.0859"):
        region("freecad_spline")
    with pytest.raises(InputError, match=r"0\.0859 mm apart") as error:
        region("freecad_spline", contour=1)
    assert region("freecad_spline", contour=1, join_gap=error.value.nearest)[0].area > 0
