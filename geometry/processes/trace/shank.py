"""The room in a ring's bore for the bar that carries the tool.

The bar is round and lies along the stroke, with its centre on the tool's centre line. The tool's
tip stands out of it by the overhang. Teeth count as the whole tip circle, as they are while
uncut, and as they come past when the gear is indexed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.numerics.arrays import Complexes, Floats
from geometry.numerics.solve import find_root
from geometry.parts.gear.profile import InvoluteGear
from geometry.processes.trace.cutter import Cutter
from geometry.processes.trace.simulation import Passes

_GAP = 0.1
"""In modules: what the least overhang leaves between the bar and the teeth."""


@dataclass(frozen=True, eq=False)
class BoreRoom:
    """A ring's passes, in the machine's frame. An `overhang` of None is the least for each bar."""

    gear: InvoluteGear
    cutter: Cutter
    passes: Passes
    overhang: float | None = None

    @property
    def least_diameter(self) -> float:
        """Of a bar as wide as the tool is where it leaves the tooth space."""
        return self.cutter.width_at(self.gear.tooth_depth)

    @cached_property
    def _tips(self) -> Complexes:
        """At each pass, and drawn straight back from there until the tip is inside the bore."""
        cutting = self.passes.position
        back = -self.cutter.clear_of(-self.gear.tip_radius, -cutting.imag)
        return np.concatenate([cutting, np.minimum(back, cutting.real) + 1j * cutting.imag])

    def overhang_for(self, diameter: float) -> float:
        """The given overhang, or the least that keeps that bar off the teeth at every pass."""
        if self.overhang is not None:
            return self.overhang
        tips, room = self.passes.position, self.gear.tip_radius - _GAP * self.gear.module
        centre = np.sqrt(np.maximum(max(room - diameter / 2, 0) ** 2 - tips.imag**2, 0))
        return max(float((tips.real - centre).max()) - diameter / 2, self.gear.tooth_depth)

    def clearance(self, diameter: float) -> float:
        """The bar's least distance from the tip circle, near side or far; negative if it hits."""
        centres = self._tips - self.overhang_for(diameter) - diameter / 2
        return self.gear.tip_radius - diameter / 2 - float(abs(centres).max())

    def drawn_back(self, diameter: float, most: float) -> Floats:
        """For each pass, the tip's x for the way back: up to `most` inside the bore, but with at
        least as much left between the bar and the far side."""
        tips = self._tips[len(self.passes) :]
        centres = tips - self.overhang_for(diameter) - diameter / 2
        reach = max(self.gear.tip_radius - diameter / 2, 0) ** 2 - tips.imag**2
        room = centres.real + np.sqrt(np.maximum(reach, 0))
        return np.asarray(tips.real - np.clip(room / 2, 0, most))

    def greatest_diameter(self) -> float:
        """Of a bar that just touches; 0 if none fits."""
        if self.clearance(0.0) <= 0:
            return 0.0
        bore = 2 * self.gear.tip_radius
        return float(find_root(lambda d: np.array(self.clearance(float(d))), 0.0, bore))
