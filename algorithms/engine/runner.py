"""Runs one trial of a swarm algorithm: builds its state and fills in its arguments by name."""

import time
from collections.abc import Callable, Sequence
from functools import cache
from pkgutil import resolve_name
from typing import Any

import numpy as np

from algorithms.engine.batches import attach_batch_callback, recording_kernel
from algorithms.engine.observer import watch_swarm
from algorithms.engine.probe import attach_probe, detach_probe
from algorithms.steps.core.neighbourhoods import (
    Neighbourhoods,
    dynamic_neighbourhoods,
    group_neighbourhoods,
    initialize_neighbourhoods,
    static_neighbourhoods,
)
from algorithms.steps.core.update import initialize
from algorithms.steps.state.evaluation_counter import new_counter, outcome_of
from algorithms.steps.state.memory import release
from algorithms.steps.state.outcome import Outcome
from algorithms.steps.state.swarm import Swarm, new_swarm
from functions import Problem
from functions.compiled.compiler import kernel
from functions.compiled.numba_internals.struct_type import SCALARS
from functions.introspection import arguments_of, python_function
from functions.parameters import Params

_NEIGHBOURHOODS = {
    "static": static_neighbourhoods,
    "dynamic": dynamic_neighbourhoods,
    "groups": group_neighbourhoods,
}
_STRUCTS = {"swarm": Swarm.numba_type, **dict.fromkeys(_NEIGHBOURHOODS, Neighbourhoods.numba_type)}


@cache
def _resolve(optimizer: str | Callable[..., Any]) -> tuple[Callable[..., Any], tuple[str, ...]]:
    """The function as it is written, and the names of its arguments."""
    found = resolve_name(optimizer) if isinstance(optimizer, str) else optimizer
    plain = python_function(found)
    return plain, tuple(argument.name for argument in arguments_of(plain))


@cache
def _annotated_types(function: Callable[..., Any]) -> tuple[Any, ...]:
    hints = [argument.annotation for argument in arguments_of(function)]
    return tuple(SCALARS.get(hint) or hint.numba_type for hint in hints)


def _compiled(
    optimizer: str | Callable[..., Any], problem: Problem, params: Params
) -> Callable[..., Any]:
    """Compile a built-in, given by name, without checks, or a function with index checks."""
    plain, names = _resolve(optimizer)
    if isinstance(optimizer, str):
        return kernel(plain, *_annotated_types(plain), calls_python=problem.instance.is_python)
    from algorithms.engine.checked.compilation import argument_type, compiled_for

    types = (_STRUCTS.get(name) or argument_type(plain, name, params[name]) for name in names)
    return compiled_for(optimizer, tuple(types))


def _initializer() -> Callable[..., Any]:
    return kernel(initialize, Swarm.numba_type)


def _neighbourhood_initializer() -> Callable[..., Any]:
    return kernel(initialize_neighbourhoods, Swarm.numba_type, Neighbourhoods.numba_type)


def prepare(optimizer: str | Callable[..., Any], problem: Problem, params: Params) -> None:
    """Compile what a run needs."""
    _compiled(optimizer, problem, params)
    _initializer()
    if problem.batch:
        recording_kernel()
    if "dynamic" in _resolve(optimizer)[1]:
        _neighbourhood_initializer()


def run(
    optimizer: str | Callable[..., Any],
    problem: Problem,
    params: Params,
    seed: bytes,
    record_iterations: Sequence[int],
    spare: int,
    stop_error: float | None,
    unused_neighbourhoods: Sequence[str],
    supports_batches: bool,
    population_is_bests: bool,
) -> Outcome:
    names = _resolve(optimizer)[1]
    counter = new_counter(problem, params["max_evaluations"], record_iterations, stop_error)
    swarm = new_swarm(problem, params, seed, counter, spare)
    if problem.batch:
        attach_batch_callback(counter, problem)
        swarm.defers_evaluation = supports_batches and swarm.synchronous
    if problem.observer:
        watch_swarm(swarm, problem)
    probe = attach_probe(counter, problem, swarm, population_is_bests)
    values = {**params, "swarm": swarm}

    calls: list[tuple[Callable[..., Any], Sequence[Any]]] = [(_initializer(), [swarm])]
    for name, build in _NEIGHBOURHOODS.items():
        if name in unused_neighbourhoods:
            values[name] = getattr(swarm, name)
        elif name in names:
            values[name] = build(swarm, params)
            setattr(swarm, name, values[name])
            if name == "dynamic" or len(values[name].picks):
                calls.append((_neighbourhood_initializer(), [swarm, values[name]]))
    arguments = [values[name] for name in names]
    calls.append((_compiled(optimizer, problem, params), arguments))

    with np.errstate(all="ignore"):
        start = time.perf_counter()
        try:
            for call, given in calls:
                call(*given)
        finally:
            seconds = time.perf_counter() - start
            release(swarm)
            diversity = detach_probe(probe) if probe else None
    problem.raise_failure()
    return outcome_of(counter, seconds, diversity)
