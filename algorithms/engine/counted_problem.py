"""The problem that a user's plain NumPy algorithm is given. It counts the evaluations."""

import hashlib
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from algorithms.engine.batches import attach_batch_callback
from algorithms.engine.observer import report_iteration
from algorithms.steps.state.evaluation_counter import (
    EvaluationCounter,
    evaluate_rows,
    new_counter,
    outcome_of,
)
from algorithms.steps.state.outcome import Outcome
from functions import Problem
from functions.compiled.compiler import kernel
from functions.compiled.structs import Row, Table
from functions.engine.instance import ROW
from functions.parameters import Params

_EVALUATIONS_PER_ITERATION = 30


class BudgetExhausted(BaseException):
    """Ends the algorithm. Not an Exception, so that `except Exception` lets it through."""


class CountedProblem:
    """Minimize `problem(x)` within `lower` and `upper`.

    The evaluation after the last that the budget allows ends the algorithm, so it may loop for
    ever. The best point evaluated is the result, whatever the algorithm returns.
    """

    def __init__(self, problem: Problem, counter: EvaluationCounter) -> None:
        self._problem, self._counter, self._kernel = problem, counter, batch_kernel(problem)
        self._failure: BaseException | None = None
        self._stopped = False
        self.lower: NDArray[np.float64] = problem.lower.copy()
        self.upper: NDArray[np.float64] = problem.upper.copy()
        self.dimensions: int = problem.dimensions
        self.max_evaluations: int = counter.budget
        self.start_lower, self.start_upper = (bound.copy() for bound in problem.start_bounds)
        start = np.empty((0, self.dimensions)) if problem.start is None else problem.start
        self.start: NDArray[np.float64] = start.copy()
        """The grid's starting points, a row each. They have been evaluated already."""
        self._reported = self._iteration = 0

    @property
    def evaluations(self) -> int:
        """How many have been made."""
        return self._counter.evaluations

    @property
    def remaining(self) -> int:
        return self._counter.budget - self._counter.evaluations

    def __call__(self, x: ArrayLike) -> float:
        """The value at one point."""
        if np.shape(x) != (self.dimensions,):
            raise ValueError(
                f"problem(x) takes {self.dimensions} coordinates, not shape {np.shape(x)}; "
                "for many points, use problem.batch"
            )
        return float(self._evaluate(x, 1)[0])

    def batch(self, points: ArrayLike) -> NDArray[np.float64]:
        """The value at each row. At the budget's end, the rows that fit still count."""
        shape = np.shape(points)
        if shape[1:] != (self.dimensions,):
            raise ValueError(f"problem.batch takes shape (n, {self.dimensions}), not {shape}")
        return self._evaluate(points, shape[0])

    def _evaluate(self, points: ArrayLike, count: int) -> NDArray[np.float64]:
        rows, values = np.zeros((count, len(self._counter.best_position))), np.empty(count)
        rows[:, : self._problem.dimensions] = points
        before = self.evaluations
        self._kernel(self._counter, rows, values)
        try:
            self._problem.raise_failure()
            if self._problem.observer:
                self._report(rows, values)
        except BaseException as error:
            self._failure = error
            raise
        if self.evaluations < before + count:
            self._stopped = True
            raise BudgetExhausted
        return values

    def _report(self, rows: Table, values: Row) -> None:
        """Report an iteration to the observer after each batch, or each 30 single points."""
        if self.evaluations - self._reported >= (
            1 if len(rows) > 1 else _EVALUATIONS_PER_ITERATION
        ):
            self._reported, self._iteration = self.evaluations, self._iteration + 1
            report_iteration(
                self._counter,
                self._problem,
                self._iteration,
                rows[:0, : self.dimensions],
                values[:0],
            )


def _evaluate_each(counter: EvaluationCounter, rows: Table, values: Row) -> None:
    evaluate_rows(counter, rows, len(rows), values)


def batch_kernel(problem: Problem) -> Callable[..., Any]:
    types = EvaluationCounter.numba_type, numba.float64[:, ::1], ROW
    return kernel(_evaluate_each, *types, calls_python=problem.instance.is_python)


def run_counted(
    function: Callable[..., Any],
    problem: Problem,
    arguments: Params,
    budget: int,
    stop_error: float | None,
    seed: bytes,
) -> Outcome:
    counter = new_counter(problem, budget, stop_error=stop_error)
    if problem.batch:
        attach_batch_callback(counter, problem)
    for part in problem.wrapper.parts if problem.wrapper else [problem.instance]:
        part.allow_threads()  # The algorithm may start some.
    counted = CountedProblem(problem, counter)
    rng = np.random.Generator(np.random.PCG64(int.from_bytes(hashlib.sha256(seed).digest())))
    start = time.perf_counter()
    try:
        if len(counted.start):
            counted.batch(counted.start)
        function(counted, rng, **arguments)
    except (BudgetExhausted, BaseExceptionGroup, Exception, SystemExit):
        # A library may report our stop, or the objective's failure, as an error of its own.
        if not (counted._stopped or counted._failure):
            raise
    seconds = time.perf_counter() - start
    if counted._failure is not None:  # the algorithm caught it, but the trial has failed
        raise counted._failure
    if not counter.evaluations:
        raise RuntimeError("the algorithm returned without calling problem(x) or problem.batch")
    return outcome_of(counter, seconds)
