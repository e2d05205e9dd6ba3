"""Our S-PSO beside pygmo's `pso` on the same plain Python objective.

    python -m benchmarks.python_objective

Both use constriction, a ring, 30 particles and 30 dimensions. Runs alternate, and each result is
a median: of CPU times, or of the ratios of neighbouring runs. Exits with 1 if ours is the slower
on either objective.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
import pygmo

import sweep

DIMENSIONS, SWARM_SIZE, ITERATIONS, REPEATS = 30, 30, 200, 31
EDGE = 5.12

Objective = Callable[[np.ndarray], float]


def sphere(x: np.ndarray) -> float:
    return float(x @ x)


def rastrigin(x: np.ndarray) -> float:
    return float(np.sum(x * x - 10 * np.cos(2 * np.pi * x) + 10))


class PygmoProblem:
    def __init__(self, objective: Objective) -> None:
        self.objective = objective

    def fitness(self, x: np.ndarray) -> list[float]:
        return [self.objective(x)]

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [-EDGE] * DIMENSIONS, [EDGE] * DIMENSIONS


def ours(objective: Objective, seed: int) -> int:
    bounds = [(-EDGE, EDGE)] * DIMENSIONS
    return sweep.minimize(
        objective, bounds, "s-pso", seed=seed, swarm_size=SWARM_SIZE, iterations=ITERATIONS
    ).nfev


def theirs(objective: Objective, seed: int) -> int:
    swarm = pygmo.population(PygmoProblem(objective), SWARM_SIZE, seed=seed)
    pso = pygmo.pso(gen=ITERATIONS, variant=5, neighb_type=2, neighb_param=2, seed=seed)
    return pygmo.algorithm(pso).evolve(swarm).problem.get_fevals()


def alone(objective: Objective, seed: int) -> int:
    points = np.random.default_rng(seed).uniform(-EDGE, EDGE, (SWARM_SIZE, DIMENSIONS))
    for x in list(points) * ITERATIONS:
        objective(x)
    return SWARM_SIZE * ITERATIONS


def main() -> int:
    print("Microseconds an evaluation")
    print(f"{'':10} {'objective alone':>16} {'pso-sweep':>10} {'pygmo':>10} {'ratio':>7}")
    slower = False
    for objective in (sphere, rastrigin):
        costs: dict[Callable[..., int], list[float]] = {alone: [], ours: [], theirs: []}
        for seed in range(REPEATS):
            for run in costs:
                start = time.process_time()
                evaluations = run(objective, seed)
                costs[run].append((time.process_time() - start) / evaluations * 1e6)
        bare, our, their = map(np.median, costs.values())
        ratio = float(np.median(np.divide(costs[theirs], costs[ours])))
        print(f"{objective.__name__:10} {bare:16.1f} {our:10.1f} {their:10.1f} {ratio:6.2f}x")
        slower |= ratio < 1
    return int(slower)


if __name__ == "__main__":
    sys.exit(main())
