"""Drawings as DXF: a joined polyline per contour, on named layers, all facing +Z."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.document import Drawing as Document
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.lldxf.tagwriter import AbstractTagWriter

from exporters.options import Options
from geometry.curves.arc_fit import to_arcs
from geometry.curves.contour import Contour
from geometry.curves.segments import Arc, Line, Motion, Spline
from geometry.numerics import tolerances
from geometry.shapes.drawing import Drawing

_INSUNITS = {"mm": 4, "inch": 1}
_COLOUR_INDICES = (5, 1, 30, 3, 6, 4)
"""R12 has no true colour."""
_LEAST_VIEW = 1e-3
"""The height of the opening view, for a drawing with no size."""


def write(path: Path, shape: Drawing, options: Options) -> None:
    old = options.dxf_version == "R12"
    document = Document.new(options.dxf_version)
    if not old:
        document.units = _INSUNITS[options.units]
        document.header["$MEASUREMENT"] = int(options.units == "mm")
    space = document.modelspace()
    points = []
    for number, layer in enumerate(shape.layers):
        name = _layer_name(layer.name, old)
        if name not in document.layers:
            entry = document.layers.add(name, color=_COLOUR_INDICES[number % len(_COLOUR_INDICES)])
            if layer.colour and not old:
                entry.rgb = tuple(round(255 * part) for part in layer.colour)
        for contour in layer.contours:
            if options.dxf_curves == "arcs":
                contour = to_arcs(contour, options.dxf_tolerance)
            if options.scale != 1:
                contour = contour.moved(Motion(scale=options.scale))
            _add(space, contour, {"layer": name}, old)
            points.append(contour.sample(tolerances.ARC_FIT * options.scale))
    if points:
        low, high = np.concatenate(points).min(axis=0), np.concatenate(points).max(axis=0)
        # The library copies the layout's extents to the header, but not if a corner is the origin.
        space.dxf.extmin = document.header["$EXTMIN"] = (*low.tolist(), 0.0)
        space.dxf.extmax = document.header["$EXTMAX"] = (*high.tolist(), 0.0)
        document.set_modelspace_vport(
            1.2 * max(*(high - low), _LEAST_VIEW), tuple((low + high) / 2)
        )
    document.saveas(path)


def _layer_name(name: str, old: bool) -> str:
    if old:
        return re.sub(r"[^A-Za-z0-9_$-]", "_", name)[:31] or "0"
    return re.sub(r'[<>/\\":;?*|=`,\x00-\x1f]', "_", name)[:255] or "0"


def _add(space: Any, contour: Contour, attributes: dict[str, str], old: bool) -> None:
    """Each spline as an entity of its own, and each run between them as one polyline, in the
    contour's order, which simple CAM follows."""
    first, *others = contour.segments
    if isinstance(first, Arc) and contour.closed and not others:
        # CAM knows a circle for a hole.
        space.add_circle(first.centre, first.radius, dxfattribs=attributes)
        return
    run: list[Line | Arc] = []
    for segment in contour.segments:
        if isinstance(segment, Spline):
            _add_polyline(space, run, False, attributes, old)
            poles, knots = segment.poles.tolist(), segment.knots.tolist()
            space.add_open_spline(poles, segment.degree, knots, dxfattribs=attributes)
            run = []
        elif segment.length > 10 * tolerances.JOIN:
            # A bulge is tan(sweep / 4), which loses its digits toward a full turn.
            run += segment.pieces(math.pi) if isinstance(segment, Arc) else [segment]
    whole = not any(isinstance(segment, Spline) for segment in contour.segments)
    _add_polyline(space, run, contour.closed and whole, attributes, old)


def _add_polyline(
    space: Any, run: list[Line | Arc], closed: bool, attributes: dict[str, str], old: bool
) -> None:
    if run:
        vertices = [(*s.start, math.tan(s.sweep / 4) if isinstance(s, Arc) else 0.0) for s in run]
        if not closed:
            vertices.append((*run[-1].end, 0.0))
        if old:
            space.add_polyline2d(vertices, format="xyb", close=closed, dxfattribs=attributes)
        else:
            polyline = _Polyline.new(dxfattribs=attributes | {"flags": int(closed)})
            polyline.lwpoints.extend([(x, y, 0.0, 0.0, bulge) for x, y, bulge in vertices])
            space.add_entity(polyline)


class _Polyline(LWPolyline):  # type: ignore[misc]
    """Writes the library's own text, but does not ask for each of the many attributes that we
    never set. That took most of the time of a drawing with thousands of layers."""

    def export_entity(self, tagwriter: AbstractTagWriter) -> None:
        tags = [(100, "AcDbEntity"), (8, self.dxf.layer), (100, "AcDbPolyline")]
        tags += [(90, len(self)), (70, self.dxf.flags)]
        for x, y, _, _, bulge in self.lwpoints.values.tolist():
            tags += [(10, x), (20, y), (42, bulge)] if bulge else [(10, x), (20, y)]
        for code, value in tags:
            tagwriter.write_tag2(code, value)
