"""Building a `Problem` from a user's objective function."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from functions.compiled.rows import padded
from functions.engine.apply_options import with_options
from functions.engine.callables import ONE_NUMBER, attach
from functions.engine.instance import Instance
from functions.engine.problem import Problem
from functions.engine.problem_options import ProblemOptions
from functions.engine.vectorized import Vectorized
from functions.parameters import Params

_NO_OPTIONS = ProblemOptions()


def external_problem(
    objective: Callable[..., Any],
    lower: ArrayLike,
    upper: ArrayLike,
    params: Params | None = None,
    optimum: float | None = None,
    options: ProblemOptions = _NO_OPTIONS,
) -> Problem:
    """Wrap `objective(x, **params)`. `lower` and `upper` hold one bound per dimension.

    The objective gets its own copy of x. What it raises ends the run, and is raised from there.
    """
    low, high = (np.array(bound, np.float64) for bound in np.broadcast_arrays(lower, upper))
    if low.ndim != 1 or not len(low) or not np.all((low <= high) & np.isfinite(high - low)):
        raise ValueError("bounds must be finite, one pair per dimension, with lower below upper")
    params, width = dict(params or {}), padded(len(low))
    instance = Instance(argument=width, scratch=width, constants=len(params))
    instance.dimensions, instance.width = len(low), width
    instance.errors_as_worst, instance.worst = (
        options.errors_as_worst,
        -math.inf if options.maximize else math.inf,
    )
    problem = Problem(instance, low, high, optimum, bounded=True)
    if options.vectorized:
        problem.batch = vectorized = Vectorized(objective, params, instance)
        attach(instance, vectorized.one, {}, ONE_NUMBER)
    else:
        attach(instance, objective, params, ONE_NUMBER)
    return (
        problem if options == _NO_OPTIONS and (low < high).all() else with_options(problem, options)
    )
