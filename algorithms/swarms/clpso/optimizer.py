"""CLPSO: in each dimension, a particle learns from the best position of an exemplar.

Liang, Qin, Suganthan and Baskar, Comprehensive Learning Particle Swarm Optimizer for Global
Optimization of Multimodal Functions, 2006: section III. The paper gives no speed limit; the
default is that of the authors' code. `inertia_by_generation` and `tournament_self` follow that code
where it departs from the paper.
"""

import math
from typing import Any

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
    pc, r, target = steps.new_numbers(swarm, swarm.size), steps.new_row(swarm), steps.new_row(swarm)
    for i in range(swarm.size):
        rise = (steps.exp(pc_steepness * i / (swarm.size - 1)) - 1) / (steps.exp(pc_steepness) - 1)
        pc[i] = pc_first + (pc_last - pc_first) * rise
        choose_exemplars(swarm, i, exemplars[i], pc[i], r, tournament_self)

    while steps.next_iteration(swarm):
        w = steps.schedule(swarm, w_start, w_end)
        if inertia_by_generation:  # The first swarm counts as one, and skipped moves add more.
            elapsed = min((swarm.iteration + 1) / swarm.planned_iterations, 1.0)
            w = w_start + (w_end - w_start) * elapsed
        for i in range(swarm.size):
            if failures[i] >= refreshing_gap:
                choose_exemplars(swarm, i, exemplars[i], pc[i], r, tournament_self)
                failures[i] = 0
            steps.gather_bests(swarm, target, exemplars[i])
            steps.fly(swarm, i, w, (c, target))
            best = swarm.best_value[i]
            steps.evaluate(swarm, i)
            if swarm.value[i] < best:
                failures[i] = 0 if gap_restarts else failures[i]
            elif not math.isnan(swarm.value[i]):  # a move out of bounds is no failure
                failures[i] += 1


def choose_exemplars(
    swarm: steps.Swarm, i: int, exemplars: Any, pc: float, r: Any, with_self: bool
) -> None:
    """With probability pc a dimension learns from another particle. At least one does."""
    steps.fill_uniform(swarm, r)
    learns = False
    for d in range(swarm.dimensions):
        exemplars[d] = tournament(swarm, i, with_self) if r[d] < pc else i
        learns |= r[d] < pc
    if not learns:
        d = steps.integer(swarm, swarm.dimensions)
        exemplars[d] = tournament(swarm, i, with_self)


def tournament(swarm: steps.Swarm, i: int, with_self: bool) -> int:
    """The better of two random particles, which are other than i unless `with_self`."""
    if with_self:
        a, b = steps.integer(swarm, swarm.size), steps.integer(swarm, swarm.size)
    else:
        a, b = steps.other_than(swarm, i), steps.other_than(swarm, i)
    return a if swarm.best_value[a] < swarm.best_value[b] else b
