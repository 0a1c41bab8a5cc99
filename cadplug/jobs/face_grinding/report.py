"""The report's panels on the wheel, the face, the process and its calibration."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadplug.jobs.face_grinding.calibration import GrindingFit
from cadplug.jobs.face_grinding.head import GrindingHead
from cadplug.jobs.face_grinding.process import HeadLoad
from cadplug.jobs.face_grinding.study import FaceGrindingStudy
from cadplug.jobs.tables.budget import budget_panels
from geometry.curves.contour import Contour
from geometry.kinematics.budget import Budget
from geometry.numerics.units import UM_PER_MM
from geometry.processes.grinding.face import GroundFace
from geometry.processes.grinding.life import WheelLife
from geometry.shapes.colours import MADE, NOMINAL, STEEL, TOOL
from geometry.shapes.drawing import Drawing, DrawingLayer
from geometry.shapes.error_map import ErrorMap
from geometry.shapes.report import Chart, ColourChart, Panel, Report, Series
from geometry.shapes.table import Table

Defaults = Mapping[str, Sequence[str]]


def report_of(study: FaceGrindingStudy) -> Report:
    """Each wheel's panels, and then those that the wheels share."""
    panels, defaults = [], study.process.defaults if study.process else {}
    for number, head in enumerate(study.heads):
        own = [*_face_panels(head), *_budget_panels(head, study.budgets[number])]
        if study.loads:
            own += _load_panels(study.loads[number], defaults)
        panels += [replace(p, title=f"Second wheel: {p.title}") if number else p for p in own]
    if measurement := study.measurement:
        panels.insert(2, Panel("Measured face", measurement.map, "In the part's own frame."))
    if study.compliance:
        panels.insert(2, _compliance_panel(study.compliance.table(), defaults))
    if study.life:
        panels += _wear_panels(study.life, defaults)
    if study.calibration:
        panels += _calibration_panels(study.calibration)
    if (layers := study.bodies.played(sides=(0,))).parts:
        caption = (
            "The first face's stock, in equal steps of the drum's angle, and its wheel as the part "
            "sees it. z is stretched."
        )
        panels.append(Panel("Removed layers", layers, caption))
    return panels


def wear_table(life: WheelLife) -> Table:
    """The errors against the count of parts."""
    size, spread, flat = life.errors.T * UM_PER_MM
    return Table.of(
        parts=life.counts.astype(int),
        size_drift_um=size,
        peak_to_valley_um=spread,
        flatness_um=flat,
        greatest_wear_um=[life.deepest(parts) * UM_PER_MM for parts in life.counts],
    )


def _face_panels(head: GrindingHead) -> Iterator[Panel]:
    face, setup = head.face, head.setup
    radii, heights = setup.profile.drawn(setup.profile.stations(setup.outer_radius / 1000)).T
    dressed = Series(f"{setup.dressing} dressing", radii, heights * UM_PER_MM)
    chart = Chart("Radius (mm)", "Height toward the part (µm)", (dressed,))
    yield Panel("Wheel profile", chart, "The profile to dress, in the wheel's own frame.")
    cause = "as the machine gives way" if head.job.compliance else "by rigid kinematics"
    yield Panel(
        "Ground face",
        face.map,
        f"Material left above the plane of the diamond's path, {cause}. x points away "
        "from the drum's axis, and y along the feed.",
    )
    yield Panel("Path over the wheel", _path(face), "The part enters at x > 0.")
    yield Panel("Gap along the path", _gap(face), "Between the wheel and the finished face.")
    if setup.tilt_vertical:
        curve = _curve(head.against_ratio(), setup.tilt_ratio)
        chart = Chart("Horizontal tilt / vertical tilt", "Peak to valley (µm)", curve)
        yield Panel("Error against tilt ratio", chart, "The wheel is dressed anew at each ratio.")
    if setup.dressing == "combined":
        curve = _curve(head.against_width(), setup.calibrating_width)
        chart = Chart("Calibrating width (mm)", "Flatness (µm)", curve, log_y=True)
        yield Panel("Error against calibrating width", chart, "At this job's tilts.")


def _curve(table: Table, own: float) -> tuple[Series, Series]:
    x, y = (np.asarray(column, dtype=float) for column in table.columns.values())
    return Series("simulated", x, y), Series("this job", [own], [np.interp(own, x, y)], "points")


def _path(face: GroundFace) -> Drawing:
    setup, (path, parts) = face.setup, face.along_path()
    rims = [Contour.circle(r) for r in (setup.outer_radius, setup.inner_radius) if r]
    creases = tuple(Contour.circle(r) for r in setup.profile.edges[1:-1].tolist())
    layers = (
        DrawingLayer("wheel", tuple(rims), TOOL),
        DrawingLayer("edge of the diamond's trace", creases, MADE),
        DrawingLayer("parts", tuple(parts), NOMINAL),
        DrawingLayer("path", (Contour((path,)),), STEEL),
    )
    return Drawing(tuple(layer for layer in layers if layer.contours))


def _gap(face: GroundFace) -> Chart:
    setup = face.setup
    angles = np.linspace(*setup.passing(setup.outer_radius), 400)
    radius, raised, tilted = setup.under(np.zeros(2), angles)
    gap = np.where(radius >= setup.inner_radius, -(raised + tilted) * UM_PER_MM, np.nan)
    degrees, stock = np.degrees(angles), face.stock * UM_PER_MM
    series = (
        Series("wheel, at the part's centre", degrees, gap),
        Series("stock", degrees[[0, -1]], [stock, stock], "dashed"),
    )
    return Chart("Drum angle (°)", "Above the finished face (µm)", series)


