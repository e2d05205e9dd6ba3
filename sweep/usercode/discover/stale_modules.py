"""Noticing that a module in the caller's memory differs from its file, as after an edit."""

import sys
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from sweep.usercode.runtime import shadowing


def stale_names(fresh: Mapping[str, ModuleType]) -> Iterator[tuple[str, Path]]:
    """The functions and values that differ from those in `fresh` imports, each with its file."""
    for name, module in fresh.items():
        theirs, scope = sys.modules.get(name), vars(shadowing.users_module(module))
        file = getattr(theirs, "__file__", None)
        if file and Path(file).resolve() == Path(scope.get("__file__", "")).resolve():
            for key, value in _as_imported(shadowing.users_module(module)).items():
                if value != _plain(vars(theirs).get(key), name):
                    yield f"{name}.{key}", Path(file)


def edited_since_start(file: Path) -> bool:
    import psutil

    # The system gives a process's start to within a second.
    return file.stat().st_mtime > psutil.Process().create_time() - 1


@lru_cache(maxsize=1024)
def _as_imported(module: ModuleType) -> dict[str, object]:
    """The module's values just after import. They are cached, since trials may change them."""
    scope = {key: value for key, value in vars(module).items() if key[:2] != "__"}
    return {key: _plain(value, module.__name__) for key, value in scope.items()}


def _plain(thing: Any, module: str, depth: int = 0) -> object:
    """A form of a value that can be compared. Objects of unknown kinds all compare equal."""
    kind = type(thing)
    if kind.__module__.startswith(("numba", "functools")) and hasattr(thing, "__wrapped__"):
        thing, kind = thing.__wrapped__, type(thing.__wrapped__)
    if thing is None or kind in (str, bytes, bool, int, float, complex):
        return repr(thing)
    if kind.__module__ == "numpy" and hasattr(thing, "tobytes") and not thing.dtype.hasobject:
        return thing.tobytes()
    parts: Any = ()
    if kind in (list, tuple):
        parts = thing
    elif kind is dict:
        parts = thing.items()
    elif kind is CodeType:
        parts = thing.co_code, thing.co_names, *thing.co_consts
    elif kind is FunctionType and thing.__module__ == module:
        wrapped = getattr(thing, "__wrapped__", None)
        parts = thing.__code__, thing.__defaults__, thing.__kwdefaults__, wrapped
    elif issubclass(kind, type) and thing.__module__ == module:
        parts = [v for n, v in vars(thing).items() if n[:2] != "__" or type(v) is FunctionType]
    return [_plain(part, module, depth + 1) for part in parts] if depth < 8 else []
