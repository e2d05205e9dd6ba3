"""The public steps do what the manual says. `measure` hands a row to the test, as a point."""

import ast
import math
import re
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from algorithms import ALGORITHMS
from algorithms.engine.external import external_algorithm
from algorithms.steps import public
from functions import FUNCTIONS
from functions.engine.external import external_problem
from sweep import steps
from tests.support.plain_swarm import PlainSwarm

SIZE, DIMENSIONS = 10, 11
LOWER, UPPER = np.full(DIMENSIONS, -2.0), np.full(DIMENSIONS, 3.0)
CONSTANT = np.linspace(-1, 1, DIMENSIONS)


def points(function, **given):
    """The first swarm, the points evaluated after it, and the parameters."""
    seen = []
    problem = external_problem(lambda x: seen.append(x) or float(x @ x), LOWER, UPPER)
    algorithm = external_algorithm(function, "mine", "1", [])
    params = algorithm.complete({"swarm_size": SIZE, "bound_handling": "none", **given})
    algorithm.run(problem, params, b"seed")
    return np.array(seen[:SIZE]), np.array(seen[SIZE:]), params


@pytest.mark.parametrize("name", ["clpso", "fips", "bare-bones", "spso-2011", "cso"])
def test_the_newer_swarms_use_the_public_steps_alone(name):
    assert ALGORITHMS[name].public_steps
    source = Path(resolve_name(ALGORITHMS[name].function).__code__.co_filename).read_text()
    nodes = list(ast.walk(ast.parse(source)))
    imports = {ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)}
    assert imports - {"import math", "from typing import Any"} == {
        "from algorithms.steps import public as steps"
    }
    used = {(ast.unparse(n.value), n.attr) for n in nodes if isinstance(n, ast.Attribute)}
    allowed = {("steps", each) for each in steps.__all__} | {("math", "isnan")}
    allowed |= {("swarm", field) for field in re.findall(r"`(\w+)`", steps.__doc__)}
    assert {pair for pair in used if pair[1] != "shape"} <= allowed


def test_every_step_is_exported_and_in_the_manual():
    manual = (Path(__file__).parents[4] / "docs/compiled-algorithms.md").read_text("utf-8")
    assert set(steps.__all__) == {*public.__all__, "Problem"}
    assert [n for n in public.__all__ if n.islower() and f"`{n}(" not in manual] == []


def draws(swarm):
    row, short = steps.new_row(swarm), np.zeros(swarm.dimensions)
    order = steps.new_integers(swarm, 3)
    for _ in range(1500):
        steps.fill_uniform(swarm, short)
        steps.measure(swarm, short)
        steps.fill_normal(swarm, row)
        steps.measure(swarm, row)
        steps.fill_cauchy(swarm, row)
        steps.measure(swarm, row)
        for k in range(3):
            order[k] = k
        steps.shuffle(swarm, order)
        row[0], row[1], row[2] = steps.normal(swarm), steps.cauchy(swarm), steps.integer(swarm, 7)
        row[3], row[4] = steps.other_than(swarm, 4), 3 * order[0] + order[1]
        steps.measure(swarm, row)


@pytest.mark.slow
def test_draws_have_their_distributions():
    drawn = points(draws)[1]
    uniform, normal, cauchy, single = (drawn[k::4] for k in range(4))
    for rows, law in (uniform, "uniform"), (normal, "norm"), (cauchy, "cauchy"):
        assert stats.kstest(rows.ravel(), law).pvalue > 0.001
        assert np.abs(stats.spearmanr(rows).statistic - np.eye(DIMENSIONS)).max() < 0.11
    assert stats.kstest(single[:, 0], "norm").pvalue > 0.001
    assert stats.kstest(single[:, 1], "cauchy").pvalue > 0.001
    for column, outcomes in (2, range(7)), (3, {*range(SIZE)} - {4}), (4, [1, 2, 3, 5, 6, 7]):
        values, counts = np.unique(single[:, column], return_counts=True)
        assert list(values) == sorted(outcomes)
        assert stats.chisquare(counts).pvalue > 0.001


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.sampled_from([math.nan, math.inf, 0.0, 1.0]) | st.floats(), max_size=70))
def test_rank_is_a_stable_sort_with_nan_last(values):
    order = np.zeros(len(values), int)
    steps.rank(order, np.array(values))
    assert list(order) == list(np.argsort(values, kind="stable"))


