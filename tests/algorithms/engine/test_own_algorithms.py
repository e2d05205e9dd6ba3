"""Users' algorithms: plain ones are counted for them, and compiled ones share our steps."""

import numpy as np
import pytest

from algorithms import ALGORITHMS
from algorithms.engine.external import external_algorithm, own_arguments
from functions import FUNCTIONS, Parameter
from functions.engine.external import external_problem
from sweep.steps import accelerate, evaluate, move, neighbourhood_best, next_iteration

SPHERE = FUNCTIONS["sphere"]


def run(function, parameters=(), problem=None, **given):
    algorithm = external_algorithm(function, "mine", "1", parameters)
    problem = problem or SPHERE.build(SPHERE.complete({"dimensions": 3}), b"", b"")
    return algorithm.run(problem, algorithm.complete(given), b"seed")


def test_a_batch_stops_at_the_budget_even_inside_a_catch_all():
    seen = []

    def stubborn(problem, rng):
        while True:
            try:
                seen.append(rng.uniform(-1, 1, (7, 3)))
                problem.batch(seen[-1])
            except Exception:
                continue

    outcome = run(stubborn, max_evaluations=30)
    assert outcome.evaluations == 30
    assert outcome.best_value == pytest.approx((np.vstack(seen)[:30] ** 2).sum(axis=1).min())


def test_a_swallowed_failure_of_the_objective_still_fails_the_trial():
    def errors_as_worst(problem, rng):
        with np.testing.assert_raises(ZeroDivisionError):
            problem([0.0])
        problem([1.0])

    with pytest.raises(ZeroDivisionError):
        run(errors_as_worst, problem=external_problem(lambda x: 1 / float(x[0]), [-1], [1]))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda problem, rng: problem(np.zeros((2, 3))), "use problem.batch"),
        (lambda problem, rng: problem.batch(np.zeros(3)), r"shape \(n, 3\)"),
        (lambda problem, rng: None, "without calling"),
    ],
)
def test_misuse_is_explained(function, message):
    with pytest.raises((ValueError, RuntimeError), match=message):
        run(function)


@pytest.mark.parametrize("function", [lambda problem: 0, lambda *a: 0, lambda swarm, **k: 0])
def test_a_wrong_signature_is_refused(function):
    with pytest.raises(TypeError, match="algorithm"):
        own_arguments(function)


def test_the_exported_steps_rebuild_s_pso_bit_for_bit():
    def mine(swarm, static, chi=0.7):
        while next_iteration(swarm):
            for i in range(swarm.size):
                leader = neighbourhood_best(swarm, static, i)
                accelerate(
                    swarm, i, chi, (chi * 2.05, swarm.best_position[i]), (chi * 2.05, leader)
                )
                move(swarm, i)
                evaluate(swarm, i)

    given = {"iterations": 80, "include_self": True, "bound_handling": "skip", "chi": 0.7}
    problem = SPHERE.build(SPHERE.complete({}), b"", b"")
    built_in = ALGORITHMS["s-pso"].run(problem, ALGORITHMS["s-pso"].complete(given), b"seed")
    outcome = run(mine, [Parameter("chi", float, 0.7, "")], problem, **given)
    assert outcome.best_value == built_in.best_value
    assert outcome.evaluations == built_in.evaluations
