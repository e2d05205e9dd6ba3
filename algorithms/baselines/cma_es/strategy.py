"""The state of CMA-ES, and its constants: Table 1 of Hansen's tutorial."""

import math

from algorithms.baselines.cma_es import GROWTH, rescales
from algorithms.engine.baseline import starting_points
from algorithms.settings import MAX_SWARM_SIZE
from algorithms.steps.core.matrices import Eigen, new_eigen
from functions import Problem
from functions.compiled.compiler import step
from functions.compiled.loops import fast_range
from functions.compiled.maths import log
from functions.compiled.simd import SIMD_WIDTH, broadcast, extract
from functions.compiled.structs import Integers, Row, Struct, Table
from functions.parameters import Params

_LONGEST_HISTORY = 20_000
_MOST_DOUBLINGS = 9
_MOST_UNEQUAL_VARIANCES = 1e8


class Strategy(Struct):
    """The search distribution and its learning rates. A step y moves x by sigma * scale * y."""

    widths: Row
    """The width of the start bounds in each dimension."""
    scale: Row
    """`widths`, until `rescale` changes it."""
    rescales: bool
    mean: Row
    sigma: float
    covariance: Table
    """C, of which only the lower triangle is kept up to date."""
    eigen: Eigen
    root: Table
    """C^(1/2), as of the last decomposition."""
    path_c: Row
    path_sigma: Row
    fading: float
    """(1 - c_sigma)^(2 g)"""
    generation: int
    """Since the last restart."""

    weights: Row
    mu_eff: float
    c_sigma: float
    d_sigma: float
    c_c: float
    c_1: float
    c_mu: float

    z: Table
    y: Table
    outside: Row
    """Each offspring's squared distance from the bounds, in units of y."""
    order: Integers
    work: Table
    bests: Row
    medians: Row
    """The best and the median offspring's value in recent generations, as ring buffers."""


def set_up(params: Params, problem: Problem) -> Params:
    """The first swarm is only the mean: the starting points, or else one random point."""
    n, width = problem.dimensions, problem.instance.width
    size = params["swarm_size"] or 4 + int(3 * math.log(n))  # Equation 48
    growth, starts = GROWTH[params["restarts"]], max(starting_points(problem), 1)
    most = min(size * max(growth, 1) ** _MOST_DOUBLINGS, MAX_SWARM_SIZE)
    # Stagnation looks back the furthest: a fifth of the run, or 120 + 30 n / size generations.
    generations = params["iterations"] or params["max_evaluations"] // size
    history = min(max(generations // 5, 120 + 8 * n), _LONGEST_HISTORY)
    longest = max(most, width, history // 3)
    es = Strategy(
        **dict.fromkeys(("widths", "scale", "mean", "path_c", "path_sigma"), width),
        **dict.fromkeys(("covariance", "root"), (n, width)),
        **dict.fromkeys(("weights", "outside"), most),
        **dict.fromkeys(("bests", "medians"), history),
        z=(most, width + width % (2 * SIMD_WIDTH)),  # normal numbers come sixteen at a time
        y=(most, width),
        order=longest,
        work=(2, longest),
    )
    low, high = problem.start_bounds
    es.eigen, es.rescales = new_eigen(n, width), rescales(problem.domain)
    es.widths[:n], es.scale[:] = high - low, 1.0
    spare = max(most - starts, 0)
    return {"swarm_size": starts, "spare": spare, "es": es, "size": size, "growth": growth}


@step
def reset(es: Strategy, size: int, step_size: float, active: bool) -> None:
    """Reset everything but the mean, for a start or a restart."""
    n = len(es.covariance)
    es.sigma, es.fading, es.generation = step_size, 1.0, 0
    for i in fast_range(0, n):
        es.path_c[i] = es.path_sigma[i] = 0.0
        es.scale[i], es.eigen.values[i] = es.widths[i], 1.0
        for j in fast_range(0, n):
            es.covariance[i, j] = es.root[i, j] = es.eigen.vectors[i, j] = i == j
    _set_constants(es, n, size, active)


@step
def rescale(es: Strategy) -> None:
    """Move very unequal variances from C into `scale`. The distribution stays what it was."""
    n, factors = len(es.covariance), es.work[0]
    least, most = math.inf, 0.0
    for i in fast_range(0, n):
        least, most = min(least, es.covariance[i, i]), max(most, es.covariance[i, i])
    if least > 0 and most > _MOST_UNEQUAL_VARIANCES * least:
        for i in fast_range(0, n):
            factors[i] = math.sqrt(es.covariance[i, i] / most)
            es.scale[i] *= factors[i]
            es.path_c[i] /= factors[i]
            for j in fast_range(0, i + 1):
                es.covariance[i, j] /= factors[i] * factors[j]


@step
def _set_constants(es: Strategy, n: int, size: int, active: bool) -> None:
    w, mu = es.weights, size // 2
    plus = plus_squares = minus = minus_squares = 0.0
    for i in fast_range(0, size):
        w[i] = extract(log(broadcast((size + 1) / (2 * i + 2))), 0)  # Equation 49
        if i < mu:
            plus, plus_squares = plus + w[i], plus_squares + w[i] * w[i]
        else:
            minus, minus_squares = minus - w[i], minus_squares + w[i] * w[i]
    es.mu_eff = mu_eff = plus * plus / plus_squares

    es.c_sigma = (mu_eff + 2) / (n + mu_eff + 5)  # Equation 55
    es.d_sigma = 1 + 2 * max(0.0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + es.c_sigma
    es.c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)  # Equation 56
    es.c_1 = 2 / ((n + 1.3) * (n + 1.3) + mu_eff)  # Equation 57
    rank_mu = 2 * (0.25 + mu_eff + 1 / mu_eff - 2) / ((n + 2) * (n + 2) + mu_eff)
    es.c_mu = min(1 - es.c_1, rank_mu)  # Equation 58

    alpha = min(  # Equations 50 to 52
        1 + es.c_1 / es.c_mu,
        1 + 2 * (minus * minus / minus_squares) / (mu_eff + 2),
        (1 - es.c_1 - es.c_mu) / (n * es.c_mu),
    )
    for i in fast_range(0, size):
        w[i] *= 1 / plus if i < mu else active * alpha / minus  # Equation 53
