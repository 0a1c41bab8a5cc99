"""One wheel at work on a stream of parts. No constant of force, heat or wear changes its contact
with them, so that is worked out once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geometry.base.errors import LimitError
from geometry.numerics.arrays import Floats, Ints
from geometry.numerics.rounding import rounded_down, rounded_up
from geometry.numerics.tolerances import ROUND_OFF
from geometry.physics.compliance import HeadStiffness
from geometry.physics.forces import ForceLaw
from geometry.processes.grinding.burn import FaceHeating
from geometry.processes.grinding.face import SETTLED_SPIN, GroundFace
from geometry.processes.grinding.load import Load, PartStream
from geometry.processes.grinding.removal import Removal, removal, removal_angles
from geometry.processes.grinding.rings import RingPassages, ring_passages

_SAMPLES = 250_000
"""About how many points times steps the load is worked out on."""
_SAMPLES_AT_ONCE = 1_000_000
_LOAD_POINTS, _WEAR_POINTS = (80, 400), 60
_RINGS, _DRAFT_RINGS, _RING_RANGE = 150, 30, (10, 1500)


@dataclass(frozen=True, eq=False)
class DiscWork:
    """A rim takes what it meets over the `chamfer`. Wear is followed on rings of `ring_width`."""

    face: GroundFace
    chamfer: float
    stream: PartStream
    ring_width: float | None = None

    @cached_property
    def angles(self) -> Floats:
        """The drum's equal steps over the whole passage."""
        return removal_angles(self.face.setup, self.face.outline.reach, self.chamfer)

    @cached_property
    def patches(self) -> tuple[Floats, Floats]:
        """The points of the face at which the load is worked out, and their areas."""
        return self.face.outline.patches(int(np.clip(_SAMPLES / len(self.angles), *_LOAD_POINTS)))

    def removal_at(self, points: Floats, angles: Floats) -> Removal:
        """At any `points` (n, 2), between equally spaced drum `angles`."""
        return removal(self.face.setup, points, self.face.stock, self.chamfer, angles)

    @cached_property
    def _removal(self) -> Removal:
        return self.removal_at(self.patches[0], self.angles)

    def load(self, law: ForceLaw) -> Load:
        """Over the whole face."""
        return Load(self._removal, self.patches[1], self.stream, law)

    def deflection(self, load: Load, stiffness: HeadStiffness) -> float:
        """The most that the forces of a full drum open the gap where the part's centre leaves."""
        opening = load.normal_force / stiffness.axial
        if math.isfinite(stiffness.tilt):
            setup, angles = self.face.setup, (self.angles[1:] + self.angles[:-1]) / 2
            leaving = np.array(setup.passing(setup.outer_radius)[1])
            exit_x, exit_y = setup.in_wheel(np.zeros(2), leaving)
            x, y = setup.in_wheel(self.patches[0][:, None], angles)
            arms = load.machine(load.areas @ (load.power_density * (x * exit_x + y * exit_y)))
            opening = (
                opening + arms * load.law.force_ratio / self.stream.wheel_speed / stiffness.tilt
            )
        return float(opening.max())

    def calibrating_ratio(self, load: Load) -> float | None:
        """The mean specific rate of the calibrating section over that of the roughing zone."""
        setup = self.face.setup
        start = max(setup.inner_radius, setup.path.reach[0] - self.face.outline.reach)
        edge = setup.outer_radius - setup.calibrating_width
        if setup.dressing != "combined" or edge <= start:
            return None
        roughing, calibrating = load.specific_rate(np.array([start, edge, setup.outer_radius]))
        return float(calibrating / roughing) if roughing > ROUND_OFF * calibrating else None

    @cached_property
    def rings(self) -> RingPassages:
        """How some points of the face pass the wheel's rings."""
        setup = self.face.setup
        across = setup.outer_radius - setup.inner_radius
        width = self.ring_width or across / _RINGS
        coarsest, finest = (across / count for count in _RING_RANGE)
        if not finest <= width <= coarsest:
            raise LimitError(
                f"must split the wheel's face into {_RING_RANGE[0]} to {_RING_RANGE[1]:,} rings",
                quantity="ring_width",
                nearest=rounded_up(finest) if width < finest else rounded_down(coarsest),
            )
        points, areas = self.face.outline.patches(_WEAR_POINTS)
        return ring_passages(setup.slowed(SETTLED_SPIN), points, areas, width)

    @cached_property
    def drafted(self) -> "DiscWork":
        """With few rings, for a quick estimate of the wear."""
        across = self.face.setup.outer_radius - self.face.setup.inner_radius
        return replace(self, ring_width=across / _DRAFT_RINGS)


def shared_flux(
    sides: Sequence[tuple[DiscWork, FaceHeating]], points: Floats, side: Ints, steps: int
) -> tuple[Floats, float]:
    """The mean flux (n, steps) at `points` (n, 2), each under the wheel that its `side` counts
    from 0, over equal steps that all wheels share; and the seconds of a step."""
    passages = [work.angles for work, _ in sides]
    start, end = min(a[0] for a in passages), max(a[-1] for a in passages)
    run = math.ceil(max(map(len, passages)) / steps)
    angles = np.linspace(start, end, run * steps + 1)
    flux = np.empty((len(points), steps))
    for number, (work, heating) in enumerate(sides):
        own = np.flatnonzero(side == number)
        for block in np.array_split(own, 1 + len(own) * len(angles) // _SAMPLES_AT_ONCE):
            load = replace(heating.load, removal=work.removal_at(points[block], angles))
            fine = replace(heating, load=load).flux
            flux[block] = fine.reshape(len(block), steps, run).mean(axis=2)
    return flux, (end - start) / steps / sides[0][0].stream.drum_speed
