"""When a run of CMA-ES is over: Section B.3 of Hansen's tutorial, under the names used there."""

import math

from algorithms.baselines.cma_es import WIDEST_FOR_TOL_X
from algorithms.baselines.cma_es.strategy import Strategy
from algorithms.steps.random.ordering import rank
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.simd import all_true, broadcast, load
from functions.compiled.structs import Row

_CONDITION, _TOL_X_UP = 1e14, 1e4
_STAGNATION_PERIOD = 100  # Its medians cost more than a generation does.


@step
def has_converged(swarm: Swarm, es: Strategy, first: float, tol_fun: float, tol_x: float) -> bool:
    """`first` is the first sigma."""
    return (
        _degenerate(es, first)
        or _too_fine(es, tol_x * first)
        or _flat(swarm, es, tol_fun)
        or (es.generation % _STAGNATION_PERIOD == 0 and _stagnant(swarm, es))
    )


@step
def _degenerate(es: Strategy, first: float) -> bool:
    """ConditionCov and TolXUp."""
    least, most = math.inf, 0.0
    for value in es.eigen.values:
        if not value > 0:
            return True
        least, most = min(least, value), max(most, value)
    return most > _CONDITION * least or not es.sigma * math.sqrt(most) <= _TOL_X_UP * first


@step
def _too_fine(es: Strategy, tolerance: float) -> bool:
    """NoEffectCoord, NoEffectAxis on every axis, and TolX."""
    longest = 0.0
    for d in fast_range(0, len(es.covariance)):
        sd = es.sigma * math.sqrt(max(es.covariance[d, d], 0.0))
        unit = es.scale[d] / min(es.widths[d], WIDEST_FOR_TOL_X)
        longest = max(longest, unit * sd, unit * es.sigma * abs(es.path_c[d]))
        if es.mean[d] + 0.2 * sd * es.scale[d] == es.mean[d]:
            return True
        reach, unmoved = 0.1 * es.sigma * math.sqrt(es.eigen.values[d]), broadcast(0.0) == 0.0
        for k in chunks(len(es.mean)):
            mean = load(es.mean, k)
            unmoved &= mean + reach * load(es.scale, k) * load(es.eigen.vectors[d], k) == mean
        if all_true(unmoved):
            return True
    return longest < tolerance


@step
def _flat(swarm: Swarm, es: Strategy, tolerance: float) -> bool:
    """EqualFunValues and TolFun."""
    length = 10 + (30 * swarm.dimensions + swarm.size - 1) // swarm.size
    if es.generation < length:
        return False
    low, high = math.inf, -math.inf
    for g in fast_range(es.generation - length, es.generation):
        best = es.bests[g % len(es.bests)]
        low, high = min(low, best), max(high, best)
        if high > low and high - low >= tolerance:
            return False
    if high == low:
        return True
    for i in fast_range(0, swarm.size):
        high = max(high, swarm.value[i])
    return high - low < tolerance


@step
def _stagnant(swarm: Swarm, es: Strategy) -> bool:
    """Stagnation: in neither history is the last 30% better than the first, by their medians."""
    length = max(es.generation // 5, 120 + 30 * swarm.dimensions // swarm.size)
    length = min(length, len(es.bests))
    if es.generation < length:
        return False
    part = 3 * length // 10
    for history in es.bests, es.medians:
        then = _median(es, history, es.generation - length, part)
        if _median(es, history, es.generation - part, part) < then:
            return False
    return True


@step
def _median(es: Strategy, history: Row, first: int, count: int) -> float:
    for g in fast_range(0, count):
        es.work[0, g] = history[(first + g) % len(history)]
    rank(es.order[:count], es.work[0])
    return es.work[0, es.order[count // 2]]