def rows(swarm):
    x, row, short = swarm.position, steps.new_row(swarm), np.zeros(swarm.dimensions)
    order, table = steps.new_integers(swarm, swarm.size), steps.new_table(swarm, 2)
    steps.combine(swarm, row, (2, x[0]), (0.5, CONSTANT), (-1.0, np.arange(22)[::2]), (3.0, x[1]))
    steps.measure(swarm, row)
    steps.average(swarm, short, x)
    steps.measure(swarm, short)
    steps.rank(order, swarm.value)
    steps.gather_bests(swarm, table[1], order[np.arange(swarm.dimensions) % 2])
    steps.measure(swarm, table[1])
    row[:] = 1.0  # the padding too
    row[0], row[1], row[2] = steps.length(swarm, row), steps.exp(1.5), steps.log(1e-320)
    row[3], row[4] = steps.sin_pi(0.3), steps.cos_pi(0.3)
    steps.measure(swarm, row)
    row[:] = 9.0
    steps.confine(swarm, row, x[2])
    steps.measure(swarm, row)


@pytest.mark.slow
def test_steps_on_rows_take_rows_of_any_kind():
    x, (combined, mean, gathered, numbers, confined), _ = points(rows, bound_handling="midpoint")
    assert combined == pytest.approx(2 * x[0] + CONSTANT / 2 - np.arange(0, 22, 2) + 3 * x[1])
    assert mean == pytest.approx(x.mean(axis=0))
    first, second = np.argsort((x * x).sum(axis=1))[:2]
    assert list(gathered) == [x[second if d % 2 else first, d] for d in range(DIMENSIONS)]
    angle = 0.3 * math.pi
    expected = [DIMENSIONS**0.5, math.exp(1.5), math.log(1e-320), math.sin(angle), math.cos(angle)]
    assert numbers[:5] == pytest.approx(expected, rel=1e-15)
    assert confined == pytest.approx((x[2] + UPPER) / 2)


def pulls(swarm):
    p, short = swarm.best_position, np.zeros(swarm.dimensions)
    steps.fly(swarm, 0, 0.5)
    steps.fly(swarm, 1, 0.5, (1, short), second=(0.5, CONSTANT))
    steps.fly(swarm, -1, 0.5, (1, p[0]), (0.2, p[1]), (0.3, p[2]), (0.4, p[3]), (0.5, p[4]))
    steps.evaluate_all(swarm)


def test_any_number_of_attraction_terms_toward_rows_of_any_kind():
    _, ours, params = points(pulls)
    s = PlainSwarm(lambda x: x @ x, LOWER, UPPER, params, b"seed")
    s.move(0, 0.5 * s.v[0])
    r, x = s.r(2), s.x[1]
    s.move(1, 0.5 * s.v[1] + r[0] * (0 - x) + 0.5 * r[1] * (CONSTANT - x))
    r, c = np.roll([*s.r(1), *s.r(4)], -1, axis=0), np.array([[1, 0.2, 0.3, 0.4, 0.5]]).T
    s.move(-1, 0.5 * s.v[-1] + (c * r * (s.p[:5] - s.x[-1])).sum(axis=0))
    np.testing.assert_allclose(ours, s.x, rtol=0, atol=1e-14)


def careless(swarm):
    steps.new_numbers(swarm, 2**22)[:] = 1.0
    while steps.next_iteration(swarm):
        for i in range(swarm.size):
            swarm.position[i] *= 0.0
            swarm.position[i] += 0.25  # the padding too
            steps.fly(swarm, i, 0.0, (0.0, swarm.position[i] + np.zeros(len(swarm.lower))))
            steps.evaluate(swarm, i)


@pytest.mark.slow
def test_padding_never_counts_and_no_memory_is_lost():
    sphere, algorithm = FUNCTIONS["sphere"], external_algorithm(careless, "mine", "1", [])
    problem = sphere.build(sphere.complete({"dimensions": 3}), b"", b"")
    params = algorithm.complete({"iterations": 2000, "bound_handling": "none"})
    assert algorithm.run(problem, params, b"").best_value == 3 * 0.25**2
    before = psutil.Process().memory_info().rss
    for _ in range(8):  # each would lose 32 MB of working arrays, or 8 MB of targets
        algorithm.run(problem, params, b"")
    assert psutil.Process().memory_info().rss - before < 40e6


def walk(swarm, static, groups):
    steps.regroup(swarm, groups)
    for neighbourhoods in (static, groups):
        for i in range(swarm.size):
            row = np.zeros(swarm.dimensions)
            for j in steps.neighbours(swarm, neighbourhoods, i):
                row[j] += 1
            steps.measure(swarm, row)


@pytest.mark.parametrize(
    ("given", "of_the_first"),
    [
        ({"static_topology": "global"}, range(SIZE)),
        ({"static_topology": "global", "include_self": False}, range(1, SIZE)),
        ({"static_size": 4}, [0, 1, 2, 8, 9]),
    ],
)
def test_a_walk_meets_each_neighbour_once(given, of_the_first):
    met = points(walk, group_size=4, **given)[1]
    assert met.max() == 1
    assert list(np.flatnonzero(met[0])) == list(of_the_first)
    assert sorted(met[SIZE:].sum(axis=1)) == [2] * 2 + [4] * 8
