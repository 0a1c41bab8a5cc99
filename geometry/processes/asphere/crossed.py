"""A lathe that sweeps a sphere with two crossed spindles."""

import math
from dataclasses import dataclass

from geometry.parts.optic.zones import OpticZone


@dataclass(frozen=True)
class CrossedLathe:
    """The tool rides `arm` from its own spindle and `lead` ahead of that spindle's pivot, in mm.
    That spindle is tilted to point at the sphere's centre, and turns by `max_sweep` degrees."""

    arm: float
    lead: float
    max_sweep: float

    def angles_for(self, zone: OpticZone, on_sphere: bool) -> tuple[float, float] | None:
        """The tilt a = arctan(arm / (R − lead)) and the sweep 2 arcsin(chord / (2 R sin a)), in
        degrees, for the zone's reference sphere and the chord from its vertex to the outer edge.
        None if the tool cannot get there. The edge's height is taken `on_sphere` for a zone whose
        heights do not count from a vertex."""
        radius, edge, sag = zone.sphere_radius or math.inf, zone.outer, zone.sags[1]
        if on_sphere:
            sag = edge * math.tan(math.asin(min(edge / radius, 1)) / 2)
        chord = math.hypot(edge, sag)
        if radius <= self.lead:
            return None
        tilt = math.atan(self.arm / (radius - self.lead))
        circle = radius * math.sin(tilt) if math.isfinite(radius) else self.arm
        if chord > 2 * circle:
            return None
        return math.degrees(tilt), 2 * math.degrees(math.asin(chord / (2 * circle)))
