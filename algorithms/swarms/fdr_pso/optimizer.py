"""FDR-PSO: a third attraction term, toward better particles that are near in each dimension.

As compared in Liang and Suganthan, Dynamic Multi-Swarm Particle Swarm Optimizer, 2005.
The ratio is measured between personal bests, and only a positive one counts.
"""

from algorithms.steps.core.near_neighbour import near_neighbour_best
from algorithms.steps.core.update import evaluate, fly, global_best, next_iteration, schedule
from algorithms.steps.state.swarm import Swarm
from functions.compiled.loops import fast_range


def fdr_pso(swarm: Swarm, w_start: float, w_end: float, c1: float, c2: float, c3: float) -> None:
    while next_iteration(swarm):
        w = schedule(swarm, w_start, w_end)
        for i in fast_range(0, swarm.size):
            p = swarm.best_position[i]
            near = near_neighbour_best(swarm, i, p, swarm.best_value[i], False)
            fly(swarm, i, w, (c1, p), (c2, global_best(swarm)), (c3, near))
            evaluate(swarm, i)
