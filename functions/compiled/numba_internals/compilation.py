"""The one gate between Numba's public compiler and our faster use of its private interfaces."""

from collections.abc import Callable
from typing import Any

import numba

TESTED_VERSIONS = ("0.68.",)
IS_TESTED = numba.__version__.startswith(TESTED_VERSIONS)

if IS_TESTED:
    from functions.compiled.numba_internals import disk_cache, pipelines, step_cache
    from functions.compiled.numba_internals.user_code import error_locations, pipeline


def step_options(returns_array: bool = False) -> dict[str, Any]:
    """Options for `numba.njit` that stop an inlined function at LLVM IR, and cache that."""
    if not IS_TESTED:
        return {}
    # Only with its runtime (NRT) may a function return an array. Ours have no reference counts.
    return {
        "_nrt": returns_array,
        "no_cfunc_wrapper": True,
        "pipeline_class": step_cache.StepCompiler,
    }


def kernel_options(from_python: bool, calls_python: bool) -> dict[str, Any]:
    """Options for `numba.njit` that leave out reference counting and unused wrappers."""
    if not IS_TESTED:
        return {}
    no_avx = calls_python and pipelines.HAS_AVX512
    return {
        "_nrt": False,
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": not from_python,
        "pipeline_class": pipelines.NoAvxCompiler if no_avx else pipelines.NopythonCompiler,
    }


def user_code_options(
    from_python: bool, explain: Callable[..., Exception], substitute: Callable[..., Any]
) -> dict[str, Any]:
    """Options for `numba.njit` that give errors a line, add to NumPy and free a trial's arrays."""
    if not IS_TESTED:
        return {}
    return {
        "no_cfunc_wrapper": from_python,
        "no_cpython_wrapper": not from_python,
        "pipeline_class": pipeline.user_compiler(explain, substitute),
    }


def take_error_location() -> tuple[int, int] | None:
    """The file index and line of the last run-time error in a user's compiled code, if known."""
    return error_locations.take_location() if IS_TESTED else None


def compile_signature(dispatcher: Any, argument_types: tuple[Any, ...], key: str | None) -> None:
    """Compile one signature, through the disk cache if there is a key.

    The key must change whenever the function, its options or anything that it calls does.
    """
    if IS_TESTED and key:
        disk_cache.compile_cached(dispatcher, argument_types, key)
    else:
        dispatcher.compile(argument_types)
