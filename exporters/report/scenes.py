"""Assemblies and cut sequences as Plotly 3D scenes."""

from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from exporters.quantities import in_units
from exporters.report.plots import css, text
from geometry.meshing import mesh_of_part
from geometry.meshing.mesh import Mesh, OverBudgetError, facet_budget
from geometry.numerics.arrays import Floats
from geometry.numerics.tolerances import SLACK
from geometry.numerics.units import Units
from geometry.shapes.assembly import Assembly, CutSequence, Part
from geometry.shapes.colours import SEE_THROUGH

MAX_PART_FACETS = 60_000
"""A heavier part is meshed more coarsely, so that the page stays quick to open."""
_MAX_TOOL_FACETS = 30_000
"""The same for all the parts of a tool, which is drawn anew in every frame."""
_TOOL_ROOM = 0.4
"""Of the work's size: how far beyond it the view follows a tool. The rest is cut off."""

_LIGHTING = {
    "ambient": 0.5,
    "diffuse": 0.6,
    "specular": 0.1,
    # With Plotly's own thresholds, small facets come out black.
    "facenormalsepsilon": 0,
    "vertexnormalsepsilon": 0,
}


def scene(content: Assembly, tolerance: float, units: Units) -> dict[str, Any]:
    """A figure. That of a cut sequence also has the `sequence` which page.js plays."""
    unit = in_units("mm", units)

    def shown(part: Part, most: float = MAX_PART_FACETS) -> Mesh:
        mesh = _light_mesh(part, tolerance, most)
        return Mesh(mesh.vertices * unit.factor, mesh.triangles)

    meshes = [shown(part) for part in content.parts]
    figure: dict[str, Any] = {"data": []}
    whole = list(zip(content.parts, meshes, strict=True))
    if isinstance(content, CutSequence):
        order = np.repeat(np.arange(len(meshes)), [len(mesh.vertices) for mesh in meshes])
        colours = np.array([css(part.colour) for part in content.parts])[order]
        figure["data"].append(_trace(Mesh.joined(meshes), content.name) | {"vertexcolor": colours})
        rest = content.remainder
        whole = [(rest, shown(rest))] if rest else []
    figure["data"] += [
        _trace(mesh, part.name) | {"color": css(part.colour)} for part, mesh in whole
    ]
    vertices = np.vstack([mesh.vertices for mesh in [*meshes, *(mesh for _, mesh in whole)]])
    visited = vertices[:0]
    if isinstance(content, CutSequence):
        motion, tools = content.played(), []
        for tool in motion.tools:
            mesh = Mesh.joined([shown(p, _MAX_TOOL_FACETS / len(tool.parts)) for p in tool.parts])
            poses = tool.poses[:, :3] * [1, 1, 1, unit.factor]
            points = mesh.vertices.round(6).T
            tools.append({"trace": len(figure["data"]), "points": points, "poses": poses.round(8)})
            look = {"color": css(tool.parts[0].colour)}
            opacity = {"opacity": SEE_THROUGH if tool.see_through else 1}
            figure["data"].append(_trace(mesh.placed(poses[0]), tool.name) | look | opacity)
            visited = np.vstack([visited, _corners_at(mesh, poses)])
        figure["sequence"] = {
            "names": [part.name for part in content.parts],
            "firsts": np.cumsum([0, *(len(mesh.triangles) for mesh in meshes)]),
            "instants": motion.instants.round(7),
            "ends": motion.ends.round(7),
            "tools": tools,
        }
    figure["layout"] = {
        "scene": _view(vertices, visited, unit.symbol),
        "uirevision": "kept",
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "font": {"family": "system-ui, sans-serif"},
    }
    return figure


def _corners_at(mesh: Mesh, poses: Floats) -> Floats:
    """The corners of the mesh's box at all the poses."""
    ends = zip(mesh.vertices.min(axis=0), mesh.vertices.max(axis=0), strict=True)
    corners = np.array(list(product(*ends, [1.0])))
    return np.asarray((corners @ poses.swapaxes(1, 2)).reshape(-1, 3))


def _view(work: Floats, visited: Floats, symbol: str) -> dict[str, Any]:
    """Axes round the points of the `work`, with some room for those that a tool has `visited`.
    Fixed ranges keep the view still while the cut plays. A film is stretched to be seen."""
    low, high = work.min(axis=0), work.max(axis=0)
    size = np.maximum(high - low, SLACK)
    film, front = size < size.max() / 50, 1
    if len(visited):
        # The camera is on the tool's side of the work, which for a ring is the inside.
        front = -1 if visited[:, 0].mean() < (low[0] + high[0]) / 2 else 1
        room = _TOOL_ROOM * np.where(film, size, size.max())
        low = np.clip(visited.min(axis=0), low - room, low)
        high = np.clip(visited.max(axis=0), high, high + room)
        size = np.maximum(high - low, SLACK)
    aspect = np.where(film, 0.3, size / size.max()) * 1.5
    axes = {
        f"{name}axis": {
            "title": {"text": f"{name} ({symbol})"},
            "range": [low[k] - size[k] / 50, high[k] + size[k] / 50],
            "gridcolor": "#e8ecf1",
            "showspikes": False,
        }
        for k, name in enumerate("xyz")
    }
    return axes | {
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", aspect.tolist(), strict=True)),
        "camera": {"eye": {"x": 1.7 * front, "y": -front, "z": 1.45}, "center": {"z": -0.15}},
    }


def _light_mesh(part: Part, tolerance: float, most: float) -> Mesh:
    for loosening in (5, 25):
        # Some meshers count ahead, and too high, so the budget only spares the hopeless tries.
        with suppress(OverBudgetError), facet_budget(4 * most):
            mesh = mesh_of_part(part, loosening * tolerance)
            if len(mesh.triangles) <= most:
                return mesh
    return mesh_of_part(part, 125 * tolerance)


def _trace(mesh: Mesh, name: str) -> dict[str, Any]:
    return {
        "type": "mesh3d",
        "name": text(name),
        **dict(zip("xyz", mesh.vertices.round(6).T, strict=True)),
        **dict(zip("ijk", mesh.triangles.T, strict=True)),
        "flatshading": True,
        "lighting": _LIGHTING,
        "lightposition": {"x": 3e3, "y": 1e4, "z": 500},
        "hoverinfo": "skip",
    }
