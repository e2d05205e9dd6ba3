"""UPSO: v = n u G + (1 - u) L, from the global velocity G and the local velocity L.

As run in Liang and Suganthan, Dynamic Multi-Swarm Particle Swarm Optimizer, 2005, which gives
no formula. The normal factor n, drawn per dimension, is the reading that fits its Table 3.
"""

from algorithms.steps.core.neighbourhoods import Neighbourhoods, neighbourhood_best
from algorithms.steps.core.update import add_attraction, evaluate, global_best, move, next_iteration
from algorithms.steps.random.streams import draw, drawn_normal
from algorithms.steps.state.swarm import Swarm
from functions.compiled.loops import chunks, fast_range
from functions.compiled.simd import load, store


def upso(
    swarm: Swarm,
    static: Neighbourhoods,
    chi: float,
    phi1: float,
    phi2: float,
    unification: float,
    mutation_mean: float,
    mutation_sd: float,
) -> None:
    u, width = unification, swarm.width
    while next_iteration(swarm):
        for i in fast_range(0, swarm.size):
            own = chi * phi1, swarm.best_position[i]
            overall = chi * phi2, global_best(swarm)
            nearby = chi * phi2, neighbourhood_best(swarm, static, i)
            draw(swarm, 6 * width)
            for k in chunks(width):
                x, v = load(swarm.position[i], k), chi * load(swarm.velocity[i], k)
                global_v = add_attraction(
                    swarm, add_attraction(swarm, v, x, own, 0, k), x, overall, 1, k
                )
                local_v = add_attraction(
                    swarm, add_attraction(swarm, v, x, own, 2, k), x, nearby, 3, k
                )
                n = mutation_mean + mutation_sd * drawn_normal(swarm, 4 * width + k, 5 * width + k)
                store(swarm.velocity[i], k, n * u * global_v + (1.0 - u) * local_v)
            move(swarm, i)
            evaluate(swarm, i)
