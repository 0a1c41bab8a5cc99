"""Internal to cadplug: one module per file format, each with `write(path, shape, options)`.

An exporter knows shapes, never a process. STEP is also given the solids, which `cadplug` builds.
Each is imported on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
