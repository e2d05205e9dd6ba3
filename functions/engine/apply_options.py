"""Putting terms on a problem, built-in or a user's."""

from dataclasses import replace
from functools import partial

import numpy as np

from functions.engine.constrained import posed_instance
from functions.engine.constraints import excess_of
from functions.engine.problem import Problem
from functions.engine.problem_options import ProblemOptions


def with_options(problem: Problem, terms: ProblemOptions) -> Problem:
    """The problem as optimizers should see it. Raises ValueError if the terms do not fit it."""
    for key, message in terms.objections(problem.lower.tolist(), problem.upper.tolist()):
        raise ValueError(f"{key}: {message}")
    n = problem.dimensions
    whole = np.isin(np.arange(n), terms.integers)
    lowest = np.where(whole, np.ceil(problem.lower), problem.lower) + 0.0
    highest = np.where(whole, np.floor(problem.upper), problem.upper) + 0.0
    free = lowest < highest

    def edge(given: object, usual: np.ndarray, inward: np.ufunc, margin: float) -> np.ndarray:
        """An integer's range grows by a half each way, to make its ends as likely as the rest."""
        values = usual if given is None else np.asarray(given, np.float64)
        return np.where(whole, inward(values) + margin, values)[free]

    posed = replace(
        problem,
        lower=edge(None, lowest, np.ceil, -0.5),
        upper=edge(None, highest, np.floor, 0.5),
        start_lower=edge(terms.start_lower, lowest, np.ceil, -0.5),
        start_upper=edge(terms.start_upper, highest, np.floor, 0.5),
        start=np.array(terms.start, np.float64).reshape(-1, n)[:, free],
    )
    if whole.any() or not free.all() or terms.constraints or terms.maximize:
        excesses = [excess_of(each, n, terms.forgiving) for each in terms.constraints]
        sign = -1.0 if terms.maximize else 1.0
        instance = posed_instance(problem.instance, lowest, highest, whole, sign, excesses)
        posed.instance = posed.posed = instance
        posed.batch = problem.batch and partial(instance.batch, problem.batch)
    return posed
