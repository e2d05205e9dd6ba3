"""The near-neighbour best: in each dimension, the personal best of top fitness-distance ratio.

The ratio of particle j, seen from a point x of value f, is (f - f(p_j)) / |p_jd - x_d|.
Among ratios of one sign the highest has the lowest reciprocal, and that takes one division
per particle rather than one per particle and dimension.
"""

import math

from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.simd import Vector, absolute, all_true, broadcast, load, store, where
from functions.compiled.structs import Row


@step
def near_neighbour_best(swarm: Swarm, i: int, x: Row, value: float, any_sign: bool) -> Row:
    """The near-neighbour best of x among the particles other than i, in the first scratch row.

    Zero distances are skipped, as are ratios that are not positive unless `any_sign`.
    Where none is left, particle i's own best stands in.
    """
    near, others, inverses = swarm.scratch[0], swarm.workspace[0], swarm.workspace[1]
    better = 0
    for j in fast_range(0, swarm.size):
        gain = value - swarm.best_value[j]
        others[better], inverses[better] = j, 1.0 / gain
        better += (gain > 0.0) & (j != i)

    for k in chunks(len(near)):
        here = load(x, k)
        best = broadcast(math.inf), load(swarm.best_position[i], k)
        for slot in fast_range(0, better):
            there = load(swarm.best_position[int(others[slot])], k)
            best = _nearer(best, here, there, inverses[slot])
        lowest, chosen = best
        filled = (lowest < math.inf) | (load(swarm.lower, k) == load(swarm.upper, k))  # or padding
        if any_sign and not all_true(filled):
            best = where(filled, -math.inf, math.inf), chosen
            for j in fast_range(0, swarm.size):
                loss = swarm.best_value[j] - value
                if loss >= 0.0 and j != i:
                    best = _nearer(best, here, load(swarm.best_position[j], k), -1.0 / loss)
        store(near, k, best[1])
    return near


@step
def _nearer(
    best: tuple[Vector, Vector], here: Vector, there: Vector, inverse_gain: float
) -> tuple[Vector, Vector]:
    lowest, chosen = best
    distance = absolute(there - here)
    reciprocal = distance * inverse_gain
    wins = (distance > 0.0) & (reciprocal < lowest)
    return where(wins, reciprocal, lowest), where(wins, there, chosen)
