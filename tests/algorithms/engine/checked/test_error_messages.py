"""A mistake in a compiled algorithm gets its file, its line and a few lines of explanation."""

import re

import numba
import numpy as np
import pytest

import sweep
from sweep import steps


def past_the_swarm(swarm):
    for i in range(swarm.size):
        swarm.position[i + 1, 0] = 0.0  # here


def no_such_particle(swarm):
    steps.restart(swarm, 10**9)  # here


def _last(row):
    return row[len(row)]  # here


def in_a_helper(swarm):
    swarm.value[0] = _last(swarm.lower)


@numba.njit
def _jitted_last(row):
    return row[len(row)]  # here


def in_a_jitted_helper(swarm):
    swarm.value[0] = _jitted_last(swarm.lower)


def short_row(swarm):
    steps.place(swarm, 0, np.zeros(1))  # here


def late_row(swarm):
    while steps.next_iteration(swarm):
        steps.new_row(swarm)  # here


def missing_argument(swarm):
    steps.evaluate(swarm)  # here


def bare_target(swarm):
    steps.fly(swarm, 0, 0.7, swarm.lower)  # here


def _misspelt(swarm):
    return swarm.postion[0]  # here


def misspelt_field(swarm):
    _misspelt(swarm)


def misspelt_step(swarm):
    steps.evalute(swarm, 0)  # here


def decimal_index(swarm):
    swarm.value[swarm.size / 2] = 0.0  # here


OPTIONS = {"w": 0.7}


def global_dict(swarm):
    swarm.value[0] = OPTIONS["w"]  # here


def replaced_table(swarm):
    keep = 2
    swarm.position = swarm.position[:keep]  # here


@numba.njit
def past_the_bounds(problem, rng):
    problem.lower[problem.dimensions] = 0.0  # here


@numba.njit
def short_point(problem, rng):
    problem(problem.lower[1:])  # here


@numba.njit
def many_points(problem, rng):
    problem(problem.start)  # here


@numba.njit
def misspelt_bound(problem, rng):
    problem(problem.uper)  # here


@numba.njit
def lacking_function(problem, rng):
    np.tile(problem.lower, 2)  # here


@numba.njit
def lacking_draw(problem, rng):
    rng.multivariate_normal(problem.lower, problem.start)  # here


@numba.njit
def not_a_step(problem, rng):
    np.random.uniform(problem.lower, problem.upper)  # here


@numba.njit
def changing_type(problem, rng):
    best = 0
    for x in problem.start:
        best = x
    return best  # here


@numba.njit
def mixed_loop(problem, rng, weights=(0.5, 1)):
    for weight in weights:  # here
        problem.lower[0] = weight


@numba.njit
def mixed_index(problem, rng, weights=(0.5, 1)):
    return weights[problem.evaluations]  # here


@numba.njit
def negative_power(problem, rng):
    return 10**-problem.dimensions  # here


@numba.njit
def catching(problem, rng):
    try:
        return problem(problem.lower)  # here
    except Exception:
        return 0.0


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (past_the_swarm, "index is out of bounds"),
        (no_such_particle, "no particle of this index"),
        (in_a_helper, "index is out of bounds"),
        (in_a_jitted_helper, "index is out of bounds"),
        (short_row, "a number for each dimension"),
        (late_row, "before next_iteration"),
        (missing_argument, "evaluate was given (Swarm), but it takes\n    evaluate(swarm, i)"),
        (bare_target, "fly(swarm, i, w, *attractions)"),
        (misspelt_field, "Did you mean position?"),
        (misspelt_step, "Did you mean evaluate?"),
        (decimal_index, "An index must be an integer"),
        (global_dict, "cannot use OPTIONS, which is a dict"),
        (replaced_table, "position cannot be replaced"),
        (past_the_bounds, "index is out of bounds"),
        (short_point, "a coordinate for each of problem.dimensions"),
        (many_points, "For many points, use problem.batch"),
        (misspelt_bound, "Did you mean upper?"),
        (lacking_function, "no numpy.tile. Broadcast"),
        (lacking_draw, "Use mean + np.linalg.cholesky"),
        (not_a_step, "compiled code has no uniform(row, row)"),
        (changing_type, "best must keep one type"),
        (mixed_loop, "write 1.0 for 1"),
        (mixed_index, "write 1.0 for 1"),
        (negative_power, "as in 10.0 ** -k"),
        (catching, "move this call out of `try`"),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_the_line_and_a_short_explanation(function, message):
    with pytest.raises(Exception, match=re.escape(message)) as caught:
        sweep.minimize(np.sum, [(-1, 1)] * 2, algorithm=function)
    *explanation, place, source = str(caught.value).splitlines()
    assert len(explanation) <= 3
    assert re.fullmatch(rf"at line \d+ of {re.escape(__file__)}:", place)
    assert source.endswith("# here")
