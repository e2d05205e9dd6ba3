"""Observing a running optimizer from Python, for the callbacks of `minimize`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from algorithms.steps.state.evaluation_counter import (
    EvaluationCounter,
    best_so_far,
    guarded_callback,
)
from algorithms.steps.state.outcome import Snapshot
from algorithms.steps.state.swarm import Swarm
from functions import Problem
from functions.compiled.structs import Row, Table


@dataclass
class Observer:
    """The hooks through which a caller follows one run."""

    each_iteration: Callable[[Snapshot], bool] | None = None
    """Called after each iteration, and after a swarm's start as iteration 0. True ends the run."""
    snapshot: Callable[[], Snapshot] | None = None
    """Returns the current state. The run sets it, and it stays valid afterwards."""


def watch(
    counter: EvaluationCounter, problem: Problem, state: Callable[[], tuple[int, Table, Row]]
) -> None:
    """Let the problem's observer follow a run. `state` gives the iteration and the population."""
    observer = problem.observer

    def after_iteration() -> None:
        if not problem.instance.failed and observer.each_iteration(observer.snapshot()):
            counter.budget = counter.evaluations

    observer.snapshot = lambda: _snapshot(counter, *state())
    if observer.each_iteration:
        counter.iteration_callback = guarded_callback(counter, after_iteration)


def watch_swarm(swarm: Swarm, problem: Problem) -> None:
    def state() -> tuple[int, Table, Row]:
        bests = swarm.best_position[: swarm.size, : swarm.dimensions]
        return swarm.iteration, bests, swarm.best_value[: swarm.size]

    watch(swarm.counter, problem, state)


def _snapshot(counter: EvaluationCounter, iteration: int, rows: Table, values: Row) -> Snapshot:
    problem = counter._problem
    population = problem.wrapper.points(rows) if problem.wrapper else np.array(rows)
    reported = problem.reported(values.copy())
    return Snapshot(iteration, *best_so_far(counter), counter.evaluations, population, reported)
