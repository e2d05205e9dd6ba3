"""The problem that a plain algorithm is given, in Python and in compiled code alike."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numba import types
from numba.extending import overload_attribute, overload_method
from numpy.typing import ArrayLike

from algorithms.steps.state.evaluation_counter import (
    UNLIMITED,
    CompiledStop,
    EvaluationCounter,
    evaluate_point,
    evaluate_rows,
)
from functions import Problem
from functions.compiled.callbacks import call_back
from functions.compiled.compiler import direct_kernel, step
from functions.compiled.loops import unlikely
from functions.compiled.numba_internals.arrays import STACK_ROW, stack_row
from functions.compiled.numba_internals.struct_type import CallableStructType
from functions.compiled.simd import SIMD_WIDTH, store
from functions.compiled.structs import Row, Struct, Table
from functions.engine.instance import ROW

_POINTS_PER_ITERATION = 30
_ANY_POINT = types.Array(types.float64, 1, "A", readonly=True)
_FLOAT = np.dtype(np.float64)


class BudgetExhausted(BaseException):
    """Ends the algorithm. Not an Exception, so that `except Exception` lets it through."""


class CountedProblem(Struct, kind=CallableStructType):
    """Minimize `problem(x)` within `lower` and `upper`.

    The evaluation after the last that the budget allows ends the algorithm, so it may loop for
    ever. The best point evaluated is the result, whatever the algorithm returns.
    """

    lower: Row
    upper: Row
    dimensions: int
    max_evaluations: int
    start_lower: Row
    start_upper: Row
    start: Table
    """The grid's starting points, a row each. They have been evaluated already."""

    evaluation_counter: EvaluationCounter
    padded_point: Row
    has_stopped: bool
    """Whether the algorithm has been told to end."""
    observed_iteration: int
    """For the callbacks of `minimize`, each batch is an iteration, as are 30 single points."""
    iteration_began: int
    signal_callback: int
    """The address of a callback in which Python handles Ctrl-C."""
    next_signal_check: int

    def __init__(self, problem: Problem, counter: EvaluationCounter) -> None:
        n, width = problem.dimensions, problem.instance.width
        start = np.empty((0, n)) if problem.start is None else problem.start
        bounds = dict.fromkeys(("lower", "upper", "start_lower", "start_upper"), n)
        super().__init__(**bounds, start=start.shape, padded_point=width)
        self.lower[:], self.upper[:], self.start[:] = problem.lower, problem.upper, start
        self.start_lower[:], self.start_upper[:] = problem.start_bounds
        self.dimensions, self.max_evaluations = n, counter.budget
        self.evaluation_counter, self.next_signal_check = counter, UNLIMITED
        self._problem, self._shape, self._width = problem, (n,), width
        self._point_kernel, self._batch_kernel = kernels(problem)
        if width > STACK_ROW:
            self._point_kernel = lambda counted, point: float(counted.batch(point[None])[0])
        self._failure: BaseException | None = None

    @property
    def evaluations(self) -> int:
        """How many have been made."""
        return self.evaluation_counter.evaluations

    @property
    def remaining(self) -> int:
        return self.evaluation_counter.budget - self.evaluation_counter.evaluations

    def __call__(self, x: ArrayLike) -> float:
        """The value at one point."""
        point = np.asarray(x, _FLOAT)
        if point.shape != self._shape:
            raise ValueError(
                f"problem(x) takes {self.dimensions} coordinates, not shape {point.shape}; "
                "for many points, use problem.batch"
            )
        try:
            return self._point_kernel(self, point)
        except CompiledStop:
            pass
        self._stop()

    def batch(self, points: ArrayLike) -> Row:
        """The value at each row. At the budget's end, the rows that fit still count."""
        shape = np.shape(points)
        if shape[1:] != self._shape:
            raise ValueError(f"problem.batch takes shape (n, {self.dimensions}), not {shape}")
        rows, values = np.zeros((shape[0], self._width)), np.empty(shape[0])
        rows[:, : shape[1]] = points
        self._batch_kernel(self, rows, values)
        if self.has_stopped:
            self._stop()
        return values

    def _stop(self) -> NoReturn:
        """Raise the objective's exception, which compiled code could only note, or else end."""
        try:
            self._problem.raise_failure()
        except BaseException as error:
            self._failure = error
            raise
        raise BudgetExhausted


