"""Applying problem options: constraints, integer variables, maximizing and starting points."""

from dataclasses import replace
from functools import partial

import numpy as np

from functions.engine.constrained import wrap_objective
from functions.engine.constraints import constraint_instance
from functions.engine.problem import Problem
from functions.engine.problem_options import ProblemOptions


def with_options(problem: Problem, options: ProblemOptions) -> Problem:
    """The problem as optimizers should see it. Raises ValueError if the options do not fit it."""
    for key, message in options.validation_errors(problem.lower.tolist(), problem.upper.tolist()):
        raise ValueError(f"{key}: {message}")
    n = problem.dimensions
    is_integer = np.isin(np.arange(n), options.integers)
    lowest = np.where(is_integer, np.ceil(problem.lower), problem.lower) + 0.0
    highest = np.where(is_integer, np.floor(problem.upper), problem.upper) + 0.0
    free = lowest < highest

    def bound(given: object, default: np.ndarray, inward: np.ufunc, margin: float) -> np.ndarray:
        """An integer's range grows by a half each way, to make its ends as likely as the rest."""
        values = default if given is None else np.asarray(given, np.float64)
        return np.where(is_integer, inward(values) + margin, values)[free]

    wrapper = replace(
        problem,
        lower=bound(None, lowest, np.ceil, -0.5),
        upper=bound(None, highest, np.floor, 0.5),
        start_lower=bound(options.start_lower, lowest, np.ceil, -0.5),
        start_upper=bound(options.start_upper, highest, np.floor, 0.5),
        start=np.array(options.start, np.float64).reshape(-1, n)[:, free],
    )
    if is_integer.any() or not free.all() or options.constraints or options.maximize:
        constraints = [
            constraint_instance(each, n, options.errors_as_worst) for each in options.constraints
        ]
        sign = -1.0 if options.maximize else 1.0
        instance = wrap_objective(problem.instance, lowest, highest, is_integer, sign, constraints)
        wrapper.instance = wrapper.wrapper = instance
        wrapper.batch = problem.batch and partial(instance.batch, problem.batch)
    return wrapper
