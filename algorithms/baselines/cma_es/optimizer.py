"""CMA-ES: offspring from a normal distribution that learns from the best of them.

Hansen, The CMA Evolution Strategy: A Tutorial, 2016: Figure 6. It samples with C^(1/2) = B D B^T
in place of B D. The distribution is the same, and C^(-1/2) y is then z itself. C is decomposed
as often as in Hansen's purecma.py, which is less often than Section B.2 has it.

Auger and Hansen, A Restart CMA Evolution Strategy With Increasing Population Size, 2005: IPOP.
"""

import math

from algorithms.baselines.cma_es.boundary import place_offspring, rank_offspring
from algorithms.baselines.cma_es.stopping import has_converged
from algorithms.baselines.cma_es.strategy import Strategy, rescale, reset
from algorithms.steps.core.matrices import combination, decompose, square_root
from algorithms.steps.core.update import evaluate_all, fill_within, global_best, next_iteration
from algorithms.steps.random.distributions import drawn_normals
from algorithms.steps.random.streams import draw
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.maths import exp
from functions.compiled.rows import copy_row, dot
from functions.compiled.simd import (
    SIMD_WIDTH,
    broadcast,
    count_from,
    extract,
    fma,
    load,
    store,
    where,
)


def cma_es(
    swarm: Swarm,
    es: Strategy,
    size: int,
    growth: int,
    step_size: float,
    active: bool,
    tol_fun: float,
    tol_x: float,
    decomposition_period: int,
) -> None:
    copy_row(global_best(swarm), es.mean)
    swarm.size = size
    while next_iteration(swarm):
        if es.generation == 0:
            reset(es, swarm.size, step_size, active)
        for i in fast_range(0, swarm.size):
            _sample(swarm, es, i)
        evaluate_all(swarm)
        rank_offspring(swarm, es)
        _adapt_covariance(swarm, es, _move(swarm, es))
        es.generation += 1

        default_period = int(0.5 / (swarm.dimensions * (es.c_1 + es.c_mu))) + 1
        due = es.generation % (decomposition_period or default_period) == 0
        if due:
            if es.rescales:
                rescale(es)
            decompose(es.eigen, es.covariance)
        if has_converged(swarm, es, step_size, tol_fun, tol_x):
            if not growth:
                swarm.counter.budget = swarm.counter.evaluations
            swarm.size = min(swarm.size * max(growth, 1), len(es.y))
            fill_within(swarm, es.mean, swarm.start_lower, swarm.start_upper)
            es.generation = 0
        elif due:
            square_root(es.eigen, es.root)


@step
def _sample(swarm: Swarm, es: Strategy, i: int) -> None:
    n, z = swarm.dimensions, es.z[i]
    draw(swarm, len(z))
    for k in range(0, len(z), 2 * SIMD_WIDTH):  # Equation 38
        first, second = drawn_normals(swarm, k)
        store(z, k, where(count_from(k) < n, first, 0.0))
        store(z, k + SIMD_WIDTH, where(count_from(k + SIMD_WIDTH) < n, second, 0.0))
    for k in chunks(swarm.width):
        store(es.y[i], k, combination(z, es.root, n, k))  # Equation 39
    place_offspring(swarm, es, i)  # Equation 40


@step
def _move(swarm: Swarm, es: Strategy) -> bool:
    """Update the mean, the two paths and sigma. Returns h_sigma."""
    n, c_s, c_c, y_w = swarm.dimensions, es.c_sigma, es.c_c, es.work[0]
    normalizer = math.sqrt(c_s * (2 - c_s) * es.mu_eff)
    for k in chunks(swarm.width):
        y = z = broadcast(0.0)
        for r in fast_range(0, swarm.size // 2):  # Equation 41
            y = fma(es.weights[r], load(es.y[es.order[r]], k), y)
            z = fma(es.weights[r], load(es.z[es.order[r]], k), z)
        store(y_w, k, y)
        store(es.mean, k, fma(es.sigma * load(es.scale, k), y, load(es.mean, k)))  # Equation 42
        store(es.path_sigma, k, (1 - c_s) * load(es.path_sigma, k) + normalizer * z)  # Equation 43

    expected = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))  # the length of N(0, I)
    length = math.sqrt(dot(es.path_sigma, es.path_sigma, n)) / expected
    es.sigma *= extract(exp(broadcast(c_s / es.d_sigma * (length - 1))), 0)  # Equation 44

    es.fading *= (1 - c_s) * (1 - c_s)
    h_sigma = length / math.sqrt(1 - es.fading) < 1.4 + 2 / (n + 1)
    normalizer = h_sigma * math.sqrt(c_c * (2 - c_c) * es.mu_eff)
    for k in chunks(swarm.width):
        store(
            es.path_c, k, (1 - c_c) * load(es.path_c, k) + normalizer * load(y_w, k)
        )  # Equation 45
    return h_sigma


@step
def _adapt_covariance(swarm: Swarm, es: Strategy, h_sigma: bool) -> None:
    n, w, weighted = swarm.dimensions, es.work[0], es.work[1]
    kept = 1 + es.c_1 * (not h_sigma) * es.c_c * (2 - es.c_c) - es.c_1
    for r in fast_range(0, swarm.size):
        i, weight = es.order[r], es.c_mu * es.weights[r]
        w[i] = weight if weight >= 0 else weight * n / dot(es.z[i], es.z[i], n)  # Equation 46
        kept -= weight
    for d in fast_range(0, n):  # Equation 47
        for i in fast_range(0, swarm.size):
            weighted[i] = w[i] * es.y[i, d]
        for k in chunks(d + 1):
            rank_one = es.c_1 * es.path_c[d] * load(es.path_c, k)
            rank_mu = combination(weighted, es.y, swarm.size, k)
            store(es.covariance[d], k, fma(kept, load(es.covariance[d], k), rank_one + rank_mu))
