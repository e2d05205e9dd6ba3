"""CLPSO: in each dimension, a particle learns from the best position of an exemplar.

Liang, Qin, Suganthan and Baskar, Comprehensive Learning Particle Swarm Optimizer for Global
Optimization of Multimodal Functions, 2006: section III. The paper gives no speed limit; the
default is that of the authors' code. `inertia_by_generation` and `tournament_self` follow that code
where it departs from the paper.
"""

import math

from algorithms.steps import public as steps


def clpso(
    swarm: steps.Swarm,
    w_start: float,
    w_end: float,
    c: float,
    pc_first: float,
    pc_last: float,
    pc_steepness: float,
    refreshing_gap: int,
    gap_restarts: bool,
    inertia_by_generation: bool,
    tournament_self: bool,
) -> None:
    exemplars = steps.new_integers(swarm, (swarm.size, swarm.dimensions))  # f_i(d)
    failures = steps.new_integers(swarm, swarm.size)
    pc, target = steps.new_numbers(swarm, swarm.size), steps.new_row(swarm)
    for i in range(swarm.size):
        rise = (steps.exp(pc_steepness * i / (swarm.size - 1)) - 1) / (steps.exp(pc_steepness) - 1)
        pc[i] = pc_first + (pc_last - pc_first) * rise
        steps.choose_exemplars(swarm, i, exemplars[i], pc[i], tournament_self)

    while steps.next_iteration(swarm):
        w = steps.schedule(swarm, w_start, w_end)
        if inertia_by_generation:  # The first swarm counts as one, and skipped moves add more.
            elapsed = min((swarm.iteration + 1) / swarm.planned_iterations, 1.0)
            w = w_start + (w_end - w_start) * elapsed
        for i in range(swarm.size):
            if failures[i] >= refreshing_gap:
                steps.choose_exemplars(swarm, i, exemplars[i], pc[i], tournament_self)
                failures[i] = 0
            steps.gather_bests(swarm, target, exemplars[i])
            steps.fly(swarm, i, w, (c, target))
            best = swarm.best_value[i]
            steps.evaluate(swarm, i)
            if swarm.value[i] < best:
                failures[i] = 0 if gap_restarts else failures[i]
            elif not math.isnan(swarm.value[i]):  # a move out of bounds is no failure
                failures[i] += 1
