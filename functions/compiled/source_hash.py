"""Keys for the compile cache: a hash of a module's source and of all that it imports."""

import ast
import hashlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

_IMPORT_TIME = time.time()
_OUR_PACKAGES = ("functions", "algorithms")

Import = tuple[str, str | None]
"""A module, and the name that is taken from it. None takes them all."""


def function_key(function: Callable[..., Any], argument_types: tuple[Any, ...]) -> str | None:
    """A function's cache key, or None if our source files do not determine its compiled code."""
    module = sys.modules.get(function.__module__)
    ours = function.__module__.partition(".")[0] in _OUR_PACKAGES
    if not ours or getattr(module, function.__qualname__, None) is not function:
        return None
    if " at 0x" in repr(argument_types):  # a function as an argument, which could be anyone's
        return None
    structs = {kind.struct.__module__ for kind in argument_types if hasattr(kind, "struct")}
    sources = _cached_hash(frozenset({f"{__package__}.compiler", function.__module__, *structs}))
    return sources and f"{function.__module__}.{function.__qualname__} {sources}"


def hash_sources(modules: Iterable[str]) -> str | None:
    """A hash of these modules, and of all that they import from our packages and their own.

    None if the files may not be what this process has imported.
    """
    pending: list[Import] = [(module, None) for module in modules]
    packages = {*_OUR_PACKAGES, *(module.partition(".")[0] for module, _ in pending)}
    if not all(_path(module) for module, _ in pending):
        return None
    seen: set[Import] = set()
    files: dict[str, Path] = {}
    try:
        while pending:
            module, name = wanted = pending.pop()
            ours = module.partition(".")[0] in packages
            if ours and wanted not in seen and (path := _path(module)):
                seen.add(wanted)
                files[module] = path
                pending += _dependencies(module, name, path)
        digest = hashlib.sha256()
        for module, path in sorted(files.items()):
            digest.update(module.encode() + hashlib.sha256(_read(path)).digest())
            if _IMPORT_TIME < path.stat().st_mtime <= time.time():
                return None
    except (OSError, SyntaxError, ValueError):
        return None
    return digest.hexdigest()


_cached_hash = cache(hash_sources)


def _dependencies(module: str, name: str | None, path: Path) -> list[Import]:
    """The imports to follow. A name that a package only re-exports needs only its own module."""
    imports = _imports(module, path)
    if name is None or path.name != "__init__.py":
        return [each for _, each in imports]
    sources = [each for bound, each in imports if bound == name]
    if sources and _only_reexports(path):
        return sources
    return [(f"{module}.{name}", None), *(each for _, each in imports)]


@cache
def _path(module: str) -> Path | None:
    top, *below = module.split(".")
    if not (file := getattr(sys.modules.get(top), "__file__", None)):
        return None
    if not below:
        return Path(file)
    stem = Path(file).parent.joinpath(*below)
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


@cache
def _read(path: Path) -> bytes:
    return path.read_bytes()


@cache
def _only_reexports(path: Path) -> bool:
    def is_reexport(node: ast.stmt) -> bool:
        match node:
            case ast.ImportFrom() | ast.Expr(ast.Constant()) | ast.Assign([ast.Name("__all__")]):
                return True
        return False

    return all(map(is_reexport, ast.parse(_read(path)).body))


@cache
def _imports(module: str, path: Path) -> list[tuple[str, Import]]:
    """Each import of a file, with the name that it binds."""
    found: list[tuple[str, Import]] = []
    package = module.split(".") + ["__init__"] * (path.name == "__init__.py")
    for node in _statements(ast.parse(_read(path))):
        if isinstance(node, ast.Import):
            for alias in node.names:  # `import a.b` makes all of a reachable too
                parts = alias.name.split(".")
                found += [("", (".".join(parts[: k + 1]), None)) for k in range(len(parts))]
        elif isinstance(node, ast.ImportFrom):
            source = ".".join(filter(None, [*package[: -node.level], node.module]))
            found += [(alias.asname or alias.name, (source, alias.name)) for alias in node.names]
    return found


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every statement at any depth, except those under `if TYPE_CHECKING`."""
    match node:
        case ast.If(ast.Name("TYPE_CHECKING")):
            children: Iterable[ast.AST] = node.orelse
        case _:
            children = ast.iter_child_nodes(node)
    for child in children:
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)
