"""L-SHADE: DE with F and CR drawn around those that succeeded, in a population that shrinks.

Tanabe and Fukunaga, Improving the Search Performance of SHADE Using Linear Population Size
Reduction, 2014: Algorithms 1 and 2.
"""

import sys

from algorithms.baselines.l_shade.history import History
from algorithms.steps.core.differential import make_trial, random_index_except, rank_best
from algorithms.steps.core.update import measure_all, next_iteration, schedule, update_bests
from algorithms.steps.random.distributions import cauchy, integer, normal
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import fast_range
from functions.compiled.rows import copy_row

TERMINAL = -1.0
_LARGEST = sys.float_info.max


def l_shade(
    swarm: Swarm,
    history: History,
    final_size: int,
    p_best: float,
    archive_rate: float,
    archive_child: bool,
    keep_terminal: bool,
) -> None:
    x, first_size = swarm.best_position, swarm.size
    while next_iteration(swarm):
        if swarm.iteration > 1:
            _shrink(swarm, int(schedule(swarm, first_size, final_size) + 0.5))  # Equation 10
        n = swarm.size
        capacity, leaders = int(archive_rate * n + 0.5), max(int(p_best * n + 0.5), 2)
        history.archived = min(history.archived, capacity)
        rank_best(swarm, history.order[:leaders])

        for i in fast_range(0, n):
            history.f[i], history.cr[i] = _draw_f_and_cr(swarm, history)
            best = history.order[integer(swarm, leaders)]
            r1 = random_index_except(swarm, n, i)
            r2 = random_index_except(swarm, n + history.archived, i, r1)
            x_r2 = x[r2] if r2 < n else history.archive[r2 - n]
            make_trial(swarm, i, history.f[i], history.cr[i], x[i], x[best], x[r1], x_r2)  # 3 to 5
        measure_all(swarm)

        for i in fast_range(0, n):
            history.gain[i] = 0.0
            if swarm.value[i] < swarm.best_value[i]:
                history.gain[i] = min(swarm.best_value[i] - swarm.value[i], _LARGEST)  # Equation 9
                if capacity:
                    slot = (
                        history.archived
                        if history.archived < capacity
                        else integer(swarm, capacity)
                    )
                    copy_row(swarm.position[i] if archive_child else x[i], history.archive[slot])
                    history.archived = min(history.archived + 1, capacity)
        update_bests(swarm, n - 1)  # Equation 6, for all
        _update_memory(history, n, keep_terminal)


@step
def _draw_f_and_cr(swarm: Swarm, history: History) -> tuple[float, float]:
    """Equations 1 and 2."""
    r = integer(swarm, len(history.memory_f))
    cr = f = 0.0
    if history.memory_cr[r] != TERMINAL:
        cr = min(max(history.memory_cr[r] + 0.1 * normal(swarm), 0.0), 1.0)
    while f <= 0:
        f = history.memory_f[r] + 0.1 * cauchy(swarm)
    return min(f, 1.0), cr


@step
def _update_memory(history: History, n: int, keep_terminal: bool) -> None:
    """Algorithm 1. The weights are relative to the largest gain, since their sum could overflow."""
    largest = f = f_squared = cr = cr_squared = 0.0
    for i in fast_range(0, n):
        largest = max(largest, history.gain[i])
    if largest == 0:
        return
    for i in fast_range(0, n):  # Equations 7 and 8
        w = history.gain[i] / largest
        f += w * history.f[i]
        f_squared += w * history.f[i] * history.f[i]
        cr += w * history.cr[i]
        cr_squared += w * history.cr[i] * history.cr[i]
    k = history.slot
    ended = cr == 0 or (keep_terminal and history.memory_cr[k] == TERMINAL)
    history.memory_cr[k] = TERMINAL if ended else cr_squared / cr
    history.memory_f[k] = f_squared / f
    history.slot = (k + 1) % len(history.memory_f)


@step
def _shrink(swarm: Swarm, size: int) -> None:
    """Drop the worst members. The last one takes the place of each."""
    while swarm.size > size:
        worst = 0
        for i in fast_range(1, swarm.size):
            if swarm.best_value[i] > swarm.best_value[worst]:
                worst = i
        swarm.size -= 1
        copy_row(swarm.best_position[swarm.size], swarm.best_position[worst])
        swarm.best_value[worst] = swarm.best_value[swarm.size]
