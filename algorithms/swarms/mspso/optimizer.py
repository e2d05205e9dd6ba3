"""MSPSO: in each dimension in turn, try several velocities and take the best.

Al-Kazemi, Multi-Speed Particle Swarm Optimization, 2006: Figure 2. The best candidate is taken
even if it is worse than staying put. An iteration costs candidates * dimensions evaluations
a particle.
"""

import math

from algorithms.steps.core.update import (
    advance,
    global_best,
    measure,
    next_iteration,
    schedule,
    set_element,
    update_bests,
)
from algorithms.steps.random.streams import draw, drawn
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.simd import SIMD_WIDTH, Vector, broadcast, extract


def mspso(
    swarm: Swarm, w_start: float, w_end: float, c1: float, c2: float, candidates: int
) -> None:
    while next_iteration(swarm):
        w = schedule(swarm, w_start, w_end)
        for i in fast_range(0, swarm.size):
            position, velocity = swarm.position[i], swarm.velocity[i]
            for d in fast_range(0, swarm.dimensions):
                x, v = position[d], velocity[d]
                best = math.nan, x, v
                for tried in chunks(candidates):
                    xs, vs = _candidates(swarm, i, d, x, w * v, c1, c2)
                    for k in range(min(SIMD_WIDTH, candidates - tried)):
                        set_element(position, d, extract(xs, k))
                        value = measure(swarm, position)
                        if value < best[0] or math.isnan(best[0]):
                            best = value, extract(xs, k), extract(vs, k)
                swarm.value[i], position[d], velocity[d] = best
            update_bests(swarm, i)


@step
def _candidates(
    swarm: Swarm, i: int, d: int, x: float, momentum: float, c1: float, c2: float
) -> tuple[Vector, Vector]:
    """Eight positions for coordinate d, and the velocities that lead to them."""
    draw(swarm, 2 * SIMD_WIDTH)
    v = momentum + drawn(swarm, 0, c1) * (swarm.best_position[i, d] - x)
    v += drawn(swarm, SIMD_WIDTH, c2) * (global_best(swarm)[d] - x)
    speeds = broadcast(swarm.min_velocity[d]), broadcast(swarm.max_velocity[d])
    return advance(
        swarm, broadcast(x), v, speeds, (broadcast(swarm.lower[d]), broadcast(swarm.upper[d]))
    )
