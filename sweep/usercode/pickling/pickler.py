"""Pickling functions that exist only in a running program: a notebook's, a partial, a closure."""

import functools
import io
import pickle
import pkgutil
import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from functions.introspection import evaluate_conditions
from sweep.compat.moved_names import public_name
from sweep.errors import InputError
from sweep.usercode.pickling.fingerprint import Fingerprint, fingerprint, needs_pickling
from sweep.usercode.runtime.seeding import global_generators, is_generator
from sweep.usercode.sources import import_scan
from sweep.usercode.sources.locating import is_own

_CACHE = type(functools.cache(len))


class FunctionPickler(cloudpickle.Pickler):
    """Pickles functions together, so that what they share stays shared.

    It also notes the user's modules and the random generators that they refer to.
    """

    def __init__(self, functions: Mapping[str, Callable[..., Any]]) -> None:
        self.modules: dict[str, Path] = {}
        """The user's files that the pickle refers to by name."""
        self.references: list[import_scan.References] = []
        self.generators: list[Any] = []
        self._scopes: set[int] = set()
        buffer = io.BytesIO()
        super().__init__(buffer)
        try:
            # The list fills while the functions are pickled, and is pickled after them.
            self.dump((dict(functions), self.generators))
        except Exception as error:
            raise _unpicklable(error) from None
        self.pickled = buffer.getvalue()

    def reducer_override(self, thing: Any) -> Any:
        kind = type(thing)
        if name := public_name(thing):  # It holds wherever a later release defines the function.
            return pkgutil.resolve_name, (name,)
        if issubclass(kind, ModuleType):
            self._note(vars(thing))
        elif kind is CodeType:
            self.references.append(import_scan.in_bytecode(thing))
        elif kind is FunctionType:
            self._note(thing.__globals__)
            if needs_pickling(thing):
                evaluate_conditions(thing)
        elif is_generator(thing):
            for name, generator in global_generators().items():
                if thing is generator:  # A copy would escape each trial's seed.
                    return _global_generator, (name,)
            self.generators.append(thing)
        elif kind is _CACHE and needs_pickling(thing):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        elif kind is functools.cached_property:
            return kind, (thing.func,), {"attrname": thing.attrname}
        if callable(thing) and (home := sys.modules.get(getattr(thing, "__module__", None) or "")):
            self._note(vars(home))
        reduced = super().reducer_override(thing)
        if issubclass(kind, type) and len(reduced if isinstance(reduced, tuple) else ()) == 6:
            # Without its id, unpickling a class where it was defined leaves the original alone.
            make, (*arguments, _, extra), *rest = reduced
            return make, (*arguments, None, extra), *rest
        return reduced

    def _note(self, scope: dict[str, Any]) -> None:
        if id(scope) not in self._scopes:
            self._scopes.add(id(scope))
            name, file = scope.get("__name__", "__main__"), scope.get("__file__")
            if name != "__main__" and file and file.endswith(".py") and is_own(Path(file)):
                self.modules[name] = Path(file).parent.resolve() / Path(file).name


def identify(function: Callable[..., Any], name: str, release: int = 2) -> Fingerprint:
    try:
        return fingerprint(function, name.removeprefix("__main__:"), release)
    except (pickle.PicklingError, TypeError, ValueError, RecursionError) as error:
        raise _unpicklable(error) from None


def _unpicklable(error: Exception) -> InputError:
    return InputError(
        f"this function cannot be sent to a worker ({error}). Put it in a file of its own"
    )


def _global_generator(module: str) -> object:
    return import_module(module).random.__self__


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> object:
    return functools.lru_cache(**options)(function)
