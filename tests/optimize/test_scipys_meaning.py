"""SciPy's defaults, strategies, starts, seeds and results."""

import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import differential_evolution, rosen

import sweep
from sweep.optimize.scipy_keywords import STRATEGIES
from tests.support.noting import Noting

BOX = [(-2, 2)] * 3
BOTH = pytest.mark.parametrize("minimize", [differential_evolution, sweep.minimize])


def bowl(x):
    return np.sum(x * x, axis=0)


def test_a_keyword_of_de_brings_scipys_defaults():
    alone = sweep.minimize(rosen, BOX, mutation=(0.5, 1), seed=1)
    ours = {"strategy": "best/1", "scale_factor": 0.75, "dither": 0.25, "crossover_rate": 0.7}
    rest = {"init": "latinhypercube", "updating": "immediate", "tol": 0.01, "polish": True}
    spelt_out = sweep.minimize(
        rosen, BOX, "de", swarm_size=45, iterations=1000, seed=1, **ours, **rest
    )
    assert (alone.fun, alone.nfev, alone.nit) == (spelt_out.fun, spelt_out.nfev, spelt_out.nit)
    assert alone.success
    assert alone.fun < 1.3e-5


@pytest.mark.parametrize(
    ("keywords", "members"),
    [
        ({"maxiter": 2}, 45),
        ({"strategy": "rand1bin", "swarm_size": 7, "iterations": 2}, 7),
        ({"maxiter": 2, "static_size": 4}, 30),
        ({"maxiter": 2, "algorithm": "s-pso"}, 30),
        ({"mutation": 0.6, "maxiter": 2, "algorithm": "de", "size_per_dimension": 4}, 12),
        ({"x0": [0, 0, 0], "callback": lambda x, convergence: True}, 30),
    ],
)
def test_which_calls_get_scipys_defaults(keywords, members):
    assert len(sweep.minimize(rosen, BOX, **keywords).population) == members


def test_a_budget_of_ours_is_spent_and_never_exceeded():
    result = sweep.minimize(lambda x: 9 + bowl(x), BOX, recombination=0.5, max_evaluations=2000)
    assert (result.nfev, result.success) == (2000, True)


@pytest.mark.parametrize("algorithm", ["s-pso", "de"])
def test_a_tol_that_is_not_met_is_no_success(algorithm):
    def run(**keywords):
        return sweep.minimize(lambda x: 1 + rosen(x), BOX, algorithm, seed=1, **keywords)

    short = run(maxiter=3, tol=1e-9)
    assert (short.success, short.status) == (False, 4)
    assert short.message == differential_evolution(rosen, BOX, maxiter=3).message
    assert "evaluations" in run(max_evaluations=99, atol=1e-9).message
    assert run(maxiter=3).success
    assert run(tol=0.5).success
    assert run(tol=1e-9, optimum=1, stop_error=1).success


@pytest.mark.parametrize("keywords", [{"iterations": 3}, {"maxiter": 3}])
def test_numpys_global_seed_repeats_a_run(keywords):
    def after(seed):
        np.random.seed(seed)
        return [sweep.minimize(rosen, BOX, **keywords).fun for _ in range(2)]

    first, second = after(0)
    assert after(0) == [first, second] != after(1)
    assert first != second


@pytest.mark.parametrize(
    "make", [np.random.SeedSequence, np.random.PCG64, lambda n: [n, 2], lambda n: 2**70 + n]
)
def test_whatever_numpy_takes_as_a_seed(make):
    first, again, other = (sweep.minimize(rosen, BOX, maxiter=2, rng=make(n)) for n in (1, 1, 2))
    repeated = sweep.minimize(rosen, BOX, maxiter=2, seed=first.seed)
    assert first.fun == again.fun == repeated.fun != other.fun


@BOTH
@pytest.mark.parametrize(("init", "size"), [("latinhypercube", 45), ("sobol", 64), ("halton", 45)])
def test_a_start_without_popsize_and_no_iteration(minimize, init, size):
    f = Noting(rosen)
    result = minimize(f, BOX, init=init, maxiter=0, polish=False)
    assert (result.nfev, len(f.points), result.nit, result.success) == (size, size, 0, False)
    slices = np.sort(((np.array(f.points) + 2) / 4 * size).astype(int), axis=0)
    assert init == "halton" or slices.T.tolist() == [list(range(size))] * 3


