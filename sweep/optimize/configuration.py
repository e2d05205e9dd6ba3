"""An algorithm with its parameters, given as arguments and not in a grid."""

import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from algorithms import ALGORITHMS, Algorithm
from sweep.errors import InputError
from sweep.grid.catalog.entries import built_in, users_algorithm
from sweep.grid.model import is_user_name
from sweep.grid.parse.axes import scalar
from sweep.grid.parse.errors import GridErrors
from sweep.text import unknown
from sweep.usercode import find_code
from sweep.usercode.parameters.signature import missing
from sweep.usercode.parameters.structures import arguments


def configure(
    algorithm: str | Callable[..., Any], parameters: dict[str, Any]
) -> tuple[Algorithm, dict[str, Any]]:
    """The algorithm, and its complete parameters once those given have been checked."""
    given = {key: plain(value) for key, value in parameters.items()}
    optimizer = resolve(algorithm, given)
    errors = GridErrors(optimizer.name, {})
    declared = {parameter.name: parameter for parameter in optimizer.parameters}
    for key, value in given.items():
        if key not in declared:
            errors.add((), unknown("parameter", key, declared))
            continue
        with errors.at((key,)):
            given[key] = scalar(value, declared[key])
    errors.raise_any()
    params = optimizer.complete(given)
    for key, message in list(missing(params)) or optimizer.violations(params):
        errors.add((key,), message)
    errors.raise_any()
    for key in sorted(given.keys() & optimizer.inapplicable(params)):
        warnings.warn(optimizer.why_ignored(key, params), stacklevel=3)
    return optimizer, arguments(params)


def resolve(algorithm: str | Callable[..., Any], given: dict[str, Any]) -> Algorithm:
    """The algorithm that a name or function stands for. `given` types a user's parameters."""
    given = {key: [v] if isinstance(v, list) else v for key, v in given.items()}  # No axis.
    if callable(algorithm):
        name = getattr(algorithm, "__name__", "the algorithm")
        return users_algorithm(algorithm, name, "", given, [*given])
    if not isinstance(algorithm, str):
        raise InputError(f"an algorithm is a name or a function, not {type(algorithm).__name__}")
    if is_user_name(algorithm):
        code = find_code(algorithm, Path.cwd())
        return users_algorithm(code.load(), code.name, code.revision, given, [*given])
    return ALGORITHMS[built_in("algorithms", algorithm)[0].name]


def surroundings(algorithm: object) -> AbstractContextManager[None]:
    """A context in which the modules of an algorithm that is named by its file are importable."""
    if isinstance(algorithm, str) and is_user_name(algorithm):
        return find_code(algorithm, Path.cwd()).active()
    return nullcontext()


def plain(value: Any) -> Any:
    """A tuple or NumPy value as the list or number that a grid file would hold."""
    if isinstance(value, tuple):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else value
