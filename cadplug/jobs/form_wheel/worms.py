"""A `[worm]` as the part that a form wheel grinds."""

import math

from cadplug.jobs.form_wheel.workpieces import SUNKEN_WIRES, Grooved
from cadplug.jobs.tables.worm import Worm, worm_body, worm_geometry, worm_wire
from geometry.base.errors import GeometryError
from geometry.curves.contour import Contour
from geometry.numerics.tolerances import GOUGE
from geometry.numerics.units import Units
from geometry.processes.formwheel.check import Ground
from geometry.shapes.bodies import Body
from geometry.shapes.findings import Value


class WormPiece(Grooved):
    flank = "flank"

    def __init__(self, table: Worm, units: Units) -> None:
        self.worm, warnings = worm_geometry(table, units)
        super().__init__(self.worm.groove)
        self.wire, self.middle = worm_wire(self.worm, table.wire_diameter), self.worm.length / 2
        self.warnings = [*warnings, *[SUNKEN_WIRES] * bool(self.wire and self.wire.proud <= 0)]

    def nominal(self) -> Body:
        return worm_body(self.worm)

    def body(self, section: Contour) -> Body:
        if section.sample(GOUGE)[:, 1].min() <= self.worm.bore / 2:
            raise GeometryError("the wheel cuts through the worm; check its centre distance")
        return worm_body(self.worm, section)

    def figures(self, ground: Ground) -> dict[str, Value]:
        return {
            "groove_depth_mm": self.depth,
            "crest_diameter_mm": 2 * self.surface_radius,
            "pitch_diameter_mm": 2 * self.worm.pitch_radius,
            "root_diameter_mm": 2 * self.root_radius,
            "lead_mm": math.tau * self.worm.thread.rise,
            "wire_diameter_mm": self.wire.diameter if self.wire else None,
            "over_wires_mm": self.wire.size if self.wire else None,
        }
