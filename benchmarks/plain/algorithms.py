"""Algorithms as a researcher ports them from MATLAB. Nothing in them is adapted to Numba."""

from typing import Any

import numpy as np


def particle_swarm(
    problem: Any, rng: np.random.Generator, size: int = 30, w: float = 0.7298, c: float = 1.4962
) -> None:
    n, lower, upper = problem.dimensions, problem.lower, problem.upper
    x = rng.uniform(lower, upper, (size, n))
    v = np.zeros((size, n))
    best = x.copy()
    best_value = np.array([problem(point) for point in x])
    leader: Any = np.argmin(best_value)
    while True:
        for i in range(size):
            for d in range(n):
                own = c * rng.random() * (best[i, d] - x[i, d])
                social = c * rng.random() * (best[leader, d] - x[i, d])
                v[i, d] = w * v[i, d] + own + social
                x[i, d] = min(max(x[i, d] + v[i, d], lower[d]), upper[d])
            value = problem(x[i])
            if value < best_value[i]:
                best[i] = x[i]
                best_value[i] = value
                if value < best_value[leader]:
                    leader = i


def differential_evolution(
    problem: Any, rng: np.random.Generator, size: int = 50, f: float = 0.5, cr: float = 0.9
) -> None:
    n, lower, upper = problem.dimensions, problem.lower, problem.upper
    population = lower + rng.random((size, n)) * (upper - lower)
    fitness = np.zeros(size)
    for i in range(size):
        fitness[i] = problem(population[i])
    while problem.remaining > 0:
        for i in range(size):
            a, b, c = rng.choice([j for j in range(size) if j != i], 3, replace=False)
            forced = rng.integers(n)
            trial = population[i].copy()
            for d in range(n):
                if rng.random() < cr or d == forced:
                    trial[d] = population[a, d] + f * (population[b, d] - population[c, d])
                    if trial[d] < lower[d] or trial[d] > upper[d]:
                        trial[d] = rng.uniform(lower[d], upper[d])
            value = problem(trial)
            if value <= fitness[i]:
                population[i] = trial
                fitness[i] = value


def grey_wolf(problem: Any, rng: np.random.Generator, size: int = 30) -> None:
    n = problem.dimensions
    wolves = rng.uniform(problem.lower, problem.upper, size=(size, n))
    leaders = np.zeros((3, n))
    scores = [float("inf")] * 3
    iterations = problem.max_evaluations // size
    for t in range(iterations):
        for i in range(size):
            wolves[i, :] = np.clip(wolves[i, :], problem.lower, problem.upper)
            value = problem(wolves[i, :])
            for k in range(3):
                if value < scores[k]:
                    scores[k] = value
                    leaders[k, :] = wolves[i, :]
                    break
        a = 2 - 2 * t / iterations
        for i in range(size):
            for d in range(n):
                total = 0.0
                for k in range(3):
                    step = 2 * a * rng.random() - a
                    distance = abs(2 * rng.random() * leaders[k, d] - wolves[i, d])
                    total += leaders[k, d] - step * distance
                wolves[i, d] = total / 3


def whole_array_swarm(
    problem: Any, rng: np.random.Generator, size: int = 30, w: float = 0.7298, c: float = 1.4962
) -> None:
    x = rng.uniform(problem.lower, problem.upper, (size, problem.dimensions))
    v, best, best_value = np.zeros_like(x), x.copy(), problem.batch(x)
    while True:
        leader = best[best_value.argmin()]
        v = w * v + c * rng.random(x.shape) * (best - x) + c * rng.random(x.shape) * (leader - x)
        x = np.clip(x + v, problem.lower, problem.upper)
        value = problem.batch(x)
        better = value < best_value
        best[better], best_value[better] = x[better], value[better]
