"""Budgets by dimension, stopping at an error, exact targets and starting places."""

import numpy as np
import pytest

from algorithms import ALGORITHMS
from algorithms.engine.external import external_algorithm
from functions.engine.external import external_problem
from functions.engine.problem_options import ProblemOptions
from tests.support.noting import Noting


def shrinking_search(problem, rng):
    best, reach = problem.start_lower, 1.0
    while True:
        points = np.clip(best + reach * rng.normal(size=(20, problem.dimensions)), -5, 5)
        best, reach = points[problem.batch(points).argmin()], reach * 0.8


EVERY = {**ALGORITHMS, "plain": external_algorithm(shrinking_search, "plain", "", ())}
every_algorithm = pytest.mark.parametrize("algorithm", EVERY.values(), ids=EVERY)


def run(algorithm, options=None, **given):
    bowl = Noting(lambda x: x @ x + 7)
    problem = external_problem(
        bowl, [-5] * 3, [5] * 3, optimum=7.0, options=options or ProblemOptions()
    )
    return algorithm.run(problem, algorithm.complete(given), b"limits"), bowl


@every_algorithm
def test_a_budget_by_dimension_is_that_budget(algorithm):
    outcome, bowl = run(algorithm, evaluations_per_dimension=211)
    assert outcome.evaluations == len(bowl.values) == 633
    assert bowl.values == run(algorithm, max_evaluations=633)[1].values


def test_the_smaller_of_two_budgets_holds():
    budgets = {"evaluations_per_dimension": 100}
    assert run(EVERY["s-pso"], max_evaluations=50, **budgets)[0].evaluations == 50
    assert run(EVERY["plain"], max_evaluations=500, **budgets)[0].evaluations == 300


def test_a_budget_by_dimension_lifts_the_default_ends():
    given = {"evaluations_per_dimension": 10**6}
    assert EVERY["s-pso"].complete(given)["iterations"] is None
    assert EVERY["s-pso"].non_defaults(EVERY["s-pso"].complete(given)) == given
    assert EVERY["plain"].budget(EVERY["plain"].complete(given), 3) == 3 * 10**6


@every_algorithm
def test_a_trial_ends_at_the_first_evaluation_within_stop_error(algorithm):
    whole = np.array(run(algorithm, max_evaluations=900)[1].values) - 7
    error = whole[:500].min()
    outcome, bowl = run(algorithm, max_evaluations=900, stop_error=error)
    assert outcome.evaluations == len(bowl.values) == whole[:500].argmin() + 1
    assert outcome.best_value - 7 == error
    assert outcome.curve_evaluations[-1] == outcome.evaluations


@pytest.mark.parametrize(("name", "budget"), [("s-pso", 300), ("pso-cf", 9000), ("plain", 3000)])
def test_targets_are_met_at_their_exact_evaluations(name, budget):
    outcome, bowl = run(EVERY[name], max_evaluations=budget)
    met = np.array(bowl.values) - 7 <= np.logspace(2, -8, 51)[:, None]
    assert outcome.target_evaluations.tolist() == [row.argmax() + 1 for row in met if row.any()]
    assert (len(outcome.target_evaluations) == 51) == (budget > 300)


def test_stop_error_below_the_last_target():
    outcome, _ = run(EVERY["pso-cf"], max_evaluations=10**5, stop_error=0.0)
    assert (outcome.best_value, outcome.evaluations < 10**5) == (7.0, True)


@every_algorithm
def test_starting_points_are_evaluated_first(algorithm):
    start = [[1.0, -2.0, 0.25], [5.0, 5.0, -5.0]]
    _, bowl = run(algorithm, ProblemOptions(start=start), max_evaluations=100)
    assert np.array(bowl.points[:2]).tolist() == start


def test_a_swarm_starts_in_the_start_bounds_and_leaves_them():
    options = ProblemOptions(start_lower=[2, 3, -5], start_upper=[4, 5, -4])
    outcome, bowl = run(EVERY["s-pso"], options, swarm_size=200, iterations=40)
    first = np.array(bowl.points[:200])
    assert np.allclose([first.min(axis=0), first.max(axis=0)], [[2, 3, -5], [4, 5, -4]], atol=0.1)
    assert ((first >= [2, 3, -5]) & (first <= [4, 5, -4])).all()
    assert outcome.best_value < 7.1
