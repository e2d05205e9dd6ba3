"""Constraints, integers, fixed variables, signs and vectorized objectives, met by optimizers."""

import math
from dataclasses import replace

import numba
import numpy as np
import pytest

from algorithms import ALGORITHMS
from functions.engine.external import external_problem
from functions.engine.merit import merit
from functions.engine.problem_options import Constraint, ProblemOptions
from tests.support.noting import Noting


def run(objective, lower, upper, options, name="s-pso", **given):
    algorithm = ALGORITHMS[name]
    problem = external_problem(objective, lower, upper, options=options)
    return algorithm.run(problem, algorithm.complete({"max_evaluations": 1500, **given}), b"terms")


def bowl(x):
    return (x * x).sum(axis=-1)


def at_least_one(x):
    return [1 - x[0], x[1] - 4]


def test_merit_orders_by_deb_s_rules():
    values = [-math.inf, -3.0, 0.0, 1e305, -9.0, -9.0, -9.0, -9.0, math.inf]
    violations = [0, 0, math.nan, 0, 1e-300, 1.0, 1.0 + 1e-12, math.inf, 0]
    assert (np.diff(merit(values, violations, False)) > 0).all()
    assert (np.diff(merit(-np.array(values), violations, True)) > 0).all()


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_respects_every_option(name):
    objective, g = Noting(lambda x: -bowl(x - 0.2)), Noting(at_least_one)
    options = ProblemOptions(integers=[1], constraints=[Constraint(g, {})], maximize=True)
    outcome = run(objective, [-5, -2.5, 3, -5], [5, 5, 3, 5], options, name)
    points = np.array(g.points)
    assert len(points) == outcome.evaluations == 1500
    assert set(points[:, 1]) <= set(range(-2, 6))
    assert (points[:, 2] == 3).all()
    feasible = points[(points[:, 0] >= 1) & (points[:, 1] <= 4)]
    assert np.array_equal(objective.points, feasible)
    assert (outcome.best_value, outcome.violation) == (max(objective.values), 0)
    assert np.array_equal(outcome.best_position, feasible[np.argmax(objective.values)])
    assert outcome.best_value > -bowl(np.array([1, 0, 3, 0.2]) - 0.2) - 1


def test_each_integer_is_as_likely_at_the_start():
    objective = Noting(bowl)
    run(
        objective, [0.5], [4.2], ProblemOptions(integers=[0]), swarm_size=8000, max_evaluations=8000
    )
    values, counts = np.unique(objective.points, return_counts=True)
    assert values.tolist() == [1, 2, 3, 4]
    assert np.abs(counts - 2000).max() < 4 * math.sqrt(8000 * 0.25 * 0.75)


def test_an_infeasible_result_is_the_least_violation_and_has_no_value():
    objective, g = Noting(bowl), Noting(lambda x: [7 - x[0], 1 + x[1] ** 2, -1])
    outcome = run(objective, [-5, -5], [5, 5], ProblemOptions(constraints=[Constraint(g, {})]))
    sums = [a + b for a, b, _ in g.values]
    assert not objective.points
    assert (outcome.best_value, outcome.violation) == (math.inf, min(sums))
    assert np.array_equal(outcome.best_position, g.points[np.argmin(sums)])
    assert np.isposinf(outcome.curve_values).all()


def test_equalities_hold_within_their_tolerance_beside_inequalities():
    line = Constraint(lambda x, total: x[0] + x[1] - total, {"total": 1.5}, 0.01)
    options = ProblemOptions(constraints=[Constraint(at_least_one, {}), line])
    outcome = run(bowl, [-5, -5], [5, 5], options, "pso-cf", max_evaluations=9000)
    assert outcome.violation == 0
    assert outcome.best_position == pytest.approx([1, 0.49], abs=1e-3)


def test_compiled_functions_are_bitwise_identical():
    def objective(x):
        return x[0] * x[0] + x[1] * x[1]

    def g(x, edge):
        return edge - x[0], x[1] - 4.0

    def outcome(wrap):
        options = ProblemOptions(integers=[1], constraints=[Constraint(wrap(g), {"edge": 1.0})])
        return run(wrap(objective), [-5, -5], [5, 5], options)._replace(seconds=0)

    np.testing.assert_equal(outcome(numba.njit), outcome(lambda function: function))


@pytest.mark.parametrize("wrap", [numba.njit, lambda function: function])
def test_constraints_whose_length_changes_are_never_forgiven(wrap):
    g = wrap(lambda x: np.zeros(1 if x[0] > 0 else 2))
    with pytest.raises(ValueError, match=r"returned \d values at first, and now \d"):
        run(bowl, [-5], [5], ProblemOptions(constraints=[Constraint(g, {})], errors_as_worst=True))


@pytest.mark.parametrize("returned", [None, True, "1", [1.0, None]])
def test_constraints_must_return_numbers(returned):
    with pytest.raises(TypeError, match="constraints must return real numbers"):
        run(bowl, [-5], [5], ProblemOptions(constraints=[Constraint(lambda x: returned, {})]))


def test_a_constraint_of_nan_is_broken():
    g = Constraint(lambda x: math.nan if x[0] < 2 else -1, {})
    assert run(bowl, [-5], [5], ProblemOptions(constraints=[g])).best_position[0] == pytest.approx(
        2, 1e-2
    )


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_vectorized_objective_is_bitwise_identical_in_fewer_calls(name):
    algorithm = ALGORITHMS[name]
    given = {"synchronous": True} if "synchronous" in algorithm.defaults else {}
    rich = ProblemOptions(integers=[1], constraints=[Constraint(at_least_one, {})])
    for options in (ProblemOptions(), rich):
        many = Noting(bowl)
        outcomes = (
            run(objective, [-5] * 3, [5] * 3, each, name, max_evaluations=613, **given)
            for objective, each in ((bowl, options), (many, replace(options, vectorized=True)))
        )
        np.testing.assert_equal(*(outcome._replace(seconds=0) for outcome in outcomes))
        assert all(points.ndim == 2 for points in many.points)
        if algorithm.supports_batches:
            assert len(many.points) < 40


def test_a_vectorized_objective_that_returns_one_value_is_told_so():
    with pytest.raises(TypeError, match=r"for 30 it returned shape \(\)"):
        run(lambda x: (x * x).sum(), [-5] * 2, [5] * 2, ProblemOptions(vectorized=True))


def fragile(x):
    if (x < 0).any():
        raise ValueError("negative")
    return -(x * x).sum()


@pytest.mark.parametrize("kind", ["plain", "compiled", "vectorized"])
def test_a_forgiven_exception_is_the_worst_value_and_is_counted(kind):
    g = Noting(lambda x: -1)
    objective = {
        "plain": fragile,
        "compiled": numba.njit(fragile),
        "vectorized": lambda rows: [fragile(x) for x in rows],
    }[kind]
    options = ProblemOptions(
        constraints=[Constraint(g, {})], maximize=True, vectorized=kind == "vectorized"
    )
    outcome = run(objective, [-5], [5], replace(options, errors_as_worst=True), synchronous=True)
    points = np.ravel(g.points)
    assert outcome.errors == (points < 0).sum() > 0
    assert outcome.best_position[0] == points[points >= 0].min()
    with pytest.raises(ValueError, match="negative"):
        run(objective, [-5], [5], options)


def test_an_interrupt_is_never_forgiven():
    def interrupted(x):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(interrupted, [-5], [5], ProblemOptions(errors_as_worst=True))
