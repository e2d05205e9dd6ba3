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
    put,
    schedule,
    update_bests,
)
from algorithms.steps.random.streams import draw, drawn
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.lanes import LANES, Lanes, lane, spread
from functions.compiled.loops import chunks, span


def mspso(
    swarm: Swarm, w_start: float, w_end: float, c1: float, c2: float, candidates: int
) -> None:
    while next_iteration(swarm):
        w = schedule(swarm, w_start, w_end)
        for i in span(0, swarm.size):
            position, velocity = swarm.position[i], swarm.velocity[i]
            for d in span(0, swarm.dimensions):
                x, v = position[d], velocity[d]
                best = math.nan, x, v
                for tried in chunks(candidates):
                    xs, vs = _candidates(swarm, i, d, x, w * v, c1, c2)
                    for k in range(min(LANES, candidates - tried)):
                        put(position, d, lane(xs, k))
                        value = measure(swarm, position)
                        if value < best[0] or math.isnan(best[0]):
                            best = value, lane(xs, k), lane(vs, k)
                swarm.value[i], position[d], velocity[d] = best
            update_bests(swarm, i)


@step
def _candidates(
    swarm: Swarm, i: int, d: int, x: float, momentum: float, c1: float, c2: float
) -> tuple[Lanes, Lanes]:
    """Eight positions for coordinate d, and the velocities that lead to them."""
    draw(swarm, 2 * LANES)
    v = momentum + drawn(swarm, 0, c1) * (swarm.best_position[i, d] - x)
    v += drawn(swarm, LANES, c2) * (global_best(swarm)[d] - x)
    speeds = spread(swarm.min_velocity[d]), spread(swarm.max_velocity[d])
    return advance(swarm, spread(x), v, speeds, (spread(swarm.lower[d]), spread(swarm.upper[d])))
