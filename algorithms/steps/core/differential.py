"""The steps of differential evolution. `best_position` is the population, `position` the trials."""

from algorithms.steps.core.bounds import confined
from algorithms.steps.random.distributions import integer
from algorithms.steps.random.streams import draw, drawn
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.simd import count_from, fma, load, store, where
from functions.compiled.structs import Integers, Row


@step
def random_index_except(swarm: Swarm, count: int, a: int, b: int = -1, c: int = -1) -> int:
    """A random index below `count` that is none of a, b and c."""
    while True:
        r = integer(swarm, count)
        if (r != a) & (r != b) & (r != c):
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
        x, b = load(swarm.best_position[i], k), load(base, k)
        v = fma(f, (load(toward, k) - b) + (load(plus, k) - load(minus, k)), b)
        u = where((drawn(swarm, k, 1.0) < cr) | (count_from(k) == j_rand), v, x)
        bounds = load(swarm.lower, k), load(swarm.upper, k)
        store(swarm.position[i], k, confined(swarm, x, u, u, bounds)[0])
