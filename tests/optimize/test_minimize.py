import math

import numba
import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult

import sweep

BOUNDS = [(-5, 5), (0, 10)]


def bowl(x, centre=1.0):
    return np.sum((x - centre) ** 2)


def test_it_returns_scipys_result_with_the_real_count():
    calls = []
    result = sweep.minimize(lambda x: calls.append(x) or bowl(x), BOUNDS, iterations=200, seed=1)
    assert isinstance(result, OptimizeResult)
    assert (result.success, result.status, result.nfev) == (True, 0, len(calls))
    assert result.x == pytest.approx([1, 1], abs=1e-4)
    assert result.fun == bowl(result.x) == result.curve_values[-1]


def test_a_drawn_seed_repeats_the_run():
    first, other = (sweep.minimize(bowl, BOUNDS, "DS_PSO", iterations=3) for _ in range(2))
    again = sweep.minimize(bowl, BOUNDS, "ds-pso", iterations=3, seed=first.seed)
    assert again.fun == first.fun != other.fun


@pytest.mark.parametrize("f", [bowl, numba.njit(bowl)])
def test_args_and_scipys_bounds(f):
    result = sweep.minimize(f, Bounds([-5, 0], [5, 10]), args=(7,), max_evaluations=5e3, seed=1)
    assert result.x == pytest.approx([5, 7], abs=1e-3)
    assert result.nfev == 5000


def test_an_algorithm_of_the_users():
    def diagonal(problem, rng, points=2):
        problem.batch(np.linspace(problem.lower, problem.upper, points))

    result = sweep.minimize(bowl, [(0, 4)] * 2, diagonal, points=5)
    assert (result.fun, result.nfev) == (0, 5)


def test_an_objective_that_fails():
    assert not sweep.minimize(lambda x: math.nan, BOUNDS, iterations=2).success
    with pytest.raises(ZeroDivisionError):
        sweep.minimize(lambda x: 1 / 0, BOUNDS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"f": 3}, "must be a function"),
        ({"bounds": (-5, 5)}, "pair for each variable"),
        ({"bounds": [(0, 1), (2,)]}, "pair for each variable"),
        ({"bounds": [(1, 0)]}, "lower below upper"),
        ({"bounds": [(0, None)]}, "must be finite"),
        ({"algorithm": "spo"}, "unknown algorithm"),
        ({"algorithm": None}, "a name or a function"),
        ({"iteration": 5}, 'Did you mean "iterations"'),
        ({"swarm_size": [10, 20]}, "expected an integer"),
        ({"algorithm": "d-pso", "dynamic_size": 99}, "more than a swarm of"),
        ({"seed": -1}, "seed: must be an integer from 0"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.minimize(**{"f": bowl, "bounds": BOUNDS, **arguments})
