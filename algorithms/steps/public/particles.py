"""Public steps on particles. They check what they are given, which the steps under them do not."""

import math
from typing import Annotated, Any

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from algorithms.steps.core import update
from algorithms.steps.core.bounds import confined
from algorithms.steps.core.neighbourhoods import Neighbourhoods
from algorithms.steps.core.neighbourhoods import neighbourhood_best as _neighbourhood_best
from algorithms.steps.core.neighbourhoods import note_visit as _note_visit
from algorithms.steps.public.padding import Term, unpadded, whole, whole_term
from algorithms.steps.state.evaluation_counter import spend_in_one_call
from algorithms.steps.state.swarm import Swarm
from functions.compiled.blocks import Counts, Row
from functions.compiled.compiler import step
from functions.compiled.lanes import LANES, all_lanes, load, store
from functions.compiled.loops import chunks, span

Indices = Annotated[NDArray[np.uint32], np.uint32, 1]


@step
def _particle(swarm: Swarm, i: int) -> int:
    """A negative index counts from the end, as it does in the swarm's tables."""
    count = len(swarm.value)
    if not -count <= i < count:
        raise IndexError("there is no particle of this index in the swarm")
    return (i | 0) + count * (i < 0)  # `|` refuses a decimal number


@step
def accelerate(
    swarm: Swarm,
    i: int,
    w: float,
    first: Term | None = None,
    second: Term | None = None,
    third: Term | None = None,
    fourth: Term | None = None,
    *more: Term,
) -> None:
    """v = w v + c r (target - x) for each pull (c, target), with a fresh r in each dimension."""
    j = _particle(swarm, i)
    left = _pull_first(swarm, j, w, more)
    a, b = whole_term(swarm, first, 0), whole_term(swarm, second, 1)
    c, d = whole_term(swarm, third, 2), whole_term(swarm, fourth, 3)
    update.accelerate(swarm, j, left, a, b, c, d)


@step
def fly(
    swarm: Swarm,
    i: int,
    w: float,
    first: Term | None = None,
    second: Term | None = None,
    third: Term | None = None,
    fourth: Term | None = None,
    *more: Term,
) -> None:
    """`accelerate` by each pull (c, target), and then `move`, in one pass."""
    j = _particle(swarm, i)
    left = _pull_first(swarm, j, w, more)
    a, b = whole_term(swarm, first, 0), whole_term(swarm, second, 1)
    c, d = whole_term(swarm, third, 2), whole_term(swarm, fourth, 3)
    update.fly(swarm, j, left, a, b, c, d)


def _pull_first(swarm: Swarm, i: int, w: float, pulls: tuple[Term, ...]) -> float:
    """Accelerate by these pulls. Returns the inertia weight that is still to be applied."""
    return _pull_each(swarm, i, w, pulls) if pulls else w


def _pull_each(swarm: Swarm, i: int, w: float, pulls: tuple[Term, ...]) -> float:
    update.accelerate(swarm, i, w, whole_term(swarm, pulls[0], 0), None)
    return _pull_first(swarm, i, 1.0, pulls[1:])


_AS_A_STEP: Any = {"forceinline": True, "_nrt": False}


@overload(_pull_first, strict=False, jit_options=_AS_A_STEP)
def _compile_pull_first(swarm: Any, i: Any, w: Any, pulls: Any) -> Any:
    return _pull_each if len(pulls) else lambda swarm, i, w, pulls: w


@step
def move(swarm: Swarm, i: int, speed: float = 1.0) -> None:
    """Limit the velocity, to `speed` times the usual limit; add it to x; keep the bounds."""
    update.move(swarm, _particle(swarm, i), speed)


@step
def place(swarm: Swarm, i: int, row: Row) -> None:
    """Move particle i straight to the row, and keep the bounds. No speed limit applies."""
    j, target = _particle(swarm, i), whole(swarm, row, 0)
    position, velocity = swarm.position[j], swarm.velocity[j]
    for k in chunks(swarm.width):
        box = load(swarm.lower, k), load(swarm.upper, k)
        wanted = unpadded(swarm, k, load(target, k))
        x, v = confined(swarm, load(position, k), wanted, load(velocity, k), box)
        store(position, k, x)
        store(velocity, k, v)


@step
def restart(swarm: Swarm, i: int) -> None:
    """Put particle i at rest at a random position. It keeps its best."""
    update.restart(swarm, _particle(swarm, i))


@step
def _ready(swarm: Swarm, i: int) -> int:
    """The particle, with zeros in its padding whatever arithmetic on whole rows has left there."""
    _particle(swarm, swarm.leader)
    j, k = _particle(swarm, i), swarm.width - LANES
    last = load(swarm.position[j], k)
    if not all_lanes(unpadded(swarm, k, last) == last):  # a store would delay the objective
        store(swarm.position[j], k, unpadded(swarm, k, last))
    return j


@step
def evaluate(swarm: Swarm, i: int) -> None:
    """Evaluate particle i where it is, and update the bests."""
    update.evaluate(swarm, _ready(swarm, i))


@step
def evaluate_all(swarm: Swarm) -> None:
    """Evaluate every particle, in one call if the objective is vectorized; update the bests."""
    for i in span(0, swarm.size):
        _ready(swarm, i)
    update.evaluate_all(swarm)


@step
def evaluate_some(swarm: Swarm, particles: Counts) -> None:
    """`evaluate_all` for these particles alone. Each is evaluated once, in the order of indices."""
    values, chosen, count = swarm.workspace[0], swarm.workspace[1], 0
    for i in span(0, swarm.size):
        values[i] = math.nan
    for given in particles:
        values[_ready(swarm, given)] = 0.0
    for i in span(0, swarm.size):
        chosen[count] = i
        count += values[i] == 0.0
    if swarm.ledger.batcher:
        for i in span(0, swarm.size):
            if update.skipped(swarm, swarm.position[i]):
                values[i] = math.nan
        spend_in_one_call(swarm.ledger, swarm.position, swarm.size, values)
    for slot in span(0, count):
        i = int(chosen[slot])
        measured = values[i] if swarm.ledger.batcher else update.measure(swarm, swarm.position[i])
        swarm.value[i] = measured
        update.update_best(swarm, i)


@step
def global_best(swarm: Swarm) -> Row:
    """The best position of the swarm's leader."""
    return swarm.best_position[_particle(swarm, swarm.leader)]


@step
def neighbourhood_best(swarm: Swarm, neighbourhoods: Neighbourhoods, i: int) -> Row:
    """The best position known to particle i's neighbourhood."""
    return _neighbourhood_best(swarm, neighbourhoods, _particle(swarm, i))


@step
def neighbours(swarm: Swarm, neighbourhoods: Neighbourhoods, i: int) -> Indices:
    """The particles in i's neighbourhood, each once, to loop over or to index."""
    j, members = _particle(swarm, i), neighbourhoods.members
    if not len(members):
        return neighbourhoods.everyone[:, 0]
    count = len(members)
    while count > 1 and members[count - 1, j] == members[count - 2, j]:  # a smaller last group
        count -= 1
    return members[:count, j]


@step
def note_visit(swarm: Swarm, dynamic: Neighbourhoods, i: int) -> None:
    """Tell the dynamic neighbourhoods of particle i's evaluation."""
    _note_visit(swarm, dynamic, _particle(swarm, i))
