"""Internal to cadplug: one module per file format, each with `write(path, shape, options)`.

An exporter knows shapes, never a process.
"""

from importlib import import_module
from pathlib import Path

from exporters.options import Options

_MODULES = {".html": "report", ".nc": "gcode"}
"""Formats whose module is not named after the extension."""


def write(path: Path, shape: object, options: Options) -> None:
    """Write `shape` in the format of the path's extension, importing only that exporter."""
    module = _MODULES.get(path.suffix, path.suffix[1:])
    import_module(f"exporters.{module}").write(path, shape, options)
