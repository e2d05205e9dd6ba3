"""The functions of `sweep.steps` for vector arithmetic on rows: one number per dimension."""

import math
from typing import Any

from algorithms.steps.core.bounds import confined
from algorithms.steps.core.update import measure as measure_padded
from algorithms.steps.public.padding import (
    Term,
    as_padded,
    output_row,
    padded_term,
    write_back,
    zero_padding,
)
from algorithms.steps.random.distributions import drawn_cauchy, refill_normals
from algorithms.steps.random.streams import draw, drawn
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.maths import reduce_sum
from functions.compiled.simd import Vector, broadcast, fma, load, store
from functions.compiled.structs import Row, Table


@step
def fill_uniform(swarm: Swarm, row: Row) -> None:
    """Give each dimension of the row a number of U(0, 1)."""
    out = output_row(swarm, row)
    draw(swarm, swarm.width)
    for k in chunks(swarm.width):
        store(out, k, zero_padding(swarm, k, drawn(swarm, k, 1.0)))
    write_back(swarm, row)


@step
def fill_normal(swarm: Swarm, row: Row) -> None:
    """Give each dimension of the row a number of N(0, 1)."""
    out = output_row(swarm, row)
    if swarm.normals_left < swarm.width:
        refill_normals(swarm)
    start = len(swarm.normals) - swarm.normals_left
    swarm.normals_left -= swarm.dimensions
    for k in chunks(swarm.width):
        store(out, k, zero_padding(swarm, k, load(swarm.normals, start + k)))
    write_back(swarm, row)


@step
def fill_cauchy(swarm: Swarm, row: Row) -> None:
    """Give each dimension of the row a Cauchy number around 0, with scale 1."""
    out = output_row(swarm, row)
    draw(swarm, swarm.width)
    for k in chunks(swarm.width):
        store(out, k, zero_padding(swarm, k, drawn_cauchy(swarm, k)))
    write_back(swarm, row)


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
    out, a, b = output_row(swarm, row), as_padded(swarm, first[1], 0), padded_term(swarm, second, 1)
    c, d = padded_term(swarm, third, 2), padded_term(swarm, fourth, 3)
    for k in chunks(swarm.width):
        sums = _plus(_plus(_plus(first[0] * load(a, k), b, k), c, k), d, k)
        store(out, k, zero_padding(swarm, k, sums))
    write_back(swarm, row)


@step
def _plus(sums: Vector, term: Term | None, k: int) -> Vector:
    if term is None:
        return sums
    coefficient, row = term
    return fma(coefficient, load(row, k), sums)


@step
def multiply(swarm: Swarm, row: Row, factors: Row) -> None:
    """Multiply each dimension of the row by its own factor."""
    out, a, b = output_row(swarm, row), as_padded(swarm, row, 0), as_padded(swarm, factors, 1)
    for k in chunks(swarm.width):
        store(out, k, zero_padding(swarm, k, load(a, k) * load(b, k)))
    write_back(swarm, row)


@step
def length(swarm: Swarm, row: Row, factors: Row | None = None) -> float:
    """The Euclidean length of the row, with each dimension times its factor if those are given."""
    given, squares = as_padded(swarm, row, 0), broadcast(0.0)
    weights = given if factors is None else as_padded(swarm, factors, 1)
    for k in chunks(swarm.width):
        values = load(given, k) if factors is None else load(given, k) * load(weights, k)
        values = zero_padding(swarm, k, values)
        squares = fma(values, values, squares)
    return math.sqrt(reduce_sum(squares))


@step
def average(swarm: Swarm, row: Row, table: Table) -> None:
    """Set the row to the mean of a table's rows, such as `swarm.position`."""
    out, sums = output_row(swarm, row), swarm.temporaries[1]
    for k in chunks(swarm.width):
        store(sums, k, 0.0)
    for j in fast_range(0, len(table)):
        member = as_padded(swarm, table[j], 0)
        for k in chunks(swarm.width):
            store(sums, k, load(sums, k) + zero_padding(swarm, k, load(member, k)))
    for k in chunks(swarm.width):
        store(out, k, zero_padding(swarm, k, load(sums, k) / len(table)))
    write_back(swarm, row)


@step
def confine(swarm: Swarm, row: Row, previous: Row) -> None:
    """Bring the row within the bounds, as if it had moved there from `previous`."""
    out, x, origin = output_row(swarm, row), as_padded(swarm, row, 0), as_padded(swarm, previous, 1)
    for k in chunks(swarm.width):
        bounds, wanted = (
            (load(swarm.lower, k), load(swarm.upper, k)),
            zero_padding(swarm, k, load(x, k)),
        )
        store(out, k, confined(swarm, load(origin, k), wanted, wanted, bounds)[0])
    write_back(swarm, row)


@step
def measure(swarm: Swarm, row: Any) -> float:
    """Evaluate any point. NaN if it is skipped as out of bounds, or the budget is exhausted."""
    given, point = as_padded(swarm, row, 0), swarm.temporaries[1]
    for k in chunks(swarm.width):
        store(point, k, zero_padding(swarm, k, load(given, k)))
    return measure_padded(swarm, point)
