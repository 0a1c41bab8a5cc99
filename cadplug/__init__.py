"""Computes what a machining process really makes.

The names in `__all__`, and those of `cadplug.plugin`, are the public API. Each is imported on
first use, so that no program pays for a library that it does not need.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path


def _refuse_shadows() -> None:
    """`geometry` and `exporters` are common names, and a user's module of either hides ours."""
    for name in ("geometry", "exporters"):
        spec = find_spec(name)
        ours = Path(__file__).resolve().parents[1] / name / "__init__.py"
        if spec and not (spec.origin and Path(spec.origin).resolve() == ours):
            raise ImportError(
                f"{spec.origin or name} shadows cadplug's own package '{name}'; "
                "rename it, or run from another folder"
            )


_refuse_shadows()

_HOMES = {
    "cadplug.running": ["Result", "run"],
    "cadplug.jobs.loading": ["load_job"],
    "cadplug.jobs.model": ["Job", "Output"],
    "geometry.errors": ["CadplugError", "InputError", "GeometryError", "LimitError"],
}
__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'cadplug' has no attribute '{name}'")
