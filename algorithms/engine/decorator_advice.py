"""Trying `@numba.njit` on a plain algorithm, to tell its author what the decorator would gain."""

from dataclasses import replace
from functools import partial
from types import FunctionType

import numba
import numpy as np

from algorithms.engine.checked.error_messages import CompileError
from algorithms.engine.contract import Subject
from algorithms.engine.external import PlainAlgorithm, own_arguments
from algorithms.steps.state.outcome import Outcome
from functions import FUNCTIONS
from functions.compiled.compiler import INTERPRETED

_DIMENSIONS, _BUDGET, _COMPILED_RUNS = 30, 5000, 5


def could_be_decorated(subject: Subject) -> bool:
    algorithm = subject.algorithm
    is_plain = isinstance(algorithm, PlainAlgorithm) and type(algorithm.function) is FunctionType
    return is_plain and not INTERPRETED


def effect_of_decorator(subject: Subject) -> str:
    """Whether the algorithm compiles, how much faster it then is, and whether its result stays."""
    assert isinstance(subject.algorithm, PlainAlgorithm)
    try:
        function = numba.njit(subject.algorithm.function)
        own_arguments(function)
        decorated = subject._replace(algorithm=replace(subject.algorithm, function=function))
        runs = [_run(decorated) for _ in range(_COMPILED_RUNS)]
        plain = _run(subject)
    except (CompileError, TypeError) as error:
        return f"With @numba.njit it would not compile:\n{error}"
    except Exception as error:
        return f"With @numba.njit it could not be timed: {type(error).__name__}: {error}"
    compiled = min(runs, key=lambda outcome: outcome.seconds)
    slow, fast = (1e9 * each.seconds / each.evaluations for each in (plain, compiled))
    same = np.array_equal(plain.best_position, compiled.best_position, equal_nan=True)
    return (
        f"With @numba.njit it compiles, and ran {slow / fast:.1f} times as fast:\n"
        f"{fast:,.0f} ns an evaluation in place of {slow:,.0f}, on Sphere in {_DIMENSIONS} "
        f"dimensions.\nThe result of {plain.evaluations:,} evaluations was "
        + ("the same." if same else "not the same: see the manual's page on your own algorithms.")
    )


def _run(subject: Subject) -> Outcome:
    sphere, algorithm, seed = FUNCTIONS["sphere"], subject.algorithm, b"decorator"
    problem = sphere.build(sphere.complete({"dimensions": _DIMENSIONS, "shift": 10}), seed, seed)
    params = algorithm.complete({"max_evaluations": _BUDGET})
    return subject.in_trial(seed, partial(algorithm.run, problem, params, seed))
