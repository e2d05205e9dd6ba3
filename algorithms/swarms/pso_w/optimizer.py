"""PSO with a falling inertia weight, global or local.

As run in Liang and Suganthan, Dynamic Multi-Swarm Particle Swarm Optimizer, 2005: section 1.
"""

from algorithms.steps.core.neighbourhoods import Neighbourhoods, neighbourhood_best
from algorithms.steps.core.update import evaluate, fly, next_iteration, schedule
from algorithms.steps.state.swarm import Swarm
from functions.compiled.loops import fast_range


def pso_w(
    swarm: Swarm, static: Neighbourhoods, w_start: float, w_end: float, c1: float, c2: float
) -> None:
    while next_iteration(swarm):
        w = schedule(swarm, w_start, w_end)
        for i in fast_range(0, swarm.size):
            leader = neighbourhood_best(swarm, static, i)
            fly(swarm, i, w, (c1, swarm.best_position[i]), (c2, leader))
            evaluate(swarm, i)
