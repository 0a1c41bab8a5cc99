"""The keys that pick a profile out of a DXF, for every table that names such a file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from cadplug.jobs.core.model import PositiveLength, Section
from geometry.base.errors import CadplugError, InputError
from geometry.curves.contour import Contour, Region
from geometry.numerics.rounding import rounded_up
from geometry.numerics.units import Units

if TYPE_CHECKING:
    from geometry.curves.chaining import ChainedContour

_LISTED = 20
_NOTABLE_GAP = 5e-4
_SAMPLING = 1e-4


class DxfKeys(Section):
    """Picks one contour of a DXF file."""

    layer: str | None = Field(default=None, min_length=1, coerce_numbers_to_str=True)
    """The DXF layer to read; by default all that are visible."""
    contour: int | None = Field(default=None, ge=1)
    """Which contour of the DXF, or of its `layer`, counted from the largest."""
    file_units: Literal["mm", "cm", "m", "um", "inch"] | None = None
    """The DXF's unit; by default the one that it states, or else the job's."""
    join_gap: Annotated[PositiveLength, Field(le=10)] = 0.02
    """Ends in the DXF that are closer than this are joined."""


def refuse_dxf_keys(keys: DxfKeys, why: str) -> None:
    """For the validator of a table that turns out to read no DXF."""
    keys.refuse_given(f", as {why}", *DxfKeys.model_fields)


def dxf_contour(path: Path, keys: DxfKeys, key: str, units: Units) -> tuple[Contour, list[str]]:
    """The chosen contour in mm, where it was drawn, and warnings. `key` is the file's own dotted
    key, and `units` the job's. It may be open or closed."""
    with _opened(path, keys, key, units) as (chains, warnings):
        chosen = _chosen(chains, keys)
        _check(chosen, closed=False)
        return chosen.contour, warnings + _gap_warnings(path, [chosen])


def dxf_region(path: Path, keys: DxfKeys, key: str, units: Units) -> tuple[Region, list[str]]:
    """Likewise a closed outline, with the closed contours inside it as holes."""
    import shapely

    with _opened(path, keys, key, units) as (chains, warnings):
        outer = _chosen(chains, keys) if keys.contour else chains[0]
        holes, strays = _inside(outer, chains) if outer.contour.closed else ([], [])
        if not keys.contour and len(holes) < len(chains) - 1:
            _chosen(chains, keys)
        for chain in (outer, *holes):
            _check(chain, closed=True)
        if not shapely.Polygon(_points(outer), [_points(hole) for hole in holes]).is_valid:
            raise InputError("has holes that overlap; mend them, or name a layer", key="layer")
    if holes and not keys.contour:
        warnings.append(
            f"{path.name} is read as one outline, {_size(outer)}, with {len(holes)} "
            f"hole{'s' * (len(holes) > 1)}; if that is a frame, set contour to the part's number."
        )
    warnings += [
        f"{path.name}: this contour meets the part but is not a hole: {_described(stray)}."
        for stray in strays[:3]
    ]
    region = Region(outer.contour, tuple(hole.contour for hole in holes))
    return region, warnings + _gap_warnings(path, [outer, *holes])


@contextmanager
def _opened(
    path: Path, keys: DxfKeys, key: str, units: Units
) -> Iterator[tuple[list[ChainedContour], list[str]]]:
    """The contours and warnings. An error goes under the key that mends it, or else the file's."""
    # Imported here, as only jobs that name a DXF should pay for its library.
    from cadplug.readers.dxf import read_dxf

    try:
        yield read_dxf(path, keys.layer, keys.file_units, units, keys.join_gap)
    except CadplugError as error:
        if error.key:
            error.key = f"{key.rpartition('.')[0]}.{error.key}"
            error.reason = f"{path.name} {error.reason}"
        else:
            error.key, error.file = key, None
        raise


def _chosen(chains: Sequence[ChainedContour], keys: DxfKeys) -> ChainedContour:
    if (keys.contour or len(chains)) == 1 or (keys.contour and keys.contour <= len(chains)):
        return chains[(keys.contour or 1) - 1]
    lines = [f"\n  {n}: {_described(chain)}" for n, chain in enumerate(chains[:_LISTED], 1)]
    lines += [f"\n  and {len(chains) - _LISTED} smaller"] * (len(chains) > _LISTED)
    where = f' on layer "{keys.layer}"' if keys.layer else ""
    raise InputError(
        f"has {len(chains)} contour{'s' * (len(chains) > 1)}{where}:{''.join(lines)}\n"
        "Pick one with contour or layer; a larger join_gap joins pieces that are apart",
        key="contour",
    )


def _points(chain: ChainedContour) -> Any:
    return chain.contour.sample(_SAMPLING)


def _size(chain: ChainedContour) -> str:
    points = _points(chain)
    width, height = (points.max(axis=0) - points.min(axis=0)).round(3)
    return f"{width:g} × {height:g} mm"


def _place(point: Sequence[float]) -> str:
    return f"({round(point[0], 3) + 0.0:g}, {round(point[1], 3) + 0.0:g})"


def _described(chain: ChainedContour) -> str:
    contour, points = chain.contour, _points(chain)
    state = "closed" if contour.closed else "open"
    if (
        not contour.closed
        and (apart := math.dist(contour.start, contour.end)) < contour.length / 20
    ):
        state += f" by a gap of {apart:.3g} mm"
    middle = _place((points.max(axis=0) + points.min(axis=0)) / 2)
    layers = ", ".join(f'"{layer}"' for layer in chain.layers)
    return f"{state}, {_size(chain)} about {middle}, on layer {layers}"


def _check(chain: ChainedContour, closed: bool) -> None:
    import shapely

    contour = chain.contour
    if closed and not contour.closed:
        apart = math.dist(contour.start, contour.end)
        reason = f"is open: its ends at {_place(contour.start)} and {_place(contour.end)} are "
        reason += f"{apart:.3g} mm apart"
        if apart > min(contour.length / 20, 5):
            raise InputError(f"{reason}; close the outline in CAD")
        nearest = rounded_up(apart)
        raise InputError(f"{reason}; close it in CAD, or here", key="join_gap", nearest=nearest)
    line = shapely.LineString(_points(chain))
    if not line.is_simple:
        noded = shapely.get_parts(shapely.node(line))
        place = _place(shapely.get_coordinates(noded[0])[-1])
        raise InputError(f"crosses or retraces itself near {place} mm; mend it in CAD")


def _inside(
    outer: ChainedContour, chains: Sequence[ChainedContour]
) -> tuple[list[ChainedContour], list[ChainedContour]]:
    """The holes in an outline, and what else reaches into its metal."""
    import shapely

    outline = shapely.make_valid(shapely.Polygon(_points(outer)))
    shapely.prepare(outline)
    holes: list[ChainedContour] = []
    strays: list[ChainedContour] = []
    areas: list[Any] = []
    for chain in chains:
        line = shapely.LineString(_points(chain))
        if chain is outer or not outline.intersects(line) or shapely.contains(areas, line).any():
            continue
        if chain.contour.closed and outline.contains_properly(line):
            holes.append(chain)
            areas.append(shapely.make_valid(shapely.Polygon(line)))
        else:
            strays.append(chain)
    return holes, strays


def _gap_warnings(path: Path, chains: Sequence[ChainedContour]) -> list[str]:
    widest = max(chains, key=lambda chain: chain.gap)
    warning = f"{path.name} has gaps of up to {widest.gap:.3g} mm, at {_place(widest.gap_at)}"
    return [f"{warning}, which were closed."] if widest.gap > _NOTABLE_GAP else []
