"""Runs one trial of a swarm algorithm: builds its state and fills in its arguments by name."""

import inspect
import time
from collections.abc import Callable, Sequence
from functools import cache
from pkgutil import resolve_name
from typing import Any

import numba
import numpy as np

from algorithms.engine.batches import accountant, attach_batcher
from algorithms.engine.observer import watch_swarm
from algorithms.steps.core.neighbourhoods import (
    Neighbourhoods,
    connect,
    dynamic_neighbourhoods,
    group_neighbourhoods,
    static_neighbourhoods,
)
from algorithms.steps.core.update import initialize
from algorithms.steps.state.evaluation_counter import close_ledger, open_ledger
from algorithms.steps.state.memory import release
from algorithms.steps.state.outcome import Outcome
from algorithms.steps.state.swarm import Swarm, new_swarm
from functions import Problem
from functions.compiled.ahead import expect
from functions.compiled.compiler import kernel
from functions.parameters import Params

_NEIGHBOURHOODS = {
    "static": static_neighbourhoods,
    "dynamic": dynamic_neighbourhoods,
    "groups": group_neighbourhoods,
}
_NUMBERS = {int: numba.int64, float: numba.float64, bool: numba.boolean}


@cache
def _plain(optimizer: str | Callable[..., Any]) -> tuple[Callable[..., Any], tuple[str, ...]]:
    """The function as it is written, and the names of its arguments."""
    found = resolve_name(optimizer) if isinstance(optimizer, str) else optimizer
    plain = getattr(found, "py_func", found)
    return plain, tuple(inspect.signature(plain).parameters)


@cache
def _annotated_types(function: Callable[..., Any]) -> tuple[Any, ...]:
    hints = [argument.annotation for argument in inspect.signature(function).parameters.values()]
    return tuple(_NUMBERS.get(hint) or hint._numba_type_ for hint in hints)


def _compiled(
    optimizer: str | Callable[..., Any], problem: Problem, arguments: Sequence[Any] | None = None
) -> Callable[..., Any]:
    """A name is compiled as a kernel. A function is one of public steps, and is checked."""
    plain = _plain(optimizer)[0]
    if isinstance(optimizer, str):
        return kernel(plain, *_annotated_types(plain), narrow=problem.instance.is_python)
    from algorithms.engine.checked.program import compiled_for

    types = _annotated_types(plain) if arguments is None else tuple(map(numba.typeof, arguments))
    return compiled_for(optimizer, types)


def _initializer() -> Callable[..., Any]:
    return kernel(initialize, Swarm._numba_type_)


expect(_initializer)


def _connector() -> Callable[..., Any]:
    return kernel(connect, Swarm._numba_type_, Neighbourhoods._numba_type_)


def prepare(optimizer: str | Callable[..., Any], problem: Problem, annotated: bool) -> None:
    """A user's function waits for its first trial, whose parameters give its types."""
    if annotated or isinstance(optimizer, str):
        _compiled(optimizer, problem)
    _initializer()
    if problem.batch:
        accountant()
    if "dynamic" in _plain(optimizer)[1]:
        _connector()


def run(
    optimizer: str | Callable[..., Any],
    problem: Problem,
    params: Params,
    seed: bytes,
    record_iterations: Sequence[int],
    spare: int,
    stop_error: float | None,
    whole_swarm: bool,
) -> Outcome:
    names = _plain(optimizer)[1]
    ledger = open_ledger(problem, params["max_evaluations"], record_iterations, stop_error)
    swarm = new_swarm(problem, params, seed, ledger, spare)
    if problem.batch:
        attach_batcher(ledger, problem)
        swarm.defers = whole_swarm and swarm.synchronous
    if problem.watcher:
        watch_swarm(swarm, problem)
    values = {**params, "swarm": swarm}

    calls: list[tuple[Callable[..., Any], Sequence[Any]]] = [(_initializer(), [swarm])]
    for name, build in _NEIGHBOURHOODS.items():
        if name in names:
            values[name] = build(swarm, params)
            if name == "dynamic" or len(values[name].picks):
                calls.append((_connector(), [swarm, values[name]]))
    arguments = [values[name] for name in names]
    calls.append((_compiled(optimizer, problem, arguments), arguments))

    with np.errstate(all="ignore"):
        start = time.perf_counter()
        try:
            for call, given in calls:
                call(*given)
        finally:
            release(swarm)
        seconds = time.perf_counter() - start
    problem.raise_failure()
    return close_ledger(ledger, seconds)
