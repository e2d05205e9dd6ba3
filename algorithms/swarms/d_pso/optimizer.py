"""D-PSO: S-PSO whose random neighbourhoods are now and then drawn anew.

Sanchez, DS-PSO: Particle Swarm Optimization with Dynamic and Static Topologies, 2017: section 5.1.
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


def d_pso(
    swarm: Swarm,
    dynamic: Neighbourhoods,
    chi: float,
    phi1: float,
    phi2: float,
    restructure_prob: float,
) -> None:
    while next_iteration(swarm):
        for i in fast_range(0, swarm.size):
            p = swarm.best_position[i]
            d = neighbourhood_best(swarm, dynamic, i)
            fly(swarm, i, chi, (chi * phi1, p), (chi * phi2, d))  # Equations 1 and 2
            evaluate(swarm, i)
            note_visit(swarm, dynamic, i)
        if uniform(swarm) < restructure_prob:
            restructure(swarm, dynamic)
