"""Putting indices in order: by value, or at random."""

import math

from algorithms.steps.random.distributions import integer
from algorithms.steps.state.swarm import Swarm
from functions.compiled.blocks import Counts, Row
from functions.compiled.compiler import step
from functions.compiled.loops import span

_GAPS = (3937, 1750, 701, 301, 132, 57, 23, 10, 4, 1)  # Ciura's, for Shell's sort


@step
def shuffle(swarm: Swarm, order: Counts) -> None:
    """Put the elements of `order` in a random order."""
    for place in span(1, len(order)):
        other = integer(swarm, place + 1)
        order[place], order[other] = order[other], order[place]


@step
def rank(order: Counts, values: Row) -> None:
    """Fill `order` with indices, from the lowest value up. Equals go by index, and NaN last."""
    if len(order) > len(values):
        raise IndexError("rank(order, values) needs a value for each place in order")
    for place in span(0, len(order)):
        order[place] = place
    for gap in _GAPS:
        for start in span(gap, len(order)):
            moving, place = order[start], start
            while place >= gap and _precedes(values, moving, order[place - gap]):
                order[place] = order[place - gap]
                place -= gap
            order[place] = moving


@step
def _precedes(values: Row, i: int, j: int) -> bool:
    a, b = values[i], values[j]
    if a < b or a > b:
        return a < b
    return i < j if math.isnan(a) == math.isnan(b) else math.isnan(b)
