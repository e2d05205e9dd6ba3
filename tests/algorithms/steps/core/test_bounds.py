"""The methods of bound handling, each on the problem that it is there for."""

import pytest

from algorithms import ALGORITHMS
from functions import FUNCTIONS


def stuck(rule):
    """In how many of 20 runs the best point lies on the edge, with the optimum just inside it."""
    sphere, algorithm = FUNCTIONS["sphere"], ALGORITHMS["pso-cf"]
    placed = sphere.complete({"dimensions": 10, "lower": -1.0, "upper": 199.0})
    problem = sphere.build(placed, b"", b"")
    params = algorithm.complete({"bound_handling": rule, "velocity_limit": 0.5, "iterations": 300})
    outcomes = [algorithm.run(problem, params, bytes([seed])) for seed in range(20)]
    assert all(outcome.best_position.min() >= -1 for outcome in outcomes)
    return sum(outcome.best_position.min() == -1 for outcome in outcomes)


@pytest.mark.parametrize("rule", ["reflect", "midpoint", "random"])
def test_no_swarm_sticks_to_the_edge_as_it_does_under_clamp(rule):
    assert stuck(rule) == 0 < stuck("clamp")
