"""Names for the functions that a Python caller puts in a grid. Trial ids are made from them."""

import inspect
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from sweep.errors import InputError
from sweep.usercode.code import MAIN


class _Occurrence(NamedTuple):
    """One appearance of a function in a grid, at `holder[place]`."""

    function: Callable[..., Any]
    holder: Any
    place: str | int
    key: str
    label: str | None


def name_functions(document: Any, base: Path) -> dict[str, Callable[..., Any]]:
    """Replace each function in these nested lists and dicts by a name, and return them by name.

    Different functions of one name, as two lambdas are, are told apart by their blocks' labels.
    """
    alike = defaultdict(list)
    for use in list(_occurrences(document, MAIN, None)):
        alike[_name(use, base)].append(use)
    functions: dict[str, Callable[..., Any]] = {}
    for shared, uses in alike.items():
        clash = not all(_same(use.function, uses[0].function, shared) for use in uses)
        for use in uses:
            name = f"{shared}[{use.label}]" if clash and use.label else shared
            if not _same(functions.setdefault(name, use.function), use.function, name):
                raise InputError(
                    f"two different functions are called {name}. "
                    "Give each its own name, or a block with its own label"
                )
            use.holder[use.place] = name
    return functions


def _occurrences(holder: Any, key: str, label: Any) -> Iterator[_Occurrence]:
    if isinstance(holder, dict):
        label = holder.get("label")
    for index, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        own_key, own_label = index if isinstance(index, str) else key, label
        if isinstance(holder, list) and isinstance(label, list) and len(label) == len(holder):
            own_label = label[index]
        if isinstance(value, dict | list):
            yield from _occurrences(value, own_key, own_label)
        elif callable(value):
            one = own_label[0] if isinstance(own_label, list) and len(own_label) == 1 else own_label
            yield _Occurrence(
                value, holder, index, own_key.lower(), one if isinstance(one, str) else None
            )


def _name(use: _Occurrence, base: Path) -> str:
    """How a grid file would name the function or, if no file holds it, `__main__:` and its own."""
    function = use.function
    name = getattr(function, "__name__", None) or type(function).__name__
    module = sys.modules.get(getattr(function, "__module__", None) or "__main__")
    importable = getattr(module, name, None) is function
    # A module that gave way to one of our packages is found through the function's globals.
    scope = vars(module) if importable else getattr(inspect.unwrap(function), "__globals__", {})
    if scope.get(name) is function and scope["__name__"] != "__main__":
        file = Path(scope.get("__file__") or "")
        if importable and (scope.get("__package__") or file.suffix != ".py"):
            return f"{scope['__name__']}:{name}"
        if file.suffix == ".py":
            return f"{file.relative_to(base) if file.is_relative_to(base) else file}:{name}"
    if use.key != MAIN and (name == "<lambda>" or not hasattr(function, "__name__")):
        name = use.key if isinstance(use.place, str) else f"{use.key}_{use.place + 1}"
    return f"__main__:{name.strip('<>')}"


def _same(one: Callable[..., Any], other: Callable[..., Any], name: str) -> bool:
    if one is other or not name.startswith("__main__:"):
        return True
    from sweep.usercode.pickling.pickler import identify

    return identify(one, name)[:2] == identify(other, name)[:2]