def kernels(problem: Problem) -> tuple[Callable[..., float], Callable[..., None]]:
    """The compiled code behind `problem(x)` and `problem.batch` in Python."""
    kind, calls_python = CountedProblem.numba_type, problem.instance.is_python
    return (
        direct_kernel(_evaluate_from_python, kind, _ANY_POINT, calls_python=calls_python),
        direct_kernel(_evaluate_rows, kind, types.float64[:, ::1], ROW, calls_python=calls_python),
    )


def _evaluate_from_python(problem: CountedProblem, x: Row) -> float:
    """Each call pads the point in a row of its own, since several threads may be in here."""
    row = stack_row(len(problem.padded_point))
    store(row, len(row) - SIMD_WIDTH, 0.0)
    value = _evaluate_point(problem, x, row)
    if unlikely(problem.has_stopped):
        raise CompiledStop
    return value


@step
def _evaluate_point(problem: CountedProblem, x: Any, row: Row) -> float:
    _copy(problem, x, row)
    before = problem.evaluation_counter.evaluations
    value = evaluate_point(problem.evaluation_counter, row)
    _after_evaluating(problem, before, 1)
    return value


@step
def _evaluate_rows(problem: CountedProblem, rows: Table, values: Row) -> None:
    before = problem.evaluation_counter.evaluations
    evaluate_rows(problem.evaluation_counter, rows, len(rows), values)
    _after_evaluating(problem, before, len(rows))


@step
def _copy(problem: CountedProblem, x: Any, row: Row) -> None:
    if len(x) != problem.evaluation_counter.instance.dimensions:
        raise ValueError("a point must have a coordinate for each of problem.dimensions")
    for d in range(len(x)):
        row[np.uint64(d)] = x[np.uint64(d)]  # Unsigned indices let LLVM vectorize the loop.


@step
def _after_evaluating(problem: CountedProblem, before: int, count: int) -> None:
    """Call what is due after `count` points, and note if one failed or did not fit the budget."""
    counter = problem.evaluation_counter
    since = counter.evaluations - problem.iteration_began
    if since >= (1 if count > 1 else _POINTS_PER_ITERATION) and not counter.instance.failed:
        problem.iteration_began = counter.evaluations
        problem.observed_iteration += 1
        if unlikely(counter.iteration_callback != 0):
            call_back(counter.iteration_callback)
    if unlikely(counter.evaluations >= problem.next_signal_check):
        call_back(problem.signal_callback)
    if unlikely(counter.instance.failed or counter.evaluations < before + count):
        problem.has_stopped = True


_INLINE: Any = {"strict": False, "jit_options": {"forceinline": True}}


@overload_attribute(CallableStructType, "evaluations", **_INLINE)
def _compile_evaluations(problem: Any) -> Any:
    return lambda problem: problem.evaluation_counter.evaluations


@overload_attribute(CallableStructType, "remaining", **_INLINE)
def _compile_remaining(problem: Any) -> Any:
    return lambda problem: problem.evaluation_counter.budget - problem.evaluations


@overload_method(CallableStructType, "__call__", **_INLINE)
def _compile_call(problem: Any, x: Any) -> Any:
    # This function raises, and no step: an exception from a call would not release x.
    def call(problem: CountedProblem, x: Row) -> float:
        value = _evaluate_point(problem, np.asarray(x), problem.padded_point)
        if unlikely(problem.has_stopped):
            raise CompiledStop
        return value

    return call if _rank(x) == 1 else None


@overload_method(CallableStructType, "batch", **_INLINE)
def _compile_batch(problem: Any, points: Any) -> Any:
    def batch(problem: CountedProblem, points: Table) -> Row:
        rows, values = np.zeros((len(points), len(problem.padded_point))), np.empty(len(points))
        for i in range(len(points)):
            _copy(problem, np.asarray(points[i]), rows[i])
        _evaluate_rows(problem, rows, values)
        if problem.has_stopped:
            raise CompiledStop
        return values

    return batch if _rank(points) == 2 else None


def _rank(kind: Any) -> float:
    """How many indices lead to a real number in a value of this Numba type, or NaN if none do."""
    if isinstance(kind, types.Array | types.List | types.UniTuple):
        return getattr(kind, "ndim", 1) + _rank(kind.dtype)
    return 0 if isinstance(kind, types.Float | types.Integer | types.Boolean) else math.nan
