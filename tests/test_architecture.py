"""Imports run one way, and the docs point at things that exist."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

# A part may import only from the lines above its own. A folder with a list has layers inside.
LAYERS = {
    "": [
        "version common",
        "opengwas",
        "methods sumstats",
        "genome settings",
        "instruments",
        "diagnostics",
        "analyses simulation",
        "views",
        "learn kinds",
        "saving",
        "api",
        "cli dashboard",
        "__init__ __main__",
    ],
    "sumstats": [
        "text",
        "ids alleles indexing",
        "rows",
        "builds fetching",
        "meaning",
        "traits",
        "file",
        "scanning sampling",
        "lookup inspection",
        "candidates",
        "vicinity",
        "__init__",
    ],
    "dashboard": [
        "navigation hosting queueing",
        "session",
        "preloading",
        "widgets",
        "data welcome results diagnostics screen_inputs screen_results learn multivariable region",
        "report",
        "router server __init__",
    ],
}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / "bwmr_core").rglob("*.py")
}


def imported_names(path):
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    froms = (node for node in nodes if isinstance(node, ast.ImportFrom))
    return {f"{node.module}.{alias.name}" for node in froms for alias in node.names}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            full_names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in full_names)


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_run_one_way(folder):
    level = {part: at for at, line in enumerate(LAYERS[folder]) for part in line.split()}
    prefix = ".".join(filter(None, ["bwmr_core", folder])) + "."
    for module, path in MODULES.items():
        for name in imports(path):
            if module.startswith(prefix) and name.startswith(prefix):
                mine, other = (full.removeprefix(prefix).split(".")[0] for full in (module, name))
                assert other == mine or level[other] < level[mine], f"{module} imports {name}"


def test_only_the_dashboard_knows_streamlit_and_no_import_is_hidden_or_circular():
    for module, path in MODULES.items():
        if any(name.startswith("streamlit") for name in imports(path)):
            assert module.startswith(("bwmr_core.dashboard", "bwmr_core.cli.launch"))
        if "importlib.import_module" in imported_names(path):
            assert module in ("bwmr_core.__init__", "bwmr_core.cli.__init__")
    graph = {module: set(imports(path)) & MODULES.keys() for module, path in MODULES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_the_first_page_needs_no_slow_library():
    code = """import sys
from streamlit.testing.v1 import AppTest
from bwmr_core.dashboard import preloading, server
preloading.everything_soon = lambda: None
assert AppTest.from_file(server.ROUTER, default_timeout=60).run().get("file_uploader")
print(*sys.modules)"""
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not {"statsmodels", "scipy.special", "pandas"} & set(loaded.stdout.split())


def test_a_first_answer_from_the_command_needs_no_slow_library(two_files):
    code = "import sys; from bwmr_core.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code, "run", *two_files], cwd=ROOT)
    slow = {b"statsmodels", b"pandas", b"plotly", b"scipy.optimize", b"scipy.stats"}
    assert b"MR-PRESSO" in printed and not slow & set(printed.split())


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_in_the_docs_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_only_the_command_and_the_repeat_command_spell_flags():
    """A page would show them to people who have no command line."""
    allowed = ("cli", "settings", "views.report", "views.summaries", "common.folders")
    # PLINK's and REGENIE's own.
    flag = re.compile(r"(?<![\w-])--(?!make-bed|htp)[a-z{]")
    for module, path in MODULES.items():
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = [
            node.value
            for node in ast.walk(tree)
            if isinstance(node, ast.Constant) and isinstance(node.value, str)
            if id(node) not in docstrings
        ]
        is_allowed = module.removeprefix("bwmr_core.").startswith(allowed)
        assert is_allowed or not any(map(flag.search, texts)), module
