"""GLN-PSO, and GLNR-PSO, which adds explorers: slow particles that restart.

Pongchairerks and Kachitvichyanukul, A Non-Homogenous Particle Swarm Optimization with Multiple
Social Structures, 2005: sections 3 and 4. Both printed forms of the fitness-distance ratio have
a wrong index; this uses (f(x_i) - f(p_j)) / |p_jd - x_id|. The velocity is limited before the move.
"""

from algorithms.steps.core.near_neighbour import near_neighbour_best
from algorithms.steps.core.neighbourhoods import Neighbourhoods, neighbourhood_best
from algorithms.steps.core.update import (
    accelerate,
    evaluate,
    every,
    global_best,
    move,
    next_iteration,
    restart,
    schedule,
)
from algorithms.steps.state.swarm import Swarm
from functions.compiled.loops import fast_range


def gln_pso(
    swarm: Swarm,
    static: Neighbourhoods,
    w_start: float,
    w_end: float,
    c_p: float,
    c_g: float,
    c_l: float,
    c_n: float,
    fdr_from_best: bool,
    explorer_spacing: int,
    explorer_speed: float,
    restart_from: int,
    restart_period: int,
) -> None:
    while next_iteration(swarm):
        w = schedule(swarm, w_start, w_end)
        restarting = swarm.iteration >= restart_from and every(swarm, restart_period)
        for i in fast_range(0, swarm.size):
            p = near = swarm.best_position[i]
            local = neighbourhood_best(swarm, static, i)
            if c_n > 0.0:
                seen_from = p if fdr_from_best else swarm.position[i]
                value = swarm.best_value[i] if fdr_from_best else swarm.value[i]
                near = near_neighbour_best(swarm, i, seen_from, value, True)
            # Equations 1 and 2
            accelerate(swarm, i, w, (c_p, p), (c_g, global_best(swarm)), (c_l, local), (c_n, near))
            explores = explorer_spacing > 0 and (i + 1) % explorer_spacing == 0
            move(swarm, i, explorer_speed if explores else 1.0)
            if explores and restarting:
                restart(swarm, i)  # Equations 5 and 6
            evaluate(swarm, i)
