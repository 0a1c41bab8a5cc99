"""The face that one wheel grinds on a part: its map, and its form."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from geometry.curves.contour import Contour
from geometry.curves.segments import Arc, Motion
from geometry.metrology import form
from geometry.numerics.arrays import Floats
from geometry.numerics.tolerances import SLACK, SOLVED
from geometry.processes.grinding.cut import FaceCut, deepest_cut
from geometry.processes.grinding.outline import PartOutline
from geometry.processes.grinding.profile import Wear
from geometry.processes.grinding.setup import DiscSetup
from geometry.shapes.error_map import ErrorMap

PROBE_POINTS = 400
"""Settings are searched on this many points of the face."""
SETTLED_SPIN = 100.0
"""The layers and the wear take this spin for any that is faster."""
FIT_POINTS = 5000
"""A finer map adds nothing to a least-squares fit or to a budget."""


@dataclass(frozen=True, eq=False)
class GroundFace:
    """The blank stands `stock` above the plane of the diamond's path."""

    setup: DiscSetup
    outline: PartOutline
    stock: float
    map_points: int
    precision: float = SOLVED
    """Of `heights`, in mm."""

    def worn_by(self, wear: Wear) -> Self:
        """The face that the same wheel grinds once it is worn."""
        return replace(self, setup=replace(self.setup, wear=wear))

    @cached_property
    def probes(self) -> Floats:
        """The few points on which settings are searched."""
        return self.outline.points(PROBE_POINTS)

    @cached_property
    def cut(self) -> FaceCut:
        """At the map's points."""
        return deepest_cut(self.setup, self.outline.points(self.map_points))

    @cached_property
    def coarse(self) -> FaceCut:
        """The same, or at fewer points if those are very many."""
        if self.map_points <= FIT_POINTS:
            return self.cut
        return deepest_cut(self.setup, self.outline.points(FIT_POINTS))

    def left(self, cut: FaceCut) -> Floats:
        """The deviation after a cut: where the wheel did not reach the blank, the whole stock."""
        return np.asarray(np.minimum(0.0 - cut.depth, self.stock))

    def heights(self, points: Floats, until: float = math.inf) -> Floats:
        """The deviation at any `points` (n, 2), once the drum has turned to `until`."""
        return self.left(deepest_cut(self.setup, points, until, self.precision))

    @cached_property
    def map(self) -> ErrorMap:
        """Positive where material is left."""
        return ErrorMap(self.cut.points, self.left(self.cut))

    @property
    def surface(self) -> Floats:
        """The map as points (n, 3), with z out of the metal."""
        return np.column_stack([self.cut.points, self.map.deviation])

    @property
    def run_out(self) -> float:
        """The spread round the outer edge."""
        edge = np.column_stack([self.outline.edge, self.heights(self.outline.edge)])
        return min(form.run_out(edge), self.map.peak_to_valley)

    def parallelism(self, other: Self, length: float) -> float:
        """This face's spread over the plane of the `other`, which is `length` away."""
        return form.parallelism(self.surface, other.surface * (1, 1, -1) - (0, 0, length))

    @cached_property
    def removed_volume(self) -> float:
        """Between the blank and the face."""
        points, areas = self.outline.patches(FIT_POINTS)
        known = self.map_points >= FIT_POINTS
        heights = self.left(self.coarse) if known else self.heights(points)
        return float(areas @ (self.stock - heights))

    @property
    def uncleaned(self) -> float:
        """The share of the map at which the wheel stays above the blank."""
        return float((-self.cut.depth > self.stock).mean())

    def sprung(self, points: Floats) -> Floats:
        """What the machine's giving way leaves at `points` (n, 2). This one is rigid."""
        return np.zeros(len(points))

    @property
    def gouge(self) -> float:
        """How far the wheel cuts below the plane of the diamond's path."""
        rigid = np.minimum(-self.cut.depth, self.stock)
        return max(0.0, -float((rigid + self.sprung(self.cut.points)).min()))

    @property
    def hit_by_rim(self) -> bool:
        """Whether the stock is beyond the wedge."""
        return self.stock > self.setup.wedge + SLACK

    @property
    def room(self) -> float:
        """The length of the drum's circle that the part takes up."""
        outline = self.outline
        return 2 * outline.reach if self.setup.spin else float(np.ptp(outline.edge[:, 1]))

    def along_path(self) -> tuple[Arc, list[Contour]]:
        """In the wheel's plane: the path of the part's centre, and the outline at places on it."""
        setup, outline = self.setup, self.outline
        start, end = setup.passing(setup.outer_radius + 2 * outline.reach)
        path = Arc((0.0, -setup.centre_distance), setup.drum_radius, start, end - start)
        count = int(np.clip(path.length / (2.2 * outline.reach), 2, 30))
        parts: list[Contour] = []
        for t in np.linspace(0, 1, count).tolist():
            x, y, _ = setup.chain.reversed().directions([1, 0, 0], start + t * path.sweep)
            parts += outline.region.moved(Motion(math.atan2(y, x), path.point(t))).contours
        return path, parts


def warped(points: Floats, bow: float, slant: float) -> Floats:
    """Heights (n,) of a face that is domed by `bow`, and slants by `slant` along the feed."""
    squares, along = (points**2).sum(axis=1), points[:, 1] - points[:, 1].min()
    dome = (squares.max() - squares) / max(float(np.ptp(squares)), SLACK)
    return np.asarray(bow * dome + slant * along / along.max())
