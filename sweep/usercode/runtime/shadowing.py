"""Importing a user's module whose name shadows one of ours, such as `functions`, or of Python's.

While their code runs, one object in `sys.modules` stands for both modules. `pickle` and `inspect`
then find the user's classes under the usual name, and our own imports go on working.
"""

import sys
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

from sweep.usercode.sources.locating import OUR_PACKAGES, OUR_ROOT

_OUR_FOLDERS = tuple(str(OUR_ROOT / name / "_")[:-1] for name in OUR_PACKAGES)


def is_reserved(name: str) -> bool:
    """Whether the name belongs to pso-sweep or to the standard library."""
    top = name.partition(".")[0]
    return top in OUR_PACKAGES or top in sys.stdlib_module_names


def shadowed_module(name: str) -> ModuleType | None:
    """The module of ours or of Python's that has this name."""
    if is_reserved(name):
        with suppress(ImportError):
            module = import_module(name)
            return _both(module)[0] if type(module) is SharedNameModule else module
    return None


def users_module(module: ModuleType) -> ModuleType:
    """The user's own module, if this one stands for two."""
    return _both(module)[1] if type(module) is SharedNameModule else module


class SharedNameModule(ModuleType):
    """Two modules under one name. Each attribute comes from the one that the caller would mean."""

    def __init__(self, ours: ModuleType, theirs: ModuleType) -> None:
        object.__setattr__(self, "both", (ours, theirs))

    def __getattribute__(self, name: str) -> Any:
        ours, theirs = _both(self)
        if name == "__path__" and hasattr(ours, name):
            return [*ours.__path__, *getattr(theirs, name, ())]
        caller = sys._getframe(1).f_code.co_filename
        is_pythons = ours.__name__.partition(".")[0] not in OUR_PACKAGES
        if is_pythons or caller.startswith(_OUR_FOLDERS):
            return getattr(ours if hasattr(ours, name) else theirs, name)
        return getattr(theirs if hasattr(theirs, name) else ours, name)

    def __setattr__(self, name: str, value: Any) -> None:
        """The import system binds each submodule to its parent."""
        ours, theirs = _both(self)
        if type(value) is ModuleType and value.__loader__ is not theirs.__loader__:
            setattr(ours, name, value)
        else:
            setattr(theirs, name, users_module(value))


def _both(module: ModuleType) -> tuple[ModuleType, ModuleType]:
    return object.__getattribute__(module, "both")
