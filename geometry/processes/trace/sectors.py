"""A cut gear that has too many faces for one solid, as one sector placed at every space."""

import math

import numpy as np

from geometry.curves.contour import Contour, Region
from geometry.curves.segments import Line, Segment, part_of
from geometry.kinematics.chain import Chain, Link
from geometry.numerics.arrays import as_complex
from geometry.numerics.tolerances import TOUCH
from geometry.parts.gear.profile import InvoluteGear
from geometry.processes.trace import bodies
from geometry.processes.trace.simulation import TracedCut
from geometry.shapes.assembly import Part, numbered
from geometry.shapes.bodies import Prism

MAX_PIECE_FACES = 600
"""A sector with more is parted into pieces, which each open in about a second."""
_TRIED = 32
"""At so many places round an outline, and along each of its sides, a chord may end."""
_INSET, _CLEARANCE = 100 * TOUCH, 10 * TOUCH
"""From so far inside its ends, a chord keeps so clear of the outline, or CAD would join them."""


def sectors_of(gear: InvoluteGear, cut: TracedCut) -> tuple[Part, ...]:
    """Together they are the gear as cut. Each reaches from the middle of a tooth to the next."""
    whole, *loose = bodies.sector(gear, cut, 1).regions
    body = Prism((*map(Region, _parted(whole.outer)), *loose), 0.0, gear.width)
    poses = Chain((Link("space", "Rz", rate=gear.angular_pitch),)).pose(np.arange(gear.teeth))
    return tuple(
        Part(numbered("sector", number, gear.teeth, body), body, placement=pose)
        for number, pose in enumerate(poses, 1)
    )


def _parted(outline: Contour) -> list[Contour]:
    """Split along straight chords, until each piece is light. The outline stays as it is."""
    count = len(outline.segments)
    if count <= MAX_PIECE_FACES or not (chord := _chord(outline)):
        return [outline]
    first, last = chord
    halves = _stretch(outline, first, last), _stretch(outline, last, first + count)
    closed = (Contour((*half, Line(half[-1].end, half[0].start))) for half in halves)
    return [piece for half in closed for piece in _parted(half)]


def _stretch(outline: Contour, first: float, last: float) -> list[Segment]:
    """Between two places. A place is the number of an edge, plus a share of that edge."""
    edges = []
    for number in range(int(first), math.ceil(last)):
        edge = outline.segments[number % len(outline.segments)]
        edges.append(part_of(edge, max(first - number, 0.0), min(last - number, 1.0)))
    return edges


def _chord(outline: Contour) -> tuple[float, float] | None:
    """Two places that see each other through the metal, with at least a fifth of the edges on
    either side. Of such pairs, that whose smaller piece is stoutest, so as to make no sliver."""
    import shapely

    edges, count = outline.segments, len(outline.segments)
    # Of three corners in a row, one is at the foot of a step. The longest edges are the sides.
    spread = np.linspace(0, count, _TRIED, endpoint=False).astype(int)[:, None] + np.arange(3)
    longest = np.argsort([edge.length for edge in edges])[-4:, None] + np.arange(_TRIED) / _TRIED
    places = np.unique(np.append(spread % count, longest))
    points = np.vstack([edges[int(place)].at(np.array([place % 1])) for place in places])
    first, last = np.triu_indices(len(places), 1)
    share, corners = (places[last] - places[first]) / count, as_complex(points)
    # Twice the area that the outline sweeps about the origin, up to each place.
    swept = np.append(0, (corners.conj() * np.roll(corners, -1)).imag.cumsum())
    area = swept[last] - swept[first] + (corners[last].conj() * corners[first]).imag
    length = abs(corners[last] - corners[first])
    stoutness = np.minimum(area, swept[-1] - area) / length**2
    balanced = np.flatnonzero((share >= 1 / 5) & (share <= 4 / 5) & (length > 2 * _INSET))
    metal = shapely.Polygon(outline.sample(TOUCH))
    wall = metal.exterior
    shapely.prepare([metal, wall])
    for pair in balanced[np.argsort(-stoutness[balanced])]:
        a, b = points[first[pair]], points[last[pair]]
        inset = _INSET * (b - a) / length[pair]
        chord = shapely.LineString([a + inset, b - inset])
        if metal.contains(chord) and not wall.dwithin(chord, _CLEARANCE):
            return float(places[first[pair]]), float(places[last[pair]])
    return None