@pytest.mark.parametrize(
    ("algorithm", "size"), [("s-pso", 30), ("de", 30), ("l-shade", 54), ("cma-es", 45)]
)
def test_every_kind_of_algorithm_takes_a_start_and_no_iteration(algorithm, size):
    f = Noting(rosen)
    result = sweep.minimize(f, BOX, algorithm, init="latinhypercube", maxiter=0)
    assert (result.nfev, result.nit) == (size, 0)
    assert sorted(int((x[0] + 2) / 4 * size) for x in f.points) == list(range(size))


@BOTH
@pytest.mark.parametrize(("args", "least"), [(None, 0), (np.array([1.0, 2.0]), 3)])
def test_args_may_be_none_or_an_array(minimize, args, least):
    def f(x, *terms):
        return bowl(x) + sum(terms)

    assert minimize(f, BOX, args=args, maxiter=3).fun == pytest.approx(least, abs=1e-8)


@pytest.mark.parametrize("f", [lambda x, terms: sum(terms), lambda x, a, b: a + b])
@pytest.mark.parametrize("keywords", [{"iterations": 1}, {"maxiter": 1}])
def test_an_array_of_args_is_passed_as_the_objective_can_take_it(f, keywords):
    assert sweep.minimize(f, BOX, args=np.array([1.0, 2.0]), **keywords).fun == 3


@pytest.mark.parametrize("polish", [False, True])
@pytest.mark.parametrize("algorithm", ["s-pso", "de", "l-shade"])
def test_the_first_member_is_the_best_and_polished(algorithm, polish):
    result = sweep.minimize(rosen, BOX, algorithm, maxiter=4, polish=polish, seed=1)
    assert result.population[0].tolist() == result.x.tolist()
    assert result.population_energies.tolist() == [rosen(x) for x in result.population]
    assert result.population_energies[0] == result.fun == min(result.population_energies)
    assert (result.fun < 1e-6) == polish
    plain = sweep.minimize(rosen, BOX, algorithm, iterations=4, seed=1).population_energies
    assert sorted(plain)[1:] == sorted(result.population_energies[1:])


def test_our_own_fields_are_beside_scipys_keys():
    result = pickle.loads(pickle.dumps(sweep.minimize(rosen, BOX, maxiter=1, polish=False, rng=7)))
    assert set(result) == set(differential_evolution(rosen, BOX, maxiter=1, polish=False))
    assert (result.seed, result["seed"], result.status) == (7, 7, 4)
    assert result.curve_values[-1] == result.fun
    assert not hasattr(result, "jac")


@BOTH
def test_a_vectorized_run_counts_calls(minimize):
    keywords = {"vectorized": True, "updating": "deferred", "maxiter": 3, "polish": False}
    assert minimize(rosen, BOX, **keywords).nfev == 4
    with pytest.raises(RuntimeError):
        minimize(np.sum, BOX, **keywords)


def test_a_wrong_return_value_is_still_a_type_error():
    with pytest.raises(TypeError, match="one real number, but returned an array"):
        sweep.minimize(lambda x: x, BOX)


def test_the_strategies_are_scipys():
    assert len(STRATEGIES) == 12
    for name in STRATEGIES:
        for minimize in (differential_evolution, sweep.minimize):
            assert minimize(bowl, BOX, strategy=name, maxiter=2, polish=False).nfev == 135


@pytest.mark.slow
@pytest.mark.parametrize("updating", ["immediate", "deferred"])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_strategy_converges_as_fast_as_scipys(strategy, updating):
    keywords = {"strategy": strategy, "updating": updating, "popsize": 3, "maxiter": 25}
    ours, theirs = (
        [
            minimize(bowl, [(-1, 3)] * 8, mutation=0.6, polish=False, rng=seed, **keywords).fun
            for seed in range(40)
        ]
        for minimize in (sweep.minimize, differential_evolution)
    )
    assert stats.mannwhitneyu(ours, theirs).pvalue > 0.01 / 24  # Bonferroni's correction


def test_an_algorithm_that_ends_by_itself_is_not_said_to_have_spent_its_budget():
    def once(problem, rng):
        problem(problem.lower)

    result = sweep.minimize(np.sum, [(0, 1)], once, tol=0.1)
    assert (result.status, result.nfev) == (4, 1)
    assert result.message == "The algorithm ended before the tolerance was met."
