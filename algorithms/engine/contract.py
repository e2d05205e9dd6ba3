"""The conformance checks that every algorithm must pass. `sweep check` and our tests run them."""

import math
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from algorithms.engine.algorithm import Algorithm
from algorithms.steps.state.outcome import Outcome

_BUDGET = 1237
_LOWER, _UPPER = np.array([-1.0, 2.0, -30.0]), np.array([2.0, 2.5, -10.0])


class Finding(NamedTuple):
    """The result of one check."""

    name: str
    passed: bool
    detail: str


class Subject(NamedTuple):
    """An algorithm under test."""

    algorithm: Algorithm
    in_trial: Callable[[bytes, Callable[[], Outcome]], Outcome] = lambda seed, run: run()
    """Makes a run from its seed, with whatever else a launch would seed."""


class _ContractViolation(Exception):
    """The algorithm failed a check."""


class _RecordedRun(NamedTuple):
    outcome: Outcome
    points: np.ndarray
    values: np.ndarray


def _require(condition: Any, otherwise: str) -> None:
    if not condition:
        raise _ContractViolation(otherwise)


def _shifted_sphere(x: np.ndarray) -> float:
    """Its minimum lies outside the bounds, which tempts an algorithm to leave them."""
    return float(np.sum((x - 3.0) ** 2))


def _run_recorded(
    subject: Subject,
    objective: Callable[[np.ndarray], float] = _shifted_sphere,
    dimensions: int = 3,
    seed: bytes = b"contract",
    **given: Any,
) -> _RecordedRun:
    """Run on an objective that records each call, and check the outcome against that record."""
    from functions.engine.external import external_problem

    points, values = [], []

    def recording(x: np.ndarray) -> float:
        points.append(x)
        values.append(objective(x))
        return values[-1]

    problem = external_problem(recording, _LOWER[:dimensions], _UPPER[:dimensions])
    params = subject.algorithm.complete({"max_evaluations": _BUDGET, **given})
    outcome = subject.in_trial(seed, partial(subject.algorithm.run, problem, params, seed))
    made, budget = len(values), params["max_evaluations"]
    _require(outcome.evaluations == made, f"reports {outcome.evaluations} evaluations of {made}")
    _require(0 < made <= budget, f"made {made} evaluations on a budget of {budget}")
    so_far = np.fmin.accumulate(values)
    _require(
        np.array_equal(outcome.curve_values, so_far[outcome.curve_evaluations - 1], equal_nan=True)
        and np.array_equal(outcome.best_value, so_far[-1], equal_nan=True),
        "the best value or the curve is not the best evaluated",
    )
    _require(
        np.array_equal(objective(outcome.best_position), outcome.best_value, equal_nan=True),
        "the best position does not have the best value",
    )
    return _RecordedRun(outcome, np.array(points), np.array(values))


def _determinism(subject: Subject) -> str:
    first, again = _run_recorded(subject).points, _run_recorded(subject).points
    _require(
        np.array_equal(first, again, equal_nan=True),
        "one seed gave two runs: draw every random number from the generator that is passed in",
    )
    other = _run_recorded(subject, seed=b"another").points
    _require(not np.array_equal(first, other), "two seeds gave the same run: the seed is not used")
    return "a seed fixes every point, and another seed gives others"


def _budget(subject: Subject) -> str:
    budgets = 1, 7, _BUDGET
    made = [
        _run_recorded(subject, max_evaluations=budget).outcome.evaluations for budget in budgets
    ]
    return ", ".join(f"{used} of {budget}" for used, budget in zip(made, budgets, strict=True))


def _bounds(subject: Subject) -> str:
    points = _run_recorded(subject).points
    outside = ~((points >= _LOWER) & (points <= _UPPER)).all(axis=1)
    _require(not outside.any(), f"{outside.sum()} of {len(points)} points lay outside the bounds")
    return f"all {len(points)} points lay inside"


def _survives(bad: float) -> Callable[[Subject], str]:
    def check(subject: Subject) -> str:
        trial = _run_recorded(subject, lambda x: bad if x[0] > 0.5 else _shifted_sphere(x))
        _require(math.isfinite(trial.outcome.best_value), "found no finite value")
        _run_recorded(subject, lambda x: bad)
        return f"runs when some or all values are {bad}"

    return check


def _one_dimension(subject: Subject) -> str:
    return f"reached {_run_recorded(subject, dimensions=1).outcome.best_value:.3g}"


def _smallest_swarm(subject: Subject) -> str:
    algorithm = subject.algorithm
    declared = next((p for p in algorithm.parameters if p.name == "swarm_size"), None)
    if declared is None or declared.minimum is None:
        return "declares no smallest swarm"
    size = int(declared.minimum)
    while size < (declared.default or 0) and algorithm.violations(
        algorithm.complete({"swarm_size": size})
    ):
        size += 1
    _run_recorded(subject, swarm_size=size)
    return f"runs with {size} particles"


CHECKS: dict[str, Callable[[Subject], str]] = {
    "determinism": _determinism,
    "evaluation count and budget": _budget,
    "bounds": _bounds,
    "NaN objective": _survives(math.nan),
    "infinite objective": _survives(math.inf),
    "one dimension": _one_dimension,
    "smallest swarm": _smallest_swarm,
}


def each_finding(subject: Subject) -> Iterator[Finding]:
    """Run every check with the algorithm's default parameters."""
    from algorithms.engine.checked.error_messages import CompileError

    for name, check in CHECKS.items():
        try:
            finding = Finding(name, True, check(subject))
        except _ContractViolation as violation:
            finding = Finding(name, False, str(violation))
        except CompileError as error:
            yield Finding("compiling", False, str(error))
            return
        except Exception as error:
            function = getattr(subject.algorithm, "function", None)
            finding = Finding(name, False, _describe(error, function))
        yield finding


def _describe(error: Exception, function: Any) -> str:
    """The error with its last line in the function's file, unless it names a line already."""
    from algorithms.engine.checked.error_messages import with_location

    text = f"raised {type(error).__name__}: {error}"
    if "\nat line " in text:
        return text
    file = getattr(getattr(function, "__code__", None), "co_filename", None)
    lines = [
        each.lineno for each in traceback.extract_tb(error.__traceback__) if each.filename == file
    ]
    return with_location(file, lines[-1], text) if file and lines and lines[-1] else text
