"""Compiling a user's algorithm once for each set of argument types."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numba
from numba.core import errors

from algorithms.engine.checked.error_messages import compile_error, unusable_argument, with_location
from algorithms.engine.checked.function_copy import CompilableCopy
from algorithms.steps.state.evaluation_counter import CompiledStop
from functions.compiled.compiler import INTERPRETED
from functions.compiled.numba_internals.compilation import compile_signature, take_error_location
from functions.compiled.numba_internals.dispatchers import entry_point
from functions.compiled.source_hash import hash_sources


def compiled_for(function: Callable[..., Any], types: tuple[Any, ...]) -> Callable[..., Any]:
    """The function, compiled for these argument types. Raises CompileError if that fails."""
    if INTERPRETED:
        return function
    if not _compiled_algorithm(function).copy.is_current():
        _compiled_algorithm.cache_clear()
    return _compiled_algorithm(function).compiled_for(types)


def argument_type(function: Callable[..., Any], name: str, value: Any) -> Any:
    """Numba's type for an argument's value. Raises CompileError if it has none."""
    try:
        return numba.typeof(value)
    except (ValueError, errors.NumbaError):
        raise unusable_argument(function, name, value) from None


class _CompiledAlgorithm:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.copy = CompilableCopy(function)
        self._ready: dict[tuple[Any, ...], Callable[..., Any] | Exception] = {}

    def compiled_for(self, types: tuple[Any, ...]) -> Callable[..., Any]:
        if types not in self._ready:
            self._ready[types] = self._compile(types)
        ready = self._ready[types]
        if isinstance(ready, Exception):
            raise compile_error(ready)
        return ready

    def _compile(self, types: tuple[Any, ...]) -> Callable[..., Any] | Exception:
        dispatcher, key = self.copy.dispatcher, self.copy.key
        structs = {kind.struct.__module__ for kind in types if hasattr(kind, "struct")}
        sources = key and hash_sources([__name__, *self.copy.modules, *structs])
        try:
            compile_signature(dispatcher, types, sources and f"{key} {sources}")
        except errors.NumbaError as error:
            return error
        return partial(self._call, entry_point(dispatcher, types))

    def _call(self, function: Callable[..., Any], *arguments: Any) -> None:
        take_error_location()
        try:
            function(*arguments)
        except Exception as error:
            if isinstance(error, CompiledStop) or not (location := take_error_location()):
                raise
            file, line = self.copy.files[location[0]], location[1]
            error.args = (with_location(file, line, str(error)),)
            # Raised from that line, so that the traceback ends there too.
            exec(compile("\n" * (line - 1) + "raise error", file, "exec"), {"error": error})


_compiled_algorithm = lru_cache(maxsize=64)(_CompiledAlgorithm)
