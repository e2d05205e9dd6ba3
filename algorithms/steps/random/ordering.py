"""Putting indices in order: by value, or at random."""

import math

from algorithms.steps.random.distributions import integer
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import fast_range
from functions.compiled.structs import Integers, Row

_GAPS = (3937, 1750, 701, 301, 132, 57, 23, 10, 4, 1)  # Ciura's, for Shell's sort


@step
def shuffle(swarm: Swarm, order: Integers) -> None:
    """Put the elements of `order` in a random order."""
    for index in fast_range(1, len(order)):
        other = integer(swarm, index + 1)
        order[index], order[other] = order[other], order[index]


@step
def rank(order: Integers, values: Row) -> None:
    """Fill `order` with indices, from the lowest value up. Ties go by index, and NaN last."""
    if len(order) > len(values):
        raise IndexError("rank(order, values) needs a value for each element of order")
    for index in fast_range(0, len(order)):
        order[index] = index
    for gap in _GAPS:
        for start in fast_range(gap, len(order)):
            moving, index = order[start], start
            while index >= gap and _precedes(values, moving, order[index - gap]):
                order[index] = order[index - gap]
                index -= gap
            order[index] = moving


@step
def _precedes(values: Row, i: int, j: int) -> bool:
    a, b = values[i], values[j]
    if a < b or a > b:
        return a < b
    return i < j if math.isnan(a) == math.isnan(b) else math.isnan(b)
