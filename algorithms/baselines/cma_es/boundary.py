"""Bound handling for CMA-ES: Section B.5 of Hansen's tutorial.

The objective sees the repaired point, and the distribution learns from the point as it was drawn.
A penalty on the squared distance from the bounds keeps the mean near. The tutorial leaves its
weight open. Here it is added to the rank, so that it needs no scale of the values.
"""

import math

from algorithms.baselines.cma_es.strategy import Strategy
from algorithms.steps.core.bounds import confined
from algorithms.steps.random.ordering import rank
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.maths import clip, reduce_sum
from functions.compiled.simd import all_true, broadcast, fma, load, store


@step
def place_offspring(swarm: Swarm, es: Strategy, i: int) -> None:
    """Put offspring i at mean + sigma y, or where `bound_handling` then takes it."""
    squares = broadcast(0.0)
    for k in chunks(swarm.width):
        mean, unit = load(es.mean, k), es.sigma * load(es.scale, k)
        low, high = load(swarm.lower, k), load(swarm.upper, k)
        x = fma(unit, load(es.y[i], k), mean)
        clipped = clip(x, low, high)
        if (swarm.clamps or swarm.repair or swarm.skips) and not all_true(clipped == x):
            beyond = (x - clipped) / unit
            squares = fma(beyond, beyond, squares)
            x = confined(swarm, clip(mean, low, high), x, x, (low, high))[0]
        store(swarm.position[i], k, x)
    es.outside[i] = reduce_sum(squares)


@step
def rank_offspring(swarm: Swarm, es: Strategy) -> None:
    """Fill `order`. A point one typical step out of bounds loses lambda ranks."""
    order, key, value = es.order[: swarm.size], es.work[0], swarm.value
    penalized = False
    for i in fast_range(0, swarm.size):
        value[i] = math.inf if math.isnan(value[i]) else value[i]
        penalized |= es.outside[i] > 0
    rank(order, value)
    es.bests[es.generation % len(es.bests)] = value[order[0]]
    es.medians[es.generation % len(es.medians)] = value[order[swarm.size // 2]]
    if penalized:
        trace, better = 0.0, 0
        for d in fast_range(0, swarm.dimensions):
            trace += es.covariance[d, d]
        for r in fast_range(0, swarm.size):
            if value[order[r]] > value[order[better]]:
                better = r
            key[order[r]] = better + swarm.size * es.outside[order[r]] / trace
        rank(order, key)
