"""PSO-MLS: swarms A, B and C learn in three ways, trade particles, and merge at the end.

Peng, Gong, Li and Lin, Multi-Swarm Particle Swarm Optimization with Multiple Learning
Strategies, 2014: section 2. Particles start at random, so thirds by index are a random division.
Equation 6 has a stray parenthesis; this reads it as the usual constriction.
"""

from algorithms.steps.core.update import (
    accelerate,
    before,
    evaluate,
    every,
    fly,
    global_best,
    move,
    next_iteration,
    schedule,
)
from algorithms.steps.random.streams import draw, drawn, uniform
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.rows import copy_row
from functions.compiled.simd import broadcast, extract, load, store
from functions.compiled.structs import Row

A, B, C = range(3)


def pso_mls(
    swarm: Swarm,
    w_start: float,
    w_end: float,
    c1: float,
    c2: float,
    chi: float,
    phi1: float,
    phi2: float,
    learning_period: int,
    scalar_xrand: bool,
    mutants: int,
    migration_period: int,
    merge_at: float,
) -> None:
    while next_iteration(swarm):
        if not before(swarm, merge_at):
            for i in fast_range(0, swarm.size):
                p, g = swarm.best_position[i], global_best(swarm)
                fly(swarm, i, chi, (chi * phi1, p), (chi * phi2, g))  # Equation 6
                evaluate(swarm, i)
            continue

        w, learning = schedule(swarm, w_start, w_end), every(swarm, learning_period)
        for part in range(3):
            start, stop = _index_range(swarm, part)
            leader = spared = _best(swarm, part)
            wanted, left = mutants if part == C else 0, stop - start - 1
            for i in fast_range(start, stop):
                p, g = swarm.best_position[i], swarm.best_position[leader]
                if part == B and learning:
                    xrand = _xrand(swarm, scalar_xrand)
                    accelerate(swarm, i, w, (c1, p), (c2, g), (c1, xrand))  # Equation 3
                else:
                    accelerate(swarm, i, w, (c1, p), (c2, g))  # Equation 1
                if wanted and i != spared:  # selection sampling: any set is equally likely
                    if uniform(swarm) * left < wanted:
                        _scale_at_random(swarm, swarm.velocity[i], False)  # Equation 5
                        wanted -= 1
                    left -= 1
                move(swarm, i)
                evaluate(swarm, i)
                if swarm.best_value[i] < swarm.best_value[leader]:
                    leader = i
        if every(swarm, migration_period):
            _migrate(swarm)


@step
def _index_range(swarm: Swarm, part: int) -> tuple[int, int]:
    return part * swarm.size // 3, (part + 1) * swarm.size // 3


@step
def _extreme(swarm: Swarm, start: int, stop: int, sign: float) -> int:
    """The first particle with the lowest sign * best_value."""
    found = start
    for i in fast_range(start + 1, stop):
        if sign * swarm.best_value[i] < sign * swarm.best_value[found]:
            found = i
    return found


@step
def _best(swarm: Swarm, part: int) -> int:
    start, stop = _index_range(swarm, part)
    return _extreme(swarm, start, stop, 1.0)


@step
def _scale_at_random(swarm: Swarm, row: Row, scalar: bool) -> None:
    """Multiply by U(-2, 2): each coordinate by its own, or all `scalar`."""
    draw(swarm, len(row))
    for k in chunks(len(row)):
        factor = broadcast(extract(drawn(swarm, 0, 4.0), 0)) if scalar else drawn(swarm, k, 4.0)
        store(row, k, (factor - 2.0) * load(row, k))


@step
def _xrand(swarm: Swarm, scalar: bool) -> Row:
    """Equation 4. Its mean is the origin, wherever the optimum lies."""
    xrand, bests = swarm.scratch[0], swarm.best_position
    a, b, c = bests[_best(swarm, A)], bests[_best(swarm, B)], bests[_best(swarm, C)]
    for k in chunks(len(xrand)):
        store(xrand, k, (load(a, k) + load(b, k) + load(c, k)) / 3.0)
    _scale_at_random(swarm, xrand, scalar)
    return xrand


@step
def _migrate(swarm: Swarm) -> None:
    """The bests of B, C and A replace the worsts of A, B and C, all at once (section 2.4)."""
    for part in range(3):
        _copy_particle(swarm, _best(swarm, (part + 1) % 3), swarm.size + part)
    for part in range(3):
        start, stop = _index_range(swarm, part)
        _copy_particle(swarm, swarm.size + part, _extreme(swarm, start, stop, -1.0))
    swarm.leader = _extreme(swarm, 0, swarm.size, 1.0)


@step
def _copy_particle(swarm: Swarm, source: int, target: int) -> None:
    copy_row(swarm.position[source], swarm.position[target])
    copy_row(swarm.velocity[source], swarm.velocity[target])
    copy_row(swarm.best_position[source], swarm.best_position[target])
    swarm.value[target], swarm.best_value[target] = swarm.value[source], swarm.best_value[source]
