"""Where a job cuts its teeth, so that the plugin can judge a user's blank for them. In mm."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from geometry.parts.gear.profile import InvoluteGear


@dataclass(frozen=True)
class ToothZone:
    """The part in which a job cuts: within `radius` of the axis, from z = 0 to `height`."""

    radius: float
    height: float


@dataclass(frozen=True)
class GearZone(ToothZone):
    """`root`, `tip` and `bore` are radii. `turned` says whether the cut also makes the tips."""

    root: float
    tip: float
    bore: float
    turned: bool

    @classmethod
    def of(cls, gear: InvoluteGear, turned: bool = False) -> GearZone:
        radius = gear.rim_radius if gear.internal else gear.tip_radius
        return cls(radius, gear.width, gear.root_radius, gear.tip_radius, gear.bore / 2, turned)

    def at(self, share: float) -> float:
        """The radius at that share of the way from the root to the tip."""
        return self.root + share * (self.tip - self.root)


@dataclass(frozen=True)
class SlotZone(ToothZone):
    """Slots of that `depth` in the top face of a ring."""

    inner_radius: float
    depth: float
