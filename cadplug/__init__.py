"""Computes what a machining process really makes.

The names in `__all__`, and those of `cadplug.plugin`, are the public API. `__init__.pyi` lists
them, and each is imported on first use, so that no program pays for a library it does not need.
"""

from importlib.util import find_spec
from pathlib import Path

import lazy_loader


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

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
