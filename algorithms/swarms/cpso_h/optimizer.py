"""CPSO-H: a one-dimensional swarm for each coordinate takes turns with a full swarm.

As compared in Liang and Suganthan, Dynamic Multi-Swarm Particle Swarm Optimizer, 2005.
An iteration costs swarm_size * (dimensions + 1) evaluations.

The one-dimensional swarms are the spare particles: particle j of swarm d is coordinate d of
spare row j. They share a context vector, and their stored bests are not evaluated again.
"""

import math

from algorithms.steps.core.update import (
    evaluate,
    fly,
    global_best,
    improves,
    measure,
    next_iteration,
    schedule,
    set_element,
)
from algorithms.steps.random.streams import other_than
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import fast_range
from functions.compiled.rows import copy_row
from functions.compiled.structs import Row


def cpso_h(swarm: Swarm, w_start: float, w_end: float, c1: float, c2: float) -> None:
    n, context = swarm.size, swarm.scratch[0]
    copy_row(global_best(swarm), context)
    context_value = swarm.best_value[swarm.leader]
    for j in fast_range(0, n):
        for d in fast_range(0, swarm.dimensions):
            _split_bests(swarm, j)[d] = math.inf

    while next_iteration(swarm):
        w = schedule(swarm, w_start, w_end)
        for d in fast_range(0, swarm.dimensions):
            context_value = _evaluate_split(swarm, d, context, context_value)
        for j in fast_range(0, n):
            fly(swarm, n + j, w, (c1, swarm.best_position[n + j]), (c2, _leaders(swarm, j)))

        copy_row(context, swarm.position[other_than(swarm, swarm.leader)])
        for i in fast_range(0, n):
            evaluate(swarm, i)
            if not swarm.synchronous:
                _follow(swarm, i, w, c1, c2)
        for i in fast_range(0, n if swarm.synchronous else 0):
            _follow(swarm, i, w, c1, c2)

        for d in fast_range(0, swarm.dimensions):
            best = 0
            for j in fast_range(0, n):
                if _split_bests(swarm, j)[d] < _split_bests(swarm, best)[d]:
                    best = j
            swarm.position[n + other_than(swarm, best), d] = global_best(swarm)[d]


@step
def _split_bests(swarm: Swarm, j: int) -> Row:
    """The best value of particle j in each one-dimensional swarm."""
    return swarm.scratch[2 + j]


@step
def _leaders(swarm: Swarm, j: int) -> Row:
    """The context as particle j of each one-dimensional swarm last saw it."""
    return swarm.scratch[2 + swarm.size + j]


@step
def _evaluate_split(swarm: Swarm, d: int, context: Row, context_value: float) -> float:
    """Try each particle of swarm d in the context, and keep any improvement."""
    n, kept = swarm.size, context[d]
    for j in fast_range(0, n):
        x = swarm.position[n + j, d]
        set_element(context, d, x)
        value = measure(swarm, context)
        if improves(swarm, value, _split_bests(swarm, j)[d]):
            _split_bests(swarm, j)[d], swarm.best_position[n + j, d] = value, x
        if value < context_value:
            context_value, kept = value, x
        _leaders(swarm, j)[d] = kept
    for j in fast_range(0, n if swarm.synchronous else 0):
        _leaders(swarm, j)[d] = kept
    set_element(context, d, kept)
    return context_value


@step
def _follow(swarm: Swarm, i: int, w: float, c1: float, c2: float) -> None:
    fly(swarm, i, w, (c1, swarm.best_position[i]), (c2, global_best(swarm)))
