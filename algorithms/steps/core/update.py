"""The steps that every swarm takes. The speed lives here, so that the algorithms can be plain."""

import math

from algorithms.steps.core.bounds import clamped, confined
from algorithms.steps.random.streams import draw, drawn
from algorithms.steps.state.evaluation_counter import (
    close_iteration,
    copy_row,
    spend,
    spend_in_one_call,
)
from algorithms.steps.state.swarm import Swarm
from functions.compiled.blocks import Row
from functions.compiled.compiler import step
from functions.compiled.lanes import (
    LANES,
    Lanes,
    all_lanes,
    count_from,
    fma,
    load,
    magnitude,
    spread,
    store,
    where,
)
from functions.compiled.loops import chunks, rarely, span
from functions.compiled.maths import clip

Pull = tuple[float, Row]
"""A coefficient, and the position that it pulls toward."""

# The velocity of a settled particle decays into denormal numbers, which are many times slower.
_STANDSTILL, _STANDSTILL_PERIOD = 2.0**-900, 32


def initialize(swarm: Swarm) -> None:
    """Scatter and evaluate the swarm. Every algorithm starts from here."""
    for i in span(0, len(swarm.position)):
        _scatter(swarm, swarm.position[i], swarm.start_lower, swarm.start_upper)
        if i < len(swarm.start):
            copy_row(swarm.start[i], swarm.position[i])
        if swarm.starts_moving:
            _scatter(swarm, swarm.velocity[i], swarm.scratch[0], swarm.scratch[1])
        copy_row(swarm.position[i], swarm.best_position[i])
        swarm.best_value[i] = math.inf
    evaluate_all(swarm)


@step
def _scatter(swarm: Swarm, row: Row, low: Row, high: Row) -> None:
    draw(swarm, len(row))
    for k in chunks(len(row)):
        store(row, k, fma(drawn(swarm, k, 1.0), load(high, k) - load(low, k), load(low, k)))


@step
def restart(swarm: Swarm, i: int) -> None:
    """Put particle i at rest at a random position. It keeps its best."""
    _scatter(swarm, swarm.position[i], swarm.lower, swarm.upper)
    for k in chunks(swarm.width):
        store(swarm.velocity[i], k, 0.0)


@step
def next_iteration(swarm: Swarm) -> bool:
    """Begin an iteration, unless the iterations or the evaluations are spent."""
    ledger = swarm.ledger
    close_iteration(ledger, swarm.iteration)
    if swarm.iteration >= swarm.iterations or ledger.evaluations >= ledger.budget:
        return False
    by_iterations = swarm.iteration / max(swarm.iterations - 1, 1)
    swarm.progress = max(by_iterations, ledger.evaluations / ledger.budget)
    swarm.iteration += 1
    if swarm.iteration % _STANDSTILL_PERIOD == 0:
        for i in span(0, len(swarm.velocity)):
            for k in chunks(swarm.width):
                v = load(swarm.velocity[i], k)
                store(swarm.velocity[i], k, where(magnitude(v) < _STANDSTILL, 0.0, v))
    return not ledger.instance.failed


@step
def every(swarm: Swarm, period: int) -> bool:
    """Whether this iteration is a multiple of `period`; never, if that is 0."""
    return period > 0 and swarm.iteration % period == 0


@step
def before(swarm: Swarm, share: float) -> bool:
    """Whether this iteration lies in the first `share` of the run."""
    return swarm.progress < share or share == 1.0


@step
def schedule(swarm: Swarm, start: float, end: float) -> float:
    """A value that goes linearly from `start` to `end` over the run."""
    return start + (end - start) * swarm.progress


@step
def pulled(swarm: Swarm, v: Lanes, x: Lanes, pull: Pull, term: int, k: int) -> Lanes:
    """v + c r (target - x) in the lanes from k, with the drawn numbers of that term."""
    c, target = pull
    return fma(drawn(swarm, term * swarm.width + k, c), load(target, k) - x, v)


@step
def _draw_for(
    swarm: Swarm, first: Pull | None, second: Pull | None, third: Pull | None, fourth: Pull | None
) -> None:
    pulls = (first is not None) + (second is not None) + (third is not None) + (fourth is not None)
    if pulls:
        draw(swarm, swarm.width * pulls)


@step
def _new_velocity(
    swarm: Swarm,
    i: int,
    k: int,
    w: float,
    first: Pull | None,
    second: Pull | None,
    third: Pull | None,
    fourth: Pull | None,
) -> Lanes:
    x, v, term = load(swarm.position[i], k), w * load(swarm.velocity[i], k), 0
    if first is not None:
        v, term = pulled(swarm, v, x, first, term, k), term + 1
    if second is not None:
        v, term = pulled(swarm, v, x, second, term, k), term + 1
    if third is not None:
        v, term = pulled(swarm, v, x, third, term, k), term + 1
    if fourth is not None:
        v = pulled(swarm, v, x, fourth, term, k)
    return v


@step
def advance(
    swarm: Swarm, x: Lanes, v: Lanes, speeds: tuple[Lanes, Lanes], box: tuple[Lanes, Lanes]
) -> tuple[Lanes, Lanes]:
    """The position and velocity after a move, in lanes."""
    v = clip(v, speeds[0], speeds[1])
    return confined(swarm, x, x + v, v, box)


