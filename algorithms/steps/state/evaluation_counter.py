"""The account of a trial: every evaluation passes through here, so no algorithm can miscount."""

import math
import weakref
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from algorithms.steps.state.outcome import Outcome
from functions import Problem
from functions.compiled.blocks import Block, Counts, Row, Table
from functions.compiled.callbacks import Callback, call_back
from functions.compiled.compiler import step
from functions.compiled.lanes import load, store
from functions.compiled.loops import chunks, rarely, span
from functions.engine.instance import Instance, call_objective

UNLIMITED = 2**62

_DECADE = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)
LADDER = np.array([1, 2, 3, 4, 5, 6, 8, *(n * 10**k for k in range(17) for n in _DECADE)])
"""The evaluation counts on every algorithm's curve, so that curves can be compared."""

TARGETS = np.array([float(Decimal(10) ** (Decimal(10 - k) / 5)) for k in range(51)])
"""COCO's errors, five a decade from 1e2 to 1e-8. Decimal's powers are the same everywhere."""


class EvaluationCounter(Block):
    instance: Instance
    evaluations: int
    budget: int
    """It drops to `evaluations` when the run is to end early."""
    planned: int
    """The budget at the start, for schedules."""
    best_value: float
    best_position: Row
    ladder: Counts
    curve: Row
    curve_length: int
    next_rung: int
    wanted_iterations: Counts
    """Ascending, and closed by one that never comes."""
    recorded: Row
    recorded_length: int
    optimum: float
    """NaN if it is unknown."""
    stop_error: float
    """NaN if there is none."""
    targets: Row
    """Closed by NaN, which is never met."""
    target_evaluations: Counts
    targets_met: int
    next_error: float
    """The larger of the next target and `stop_error`."""

    batcher: int
    """For a vectorized objective: the address of a callback that does the work of `spend_rows`."""
    batch: Counts
    """Its arguments: the addresses of the rows and of the values, and their number."""
    watcher: int
    """The address of a callback for the end of each iteration, or 0."""

    _problem: Any  # a Problem, whose annotations cannot be read at run time
    _callbacks: list[Callback]


def open_ledger(
    problem: Problem,
    budget: int | None,
    iterations: Sequence[int] = (),
    stop_error: float | None = None,
) -> EvaluationCounter:
    if stop_error is not None and problem.optimum is None:
        raise ValueError("stop_error needs the function's optimum")
    wanted = [*sorted(set(iterations)), -1]
    ledger = EvaluationCounter(
        best_position=problem.instance.width,
        ladder=len(LADDER),
        curve=len(LADDER),
        wanted_iterations=len(wanted),
        recorded=len(wanted),
        targets=len(TARGETS) + 1,
        target_evaluations=len(TARGETS),
        batch=3,
    )
    ledger.instance = problem.instance
    ledger._problem, ledger._callbacks, problem.ledger = problem, [], weakref.ref(ledger)
    ledger.budget = ledger.planned = budget or UNLIMITED
    ledger.best_value = math.nan
    ledger.ladder[:] = LADDER
    ledger.next_rung = 1
    ledger.wanted_iterations[:] = wanted
    ledger.optimum = math.nan if problem.optimum is None else problem.sign * problem.optimum
    ledger.stop_error = math.nan if stop_error is None else stop_error
    ledger.targets[:-1], ledger.targets[-1] = TARGETS, math.nan
    ledger.next_error = max(TARGETS[0], stop_error or 0.0)
    return ledger


def callback(ledger: EvaluationCounter, function: Callable[[], None]) -> int:
    """An address from which compiled code can call `function`. What that raises ends the run."""

    def guarded() -> float:
        try:
            function()
        except BaseException as error:
            ledger.instance.fail(error)
        return 0.0

    ledger._callbacks.append(Callback(guarded))
    return ledger._callbacks[-1].address


def best_so_far(ledger: EvaluationCounter) -> tuple[float, Row, float]:
    """The value, position and violation, as the user knows them."""
    problem, best = ledger._problem, ledger.best_value
    position = problem.point(ledger.best_position[: problem.dimensions].copy())
    return float(problem.reported(np.array([best]))[0]), position, problem.violation(best)


def close_ledger(ledger: EvaluationCounter, seconds: float) -> Outcome:
    evaluations, best, length = ledger.evaluations, ledger.best_value, ledger.curve_length
    if not length or LADDER[length - 1] != evaluations:
        ledger.ladder[length], ledger.curve[length] = evaluations, best
        length += 1
    recorded = ledger.recorded_length
    problem, (value, position, violation) = ledger._problem, best_so_far(ledger)
    return Outcome(
        value,
        position,
        evaluations,
        seconds,
        ledger.ladder[:length].copy(),
        problem.reported(ledger.curve[:length].copy()),
        ledger.wanted_iterations[:recorded].copy(),
        problem.reported(ledger.recorded[:recorded].copy()),
        ledger.target_evaluations[: ledger.targets_met].copy(),
        violation,
        problem.errors,
    )


@step
def copy_row(source: Row, target: Row) -> None:
    for k in chunks(len(target)):
        store(target, k, load(source, k))


@step
def spend(ledger: EvaluationCounter, x: Row) -> float:
    """Evaluate x and account for it; NaN, unevaluated, once the budget is spent."""
    if rarely(ledger.evaluations >= ledger.budget):
        return math.nan
    value = call_objective(ledger.instance, x)
    account(ledger, x, value)
    return value


@step
def spend_rows(ledger: EvaluationCounter, rows: Table, count: int, values: Row) -> None:
    """`spend` on the first `count` rows, in one call of the objective if it is vectorized."""
    if ledger.batcher:
        for i in span(0, count):
            values[i] = 0.0
        spend_in_one_call(ledger, rows, count, values)
    else:
        for i in span(0, count):
            values[i] = spend(ledger, rows[i])


@step
def spend_in_one_call(ledger: EvaluationCounter, rows: Table, count: int, values: Row) -> None:
    """For a ledger with a `batcher`. Rows whose value is NaN beforehand are passed over."""
    ledger.batch[0], ledger.batch[1], ledger.batch[2] = rows.ctypes.data, values.ctypes.data, count
    call_back(ledger.batcher)


@step
def account(ledger: EvaluationCounter, x: Row, value: float) -> None:
    ledger.evaluations += 1
    if not value >= ledger.best_value and (not math.isnan(value) or ledger.evaluations == 1):
        ledger.best_value = value
        copy_row(x, ledger.best_position)
        if rarely(value - ledger.optimum <= ledger.next_error):
            _meet_targets(ledger, value - ledger.optimum)
    if rarely(ledger.evaluations == ledger.next_rung):
        ledger.curve[ledger.curve_length] = ledger.best_value
        ledger.curve_length += 1
        ledger.next_rung = ledger.ladder[ledger.curve_length]


@step
def _meet_targets(ledger: EvaluationCounter, error: float) -> None:
    while error <= ledger.targets[ledger.targets_met]:
        ledger.target_evaluations[ledger.targets_met] = ledger.evaluations
        ledger.targets_met += 1
    target = ledger.targets[ledger.targets_met]
    ledger.next_error = (
        ledger.stop_error if ledger.stop_error > target or math.isnan(target) else target
    )
    if error <= ledger.stop_error:
        ledger.budget = ledger.evaluations


@step
def close_iteration(ledger: EvaluationCounter, iteration: int) -> None:
    if iteration == ledger.wanted_iterations[ledger.recorded_length]:
        ledger.recorded[ledger.recorded_length] = ledger.best_value
        ledger.recorded_length += 1
    if rarely(ledger.watcher != 0):
        call_back(ledger.watcher)
