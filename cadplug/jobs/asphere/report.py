"""The report of an `asphere` job."""

import numpy as np

from cadplug.jobs.asphere.study import METHODS, AsphereStudy
from cadplug.jobs.asphere.trial import MethodTrial
from geometry.numerics.arrays import Floats
from geometry.numerics.units import UM_PER_MM
from geometry.shapes.assembly import Assembly
from geometry.shapes.error_map import ErrorMap
from geometry.shapes.report import Chart, Panel, Report, Series
from geometry.shapes.table import Cell, Table


def report_of(study: AsphereStudy, part: Assembly) -> Report:
    """The job's own method first, then the surface and the other methods."""
    own, best = study.own, study.recommended
    verdict = f'"{best.name}" is recommended.' if best else "No method fits this machine."
    others = [t for t in study.trials.values() if t is not own and not t.turning.exact]
    zone = study.optic.zone
    radii = zone.radii(401)
    departure = np.round((zone.off_sphere(radii) - zone.nearest) * UM_PER_MM, 6)

    def as_drawn(label: str, values: Floats) -> Chart:
        return Chart("Radius (mm)", label, (Series("As drawn", radii, values),))

    return [
        _servo(own) if own.turning.servo else _map(own),
        Panel("Departure from the reference sphere", as_drawn("Departure (µm)", departure)),
        Panel("Methods compared", compared(study), f"{verdict} Tool marks come on top."),
        Panel("Profile", as_drawn("Sag (mm)", study.sign * zone.profile.at(radii).height)),
        Panel("Slope", _slope(study)),
        *map(_map, others),
        Panel("The part as drawn", part),
    ]


def compared(study: AsphereStudy) -> Table:
    """All five methods, a row each."""
    rows: list[list[Cell]] = []
    for name in METHODS:
        trial = study.trials.get(name)
        if trial is None:
            rows.append([name, *[None] * 6, False, False, study.refusals[name]])
            continue
        errors = trial.error.peak_to_valley, trial.error.rms, trial.error.unaligned_peak_to_valley
        demands = map(trial.demands.get, ("turned_slope_deg", "swing_mm", "turned_departure_um"))
        verdict = not trial.breaches, trial is study.recommended, "; ".join(trial.breaches)
        rows.append([name, *(error * UM_PER_MM for error in errors), *demands, *verdict])
    errors_named = "peak_to_valley_um", "rms_um", "unaligned_um"
    demands_named = "slope_deg", "swing_mm", "departure_um"
    names = "method", *errors_named, *demands_named, "fits_machine", "recommended", "remark"
    return Table(dict(zip(names, zip(*rows, strict=True), strict=True)))


def _map(trial: MethodTrial) -> Panel:
    caption = "Along the normal, after alignment; positive where metal is left."
    if trial.turning.exact:
        caption = "This method makes the true surface, and leaves tool marks only."
    error = ErrorMap(trial.error.points, trial.error.aligned)
    return Panel(f"Form error: {trial.name}", error, caption)


def _servo(trial: MethodTrial) -> Panel:
    angles = np.linspace(0, 360, 181)
    x, _, offsets = trial.spiral.centres(np.array([[0], [1 / 3], [2 / 3]]), np.radians(angles)).T
    series = tuple(
        Series(f"x = {x[0, k]:.4g} mm", angles, offsets[:, k] * UM_PER_MM) for k in range(3)
    )
    chart = Chart("Spindle angle (°)", "Servo (µm)", series)
    return Panel("The servo over one turn", chart, "It makes the true surface.")


def _slope(study: AsphereStudy) -> Chart:
    zones = {"As drawn": study.optic.zone}
    if study.own.turning.mount.angle:
        zones["On the lathe"] = study.own.turning.zone
    series = [
        Series(name, radii, np.degrees(np.arctan(abs(zone.profile.at(radii).slope))))
        for name, zone in zones.items()
        for radii in [zone.radii(401)]
    ]
    if (limit := study.job.machine.max_slope) is not None:
        ends = [min(z.inner for z in zones.values()), max(z.outer for z in zones.values())]
        series.append(Series("The machine's limit", ends, [limit, limit], "dashed"))
    return Chart("Radius (mm)", "Slope (°)", tuple(series))