@step
def _land(swarm: Swarm, i: int, k: int, v: Lanes, speed: float, repairs: bool) -> None:
    """Callers give `repairs` as a constant, which keeps it out of the usual loop."""
    speeds = speed * load(swarm.min_velocity, k), speed * load(swarm.max_velocity, k)
    box = load(swarm.lower, k), load(swarm.upper, k)
    x, v = load(swarm.position[i], k), clip(v, speeds[0], speeds[1])
    x, v = confined(swarm, x, x + v, v, box) if repairs else clamped(swarm, x + v, v, box)
    store(swarm.position[i], k, x)
    store(swarm.velocity[i], k, v)


@step
def accelerate(
    swarm: Swarm,
    i: int,
    w: float,
    first: Pull | None,
    second: Pull | None,
    third: Pull | None = None,
    fourth: Pull | None = None,
) -> None:
    """v = w v + the sum of c r (target - x), with a fresh r for each pull and dimension."""
    _draw_for(swarm, first, second, third, fourth)
    for k in chunks(swarm.width):
        store(swarm.velocity[i], k, _new_velocity(swarm, i, k, w, first, second, third, fourth))


@step
def move(swarm: Swarm, i: int, speed: float = 1.0) -> None:
    """Limit the velocity, to `speed` times the usual limit; add it to x; keep the bounds."""
    if rarely(swarm.repair != 0):
        for k in chunks(swarm.width):
            _land(swarm, i, k, load(swarm.velocity[i], k), speed, True)
    else:
        for k in chunks(swarm.width):
            _land(swarm, i, k, load(swarm.velocity[i], k), speed, False)


@step
def fly(
    swarm: Swarm,
    i: int,
    w: float,
    first: Pull | None,
    second: Pull | None,
    third: Pull | None = None,
    fourth: Pull | None = None,
) -> None:
    """`accelerate` and then `move`, in one pass."""
    _draw_for(swarm, first, second, third, fourth)
    if rarely(swarm.repair != 0):
        for k in chunks(swarm.width):
            v = _new_velocity(swarm, i, k, w, first, second, third, fourth)
            _land(swarm, i, k, v, 1.0, True)
    else:
        for k in chunks(swarm.width):
            v = _new_velocity(swarm, i, k, w, first, second, third, fourth)
            _land(swarm, i, k, v, 1.0, False)


@step
def skipped(swarm: Swarm, x: Row) -> bool:
    if not swarm.skips:
        return False
    inside = spread(0.0) == 0.0
    for k in chunks(swarm.width):
        inside &= clip(load(x, k), load(swarm.lower, k), load(swarm.upper, k)) == load(x, k)
    return not all_lanes(inside)


@step
def measure(swarm: Swarm, x: Row) -> float:
    """The objective at x, a row of the swarm's. NaN if it is skipped or past the budget."""
    return math.nan if skipped(swarm, x) else spend(swarm.ledger, x)


@step
def _measure_in_one_call(swarm: Swarm) -> None:
    for i in span(0, swarm.size):
        swarm.value[i] = math.nan if skipped(swarm, swarm.position[i]) else 0.0
    spend_in_one_call(swarm.ledger, swarm.position, swarm.size, swarm.value)


@step
def improves(swarm: Swarm, value: float, best: float) -> bool:
    if value <= best:
        return value < best or swarm.replaces_ties
    return False


@step
def update_best(swarm: Swarm, i: int) -> None:
    value = swarm.value[i]
    if improves(swarm, value, swarm.best_value[i]):
        if value < swarm.best_value[swarm.leader]:
            swarm.leader = i
        swarm.best_value[i] = value
        copy_row(swarm.position[i], swarm.best_position[i])


@step
def update_bests(swarm: Swarm, i: int) -> None:
    """Take in particle i's value: at once, or if synchronous with all others after the last."""
    if not swarm.synchronous:
        update_best(swarm, i)
    elif i == swarm.size - 1:
        for j in span(0, swarm.size):
            update_best(swarm, j)


@step
def evaluate(swarm: Swarm, i: int) -> None:
    """Evaluate particle i where it is, and update the bests."""
    if not rarely(swarm.defers):
        swarm.value[i] = measure(swarm, swarm.position[i])
    elif i == swarm.size - 1:
        _measure_in_one_call(swarm)
    update_bests(swarm, i)


@step
def measure_all(swarm: Swarm) -> None:
    """Fill in `value` for every particle, in one call if the objective is vectorized."""
    if swarm.ledger.batcher:
        _measure_in_one_call(swarm)
    else:
        for i in span(0, swarm.size):
            swarm.value[i] = measure(swarm, swarm.position[i])


@step
def evaluate_all(swarm: Swarm) -> None:
    """Evaluate every particle where it is, and then update the bests."""
    measure_all(swarm)
    for i in span(0, swarm.size):
        update_best(swarm, i)


@step
def global_best(swarm: Swarm) -> Row:
    return swarm.best_position[swarm.leader]


@step
def put(row: Row, d: int, value: float) -> None:
    """row[d] = value, as a whole-lane store: a narrow one would stall the next load."""
    k = d - d % LANES
    store(row, k, where(count_from(k) == d, value, load(row, k)))
