"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cadplug
from docs import make_reference
from tests.support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """Python and `sh` blocks, and TOML that is a whole job."""
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return [
        (language, code)
        for language, code in found
        if language in ("python", "sh") or code.startswith("kind =")
    ]


def test_the_reference_is_current():
    text = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert text == make_reference.page(), "run python -m docs.make_reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^)#:]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.slow
def test_the_site_has_every_page_and_loads_nothing_from_elsewhere(tmp_path):
    pytest.importorskip("mkdocs")
    line = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    subprocess.run(line, cwd=ROOT, check=True)
    names = ["index", *(page.stem for page in PAGES[1:])]
    for name in names:
        html = (tmp_path / f"{name}.html").read_text(encoding="utf-8")
        loaded = re.findall(r'<(?:script|link|img)\b[^>]*\b(?:src|href)="([^"]*)"', html)
        assert loaded
        assert [address for address in loaded if not (tmp_path / address).is_file()] == []
    styles = sorted(tmp_path.rglob("*.css"))
    assert styles
    for style in styles:
        assert not re.search(r"""(url\(|@import) *["']?(\w+:)?//""", style.read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    shown = []
    names = {"show_object": lambda thing, **options: shown.append(thing)}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            subprocess.run(["bash", "-ec", code], check=True)
        else:
            Path("example.toml").write_text(code, encoding="utf-8")
            assert cadplug.run("example.toml").figures
    assert None not in shown
