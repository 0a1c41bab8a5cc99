from .errors import (
    BuildError,
    CadplugError,
    FileError,
    GeometryError,
    InputError,
    LimitError,
    MissingDependencyError,
)
from .jobs.gear.model import Gear, GearInspection, GearJob
from .jobs.loading import load_job
from .jobs.model import Job, Output
from .running import Result, run
from .sweeps import SweepCase, SweepResult, load_sweep, sweep

__all__ = [
    "BuildError",
    "CadplugError",
    "FileError",
    "Gear",
    "GearInspection",
    "GearJob",
    "GeometryError",
    "InputError",
    "Job",
    "LimitError",
    "MissingDependencyError",
    "Output",
    "Result",
    "SweepCase",
    "SweepResult",
    "load_job",
    "load_sweep",
    "run",
    "sweep",
]
