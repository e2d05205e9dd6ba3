"""One constricted ring PSO, four ways. Each runs a trial and returns (evaluations, error)."""

import math
import tempfile
from collections.abc import Callable
from contextlib import chdir
from typing import NamedTuple

import numpy as np
import pygmo
from numpy.typing import NDArray

from algorithms import ALGORITHMS
from functions import FUNCTIONS

with tempfile.TemporaryDirectory() as folder, chdir(folder):  # importing it writes a log file
    from pyswarms.single import LocalBestPSO

CHI, PHI = 0.7298438, 2.05
Array = NDArray[np.float64]


class Case(NamedTuple):
    function: str
    dimensions: int
    particles: int
    iterations: int

    @property
    def bounds(self) -> tuple[Array, Array]:
        """pygmo's, since its problems take no other."""
        return self.pygmo_problem().get_bounds()

    def pygmo_problem(self) -> pygmo.problem:
        return pygmo.problem(getattr(pygmo, self.function)(self.dimensions))


def _ackley(x: Array) -> Array:
    hole = np.exp(-0.2 * np.sqrt(np.mean(x * x, axis=1)))
    return 20 + math.e - 20 * hole - np.exp(np.mean(np.cos(2 * np.pi * x), axis=1))


def _griewank(x: Array) -> Array:
    waves = np.cos(x / np.sqrt(np.arange(1, x.shape[1] + 1)))
    return 1 + np.sum(x * x, axis=1) / 4000 - np.prod(waves, axis=1)


def _rastrigin(x: Array) -> Array:
    return np.sum(x * x - 10 * np.cos(2 * np.pi * x) + 10, axis=1)


def _rosenbrock(x: Array) -> Array:
    return np.sum(100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2, axis=1)


WHOLE_SWARM = {
    "ackley": _ackley,
    "griewank": _griewank,
    "rastrigin": _rastrigin,
    "rosenbrock": _rosenbrock,
}


def ours(case: Case, seed: int) -> tuple[int, float]:
    function, algorithm = FUNCTIONS[case.function], ALGORITHMS["s-pso"]
    lower, upper = case.bounds
    placed = {"dimensions": case.dimensions, "lower": lower[0], "upper": upper[0]}
    given = {
        "swarm_size": case.particles,
        "iterations": case.iterations,
        "static_topology": "ring",
        "include_self": True,
        "bound_handling": "clamp",
        "velocity_rule": "fraction",
    }
    problem = function.build(function.complete(placed), b"", b"")
    outcome = algorithm.run(problem, algorithm.complete(given), bytes([seed]))
    return outcome.evaluations, outcome.best_value


def with_pygmo(case: Case, seed: int) -> tuple[int, float]:
    swarm = pygmo.population(case.pygmo_problem(), case.particles, seed=seed)
    pso = pygmo.pso(
        case.iterations, CHI, PHI, PHI, variant=5, neighb_type=2, neighb_param=2, seed=seed
    )
    swarm = pygmo.algorithm(pso).evolve(swarm)
    return swarm.problem.get_fevals(), swarm.champion_f[0]


def with_pyswarms(case: Case, seed: int) -> tuple[int, float]:
    """Its ring is the nearest particles in space, not by index."""
    np.random.seed(seed)
    lower, upper = case.bounds
    fastest = (upper[0] - lower[0]) / 2
    options = {"w": CHI, "c1": CHI * PHI, "c2": CHI * PHI, "k": 3, "p": 2}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        optimizer = LocalBestPSO(
            case.particles,
            case.dimensions,
            options,
            bounds=(lower, upper),
            bh_strategy="nearest",
            velocity_clamp=(-fastest, fastest),
            static=True,
        )
        error, _ = optimizer.optimize(WHOLE_SWARM[case.function], case.iterations, verbose=False)
    return case.particles * case.iterations, error


def with_numpy(case: Case, seed: int) -> tuple[int, float]:
    rng, f, (lower, upper) = np.random.default_rng(seed), WHOLE_SWARM[case.function], case.bounds
    fastest, shape = (upper - lower) / 2, (case.particles, case.dimensions)
    x, v = rng.uniform(lower, upper, shape), rng.uniform(-fastest, fastest, shape)
    best, best_value = x.copy(), f(x)
    index = np.arange(case.particles)
    ring = np.stack([np.roll(index, 1), index, np.roll(index, -1)], axis=1)
    for _ in range(case.iterations):
        leader = best[ring[index, best_value[ring].argmin(axis=1)]]
        r1, r2 = PHI * rng.random((2, *shape))
        v = np.clip(CHI * (v + r1 * (best - x) + r2 * (leader - x)), -fastest, fastest)
        x = np.clip(x + v, lower, upper)
        value = f(x)
        better = value < best_value
        best[better], best_value[better] = x[better], value[better]
    return case.particles * (case.iterations + 1), best_value.min()


PEERS: dict[str, Callable[[Case, int], tuple[int, float]]] = {
    "ours": ours,
    "pygmo": with_pygmo,
    "PySwarms": with_pyswarms,
    "NumPy": with_numpy,
}
