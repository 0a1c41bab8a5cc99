"""What a job hands back."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from cadplug.jobs.core.product import Product
from cadplug.jobs.core.zones import ToothZone
from geometry.shapes.assembly import Assembly
from geometry.shapes.findings import Check, Value


@dataclass(frozen=True)
class Stages:
    """The part in the course of its passes, for the plugin. Each call takes 0 to `passes`."""

    passes: int = 0
    stock: Callable[[int], Assembly] | None = None
    """The whole part after that many passes."""
    waste: Callable[[int], Assembly] | None = None
    """What to subtract from a user's own blank, all round the part, for that many passes."""
    zone: ToothZone | None = None
    """Where the `waste` is cut. A job has both or neither."""


@dataclass(frozen=True)
class Outcome:
    """Figures, checks and warnings are worked out at once; a product only when it is wanted."""

    figures: Mapping[str, Value]
    """Flat, metric, and declared in the kind's `figures.toml`."""
    checks: Iterable[Check]
    warnings: Iterable[str]
    products: Iterable[Product]
    stages: Stages = Stages()
