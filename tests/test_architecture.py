"""Imports run one way, and the docs point at things that exist."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

# A part may import only from the lines above its own.
LAYERS = [
    "version errors limits locations progress wording distributions",
    "methods sumstats",
    "settings",
    "instruments",
    "diagnostics",
    "analysis simulation",
    "saved summary export",
    "pipeline tables",
    "screen",
    "figures",
    "report learn",
    "cli dashboard",
    "__init__ __main__",
]
LEVEL = {part: level for level, line in enumerate(LAYERS) for part in line.split()}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / "bwmr_core").rglob("*.py")
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            full_names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in full_names)


def test_imports_run_one_way():
    for module, path in MODULES.items():
        part = module.split(".")[1]
        for name in imports(path):
            if name.startswith("bwmr_core."):
                other = name.split(".")[1]
                assert other == part or LEVEL[other] < LEVEL[part], f"{module} imports {name}"
            assert (
                part == "dashboard"
                or not name.startswith("streamlit")
                or module == "bwmr_core.cli.launch"
            )
    graph = {module: set(imports(path)) & MODULES.keys() for module, path in MODULES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_the_first_page_needs_no_slow_library():
    code = "import sys, bwmr_core.dashboard.data; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not {"statsmodels", "scipy.special", "pandas"} & set(loaded.stdout.split())


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_in_the_docs_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
