"""The dressed profile and the deepest cut, against the first-order form and reference values."""

from dataclasses import replace

import numpy as np
import pytest

from geometry.curves.contour import Contour, Region
from geometry.curves.offset import distance_to
from geometry.curves.sampling import points_over
from geometry.kinematics.chain import MOVES
from geometry.processes.grinding import tuning
from geometry.processes.grinding.cut import contacts, deepest_cut, deviation
from geometry.processes.grinding.profile import Wear
from geometry.processes.grinding.setup import DiscSetup
from tests.support.grinding import FirstOrder, disc

SETUP = DiscSetup(212, 365, 225, 152.5, 0.13, 0.2041, calibrating_width=20)
FACE = points_over(Region(Contour.circle(10)), 1500)


def test_the_profile_matches_the_reference():
    heights = SETUP.profile.height([210, 215, 220, 225]) - SETUP.profile.height(205)
    assert 1000 * heights == pytest.approx([-2.760, -5.494, -8.209, -10.909], abs=5e-4)


def test_the_face_matches_the_reference():
    points = np.array([(10, 0), (-10, 0), (0, 10), (0, -10), (0, 0.0)])
    wanted = [-0.1545, 0.1713, -0.0078, -0.0078, 0]
    assert 1000 * deviation(SETUP, points) == pytest.approx(wanted, abs=6e-5)


@pytest.mark.parametrize(
    ("ratio", "wanted"), [(1.37, 0.997), (1.47, 0.661), (1.667, 0.052), (1.77, 0.345)]
)
def test_error_against_tilt_ratio(ratio, wanted):
    assert 1000 * tuning.peak_to_valley_at(SETUP, FACE, ratio) == pytest.approx(wanted, abs=5e-4)


@pytest.mark.parametrize(("width", "wanted"), [(5, 0.119), (10, 0.095), (20, 0.052), (30, 0.112)])
def test_flatness_against_calibrating_width(width, wanted):
    assert 1000 * tuning.flatness_at(SETUP, FACE, width) == pytest.approx(wanted, abs=5e-4)


@pytest.mark.parametrize(("width", "wanted"), [(5, 1.603), (10, 1.621), (20, 1.667)])
def test_best_tilt_ratio(width, wanted):
    best = tuning.best_tilt_ratio(replace(SETUP, calibrating_width=width), FACE[::2])
    assert best == pytest.approx(wanted, abs=5e-4)


def test_a_narrow_section_wants_the_tilt_to_point_at_the_exit():
    assert tuning.exit_ratio(SETUP) == pytest.approx(1.585, abs=5e-4)
    narrow = replace(SETUP, calibrating_width=0.1)
    assert tuning.best_tilt_ratio(narrow, FACE / 10) == pytest.approx(1.585, abs=1e-3)


@pytest.mark.parametrize(("spin", "wanted"), [(20, 0.160), (100, 0.155)])
def test_spin(spin, wanted):
    spinning = replace(SETUP, spin=spin)
    as_mapped = points_over(Region(Contour.circle(10)), 5000)
    assert 1000 * np.ptp(deviation(spinning, as_mapped)) == pytest.approx(wanted, abs=5e-4)
    assert 1000 * tuning.flatness_at(spinning, FACE, 20) > 0.135


@pytest.mark.parametrize(("ratio", "wanted"), [(1.57, 2.6), (1.37, 7.8)])
def test_a_tilt_read_as_degrees_gives_errors_of_the_published_size(ratio, wanted):
    tilted = replace(SETUP, tilt_vertical=450 * np.tan(np.radians(0.13)))
    assert 1000 * tuning.peak_to_valley_at(tilted, FACE, ratio) == pytest.approx(wanted, abs=0.05)