def _budget_panels(head: GrindingHead, budget: Budget) -> Iterator[Panel]:
    if head.job.tolerance and budget.terms:
        yield from budget_panels(budget)
        worst = max(budget.terms, key=lambda term: float(np.ptp(term.effect)))
        caption = "Of all the errors, this one changes the form most."
        yield Panel(
            f"Effect of {worst.name}", ErrorMap(head.face.coarse.points, worst.effect), caption
        )


def _resting(defaults: Defaults, result: str) -> str:
    names = defaults.get(result)
    return f" This rests on the defaults of {', '.join(names)}." if names else ""


def _load_panels(one: HeadLoad, defaults: Defaults) -> Iterator[Panel]:
    load, times = one.load, one.load.times
    yield Panel(
        "Specific removal rate",
        Chart("Wheel radius (mm)", "Rate (mm³/(s mm))", (Series("mean", *one.specific_rates()),)),
        "What each ring of the wheel removes, with the drum full.",
    )
    yield Panel(
        "Removal rate of one part",
        Chart("Time (s)", "Rate (mm³/s)", (Series("one face", times, load.part_rate),)),
        "The area under the curve is the volume removed from one face.",
    )
    cutting = Series("cutting", times, load.part_cutting_power)
    rubbing = Series("rubbing", times, load.part_rubbing_power)
    yield Panel(
        "Power of one part",
        Chart("Time (s)", "Power (W)", (cutting, rubbing)),
        "The spindle supplies the sum over all parts in contact." + _resting(defaults, "power"),
    )
    depths, temperatures = one.under_hottest()
    shown = sorted({0, *range(len(depths) - 1, 0, -2)})
    series = tuple(Series(f"{depths[k]:g} mm deep", times, temperatures[:, k]) for k in shown)
    yield Panel(
        "Temperature over time and depth",
        Chart("Time (s)", "Temperature (°C)", series),
        "Under the face's hottest point." + _resting(defaults, "temperature"),
    )
    labels = "x (mm)", "y (mm)", "Temperature (°C)"
    yield Panel(
        "Peak temperature",
        ColourChart(*labels, one.work.patches[0], one.heating.peaks, equal_axes=True),
        "The highest that each point of the face reaches." + _resting(defaults, "temperature"),
    )


def _compliance_panel(table: Table, defaults: Defaults) -> Panel:
    names = {"deflection_um": "head, under the part", "lag_um": "left beyond the rigid cut"}
    angles = table.columns["drum_angle_deg"]
    series = tuple(Series(label, angles, table.columns[name]) for name, label in names.items())
    caption = "The first head and face, along one part's way. Spark-out is the fall at the end."
    chart = Chart("Drum angle (°)", "Away from the rigid cut (µm)", series)
    return Panel("The machine gives way", chart, caption + _resting(defaults, "compliant cut"))


def _wear_panels(life: WheelLife, defaults: Defaults) -> Iterator[Panel]:
    columns, resting = wear_table(life).columns, _resting(defaults, "wear")
    counts = columns["parts"]

    def against_count(names: Mapping[str, str], tolerance: float) -> Chart:
        series = [Series(label, counts, columns[name]) for name, label in names.items()]
        if math.isfinite(limit := tolerance * UM_PER_MM):
            series.append(Series("tolerance", [0, counts[-1]], [limit, limit], "dashed"))
        return Chart("Parts since the dressing", "Error (µm)", tuple(series))

    (size, face), gauged = life.tolerances, "What the gauge makes up."
    caption = gauged if math.isinf(size) else "What the wear of both wheels adds to the length."
    yield Panel("Size drift", against_count({"size_drift_um": "length"}, size), caption + resting)
    names = {"peak_to_valley_um": "peak to valley", "flatness_um": "flatness"}
    yield Panel("Face error", against_count(names, face), resting.strip())
    for wheel in range(len(life.faces)):
        series = []
        for parts in np.unique(np.round(life.parts * np.array([0, 0.25, 0.5, 1]))).tolist():
            profile = life.worn(wheel, parts).setup.profile
            radii, heights = profile.drawn(profile.edges).T
            series.append(Series(f"{parts:,.0f} parts", radii, heights * UM_PER_MM))
        chart = Chart("Radius (mm)", "Height toward the part (µm)", tuple(series))
        yield Panel(("Worn profile", "Second wheel: worn profile")[wheel], chart, resting.strip())
    yield Panel(f"Face after {life.parts:,} parts", life.worn(0).map, resting.strip())


def _calibration_panels(fit: GrindingFit) -> Iterator[Panel]:
    uses, kinds, measured, predicted = fit.uses, fit.kinds, fit.measured, fit.predicted
    for kind in dict.fromkeys(kinds.tolist()):
        rows = kinds == kind
        if rows.sum() < 3:
            continue
        ends = [measured[rows].min(), measured[rows].max()]
        series = [Series("exact", ends, ends, "dashed")]
        for use in dict.fromkeys(uses[rows].tolist()):
            own = rows & (uses == use)
            series.append(Series(use, measured[own], predicted[own], "points"))
        chart = Chart(f"Measured {kind}", f"Predicted {kind}", tuple(series))
        yield Panel("Calibration", chart, "Check runs were left out of the fit.")
    yield Panel("Calibration runs", fit.table, "Power is net of the idle power.")
