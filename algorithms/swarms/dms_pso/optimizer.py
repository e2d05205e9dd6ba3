"""DMS-PSO: small swarms, regrouped at random, that merge for the end of the run.

Liang and Suganthan, Dynamic Multi-Swarm Particle Swarm Optimizer, 2005: Figure 2.
"""

from algorithms.steps.core.neighbourhoods import Neighbourhoods, neighbourhood_best, regroup
from algorithms.steps.core.update import (
    before,
    evaluate,
    every,
    fly,
    global_best,
    next_iteration,
    schedule,
)
from algorithms.steps.state.swarm import Swarm
from functions.compiled.loops import fast_range


def dms_pso(
    swarm: Swarm,
    groups: Neighbourhoods,
    w_start: float,
    w_end: float,
    c1: float,
    c2: float,
    regroup_period: int,
    merge_at: float,
) -> None:
    regroup(swarm, groups)
    while next_iteration(swarm):
        w, apart = schedule(swarm, w_start, w_end), before(swarm, merge_at)
        for i in fast_range(0, swarm.size):
            leader = neighbourhood_best(swarm, groups, i) if apart else global_best(swarm)
            fly(swarm, i, w, (c1, swarm.best_position[i]), (c2, leader))
            evaluate(swarm, i)
        if apart and every(swarm, regroup_period):
            regroup(swarm, groups)
