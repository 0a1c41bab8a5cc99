"""How hot a ground face gets, how deep it tempers, and how fast it may be fed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geometry.numerics.arrays import Floats
from geometry.numerics.solve import find_minimum, find_root
from geometry.physics.heat import Rod, temperature_rise
from geometry.processes.grinding.load import Load

SLOWEST_FEED = 1.0
FASTEST_FEED = 100_000.0
"""The range of feeds that is searched, in mm/min."""
_DEPTH_PRECISION = 1e-5
"""In mm."""
_COOLEST_PRECISION, _FEED_PRECISION = 0.02, 1e-7
"""As shares of the feed. The coolest feed only brackets the search for the highest."""


@dataclass(frozen=True, eq=False)
class FaceHeating:
    """The `share` of a load's power that enters the `rod` under each point. Temperatures are in
    °C; the part and the coolant are at `start` to begin with. While a point is on the wheel, its
    surface also has the `flash` of the grains that take the face's `stock`."""

    load: Load
    rod: Rod
    share: float
    start: float
    flash: float = 0.0
    flash_exponent: float = 1.0
    stock: float = 0.0

    @cached_property
    def flux(self) -> Floats:
        """In W/mm², for each point and step."""
        return self.share * self.load.power_density

    @cached_property
    def bulk_peaks(self) -> Floats:
        """The highest temperature of each point, without the flash."""
        rise = temperature_rise(self.rod, self.flux, self.load.step)
        return np.asarray(self.start + rise.max(axis=1))

    @property
    def flash_rise(self) -> float:
        """A (v s)^m kelvin, for the feed v in mm/s and the stock s in mm. The law is
        semi-empirical, so the `flash` A and its exponent m come from a fit."""
        return float(self.flash * (self.load.stream.feed / 60 * self.stock) ** self.flash_exponent)

    @property
    def peaks(self) -> Floats:
        """The highest temperature of each point."""
        return np.asarray(self.bulk_peaks + self.flash_rise * self.flux.any(axis=1))

    def below(self, point: int, depths: Floats) -> Floats:
        """Temperatures (steps, depths) under one point."""
        bulk = self.start + temperature_rise(self.rod, self.flux[point], self.load.step, depths)
        return np.asarray(bulk + self.flash_rise * np.outer(self.flux[point] > 0, depths == 0))

    def depth_above(self, limit: float) -> float:
        """How deep the part gets hotter than `limit`, anywhere and at any time. The flash is too
        brief to count."""
        hot = self.flux[self.bulk_peaks > limit]
        if not len(hot):
            return 0.0
        # Heat goes on soaking in after the part has left the wheel.
        hot = np.pad(hot, ((0, 0), (0, hot.shape[1] // 2)))

        def excess(depth: Floats) -> Floats:
            rise = temperature_rise(self.rod, hot, self.load.step, float(depth))
            return np.array(self.start + rise.max() - limit)

        return float(find_root(excess, 0, self.rod.length, _DEPTH_PRECISION))

    def highest_feed(self, power: float | None, hottest: float | None) -> tuple[float | None, str]:
        """Within a `power` (W) and a temperature, if any feed is; and the limit that decides."""
        feed, limit = FASTEST_FEED, "neither limit"
        if power is not None and (by_power := self.load.feed_for(power)) < feed:
            feed, limit = by_power, "power"
        if feed < SLOWEST_FEED:
            return None, limit
        cool = feed if hottest is None else self._cool_feed(hottest, feed)
        return (feed, limit) if cool == feed else (cool, "temperature")

    def _cool_feed(self, limit: float, fastest: float) -> float | None:
        """The highest feed up to `fastest` that keeps the face within `limit`, if any does.

        A fast feed cuts hotter and a slow one rubs for longer, so the coolest lies between.
        """

        def excess(log_feed: Floats) -> Floats:
            stream = replace(self.load.stream, feed=float(np.exp(log_feed)))
            heating = replace(self, load=replace(self.load, stream=stream))
            return np.array(heating.peaks.max() - limit)

        top = np.log(fastest)
        if excess(top) <= 0:
            return fastest
        coolest, least = find_minimum(excess, np.log(SLOWEST_FEED), top, _COOLEST_PRECISION)
        return (
            float(np.exp(find_root(excess, coolest, top, _FEED_PRECISION))) if least <= 0 else None
        )
