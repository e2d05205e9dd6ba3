"""Nanoseconds of CPU per evaluation of de, l-shade and cma-es, beside their C++ peers.

    python -m benchmarks.baselines [de] [l-shade] [cma-es]

All get the same function, bounds, population and budget. pygmo has the functions in C++. The other
peers can only call Python, so they get a compiled function, and all that those calls cost, the
function included, is taken off their time. Ours keeps it. Exits with 1 if a target is missed.
"""

import math
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import minionpy
import numba
import numpy as np
import pandas as pd
import pygmo
from fcmaes import cmaescpp, decpp
from modcma import c_maes
from numpy.typing import NDArray
from scipy.optimize import Bounds

from benchmarks.speed import ROUNDS, Run, target, trial

Array = NDArray[np.float64]
Cost = tuple[int, int]
"""The evaluations made, and the nanoseconds to take off."""


@numba.njit
def rastrigin(x: Array) -> float:
    return float(np.sum(x * x - 10 * np.cos(2 * np.pi * x) + 10))


@numba.njit
def rosenbrock(x: Array) -> float:
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (x[:-1] - 1) ** 2))


class Case(NamedTuple):
    function: Any
    dimensions: int
    size: int
    budget: int

    def problem(self) -> pygmo.problem:
        return pygmo.problem(getattr(pygmo, self.function.py_func.__name__)(self.dimensions))

    @property
    def bounds(self) -> tuple[Array, Array]:
        """pygmo's, since its problems take no other."""
        return self.problem().get_bounds()

    def calls(self, count: int) -> Cost:
        x, function, start = self.bounds[0] / 3, self.function, time.thread_time_ns()
        for _ in range(count):
            function(x)
        return count, time.thread_time_ns() - start


@cache
def _prepared(name: str, case: Case) -> Run:
    placed = {"dimensions": case.dimensions, "lower": case.bounds[0][0], "upper": case.bounds[1][0]}
    given = {"swarm_size": case.size, "max_evaluations": case.budget}
    return trial(name, case.function.__name__, placed, **given)


def ours(name: str, case: Case, seed: int) -> Cost:
    return _prepared(name, case)(seed)[0], 0


def with_pygmo(name: str, case: Case, seed: int, **options: Any) -> Cost:
    generations = case.budget // case.size
    algorithm = getattr(pygmo, name)(generations, ftol=0, xtol=0, seed=seed, **options)
    population = pygmo.population(case.problem(), case.size, seed=seed)
    return pygmo.algorithm(algorithm).evolve(population).problem.get_fevals(), 0


def with_minionpy(name: str, case: Case, seed: int, **options: Any) -> Cost:
    sizes = []

    def batch(rows: list[list[float]]) -> list[float]:
        sizes.append(len(rows))
        return [case.function(x) for x in np.array(rows)]

    options |= {"population_size": case.size, "x_tol": -1.0}
    bounds = list(zip(*(side.tolist() for side in case.bounds), strict=True))
    minionpy.Minimizer(
        batch, bounds, algo=name, maxevals=case.budget, seed=seed, options=options
    ).optimize()
    count, rows = sum(sizes), np.tile(case.bounds[0] / 3, (max(sizes), 1))
    start = time.thread_time_ns()
    for size in sizes.copy():
        batch(rows[:size].tolist())
    return count, time.thread_time_ns() - start


def with_fcmaes(module: Any, case: Case, seed: int) -> Cost:
    options = {"popsize": case.size, "max_evaluations": case.budget}
    rng = np.random.default_rng(seed)
    return case.calls(
        module.minimize(case.function, bounds=Bounds(*case.bounds), rg=rng, **options).nfev
    )


def with_modcma(case: Case, seed: int) -> Cost:
    c_maes.utils.set_seed(seed + 1)
    modules, (lower, upper) = c_maes.parameters.Modules(), case.bounds
    modules.active = True
    modules.matrix_adaptation = c_maes.options.MatrixAdaptationType.COVARIANCE
    modules.restart_strategy = c_maes.options.RestartStrategy.RESTART
    settings = c_maes.parameters.Settings(
        case.dimensions, modules, budget=case.budget, lambda0=case.size, lb=lower, ub=upper
    )
    es = c_maes.ModularCMAES(c_maes.Parameters(settings))
    es.run(case.function)
    return case.calls(es.p.stats.evaluations)


class Contest(NamedTuple):
    size: Callable[[int], int]
    budget: int
    least_ratio: float
    peers: dict[str, Callable[[Case, int], Cost]]


CONTESTS: dict[str, Any] = {
    "de": Contest(
        lambda n: 10 * n,
        30_000,
        5,
        {
            "pygmo": partial(with_pygmo, "de", F=0.5, CR=0.9, variant=7),
            "minionpy": partial(with_minionpy, "DE", mutation_strategy="rand1bin"),
            "fcmaes": partial(with_fcmaes, decpp),
        },
    ),
    "l-shade": Contest(lambda n: 18 * n, 30_000, 5, {"minionpy": partial(with_minionpy, "LSHADE")}),
    "cma-es": Contest(
        lambda n: 4 + int(3 * math.log(n)),
        5_000,
        3,
        {
            "pygmo": partial(with_pygmo, "cmaes", sigma0=0.3, force_bounds=True),
            "minionpy": partial(with_minionpy, "CMAES"),
            "fcmaes": partial(with_fcmaes, cmaescpp),
            "modcma": with_modcma,
        },
    ),
}


def cost(run: Callable[[Case, int], Cost], case: Case, seed: int) -> float:
    start = time.thread_time_ns()
    evaluations, calls = run(case, seed)
    # The calls were made twice: for the peer, and again to time them.
    return (time.thread_time_ns() - start - 2 * calls) / evaluations


def contest(name: str) -> list[bool]:
    size, budget, least, peers = CONTESTS[name]
    runs, met = {"ours": partial(ours, name), **peers}, []
    for n, function in product((10, 30), (rastrigin, rosenbrock)):
        case = Case(function, n, size(n), budget)
        _prepared(name, case)
        for run in runs.values():
            run(case._replace(budget=3 * case.size), 0)
        costs = pd.DataFrame(
            {peer: cost(run, case, seed) for peer, run in runs.items()} for seed in range(ROUNDS)
        )
        cells = ", ".join(f"{peer} {value:.0f}" for peer, value in costs.median().items())
        ratio = min((costs[peer] / costs["ours"]).median() for peer in peers)
        met.append(target(f"{name}, {case.function.__name__}, D={n} ({cells})", ratio, least))
    return met


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= CONTESTS.keys():
        sys.exit(__doc__)
    results = [met for name in sys.argv[1:] or CONTESTS for met in contest(name)]
    sys.exit(not all(results))
