"""The core imports no plugin, data flows one way, and plugins use only the public API."""

import ast
import subprocess
import sys

import mmbench
from harness import ROOT

# A module may import its own layer and those before it.
LAYERS = [
    "errors limits text units keys imports compiled progress",
    "graph plugin files hookspecs verification foreign records tasks",
    "execution catalog solution solving",
    "suite manifest machine",
    "plan",
    "store",
    "dispatch checking",
    "analysis",
    "report",
    "running tracking",
    "cli pytest_plugin starter __main__ __init__",
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names.split()}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_core_imports_no_plugin_and_data_flows_one_way():
    files = list((ROOT / "mmbench").rglob("*.py"))
    assert len(files) > 50
    for path in files:
        own = path.relative_to(ROOT / "mmbench").parts[0].removesuffix(".py")
        for name in imports(path):
            package, _, rest = name.partition(".")
            assert not package.startswith("mmbench_"), f"{path} imports {name}"
            if package == "mmbench" and rest not in ("", "__version__"):
                assert RANK[rest.partition(".")[0]] <= RANK[own], f"{path} imports {name}"


def test_plugins_use_only_the_public_api():
    files = [p for p in (ROOT / "plugins").rglob("*.py") if "build" not in p.parts]
    assert len(files) > 20
    for path in files:
        for name in imports(path):
            assert not name.startswith("mmbench."), f"{path} imports {name}"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "mmbench":
                assert node.attr in mmbench.__all__, f"{path} uses mmbench.{node.attr}"


def test_help_and_the_pytest_plugin_load_nothing_heavy():
    program = "import sys, mmbench.cli, mmbench.pytest_plugin; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "numba", "pydantic", "matplotlib", "rich", "distributed"} & set(loaded)
