"""S-PSO, and PSO with constriction in general.

Sanchez, DS-PSO: Particle Swarm Optimization with Dynamic and Static Topologies, 2017: Algorithm 1.
"""

from algorithms.steps.core.neighbourhoods import Neighbourhoods, neighbourhood_best
from algorithms.steps.core.update import evaluate, fly, next_iteration
from algorithms.steps.state.swarm import Swarm
from functions.compiled.loops import fast_range


def s_pso(swarm: Swarm, static: Neighbourhoods, chi: float, phi1: float, phi2: float) -> None:
    while next_iteration(swarm):
        for i in fast_range(0, swarm.size):
            p = swarm.best_position[i]
            n = neighbourhood_best(swarm, static, i)
            fly(swarm, i, chi, (chi * phi1, p), (chi * phi2, n))  # Equations 1 and 2
            evaluate(swarm, i)
