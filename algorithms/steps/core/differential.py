"""The steps of differential evolution. `best_position` is the population, `position` the trials."""

from algorithms.steps.core.bounds import confined
from algorithms.steps.random.distributions import integer
from algorithms.steps.random.streams import draw, drawn, uniform
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.simd import Vector, count_from, fma, load, store, where
from functions.compiled.structs import Integers, Row


@step
def random_index_except(
    swarm: Swarm, count: int, a: int, b: int = -1, c: int = -1, d: int = -1, e: int = -1
) -> int:
    """A random index below `count` that is none of a to e."""
    while True:
        r = integer(swarm, count)
        if (r != a) & (r != b) & (r != c) & (r != d) & (r != e):
            return r


@step
def rank_best(swarm: Swarm, order: Integers) -> None:
    """Fill `order` with the best members, as `rank` would begin. The rest are not sorted."""
    value, last = swarm.best_value, len(order) - 1
    for i in fast_range(0, swarm.size):
        if i <= last or value[i] < value[order[last]]:
            index = min(i, last)
            while index > 0 and value[i] < value[order[index - 1]]:
                order[index] = order[index - 1]
                index -= 1
            order[index] = i


@step
def make_trial(
    swarm: Swarm, i: int, f: float, cr: float, base: Row, toward: Row, plus: Row, minus: Row
) -> None:
    """Make member i's trial from the mutant base + F (toward - base) + F (plus - minus).

    Each coordinate comes from the mutant with probability CR, and a random one always does.
    The trial is then kept within the bounds.
    """
    j_rand = integer(swarm, swarm.dimensions)
    draw(swarm, swarm.width)
    for k in chunks(swarm.width):
        crossed = (drawn(swarm, k, 1.0) < cr) | (count_from(k) == j_rand)
        _cross(swarm, i, k, crossed, _mutant(k, f, base, toward, plus, minus))


@step
def make_exponential_trial(
    swarm: Swarm, i: int, f: float, cr: float, base: Row, toward: Row, plus: Row, minus: Row
) -> None:
    """As `make_trial`, but the mutant gives one run of coordinates, which may wrap around.

    The run starts at a random coordinate, and goes on to each next one with probability CR.
    """
    n = swarm.dimensions
    first = integer(swarm, n)
    end = first + 1
    while end < first + n and uniform(swarm) < cr:
        end += 1
    for k in chunks(swarm.width):
        j = count_from(k)
        crossed = ((j >= first) & (j < end)) | (j < end - n)
        _cross(swarm, i, k, crossed, _mutant(k, f, base, toward, plus, minus))


@step
def add_difference(swarm: Swarm, row: Row, plus: Row, minus: Row) -> Row:
    """row + (plus - minus), in a scratch row that the next call overwrites."""
    total = swarm.scratch[0]
    for k in chunks(swarm.width):
        store(total, k, load(row, k) + (load(plus, k) - load(minus, k)))
    return total


@step
def _mutant(k: int, f: float, base: Row, toward: Row, plus: Row, minus: Row) -> Vector:
    b = load(base, k)
    return fma(f, (load(toward, k) - b) + (load(plus, k) - load(minus, k)), b)


@step
def _cross(swarm: Swarm, i: int, k: int, crossed: Vector, mutant: Vector) -> None:
    x = load(swarm.best_position[i], k)
    u = where(crossed, mutant, x)
    bounds = load(swarm.lower, k), load(swarm.upper, k)
    store(swarm.position[i], k, confined(swarm, x, u, u, bounds)[0])
