"""Public steps on whole rows. Each takes any row with a number for each dimension."""

import math
from typing import Any

from algorithms.steps.core.bounds import confined
from algorithms.steps.core.update import measure as measure_padded
from algorithms.steps.public.padding import Term, deliver, output, unpadded, whole, whole_term
from algorithms.steps.random.distributions import drawn_cauchy, refill_normals
from algorithms.steps.random.streams import draw, drawn
from algorithms.steps.state.swarm import Swarm
from functions.compiled.blocks import Counts, Row, Table
from functions.compiled.compiler import step
from functions.compiled.lanes import Lanes, fma, load, spread, store
from functions.compiled.loops import chunks, span
from functions.compiled.maths import total


@step
def fill_uniform(swarm: Swarm, row: Row) -> None:
    """Give each dimension of the row a number of U(0, 1)."""
    out = output(swarm, row)
    draw(swarm, swarm.width)
    for k in chunks(swarm.width):
        store(out, k, unpadded(swarm, k, drawn(swarm, k, 1.0)))
    deliver(swarm, row)


@step
def fill_normal(swarm: Swarm, row: Row) -> None:
    """Give each dimension of the row a number of N(0, 1)."""
    out = output(swarm, row)
    if swarm.normals_left < swarm.width:
        refill_normals(swarm)
    start = len(swarm.normals) - swarm.normals_left
    swarm.normals_left -= swarm.dimensions
    for k in chunks(swarm.width):
        store(out, k, unpadded(swarm, k, load(swarm.normals, start + k)))
    deliver(swarm, row)


@step
def fill_cauchy(swarm: Swarm, row: Row) -> None:
    """Give each dimension of the row a Cauchy number around 0, with scale 1."""
    out = output(swarm, row)
    draw(swarm, swarm.width)
    for k in chunks(swarm.width):
        store(out, k, unpadded(swarm, k, drawn_cauchy(swarm, k)))
    deliver(swarm, row)


@step
def combine(
    swarm: Swarm,
    row: Row,
    first: Term,
    second: Term | None = None,
    third: Term | None = None,
    fourth: Term | None = None,
) -> None:
    """Set the row to the sum of up to four terms (c, other), each c times another row or itself."""
    out, a, b = output(swarm, row), whole(swarm, first[1], 0), whole_term(swarm, second, 1)
    c, d = whole_term(swarm, third, 2), whole_term(swarm, fourth, 3)
    for k in chunks(swarm.width):
        sums = _plus(_plus(_plus(first[0] * load(a, k), b, k), c, k), d, k)
        store(out, k, unpadded(swarm, k, sums))
    deliver(swarm, row)


@step
def _plus(sums: Lanes, term: Term | None, k: int) -> Lanes:
    if term is None:
        return sums
    coefficient, row = term
    return fma(coefficient, load(row, k), sums)


@step
def multiply(swarm: Swarm, row: Row, factors: Row) -> None:
    """Multiply each dimension of the row by its own factor."""
    out, a, b = output(swarm, row), whole(swarm, row, 0), whole(swarm, factors, 1)
    for k in chunks(swarm.width):
        store(out, k, unpadded(swarm, k, load(a, k) * load(b, k)))
    deliver(swarm, row)


@step
def length(swarm: Swarm, row: Row) -> float:
    """The Euclidean length of the row."""
    given, squares = whole(swarm, row, 0), spread(0.0)
    for k in chunks(swarm.width):
        values = unpadded(swarm, k, load(given, k))
        squares = fma(values, values, squares)
    return math.sqrt(total(squares))


@step
def average(swarm: Swarm, row: Row, table: Table) -> None:
    """Set the row to the mean of a table's rows, such as `swarm.position`."""
    out, sums = output(swarm, row), swarm.borrowed[1]
    for k in chunks(swarm.width):
        store(sums, k, 0.0)
    for j in span(0, len(table)):
        member = whole(swarm, table[j], 0)
        for k in chunks(swarm.width):
            store(sums, k, load(sums, k) + unpadded(swarm, k, load(member, k)))
    for k in chunks(swarm.width):
        store(out, k, unpadded(swarm, k, load(sums, k) / len(table)))
    deliver(swarm, row)


@step
def gather_bests(swarm: Swarm, row: Row, exemplars: Counts) -> None:
    """Give each dimension d of the row that of the best position of particle exemplars[d]."""
    if min(len(row), len(exemplars)) < swarm.dimensions:
        raise ValueError("the row and the exemplars each need a place for every dimension")
    for d in span(0, swarm.dimensions):
        j = exemplars[d]
        if not 0 <= j < len(swarm.best_position):
            raise IndexError("an exemplar is not a particle of the swarm")
        row[d] = swarm.best_position[j, d]


@step
def confine(swarm: Swarm, row: Row, previous: Row) -> None:
    """Bring the row within the bounds, as if it had moved there from `previous`."""
    out, x, origin = output(swarm, row), whole(swarm, row, 0), whole(swarm, previous, 1)
    for k in chunks(swarm.width):
        box, wanted = (load(swarm.lower, k), load(swarm.upper, k)), unpadded(swarm, k, load(x, k))
        store(out, k, confined(swarm, load(origin, k), wanted, wanted, box)[0])
    deliver(swarm, row)


@step
def measure(swarm: Swarm, row: Any) -> float:
    """Evaluate a point that is no particle's. NaN if it is skipped or the budget is spent."""
    given, point = whole(swarm, row, 0), swarm.borrowed[1]
    for k in chunks(swarm.width):
        store(point, k, unpadded(swarm, k, load(given, k)))
    return measure_padded(swarm, point)
