"""The map holds: no module imports itself by any path, and no link in the docs is dead."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def test_no_circle_runs_through_a_package_s_own_init():
    """The contracts of `make lint` compare siblings, and so would miss this kind."""
    graph = grimp.build_graph("sweep", "algorithms", "functions", "cluster", cache_dir=None)
    imports = {
        name: graph.find_modules_directly_imported_by(name) - {name} for name in graph.modules
    }
    assert "sweep.cli" in list(graphlib.TopologicalSorter(imports).static_order())


@pytest.mark.parametrize("arguments", [["--help"], ["plan", "grid.toml"], ["list"]])
def test_quick_commands_import_no_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "sweep", *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "typer" in imported
    assert not imported & {"ray", "numba", "numpy", "pandas"}


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def source_files():
    packages = ("sweep", "algorithms", "functions", "cluster")
    return [file for package in packages for file in (ROOT / package).rglob("*.py")]


def test_no_folder_but_the_commands_has_more_than_fifteen_source_files():
    counts = Counter(file.parent.relative_to(ROOT).as_posix() for file in source_files())
    assert [folder for folder, count in counts.items() if count > 15] == ["sweep/cli"]


def test_no_two_classes_share_a_name_and_each_public_one_says_what_it_is():
    trees = [ast.parse(file.read_text(encoding="utf-8")) for file in source_files()]
    classes = [node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    names = Counter(node.name.lstrip("_") for node in classes)
    assert [name for name, count in names.items() if count > 1] == []
    assert [c.name for c in classes if c.name[0] != "_" and not ast.get_docstring(c)] == []
