"""Wrapping a user's algorithm: plain `f(problem, rng, ...)`, or compiled `f(swarm, ...)`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Number
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from algorithms.engine.algorithm import Algorithm, SwarmAlgorithm
from algorithms.settings import BUDGET, LIMITS, NEIGHBOURHOODS, SWARM, conditional, fits_swarm
from algorithms.steps.state.outcome import Outcome
from functions.conditions import Condition
from functions.introspection import arguments_of, has_njit, takes_swarm
from functions.parameters import Parameter, Params, Rule, Violation

if TYPE_CHECKING:
    from functions import Problem

_NO_DEFAULT = (None, inspect.Parameter.empty)
_PLAIN_DEFAULTS = (Number, str, type(None), type)
"""The types of the defaults that a parameter can have, those of `_NO_DEFAULT` included."""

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
        resolved = self.with_values(params)
        resolved["max_evaluations"] = self.budget(params, problem.variables)
        return {name: resolved[name] for name in self.argument_names if name in resolved}


def _shared(function: Callable[..., Any]) -> tuple[Parameter, ...]:
    """The parameters that we add to the user's own."""
    if not takes_swarm(function):
        return (_PLAIN_BUDGET,)
    names = [argument.name for argument in arguments_of(function)]
    return SWARM + tuple(p for name in names for p in NEIGHBOURHOODS.get(name, ()))


def _inherited(
    function: Callable[..., Any], original: SwarmAlgorithm, own: Sequence[Parameter]
) -> dict[str, Parameter]:
    """Those of a built-in swarm's parameters that its variant has, its fixed values included."""
    shared = {each.name: each for each in _shared(function)}
    found = {each.name: each for each in original.parameters if not each.optional}
    for name, value in original.fixed:
        found[name] = replace(shared.get(name, Parameter(name, type(value), 0, "")), default=value)
    named = (each for each in arguments_of(function) if isinstance(each.default, _PLAIN_DEFAULTS))
    kept = found.keys() & {*shared, *(argument.name for argument in named)}
    chosen = [each for each in own if each.choices and each.name in kept - shared.keys()]

    def adapted(condition: Condition | None) -> Condition | None:
        if condition is None or not condition.names <= kept:  # The user has removed an argument.
            return None
        for each in chosen:
            condition = condition.replacing(each.name, found[each.name].choices, each.choices)
        return condition

    return {
        name: replace(each, condition=adapted(each.condition))
        for name, each in found.items()
        if name in kept
    }


def _with_users_default(shared: Parameter, own: Parameter) -> Parameter:
    if own.condition is not None:
        raise TypeError(
            f"{own.name} is a shared parameter, and takes no only_if. To make a neighbourhood "
            "conditional, annotate its argument: static, dynamic or groups"
        )
    return (
        shared if own.default in _NO_DEFAULT else replace(shared, default=shared.kind(own.default))
    )


def _redeclared(inherited: Parameter, own: Parameter, original: str) -> Parameter:
    """An original's parameter, with the default, choices and condition that its variant gives."""
    default = inherited.default if own.default in _NO_DEFAULT else own.default
    if {inherited.kind, type(default)} == {int, float} and default % 1 == 0:
        default = inherited.kind(default)
    condition = inherited.condition if own.condition is None else own.condition
    choices = own.choices or inherited.choices
    found = replace(inherited, default=default, choices=choices, condition=condition)
    if default is not None and (type(default) is not found.kind or found.validation_error(default)):
        raise TypeError(
            f"{own.name} is a parameter of {original}, and must be {found.allowed()}, not "
            f"{default!r}. Give it such a default, list your choices in a Literal, or rename it"
        )
    return found


def _with_defaults_of(original: SwarmAlgorithm, rule: Rule, params: Params) -> Iterable[Violation]:
    return (each for each in rule(original.with_values(params)) if each.parameter in params)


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
    parameters: Sequence[Parameter],
    limits: tuple[Parameter, ...] = LIMITS,
    original: SwarmAlgorithm | None = None,
    conditions: Mapping[str, Condition] = MappingProxyType({}),
) -> Algorithm:
    """`parameters` declares the user's arguments. One with a shared name sets that default.

    `original` is the built-in swarm of which this is a variant. `conditions` are by neighbourhood.
    """
    shared = {parameter.name: parameter for parameter in _shared(function)}
    merged = shared | (_inherited(function, original, parameters) if original else {})
    for argument, condition in conditions.items():
        members = [merged[each.name] for each in NEIGHBOURHOODS[argument]]
        merged |= {each.name: each for each in conditional(members, condition)}
    for own in parameters:
        if own.name in shared:
            merged[own.name] = _with_users_default(merged[own.name], own)
        elif original and own.name in merged:
            merged[own.name] = _redeclared(merged[own.name], own, original.name)
        else:
            merged[own.name] = own
    common: dict[str, Any] = {
        "name": name,
        "summary": (inspect.getdoc(function) or "").partition("\n")[0],
        "source": name,
        "revision": revision,
        "parameters": tuple(merged.values()),
        "function": function,
        "limits": limits,
    }
    if original:
        further = (rule for rule in original.rules if rule is not fits_swarm)
        common["rules"] = fits_swarm, *(partial(_with_defaults_of, original, r) for r in further)
        common["auto_bound_handling"] = original.auto_bound_handling
    if takes_swarm(function):
        return SwarmAlgorithm(**common)
    named = [argument.name for argument in own_arguments(function)]
    for_kwargs = [key for key in merged if key not in (*named, _PLAIN_BUDGET.name)]
    return PlainAlgorithm(argument_names=(*named, *for_kwargs), **common)
