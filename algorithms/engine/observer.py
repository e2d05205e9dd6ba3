"""Following a run from Python."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from algorithms.steps.state.evaluation_counter import EvaluationCounter, best_so_far, callback
from algorithms.steps.state.outcome import Snapshot
from algorithms.steps.state.swarm import Swarm
from functions import Problem
from functions.compiled.blocks import Row, Table


@dataclass
class Observer:
    each_iteration: Callable[[Snapshot], bool] | None = None
    """Ends the run by returning true."""
    snapshot: Callable[[], Snapshot] | None = None
    """Set by the run, and good after it too."""


def watch_swarm(swarm: Swarm, problem: Problem) -> None:
    def snapshot() -> Snapshot:
        bests = swarm.best_position[: swarm.size, : swarm.dimensions]
        return _snapshot(swarm.ledger, swarm.iteration, bests, swarm.best_value[: swarm.size])

    def look() -> None:
        if swarm.iteration and not problem.instance.failed:
            _tell(swarm.ledger)

    problem.watcher.snapshot = snapshot
    if problem.watcher.each_iteration:
        swarm.ledger.watcher = callback(swarm.ledger, look)


def show(
    ledger: EvaluationCounter, problem: Problem, iteration: int, rows: Table, values: Row
) -> None:
    """For a run that has no swarm."""
    problem.watcher.snapshot = lambda: _snapshot(ledger, iteration, rows, values)
    if problem.watcher.each_iteration:
        _tell(ledger)


def _tell(ledger: EvaluationCounter) -> None:
    watcher = ledger._problem.watcher
    if watcher.each_iteration(watcher.snapshot()):
        ledger.budget = ledger.evaluations


def _snapshot(ledger: EvaluationCounter, iteration: int, rows: Table, values: Row) -> Snapshot:
    problem = ledger._problem
    population = problem.posed.points(rows) if problem.posed else np.array(rows)
    reported = problem.reported(values.copy())
    return Snapshot(iteration, *best_so_far(ledger), ledger.evaluations, population, reported)
