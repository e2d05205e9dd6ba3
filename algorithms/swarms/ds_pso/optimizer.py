"""DS-PSO: each particle follows a static and a dynamic neighbourhood at once.

Sanchez, DS-PSO: Particle Swarm Optimization with Dynamic and Static Topologies, 2017: Algorithm 2.
"""

from algorithms.steps.core.neighbourhoods import (
    Neighbourhoods,
    neighbourhood_best,
    note_visit,
    restructure,
)
from algorithms.steps.core.update import evaluate, fly, next_iteration
from algorithms.steps.random.streams import uniform
from algorithms.steps.state.swarm import Swarm
from functions.compiled.loops import fast_range


def ds_pso(
    swarm: Swarm,
    static: Neighbourhoods,
    dynamic: Neighbourhoods,
    chi: float,
    phi1: float,
    phi2: float,
    phi3: float,
    restructure_prob: float,
) -> None:
    while next_iteration(swarm):
        for i in fast_range(0, swarm.size):
            p = swarm.best_position[i]
            s = neighbourhood_best(swarm, static, i)
            d = neighbourhood_best(swarm, dynamic, i)
            fly(swarm, i, chi, (chi * phi1, p), (chi * phi2, s), (chi * phi3, d))  # Eq. 3, 2
            evaluate(swarm, i)
            note_visit(swarm, dynamic, i)
        if uniform(swarm) < restructure_prob:
            restructure(swarm, dynamic)
