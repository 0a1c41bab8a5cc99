"""The report of a spindle job, and the tables that it shares with the files."""

import numpy as np

from cadplug.jobs.spindle.study import WHIRLS, SpindleStudy
from geometry.numerics.units import UM_PER_MM
from geometry.shapes.drawing import Drawing
from geometry.shapes.report import Chart, Panel, Report, Series
from geometry.shapes.table import Table


def report_of(study: SpindleStudy, section: Drawing) -> Report:
    job = study.job
    response = compliance_table(study).columns
    shapes = shape_table(study).columns
    hertz, along = response["frequency_hz"][1:], shapes["position_mm"]
    assumed = "" if "loss_factor" in job.material.model_fields_set else "the default "
    damping = f"The peaks rest on {assumed}loss_factor = {job.material.loss_factor:g}."
    modes = tuple(
        Series(f"{f:.4g} Hz", along, shapes[f"mode_{n}"], "line" if forward else "dashed")
        for n, (f, forward) in enumerate(zip(study.hertz, study.modes.forward, strict=False), 1)
    )

    def bode(label: str, column: str, log_y: bool) -> Chart:
        nose = Series("Nose", hertz, response[column][1:])
        return Chart("Frequency (Hz)", label, (nose,), log_x=True, log_y=log_y)

    magnitude = bode("Compliance (µm/N)", "magnitude_um_per_n", log_y=True)
    shaped = Chart("Position (mm)", "Relative deflection", modes)
    loop = Series("Nose", response["real_um_per_n"], response["imaginary_um_per_n"])
    nyquist = Chart("Real part (µm/N)", "Imaginary part (µm/N)", (loop,), equal_axes=True)
    bent = Series("Shaft", along, shapes["static_um_per_n"])
    bending = Chart("Position (mm)", "Deflection (µm/N)", (bent,))
    margin = f"At least {job.margin_percent:g}% from every critical speed, of either whirl."
    return (
        Panel("Section", section),
        Panel("Campbell diagram", _campbell(study), "Critical speeds are those without damping."),
        Panel("Bode plot: magnitude", magnitude, damping),
        Panel(f"Mode shapes at {job.speed_rpm:g} rpm", shaped, "Backward whirls are dashed."),
        Panel("Bode plot: phase", bode("Phase (°)", "phase_deg", log_y=False)),
        Panel("Nyquist plot", nyquist, damping),
        Panel("Bending under a force at the nose", bending),
        Panel("Natural frequencies", frequency_table(study), "Damping is the bearings' alone."),
        Panel("Speeds clear of resonance", range_table(study), margin),
        Panel("Bearings", _bearing_table(study), "Loads and shares of the static compliance."),
    )


def _campbell(study: SpindleStudy) -> Chart:
    columns = dict(study.campbell.columns)
    speeds, top = np.array(columns.pop("speed_rpm")), study.top_speed
    series = []
    for forward, name in WHIRLS.items():
        # A gap after each branch lets one series draw them all.
        branches = [[*column, None] for key, column in columns.items() if key.startswith(name)]
        x, y = np.tile([*speeds, top], len(branches)), np.array(branches, dtype=float).ravel()
        series.append(Series(f"{name.capitalize()} whirl", x, y, "line" if forward else "dashed"))
    criticals = np.concatenate([study.criticals_in_range(way) for way in WHIRLS])
    series += [
        Series("Once per turn", [0, top], [0, top / 60]),
        Series("Critical", criticals, criticals / 60, "points"),
        Series("Working", [study.job.speed_rpm], [study.job.speed_rpm / 60], "points"),
    ]
    return Chart("Speed (rpm)", "Frequency (Hz)", tuple(series))


def frequency_table(study: SpindleStudy) -> Table:
    count = len(study.hertz)
    return Table.of(
        mode=np.arange(1, count + 1),
        frequency_hz=study.hertz,
        whirl=study.whirls,
        damping_ratio=study.modes.damping_ratios[:count],
    )


def shape_table(study: SpindleStudy) -> Table:
    shapes = {f"mode_{n}": s for n, s in enumerate(study.modes.shapes[: study.job.modes], 1)}
    bent = study.dynamics.bent * UM_PER_MM
    return Table({"position_mm": study.dynamics.nodes, "static_um_per_n": bent, **shapes})


def compliance_table(study: SpindleStudy) -> Table:
    hertz, compliance = study.response
    return Table.of(
        frequency_hz=hertz,
        real_um_per_n=compliance.real,
        imaginary_um_per_n=compliance.imag,
        magnitude_um_per_n=abs(compliance),
        # A passive nose always lags, by up to half a turn.
        phase_deg=-abs(np.degrees(np.angle(compliance))),
    )


def range_table(study: SpindleStudy) -> Table:
    starts, ends = np.array(study.clear).T
    return Table.of(from_rpm=starts, to_rpm=ends)


def _bearing_table(study: SpindleStudy) -> Table:
    dynamics = study.dynamics
    return Table.of(
        position_mm=[support.position for support in study.rotor.supports],
        load_per_newton=dynamics.bearing_loads,
        share_percent=100 * dynamics.bearing_compliances / dynamics.static_compliance,
    )
