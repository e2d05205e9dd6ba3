"""Wrapping a user's algorithm: plain `f(problem, rng, ...)`, or compiled `f(swarm, ...)`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from algorithms.engine.algorithm import Algorithm, SwarmAlgorithm
from algorithms.settings import BUDGET, LIMITS, NEIGHBOURHOODS, SWARM
from algorithms.steps.state.outcome import Outcome
from functions.introspection import arguments_of, has_njit, takes_swarm
from functions.parameters import Parameter, Params

if TYPE_CHECKING:
    from functions import Problem

_PLAIN_BUDGET = replace(BUDGET, default=100_000)


@dataclass(frozen=True, kw_only=True)
class PlainAlgorithm(Algorithm):
    """A user's algorithm `f(problem, rng, ...)`, which is compiled if it has `@numba.njit`."""

    function: Callable[..., Any]
    argument_names: tuple[str, ...]

    def prepare(self, problem: Problem, params: Params) -> None:
        from algorithms.engine.plain.runner import prepare

        prepare(self.function, problem, self._arguments(problem, params))

    def run(
        self, problem: Problem, params: Params, seed: bytes, record_iterations: Sequence[int] = ()
    ) -> Outcome:
        from algorithms.engine.plain.runner import run

        budget, stop = self.budget(params, problem.variables), self.limit(params, "stop_error")
        assert budget
        return run(self.function, problem, self._arguments(problem, params), budget, stop, seed)

    def _arguments(self, problem: Problem, params: Params) -> Params:
        resolved = {**params, "max_evaluations": self.budget(params, problem.variables)}
        return {name: resolved[name] for name in self.argument_names if name in resolved}


def _shared(function: Callable[..., Any]) -> tuple[Parameter, ...]:
    """The parameters that we add to the user's own."""
    if not takes_swarm(function):
        return (_PLAIN_BUDGET,)
    names = [argument.name for argument in arguments_of(function)]
    return SWARM + tuple(p for name in names for p in NEIGHBOURHOODS.get(name, ()))


def own_arguments(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """The parameters that the user declared. Raises TypeError on a wrong signature."""
    arguments = arguments_of(function)
    if takes_swarm(function):
        if any(argument.kind is not argument.POSITIONAL_OR_KEYWORD for argument in arguments):
            raise TypeError("a compiled algorithm takes plain arguments only: no *, / or **")
        return [argument for argument in arguments[1:] if argument.name not in NEIGHBOURHOODS]
    leading = [
        argument for argument in arguments[:2] if argument.kind <= argument.POSITIONAL_OR_KEYWORD
    ]
    if len(leading) < 2 or any(
        argument.kind is argument.POSITIONAL_ONLY for argument in arguments[2:]
    ):
        raise TypeError(
            "an algorithm is f(problem, rng, name=default, ...), or f(swarm, ...) if compiled; "
            f"this one takes ({', '.join(argument.name for argument in arguments)})"
        )
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    if has_njit(function) and any(argument.kind in variadic for argument in arguments):
        raise TypeError("with @numba.njit, name each argument: Numba takes no * or ** arguments")
    return [argument for argument in arguments[2:] if argument.kind not in variadic]


def external_algorithm(
    function: Callable[..., Any],
    name: str,
    revision: str,
    parameters: Iterable[Parameter],
    limits: tuple[Parameter, ...] = LIMITS,
) -> Algorithm:
    """`parameters` declares the user's arguments. One with a shared name sets that default."""
    merged = {parameter.name: parameter for parameter in _shared(function)}
    for own in parameters:
        shared = merged.get(own.name)
        if shared is None:
            merged[own.name] = own
        elif own.default is not None:
            merged[own.name] = replace(shared, default=shared.kind(own.default))
    common: dict[str, Any] = {
        "name": name,
        "summary": (inspect.getdoc(function) or "").partition("\n")[0],
        "source": name,
        "revision": revision,
        "parameters": tuple(merged.values()),
        "function": function,
        "limits": limits,
    }
    if takes_swarm(function):
        return SwarmAlgorithm(**common)
    named = [argument.name for argument in own_arguments(function)]
    for_kwargs = [key for key in merged if key not in (*named, _PLAIN_BUDGET.name)]
    return PlainAlgorithm(argument_names=(*named, *for_kwargs), **common)
