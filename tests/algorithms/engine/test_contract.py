"""Every registered algorithm keeps the contract, and the contract catches those that do not."""

import math

import numpy as np
import pytest

from algorithms import ALGORITHMS
from algorithms.engine.contract import CHECKS, Subject, each_finding
from algorithms.engine.external import external_algorithm
from functions import FUNCTIONS
from functions.engine.external import external_problem


def run(name, problem, record=(), **given):
    return ALGORITHMS[name].run(problem, ALGORITHMS[name].complete(given), b"seed", record)


def python_sphere(dimensions=4):
    return external_problem(lambda x: float(x @ x), [-5] * dimensions, [5] * dimensions)


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("name", ALGORITHMS)
def test_contract(name, check):
    assert CHECKS[check](Subject(ALGORITHMS[name]))


@pytest.mark.parametrize("name", ALGORITHMS)
def test_an_iteration_costs_what_the_paper_says(name):
    outcome = run(name, python_sphere(), iterations=7, swarm_size=12, bound_handling="none")
    per_particle = {"mspso": 4 * 10, "cpso-h": 4 + 1, "cso": 1 / 2, "gl-pso": 2}.get(name, 1)
    others = dict.fromkeys(("l-shade", "jso", "l-srtde"), 12 + (12 + 11 + 9 + 8 + 7 + 5 + 4))
    others |= dict.fromkeys(("cma-es", "ipop-cma-es"), 1 + 7 * 12)
    others["designed-pso"] = 12 + (12 + 12 + 11 + 9 + 8 + 7 + 5)
    assert outcome.evaluations == others.get(name, 12 + 7 * 12 * per_particle)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_budget_alone_is_spent_to_the_last_evaluation(name):
    outcome = run(name, python_sphere(), max_evaluations=3001)
    assert outcome.evaluations == outcome.curve_evaluations[-1] == 3001
    assert outcome.best_value < (1 if name == "random-search" else 0.1)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_the_best_position_has_the_best_value(function):
    params = FUNCTIONS[function].complete({"shift_fraction": 0.1, "rotate": True})
    problem = FUNCTIONS[function].build(params, b"instance", b"noise")
    outcome = run("ds-pso", problem, iterations=50)
    noise = 1.0 if function.endswith("-noise") else 0.0
    assert abs(problem(outcome.best_position) - outcome.best_value) <= noise
    assert outcome.curve_values[0] > outcome.best_value >= problem.optimum - 1e-12


def test_recorded_iterations_are_the_results_of_shorter_runs():
    outcome = run("s-pso", python_sphere(), record=[9, 0, 3, 99], iterations=9)
    assert list(outcome.recorded_iterations) == [0, 3, 9]
    assert outcome.recorded_values[1] == run("s-pso", python_sphere(), iterations=3).best_value
    assert outcome.recorded_values[2] == outcome.best_value


def test_a_diverged_swarm_is_a_result():
    problem = FUNCTIONS["rastrigin"].build(FUNCTIONS["rastrigin"].complete({}), b"", b"")
    outcome = run("s-pso", problem, chi=3.0, velocity_rule="none", iterations=2000)
    assert outcome.evaluations == 30 * 2001
    assert math.isfinite(outcome.best_value)
    assert problem(outcome.best_position) == outcome.best_value


def test_a_swarm_that_never_returns_to_the_bounds_still_ends():
    given = {"w_start": 9.0, "w_end": 9.0, "velocity_rule": "none", "max_evaluations": 600}
    assert 30 <= run("pso-w", python_sphere(), **given).evaluations < 600


@pytest.mark.parametrize(
    ("given", "iterations", "hashed"),
    [
        ({}, 10_000, {}),
        ({"iterations": 10_000}, 10_000, {}),
        ({"max_evaluations": 5}, None, {"max_evaluations": 5}),
        ({"max_evaluations": 5, "iterations": 10_000}, 10_000, None),
        ({"iterations": 7}, 7, None),
    ],
)
def test_limits_that_run_differently_hash_differently(given, iterations, hashed):
    params = ALGORITHMS["s-pso"].complete(given)
    assert params["iterations"] == iterations
    assert ALGORITHMS["s-pso"].non_defaults(params) == (given if hashed is None else hashed)


def unseeded(problem, rng):
    while True:
        problem(np.random.default_rng().uniform(problem.lower, problem.upper))


def strays(problem, rng):
    while True:
        problem(rng.uniform(problem.lower, problem.upper + 0.1))


def chokes(problem, rng):
    while True:
        int(problem(rng.uniform(problem.lower, problem.upper)))


def needs_two(problem, rng):
    while True:
        problem(rng.uniform(problem.lower, problem.upper) + 0 * problem.lower[1])


@pytest.mark.parametrize(
    ("function", "failed"),
    [
        (unseeded, ["determinism"]),
        (strays, ["bounds"]),
        (chokes, ["NaN objective", "infinite objective"]),
        (needs_two, ["one dimension"]),
    ],
)
def test_each_fault_is_named(function, failed):
    findings = each_finding(Subject(external_algorithm(function, "mine", "1", [])))
    assert [finding.name for finding in findings if not finding.passed] == failed
