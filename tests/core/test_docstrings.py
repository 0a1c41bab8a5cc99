import runpy
import sys
from types import ModuleType

import cadplug

SUBCLASS = "import cadplug\nclass Own(cadplug.Output):\n    mine: int = 1\n"


def test_a_key_is_described_by_its_docstring():
    about = cadplug.Output.model_fields["dxf_tolerance"].description
    assert about == "How far the arcs may be from the true curve."


def test_a_users_subclass_needs_no_source(tmp_path):
    (tmp_path / "own.py").write_text(SUBCLASS)
    assert runpy.run_path(str(tmp_path / "own.py"))["Own"]().mine == 1


def test_nor_one_that_still_parses(tmp_path, monkeypatch):
    """As when the file is being edited while its program runs."""
    module = ModuleType("half_edited")
    module.__file__ = str(tmp_path / "half_edited.py")
    (tmp_path / "half_edited.py").write_text("class (")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(SUBCLASS, vars(module))
    assert module.Own().mine == 1
