"""The functions of `sweep.steps` for comprehensive learning: an exemplar for each dimension.

Liang, Qin, Suganthan and Baskar, Comprehensive Learning Particle Swarm Optimizer for Global
Optimization of Multimodal Functions, 2006: section III.
"""

from algorithms.steps.public.particles import checked_index
from algorithms.steps.public.rows import fill_uniform
from algorithms.steps.random.distributions import integer
from algorithms.steps.random.streams import other_than
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import fast_range
from functions.compiled.structs import Integers, Row


@step
def choose_exemplars(
    swarm: Swarm, i: int, exemplars: Integers, probability: float, with_self: bool = False
) -> None:
    """Give each dimension the winner of a tournament with this probability, and otherwise i.

    At least one dimension gets a winner. Particle i takes part in tournaments only `with_self`.
    """
    if len(exemplars) < swarm.dimensions:
        raise ValueError("the exemplars need an element for every dimension")
    j, r, learns = checked_index(swarm, i), swarm.temporaries[0], False
    fill_uniform(swarm, r)
    for d in fast_range(0, swarm.dimensions):
        exemplars[d] = _tournament(swarm, j, with_self) if r[d] < probability else j
        learns |= r[d] < probability
    if not learns:
        d = integer(swarm, swarm.dimensions)
        exemplars[d] = _tournament(swarm, j, with_self)


@step
def _tournament(swarm: Swarm, i: int, with_self: bool) -> int:
    if with_self:
        a, b = integer(swarm, swarm.size), integer(swarm, swarm.size)
    else:
        a, b = other_than(swarm, i), other_than(swarm, i)
    return a if swarm.best_value[a] < swarm.best_value[b] else b


@step
def gather_bests(swarm: Swarm, row: Row, exemplars: Integers) -> None:
    """Set row[d] to coordinate d of the best position of particle exemplars[d], for every d."""
    if min(len(row), len(exemplars)) < swarm.dimensions:
        raise ValueError("the row and the exemplars each need an element for every dimension")
    for d in fast_range(0, swarm.dimensions):
        j = exemplars[d]
        if not 0 <= j < len(swarm.best_position):
            raise IndexError("an exemplar is not a particle of the swarm")
        row[d] = swarm.best_position[j, d]
