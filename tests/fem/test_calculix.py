"""Our meshes, solved by CalculiX."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import cadplug
from cadplug.fem import MeshPlan
from cadplug.jobs.gear.model import GearJob
from cadplug.jobs.tables.fem import mesher
from cadplug.jobs.tables.gear import Gear, GearFem
from exporters.options import Options
from geometry.curves.contour import Contour, Region
from geometry.shapes.bodies import Prism
from geometry.shapes.volume_mesh import Heating
from tests.support import export
from tests.support.calculix import nodes_of, printed, solve

pytestmark = pytest.mark.slow
pytest.importorskip("gmsh")
MODULE, TEETH, WIDTH, FORCE = 3.0, 20, 6.0, 1000.0
ALPHA = math.radians(20)


def iso_6336_root_stress():
    """Ft / (b m) YFa YSa, for a load at the tip, by the 30° tangent of ISO 6336-3."""
    z, depth, rho = TEETH, 1.25, 0.38
    e = math.pi / 4 - depth * math.tan(ALPHA) - (1 - math.sin(ALPHA)) * rho / math.cos(ALPHA)
    g, h, theta = rho - depth, 2 / z * (math.pi / 2 - e) - math.pi / 3, math.pi / 6
    for _ in range(30):
        theta = 2 * g / z * math.tan(theta) - h
    chord = z * math.sin(math.pi / 3 - theta) + math.sqrt(3) * (g / math.cos(theta) - rho)
    fillet = rho + 2 * g**2 / (math.cos(theta) * (z * math.cos(theta) ** 2 - 2 * g))
    at_tip = math.acos(z * math.cos(ALPHA) / (z + 2))
    half = math.pi / (2 * z) + math.tan(ALPHA) - ALPHA - math.tan(at_tip) + at_tip
    lean = at_tip - half
    arm = z * math.cos(ALPHA) / math.cos(lean) - z * math.cos(math.pi / 3 - theta)
    arm = (arm - g / math.cos(theta) + rho) / 2
    form = 6 * arm * math.cos(lean) / (chord**2 * math.cos(ALPHA))
    notch = (1.2 + 0.13 * chord / arm) * (chord / (2 * fillet)) ** (1 / (1.21 + 2.3 * arm / chord))
    return FORCE * math.cos(ALPHA) / (WIDTH * MODULE) * form * notch


def root_stress(folder):
    """The greatest principal stress in the root, with `FORCE` on the first flank's tip edge."""
    text = (folder / "mesh.inp").read_text()
    places, sets = nodes_of(text)
    edge = sorted(sets["FIRST_FLANK"] & sets["TIPS"], key=lambda node: places[node][2])
    x, y, _ = places[edge[0]]
    base = MODULE * TEETH / 2 * math.cos(ALPHA)
    push = math.atan2(y, x) + math.acos(base / math.hypot(x, y)) + math.pi / 2
    # Simpson's weights are the consistent load of a quadratic edge.
    shares, spans = np.zeros(len(edge)), np.diff([places[node][2] for node in edge[::2]])
    for offset, weight in enumerate((1, 4, 1)):
        shares[offset : offset + 2 * len(spans) : 2] += weight / 6 * spans / spans.sum()
    loads = [
        f"{node}, {axis}, {FORCE * share * part:.8e}"
        for node, share in zip(edge, shares, strict=True)
        for axis, part in ((1, math.cos(push)), (2, math.sin(push)))
    ]
    deck = """*INCLUDE, INPUT=mesh.inp
*MATERIAL, NAME=STEEL\n*ELASTIC\n206000., 0.3\n*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL
*STEP\n*STATIC\n*BOUNDARY\nBORE, 1, 3\nSIDES, 1, 3\n*CLOAD\n{}\n*EL FILE\nS\n*END STEP\n"""
    (folder / "load.inp").write_text(deck.format("\n".join(loads)))
    solve(folder / "load.inp")
    block = (folder / "load.frd").read_text().partition(" -4  STRESS")[2].partition("\n -3")[0]
    rows = [line for line in block.splitlines() if line[:3] == " -1"]
    rows = [row for row in rows if int(row[3:13]) in sets["ROOT"]]
    assert rows, "no stresses"
    stress = np.array([[float(row[k : k + 12]) for k in range(13, 85, 12)] for row in rows])
    return np.linalg.eigvalsh(stress[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).max()


def meshed(folder, fine_size=None):
    gear = Gear(module=MODULE, teeth=TEETH, width=WIDTH)
    job = GearJob(gear=gear, fem=GearFem(sector_teeth=3, fine_size=fine_size))
    cadplug.run(job).write(folder, only="inp")
    return (folder / "mesh.inp").read_text()


@pytest.fixture(scope="module")
def tooth(tmp_path_factory):
    return meshed(tmp_path_factory.mktemp("tooth"))


def check_tooth(text, folder):
    """The default mesh differs from one machine to the next, and its peak stress with it."""
    (folder / "mesh.inp").write_text(text)
    assert root_stress(folder) == pytest.approx(iso_6336_root_stress(), rel=0.05), "stress"


def test_a_finely_meshed_tooth_has_the_root_stress_of_iso_6336(tmp_path):
    meshed(tmp_path, fine_size=0.2)
    assert iso_6336_root_stress() == pytest.approx(227, abs=0.5), "the manual's stress"
    assert root_stress(tmp_path) == pytest.approx(iso_6336_root_stress(), rel=0.015)


def test_the_default_mesh_is_as_near_to_that_as_the_manual_says(tooth, tmp_path):
    check_tooth(tooth, tmp_path)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: re.sub(r"(?m)^((?:\d+, ){9})(\d+), (\d+)$", r"\1\3, \2", text),
        lambda text: text.replace("NSET=BORE", "NSET=HOLE"),
        lambda text: re.sub(r"(?m)^(\d+, \S+, \S+, )(\S+E\S+)$", thinner, text),
    ],
    ids=["gmsh's node order", "a set lost", "half the width"],
)
def test_a_damaged_mesh_fails_that_check(tooth, tmp_path, damage):
    assert damage(tooth) != tooth
    with pytest.raises(AssertionError, match=r"CalculiX|stress"):
        check_tooth(damage(tooth), tmp_path)


def thinner(node):
    return f"{node[1]}{float(node[2]) / 2:.8e}"


@pytest.mark.parametrize("units", ["mm", "inch"])
def test_a_heated_face_warms_as_the_half_infinite_rod(tmp_path, units):
    def sets(point, normal):
        return ["face"] * bool(normal[2] > 0.99)

    bar = Prism((Region(Contour.polyline([(0, 0), (1, 0), (1, 1), (0, 1)], True)),), -12, 0)
    mesh = mesher(lambda: MeshPlan("bar", bar, sets, 1.5, 0.5, ("face",)), None)()
    flux = np.tile([0.0, 8.0, 8.0, 0.0], (len(mesh.centres("face")), 1))
    heating = Heating("face", flux, 0.1, conductivity=40, density=7800, specific_heat=460)
    export(tmp_path / "heat.inp", replace(mesh, heating=heating), Options(units, "a\n*STEP"))
    solve(tmp_path / "heat.inp")
    times, temperatures = printed(tmp_path / "heat.dat")
    scale = 2 * 8e6 / math.sqrt(math.pi * 40 * 7800 * 460)
    for time, rise in ((0.1, 0), (0.3, 0.2**0.5), (0.4, 0.3**0.5 - 0.1**0.5)):
        face = temperatures[np.argmin(abs(times - time))]
        assert face == pytest.approx(20 + scale * rise, rel=0.02)
