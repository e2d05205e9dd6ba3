"""Every function against code that we did not write."""

import csv
import platform
import zlib
from importlib import import_module
from pathlib import Path

import ioh
import numpy as np
import pytest

from functions.registry import SUITE_FUNCTIONS, SUITES
from functions.suites.cec.definitions import singles
from sweep.compat.ioh_functions import F7_PLATEAU, WRONG


def oracle(name):
    """Neither has a wheel for Linux on ARM, where the fingerprints hold the values instead."""
    return pytest.importorskip(name) if platform.machine() == "aarch64" else import_module(name)


CEC = [name for name in SUITE_FUNCTIONS if name.startswith("cec")]
BBOB = [function.name for function in SUITES["bbob"]]
DISTANCES = np.array([0, 1e-9, 1e-7, 1e-5, 1e-3, 0.1, 1])


def points(edge, centres, rng):
    """Across the box, beyond it, at its corners, and ever nearer to each centre."""
    n = len(centres[0])
    spread = [reach * edge * rng.uniform(-1, 1, (count, n)) for reach, count in ((1, 8), (2, 2))]
    near = [at + DISTANCES[:, None] * rng.uniform(-1, 1, (len(DISTANCES), n)) for at in centres]
    return np.vstack([*spread, edge * rng.choice([-1.0, 1.0], (2, n)), *near])


def assert_agrees(problem, x, theirs, slack=0.0):
    ours, theirs = np.array([problem(row) for row in x]), np.array(theirs)
    size = np.maximum(abs(theirs), abs(theirs - problem.optimum))
    assert np.max((abs(ours - theirs) - slack) / size) <= 1e-9
    assert ours.min() >= problem.optimum


def shifts(function, n):
    numbers = np.frombuffer(zlib.decompress(function.data({"dimensions": n})))
    return numbers[: n * len(singles(function.definition))].reshape(-1, n)


@pytest.mark.parametrize("name", CEC)
def test_cec_is_the_organisers_code(name):
    function, rng = SUITE_FUNCTIONS[name], np.random.default_rng(0)
    for n in function.sizes:
        problem, x = function.build({"dimensions": n}), points(100, shifts(function, n), rng)
        theirs = getattr(oracle("minionpy"), f"CEC{function.year}Functions")(function.number, n)
        assert problem.optimum == theirs.f_opt
        assert_agrees(problem, x, theirs(x.tolist()))


def test_cec_gives_the_values_that_the_organisers_code_gave():
    lines = Path(__file__).with_name("cec-values.csv").read_text().splitlines()[1:]
    rows = [row for row in csv.DictReader(lines) if row["function"] != "cec2017-f2"]
    assert {row["function"] for row in rows} == set(CEC)
    for row in rows:
        n = int(row["dimensions"])
        problem = SUITE_FUNCTIONS[row["function"]].build({"dimensions": n})
        x = [np.zeros(n), np.linspace(-80, 80, n)]
        assert_agrees(problem, x, [float(row["at_origin"]), float(row["at_ramp"])])


def test_the_optimum_of_cec2017_f9_is_in_the_bounds_though_not_at_the_shift():
    function = SUITE_FUNCTIONS["cec2017-f9"]
    for n in function.sizes:
        numbers = np.frombuffer(zlib.decompress(function.data({"dimensions": n})))
        best = numbers[:n] + np.linalg.solve(numbers[n:].reshape(n, n), np.ones(n))
        problem, x = (
            function.build({"dimensions": n}),
            points(100, [best], np.random.default_rng(0)),
        )
        assert problem(best) == 900 < problem(numbers[:n])
        assert max(abs(best)) < 100
        assert_agrees(problem, x, oracle("minionpy").CEC2017Functions(9, n)(x.tolist()))


def test_a_composition_is_a_plain_mean_where_every_weight_underflows():
    x = np.full((1, 10), 1e4)
    problem = SUITE_FUNCTIONS["cec2017-f22"].build({"dimensions": 10})
    assert_agrees(problem, x, oracle("minionpy").CEC2017Functions(22, 10)(x.tolist()))


@pytest.mark.parametrize("name", BBOB)
def test_bbob_is_cocos(name):
    function, rng = SUITE_FUNCTIONS[name], np.random.default_rng(0)
    for n in (2, 3, 5, 10, 20, 40):
        for instance in (1, 2, 15, 80, 100_000):
            problem = function.build({"dimensions": n, "instance": instance})
            theirs = oracle("cocoex").BareProblem("bbob", function.number, n, instance)
            assert problem.optimum == pytest.approx(theirs.best_value(), abs=1e-11)
            x = points(5, [theirs.best_parameter()], rng)
            assert_agrees(problem, x, [theirs(row) for row in x])


@pytest.mark.parametrize("name", [*BBOB, *(function.name for function in SUITES["cec2022"])])
def test_ioh_has_the_same_function_unless_we_say_otherwise(name):
    """That is why the first release's rows still count. It allowed any size of BBOB."""
    function, rng = SUITE_FUNCTIONS[name], np.random.default_rng(0)
    for n in (7, 41, 81) if name in BBOB else function.sizes:
        problem = function.build({"dimensions": n, "instance": 3 if name in BBOB else None})
        if name in BBOB:
            theirs = ioh.get_problem(function.number, 3, n)
        else:
            theirs = ioh.get_problem(1000 + function.number, 1, n, ioh.ProblemClass.CEC2022)
        assert problem.optimum == theirs.optimum.y
        assert (list(problem.lower), list(problem.upper)) == function.bounds({"dimensions": n})
        assert list(problem.upper) == list(theirs.bounds.ub)
        x = points(function.bound, [theirs.optimum.x], rng)
        values = [theirs(row) for row in x]
        if name in WRONG:
            assert not np.allclose([problem(row) for row in x], values, rtol=1e-4)
        else:
            assert_agrees(problem, x, values, F7_PLATEAU if name == "bbob-f7" else 0.0)


@pytest.mark.parametrize("name", SUITE_FUNCTIONS)
def test_a_diverged_point_never_looks_good(name):
    function = SUITE_FUNCTIONS[name]
    problem, x = function.build(function.defaults), np.ones(10)
    before = problem(x)
    for wild in (np.nan, np.inf, -np.inf):
        assert np.isnan(problem(np.append(x[1:], wild)))
    for far in (1e8, -1e30, 1e200):
        assert not problem(far * np.linspace(-1, 2, 10)) < problem.optimum
    assert problem(x) == before
