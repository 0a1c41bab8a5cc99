"""DXF drawings as exact contours in millimetres."""

from pathlib import Path

import numpy as np

from cadplug.readers.dxf.document import MILLIMETRES, load, reading
from cadplug.readers.dxf.entities import Walk, folded
from geometry.base.errors import InputError
from geometry.curves.chaining import ChainedContour, Stroke, chain
from geometry.numerics.units import Units

_LARGEST_LIKELY = 1000.0
"""In mm. Libraries state metres unless told otherwise, so a profile this large in them is not
taken on trust."""


def read_dxf(
    path: Path, layer: str | None, units: str | None, fallback: Units, gap: float
) -> tuple[list[ChainedContour], list[str]]:
    """The file's contours, largest first, and the warnings that hold whichever is used.

    `units` overrides the file's own, and `fallback` serves where it states none. Ends within
    `gap` are joined. An error's key is "layer" or "file_units" where one of those mends it.
    """
    with reading():
        document, stated = load(path)
        unit = units or stated or fallback
        if unit not in MILLIMETRES:
            raise InputError(f"is drawn in {unit}; say what it is really in", key="file_units")
        walk = Walk(document, layer)
        strokes = walk.strokes(MILLIMETRES[unit])
    if not strokes:
        raise _nothing_found(walk, layer)
    warnings = [] if units else _unit_warnings(strokes, stated, fallback)
    if unread := sorted(walk.unread - {"HATCH"}):
        warnings.append(f"has {', '.join(unread)} entities, which are left out.")
    if walk.has_fit_points:
        warnings.append(
            "has a spline given only by fit points, which programs draw differently; "
            "export control points for an exact curve."
        )
    if not (chains := chain(strokes, gap)):
        raise InputError(f"has no curve longer than {gap:g} mm; check its unit", key="file_units")
    return chains, [f"{path.name} {warning}" for warning in warnings]


def _nothing_found(walk: Walk, layer: str | None) -> InputError:
    listed = ", ".join(f'"{name}"' for name in list(walk.layers)[:30])
    if layer is not None and walk.layers and folded(layer) not in map(folded, walk.layers):
        return InputError(f"has no curves on that layer; it has some on {listed}", key="layer")
    if layer is None and walk.layers and not walk.unread:
        reason = f"shows no curves; name a layer, as any on {listed} are hidden or of no length"
        return InputError(reason, key="layer")
    only = f", only {', '.join(sorted(walk.unread))}; explode that in CAD" if walk.unread else ""
    return InputError(f"has no lines, arcs, polylines, ellipses or splines{only}")


def _unit_warnings(strokes: list[Stroke], stated: str | None, fallback: Units) -> list[str]:
    if stated in ("mm", "inch"):
        return []
    thirds = np.linspace(0, 1, 7)
    points = np.concatenate([s.at(thirds) for stroke in strokes for s in stroke.segments])
    size = float(np.ptp(points, axis=0).max())
    if stated is None:
        return [
            f"states no unit, and is read in {fallback}, which makes it about {size:.4g} mm "
            "across; file_units sets its unit."
        ]
    claim = f'states its unit as "{stated}", which makes it about {size:,.6g} mm across'
    if stated == "m" and size >= _LARGEST_LIKELY:
        raise InputError(f"{claim}; say what it is really in", key="file_units")
    return [f"{claim}; file_units overrides that."]