@pytest.mark.parametrize("seed", range(18))
def test_random_machines_match_plain_time_stepping(seed):
    random = np.random.default_rng(seed)
    outer, drum = random.uniform(150, 380), random.uniform(200, 500)
    inner, reach = outer * random.uniform(0, 0.7), random.uniform(3, 25)
    distance = drum + outer * random.uniform(-0.1, 0.75)
    vertical, horizontal = random.uniform(0.02, 0.3), random.uniform(-0.1, 0.4)
    dressing = ("flat", "drum", "combined")[seed % 3]
    width = {"flat": 0, "drum": np.inf, "combined": random.uniform(1, 30)}[dressing]
    spin = random.uniform(-80, 80) * (seed % 2)
    zoned = dressing == "combined" and seed % 4 == 1
    dresser = drum + 3 if dressing != "flat" and seed > 11 else None
    machine = drum, distance, outer, inner, vertical, horizontal
    model = FirstOrder(*machine, min(width, outer - inner), spin, zoned, dresser)
    setup = DiscSetup(*machine, dressing, width, dresser, spin=spin, spins_while_roughing=not zoned)
    points = disc(reach, 6, seed)
    # Stepping can only fall short of the deepest cut, and by at most one step's rise.
    short = model.deviation(points, 60_000) - deviation(setup, points)
    assert short.min() > -5e-7
    assert short.max() < 2e-5


def test_a_loop_that_only_grazes_the_rim_still_cuts():
    setup, model = replace(SETUP, dressing="flat", spin=100), FirstOrder(width=0, spin=100)
    turns = np.linspace(0, 2 * np.pi, 2001)
    edge = 8 * np.column_stack([np.cos(turns), np.sin(turns)])
    heights = deviation(setup, edge)
    step = abs(np.diff(heights)).argmax()
    assert abs(np.diff(heights)[step]) > 2e-5
    either_side = edge[step : step + 2]
    assert heights[step : step + 2] == pytest.approx(model.deviation(either_side, 10**6), abs=3e-6)


def test_a_worn_profile_is_followed_over_every_crease():
    radii = np.linspace(152.5, 225, 60)
    wear = Wear(radii, np.random.default_rng(1).uniform(0, 0.004, 60))

    class Worn(FirstOrder):
        def profile(self, radius):
            return super().profile(radius) - np.interp(radius, wear.radii, wear.depths)

    points = disc(10, 6)
    found = deviation(replace(SETUP, wear=wear, spin=7), points)
    assert found == pytest.approx(Worn(spin=7).deviation(points), abs=1e-5)


def test_a_ball_joint_carries_the_wheel_sideways():
    # The face stands 207 mm in front of the joint, so the tilt moves it by 207 γ / D toward +y.
    jointed = replace(SETUP, tilt_vertical=0, joint=(-320, 0, -207))
    moved = replace(SETUP, tilt_vertical=0, centre_distance=365 + 207 * 0.2041 / 450)
    assert deviation(jointed, FACE) == pytest.approx(deviation(moved, FACE), abs=1e-9)


@pytest.mark.parametrize("dressing", ["flat", "drum", "combined"])
def test_the_contour_follows_the_profile(dressing):
    model = FirstOrder(width={"flat": 0, "drum": np.inf, "combined": 20}[dressing])
    radii = np.linspace(152.5, 225, 300)
    wanted = np.column_stack([radii, model.profile(radii) - model.profile(152.5)])
    contour = replace(SETUP, dressing=dressing).profile.contour()
    assert distance_to(contour, wanted).max() < 3e-6


def faulty(setup, link, error, size):
    """The machine with an error that comes in after the dressing."""
    wrong = replace(setup)
    wrong.__dict__.update(profile=setup.profile, chain=setup.chain.with_error(link, error, size))
    return wrong


@pytest.mark.parametrize("changes", [{}, {"dressing": "flat"}, {"spin": 9}])
def test_transfer_coefficients_match_finite_differences(changes):
    setup = replace(SETUP, joint=(-320, 0, -207), **changes)
    points = np.array([(8, 1), (-7, 3), (3, -6.0)])
    made = contacts(setup, deepest_cut(setup, points))
    for link in ("part", "drum_radius", "drum", "infeed", "tilt_horizontal", "tilt_vertical"):
        for error in MOVES[:6]:
            size = {"Tx": 1e-2, "Ty": 1e-2, "Rz": 1e-4}.get(error, 1e-7)
            less, more = (
                deepest_cut(faulty(setup, link, error, s), points, until=np.pi).depth
                for s in (size, -size)
            )
            wanted = pytest.approx((more - less) / (2 * size), rel=2e-3, abs=2e-10 / size)
            assert made.coefficients(link, error) == wanted, (link, error)
