"""The `gear` job, and the `[gear]` table that other jobs share."""

from cadplug.jobs.gear.model import Gear, GearInspection, GearJob, gear_geometry

__all__ = ["Gear", "GearInspection", "GearJob", "gear_geometry"]
