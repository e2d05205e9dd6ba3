"""A vectorized NumPy Rastrigin under our PSO and under PySwarms' fastest, the global one.

    python -m benchmarks.vectorized

Runs alternate, and each result is a median: of CPU times, or of the ratios of neighbouring runs.
Exits with 1 if ours takes more than two thirds of PySwarms' time in any case.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir

import numpy as np

import sweep
from benchmarks.peers import CHI, PHI, WHOLE_SWARM

ITERATIONS, REPEATS, EDGE, TARGET = 500, 15, 5.12, 2 / 3
CASES = ((10, 30), (30, 30), (30, 100))
rastrigin = WHOLE_SWARM["rastrigin"]


def ours(dimensions: int, particles: int, seed: int) -> None:
    sweep.minimize(
        lambda columns: rastrigin(columns.T),
        [(-EDGE, EDGE)] * dimensions,
        "s-pso",
        static_topology="global",
        include_self=True,
        swarm_size=particles,
        iterations=ITERATIONS - 1,
        synchronous=True,
        vectorized=True,
        seed=seed,
    )


def theirs(dimensions: int, particles: int, seed: int) -> None:
    from pyswarms.single import GlobalBestPSO

    np.random.seed(seed)
    edge, options = np.full(dimensions, EDGE), {"w": CHI, "c1": CHI * PHI, "c2": CHI * PHI}
    GlobalBestPSO(
        particles,
        dimensions,
        options,
        (-edge, edge),
        bh_strategy="nearest",
        velocity_clamp=(-EDGE, EDGE),
    ).optimize(rastrigin, ITERATIONS, verbose=False)


def alone(dimensions: int, particles: int, seed: int) -> None:
    points = np.random.default_rng(seed).uniform(-EDGE, EDGE, (particles, dimensions))
    for _ in range(ITERATIONS):
        rastrigin(points)


def main() -> int:
    print("Microseconds an iteration")
    print("dimensions  particles  objective alone  pso-sweep  PySwarms  ratio")
    missed = False
    for dimensions, particles in CASES:
        costs: dict[Callable[..., None], list[float]] = {alone: [], ours: [], theirs: []}
        for seed in range(REPEATS):
            for run in costs:
                start = time.process_time()
                run(dimensions, particles, seed)
                costs[run].append((time.process_time() - start) / ITERATIONS * 1e6)
        bare, our, their = map(np.median, costs.values())
        ratio = float(np.median(np.divide(costs[ours], costs[theirs])))
        print(f"{dimensions:10} {particles:10} {bare:16.0f} {our:10.0f} {their:9.0f} {ratio:6.2f}")
        missed |= ratio > TARGET
    return int(missed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # PySwarms writes a log file.
        sys.exit(main())
