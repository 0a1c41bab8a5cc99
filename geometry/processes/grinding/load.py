"""What grinding a stream of parts asks of one wheel: removal rates, forces, power and heat."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.numerics.arrays import Floats
from geometry.numerics.tolerances import TINY
from geometry.physics.forces import ForceLaw
from geometry.processes.grinding.removal import Removal

_MOST_MOMENTS = 100_000


@dataclass(frozen=True)
class PartStream:
    """Parts `pitch` apart on a drum of `drum_radius`, at `feed` (mm/min), past a wheel at
    `wheel_speed` (m/s)."""

    drum_radius: float
    pitch: float
    feed: float
    wheel_speed: float

    @property
    def drum_speed(self) -> float:
        """In rad/s."""
        return self.feed / 60 / self.drum_radius

    @property
    def parts_per_second(self) -> float:
        """With the drum full."""
        return self.feed / 60 / self.pitch


@dataclass(frozen=True, eq=False)
class Load:
    """The `removal` at n points, which stand for `areas` (n,) of the face.

    Values of one part are (m,), a value for each step. Those of the machine are sums over all
    parts between the wheels, at moments spread evenly over the time from one part to the next.
    """

    removal: Removal
    areas: Floats
    stream: PartStream
    law: ForceLaw

    @property
    def step(self) -> float:
        """In seconds."""
        return self.removal.step / self.stream.drum_speed

    @property
    def times(self) -> Floats:
        """The end of each step, in seconds."""
        return self.step * np.arange(1.0, len(self.removal.angles))

    @cached_property
    def part_rate(self) -> Floats:
        """In mm³/s."""
        return self.areas @ self.removal.depth / self.step

    @property
    def volume(self) -> float:
        """The time integral of `part_rate`."""
        return float(self.part_rate.sum() * self.step)

    @cached_property
    def part_contact(self) -> Floats:
        """In mm²."""
        return self.areas @ self.removal.touching(self.law)

    @property
    def part_cutting_power(self) -> Floats:
        """In W."""
        return self.law.specific_energy * self.part_rate

    @property
    def part_rubbing_power(self) -> Floats:
        """In W."""
        return self.law.rubbing_stress * self.stream.wheel_speed * self.part_contact

    @property
    def part_power(self) -> Floats:
        """In W."""
        return self.part_cutting_power + self.part_rubbing_power

    def machine(self, of_part: Floats) -> Floats:
        """One part's values, summed over the parts on the drum."""
        steps = self.stream.pitch / self.stream.drum_radius / self.removal.step
        moments = min(math.ceil(steps), _MOST_MOMENTS)
        count = moments * math.ceil(len(of_part) / steps)
        # Differences of the running sum lose nothing between two moments.
        running = np.append(0, np.cumsum(of_part))
        summed = np.interp(np.arange(count + 1) * steps / moments, np.arange(len(running)), running)
        return np.asarray(np.diff(summed).reshape(-1, moments).sum(axis=0) * moments / steps)

    @cached_property
    def power(self) -> Floats:
        """Of the machine, in W."""
        return self.machine(self.part_power)

    @property
    def tangential_force(self) -> Floats:
        """Of the machine, in N."""
        return self.power / self.stream.wheel_speed

    @property
    def normal_force(self) -> Floats:
        """Of the machine, in N."""
        return self.law.force_ratio * self.tangential_force

    def specific_rate(self, bands: Floats) -> Floats:
        """The machine's mean rate per mm of wheel radius, in mm³/(s mm), between radii `bands`."""
        volumes = self.areas[:, None] * self.removal.depth
        per_part = np.histogram(self.removal.radius, bands, weights=volumes)[0]
        return np.asarray(per_part * self.stream.parts_per_second / np.diff(bands))

    @property
    def power_density(self) -> Floats:
        """At each point and step, in W/mm²."""
        cutting = self.law.specific_energy * self.removal.depth / self.step
        rubbing = self.law.rubbing_stress * self.stream.wheel_speed
        return cutting + rubbing * self.removal.touching(self.law)

    def feed_for(self, power: float) -> float:
        """The feed at which the machine's peak reaches `power` (W). Rubbing does not grow with the
        feed, so it is not positive if that alone takes more."""
        cutting, rubbing = map(self.machine, (self.part_cutting_power, self.part_rubbing_power))
        with np.errstate(over="ignore"):
            return self.stream.feed * float(((power - rubbing) / np.maximum(cutting, TINY)).min())
