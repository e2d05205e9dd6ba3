"""Reading the signature and the bytecode of a function, whether or not Numba has compiled it."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from functions.conditions import Condition, conditions_in

ORIGINAL_ATTRIBUTE = "_sweep_variant_of"
"""On a user's function, it names the built-in swarm from which that takes its parameters."""


class Keywords(NamedTuple):
    """The arguments that a function takes after its first."""

    names: list[str]
    takes_any: bool
    """Whether it has `**kwargs`."""


def python_function(function: Any) -> Any:
    """The Python function behind a Numba dispatcher. Anything else is returned as it is."""
    return getattr(function, "py_func", function)


def signature_of(function: Callable[..., Any]) -> inspect.Signature | None:
    """The function's signature, or None if it has none to read, as may happen if it is in C."""
    try:
        return inspect.signature(python_function(function))
    except ValueError:
        return None


def arguments_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """The function's arguments in order. The list is empty if its signature cannot be read."""
    signature = signature_of(function)
    return list(signature.parameters.values()) if signature else []


def evaluate_conditions(function: Any) -> dict[str, list[Condition]]:
    """The `only_if` conditions by argument. An annotation that holds one stops being text.

    A pickled function has only the globals that its body uses, so this cannot wait for a worker.
    """
    function, found = python_function(function), dict[str, list[Condition]]()
    if not isinstance(function, FunctionType):
        return found
    for name in function.__code__.co_varnames:
        with suppress(Exception):  # It may be missing, or name what only type checkers import.
            annotation = function.__annotations__[name]
            if isinstance(annotation, str):
                annotation = eval(annotation, function.__globals__)
            if conditions := conditions_in(annotation):
                function.__annotations__[name], found[name] = annotation, conditions
    return found


def takes_swarm(function: Callable[..., Any]) -> bool:
    """Whether an algorithm is written with the steps."""
    return [argument.name for argument in arguments_of(function)[:1]] == ["swarm"]


def has_njit(function: Any) -> bool:
    """Whether Numba compiles the function in nopython mode. This does not import Numba."""
    return hasattr(function, "py_func") and not function.targetoptions.get("forceobj")


def keywords_of(function: Callable[..., Any]) -> Keywords:
    rest = arguments_of(function)[1:]
    names = [each.name for each in rest if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return Keywords(names, any(each.kind is each.VAR_KEYWORD for each in rest))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """A code object, and then those of the functions and comprehensions inside it, depth first."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def names_used(code: CodeType) -> list[str]:
    """The global and attribute names in a code object and in those nested inside it, in order."""
    return [name for each in nested_code(code) for name in each.co_names]
