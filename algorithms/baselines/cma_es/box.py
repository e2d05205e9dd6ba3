"""CMA-ES in a box: Section B.5 of Hansen's tutorial.

The objective sees the repaired point, and the distribution learns from the point as it was drawn.
A penalty on the squared distance from the box keeps the mean near. The tutorial leaves its weight
open. Here it is added to the rank, so that it needs no scale of the values.
"""

import math

from algorithms.baselines.cma_es.strategy import Strategy
from algorithms.steps.core.bounds import confined
from algorithms.steps.random.ordering import rank
from algorithms.steps.random.streams import draw, drawn
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.lanes import all_lanes, fma, load, spread, store
from functions.compiled.loops import chunks, span
from functions.compiled.maths import clip, total


@step
def place_mean(swarm: Swarm, es: Strategy) -> None:
    """Anywhere in the start box."""
    draw(swarm, swarm.width)
    for k in chunks(swarm.width):
        low, high = load(swarm.start_lower, k), load(swarm.start_upper, k)
        store(es.mean, k, fma(drawn(swarm, k, 1.0), high - low, low))


@step
def place(swarm: Swarm, es: Strategy, i: int) -> None:
    """Put offspring i at mean + sigma y, or where `bound_handling` then takes it."""
    squares = spread(0.0)
    for k in chunks(swarm.width):
        mean, unit = load(es.mean, k), es.sigma * load(es.scale, k)
        low, high = load(swarm.lower, k), load(swarm.upper, k)
        x = fma(unit, load(es.y[i], k), mean)
        edge = clip(x, low, high)
        if (swarm.clamps or swarm.repair or swarm.skips) and not all_lanes(edge == x):
            beyond = (x - edge) / unit
            squares = fma(beyond, beyond, squares)
            x = confined(swarm, clip(mean, low, high), x, x, (low, high))[0]
        store(swarm.position[i], k, x)
    es.outside[i] = total(squares)


@step
def rank_offspring(swarm: Swarm, es: Strategy) -> None:
    """Fill `order`. A point that lies a typical step outside falls back by a whole generation."""
    order, key, value = es.order[: swarm.size], es.work[0], swarm.value
    penalized = False
    for i in span(0, swarm.size):
        value[i] = math.inf if math.isnan(value[i]) else value[i]
        penalized |= es.outside[i] > 0
    rank(order, value)
    es.bests[es.generation % len(es.bests)] = value[order[0]]
    es.medians[es.generation % len(es.medians)] = value[order[swarm.size // 2]]
    if penalized:
        trace, better = 0.0, 0
        for d in span(0, swarm.dimensions):
            trace += es.covariance[d, d]
        for r in span(0, swarm.size):
            if value[order[r]] > value[order[better]]:
                better = r
            key[order[r]] = better + swarm.size * es.outside[order[r]] / trace
        rank(order, key)
