from .errors import (
    BuildError,
    CadplugError,
    FileError,
    GeometryError,
    InputError,
    LimitError,
    MissingDependencyError,
)
from .jobs.budget import LinkTolerance
from .jobs.dressing import DressingGcode
from .jobs.experiment.model import ExperimentData, ExperimentFactor, ExperimentJob, ExperimentPlan
from .jobs.face_grinding.model import (
    DoubleDiscMachine,
    FaceGrindingJob,
    FaceWheel,
    GroundPart,
    MachineTolerances,
    MeasuredFace,
)
from .jobs.face_grinding.process_model import (
    CalibrationRun,
    GrindingCalibration,
    GrindingForces,
    GrindingHeat,
    GrindingProcess,
    WheelWear,
)
from .jobs.flatness.model import DialTrace, FaceDatum, FlatnessJob, MeasuredPoints
from .jobs.form_wheel.model import (
    FormDresser,
    FormWheel,
    FormWheelJob,
    GroundCylinder,
    HelicalGroove,
    WheelCheck,
)
from .jobs.gear.model import Gear, GearInspection, GearJob
from .jobs.gear_trace.model import GearTraceJob, TraceGcode, TracePasses, TraceTool
from .jobs.loading import load_job
from .jobs.model import Job, Output
from .jobs.residual_stress.model import EtchReadings, ResidualStressJob, RingMaterial, SlitRing
from .jobs.spindle.model import ShaftBearing, ShaftDisc, ShaftMaterial, ShaftSegment, SpindleJob
from .running import Result, run
from .sweeps import SweepCase, SweepResult, load_sweep, sweep

__all__ = [
    "BuildError",
    "CadplugError",
    "CalibrationRun",
    "DialTrace",
    "DoubleDiscMachine",
    "DressingGcode",
    "EtchReadings",
    "ExperimentData",
    "ExperimentFactor",
    "ExperimentJob",
    "ExperimentPlan",
    "FaceDatum",
    "FaceGrindingJob",
    "FaceWheel",
    "FileError",
    "FlatnessJob",
    "FormDresser",
    "FormWheel",
    "FormWheelJob",
    "Gear",
    "GearInspection",
    "GearJob",
    "GearTraceJob",
    "GeometryError",
    "GrindingCalibration",
    "GrindingForces",
    "GrindingHeat",
    "GrindingProcess",
    "GroundCylinder",
    "GroundPart",
    "HelicalGroove",
    "InputError",
    "Job",
    "LimitError",
    "LinkTolerance",
    "MachineTolerances",
    "MeasuredFace",
    "MeasuredPoints",
    "MissingDependencyError",
    "Output",
    "ResidualStressJob",
    "Result",
    "RingMaterial",
    "ShaftBearing",
    "ShaftDisc",
    "ShaftMaterial",
    "ShaftSegment",
    "SlitRing",
    "SpindleJob",
    "SweepCase",
    "SweepResult",
    "TraceGcode",
    "TracePasses",
    "TraceTool",
    "WheelCheck",
    "WheelWear",
    "load_job",
    "load_sweep",
    "run",
    "sweep",
]
