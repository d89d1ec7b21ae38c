"""Identify the code behind a component, so that an edit reruns its results and no others."""

import ast
import importlib.metadata
import inspect
import sys
from collections.abc import Iterator
from functools import cache, partial
from importlib.machinery import all_suffixes
from pathlib import Path
from typing import Any

from mmbench.keys import file_digest
from mmbench.plugin.components import Component
from mmbench.plugin.loading import PluginSource

MISSING = "missing"


def source_files(source: PluginSource, component: Component) -> dict[str, Path]:
    """Find the files that define a component and those of its own project that they import.

    A project is a top-level package or, for a plugin file, the folder that holds it.
    """
    starts: list[tuple[Path, Path, str | None]] = []
    if isinstance(source.target, Path):
        starts.append((source.target, source.target.parent, None))
    for function, _ in component.functions():
        module = sys.modules.get(_module_name(function))
        if module is None or not getattr(module, "__file__", None):
            continue
        path = Path(str(module.__file__)).resolve()
        if path != source.target:
            root = path.parents[module.__name__.count(".") + (path.stem == "__init__")]
            starts.append((path, root, module.__name__.partition(".")[0]))

    found: dict[str, Path] = {}
    while starts:
        path, root, package = starts.pop()
        name = path.relative_to(root).as_posix()
        if name not in found:
            found[name] = path
            starts += [(file, root, package) for file in _imported(path, root, package)]
    return found


def fingerprint(source: PluginSource, component: Component) -> dict[str, str]:
    """Map each source file to its digest, and each library to its version."""
    files = {name: file_digest(path) for name, path in source_files(source, component).items()}
    return files | {library: library_version(library) for library in component.libraries}


def missing_libraries(component: Component) -> str:
    """Say which of its libraries are not installed, and how to get them; "" if all are."""
    missing = [name for name in component.libraries if library_version(name) == MISSING]
    install = component.install or f"pip install {' '.join(missing)}"
    return f"needs {', '.join(missing)}; install it with: {install}" if missing else ""


@cache
def library_version(distribution: str) -> str:
    try:
        return importlib.metadata.version(distribution)
    except importlib.metadata.PackageNotFoundError:
        return MISSING


def _module_name(function: Any) -> str:
    while isinstance(function, partial):
        function = function.func
    return getattr(inspect.unwrap(function), "__module__", None) or ""


def _imported(path: Path, root: Path, package: str | None) -> Iterator[Path]:
    if path.suffix != ".py":
        return
    here = path.relative_to(root).parts[:-1]
    for level, dotted in _import_statements(path):
        parts = (*(here[: len(here) - level + 1] if level else ()), *dotted)
        if not parts or parts[0] == "mmbench" or package not in (None, parts[0]):
            continue
        # The last name is a module, or something that the module before it defines.
        file = _module_file(root, parts) or _module_file(root, parts[:-1])
        if file:
            yield file
        if package is None:  # a plugin file's packages travel with it, and need their __init__
            parents = (_module_file(root, parts[:depth]) for depth in range(1, len(parts)))
            yield from filter(None, parents)


@cache
def _import_statements(path: Path) -> list[tuple[int, list[str]]]:
    statements = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            statements += [(0, alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = node.module.split(".") if node.module else []
            statements += [(node.level, [*module, alias.name]) for alias in node.names]
    return statements


def _module_file(root: Path, parts: tuple[str, ...]) -> Path | None:
    if not parts:
        return None
    stem = root.joinpath(*parts)
    candidates = [stem / "__init__.py", *(Path(f"{stem}{suffix}") for suffix in all_suffixes())]
    return next((candidate for candidate in candidates if candidate.is_file()), None)
