"""What users declare about their algorithms: conditions, and the built-in swarm that one varies."""

from collections.abc import Callable
from graphlib import CycleError
from typing import Any, TypeVar

from algorithms import ALGORITHMS, Algorithm
from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import NEIGHBOURHOODS
from functions import Parameter
from functions.conditions import Condition
from functions.introspection import ORIGINAL_ATTRIBUTE, arguments_of, python_function, takes_swarm
from sweep.errors import InputError
from sweep.text import match, show, unknown
from sweep.usercode.parameters.signature import REQUIRED, split_annotation

Function = TypeVar("Function", bound=Callable[..., Any])

_SWARMS = {name: each for name, each in ALGORITHMS.items() if type(each) is SwarmAlgorithm}


def variant_of(name: str) -> Callable[[Function], Function]:
    """Give an algorithm that is written with the steps the parameters of a built-in swarm.

    Each argument that the swarm has too gets its default, range and condition, and the swarm's
    rules hold. So a copy of a built-in swarm's function runs as the original does, until you edit
    it. A default or a `Literal` of your own replaces the swarm's.

    Args:
        name: A built-in swarm, such as "modular-pso".

    Returns:
        A decorator for a function whose first argument is `swarm`.

    >>> @variant_of("s-pso")
    ... def my_pso(swarm, static, chi, phi1, phi2, my_idea=True): ...
    """
    if not isinstance(name, str) or not (found := match(name, _SWARMS)):
        raise InputError(f"variant_of: {unknown('swarm', str(name), _SWARMS)}")

    def mark(function: Function) -> Function:
        if not takes_swarm(function):
            raise InputError("variant_of is for an algorithm whose first argument is `swarm`")
        setattr(python_function(function), ORIGINAL_ATTRIBUTE, found)
        return function

    return mark


def original_of(function: Callable[..., Any]) -> SwarmAlgorithm | None:
    """The built-in swarm of which the function is a variant, if any."""
    return _SWARMS.get(getattr(python_function(function), ORIGINAL_ATTRIBUTE, ""))


def neighbourhood_conditions(function: Callable[..., Any]) -> dict[str, Condition]:
    """The conditions in the annotations of `static`, `dynamic` and `groups`."""
    named = (each for each in arguments_of(function) if each.name in NEIGHBOURHOODS)
    found = {each.name: split_annotation(each, function)[1] for each in named}
    return {
        name: each for name, each in found.items() if each is not None and takes_swarm(function)
    }


def check_conditions(algorithm: Algorithm, function: Callable[..., Any]) -> None:
    """Raises InputError for a condition that is misspelt, can never hold or goes in a circle."""
    try:
        conditions = algorithm.conditions
    except CycleError as error:
        circle = " -> ".join(error.args[1])
        raise InputError(f"{algorithm.name}: the conditions go in a circle: {circle}") from None
    declared = {each.name: each for each in algorithm.parameters}
    known = [*declared, *(each.name for each in arguments_of(function)[1:])]
    inherited = original.conditions if (original := original_of(function)) else {}
    for name, condition in conditions.items():
        where = f"{algorithm.name}: in the condition of {name},"
        if declared[name].default is REQUIRED:
            raise InputError(f"{algorithm.name}: {name} has a condition, so it needs a default")
        for other, values in condition.requirements if condition != inherited.get(name) else ():
            if other not in known:
                raise InputError(f"{where} {unknown('parameter', other, known)}")
            parameter = declared.get(other)
            if parameter and (wrong := [v for v in values if not _can_be(parameter, v)]):
                raise InputError(
                    f"{where} {other} cannot be {show(wrong[0])}: it is {parameter.allowed()}"
                )


def _can_be(parameter: Parameter, value: Any) -> bool:
    kinds = {parameter.kind, type(value)}
    comparable = len(kinds) == 1 or kinds == {int, float} or parameter.default is None
    return comparable and (type(value) is not str or value in (parameter.choices or [value]))
