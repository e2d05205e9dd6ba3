"""Converting a user's array to and from a contiguous float64 row, padded to the SIMD width."""

from typing import Any

from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import fast_range
from functions.compiled.numba_internals.arrays import borrow, is_row
from functions.compiled.simd import Vector, load, where
from functions.compiled.structs import Row

Term = tuple[float, Any]
"""A coefficient and a row."""
OUTPUT = 4
"""The slot of `swarm.temporaries` for a result. The slots before it are for arguments."""


@step
def as_padded(swarm: Swarm, row: Any, slot: int) -> Row:
    """The row itself if it is padded, or else a copy in that slot of `swarm.temporaries`."""
    if is_row(row, swarm.width):
        return borrow(row)
    if len(row) < swarm.dimensions:
        raise ValueError("a row is too short: it needs a number for each dimension")
    copy = swarm.temporaries[slot]
    for d in fast_range(0, swarm.dimensions):
        copy[d] = row[d]
    return copy


@step
def padded_term(swarm: Swarm, term: Term | None, slot: int) -> Any:
    if term is None:
        return None
    coefficient, row = term
    return 1.0 * coefficient, as_padded(swarm, row, slot)


@step
def output_row(swarm: Swarm, row: Any) -> Row:
    """Where to write a result, which `write_back` then puts in the row."""
    if is_row(row, swarm.width):
        return borrow(row)
    if len(row) != swarm.dimensions and len(row) != swarm.width:
        raise ValueError("a row to fill needs one element for each dimension, as from new_row")
    return swarm.temporaries[OUTPUT]


@step
def write_back(swarm: Swarm, row: Any) -> None:
    if not is_row(row, swarm.width):
        for d in fast_range(0, swarm.dimensions):
            row[d] = swarm.temporaries[OUTPUT, d]


@step
def zero_padding(swarm: Swarm, k: int, values: Vector) -> Vector:
    """The SIMD vector at offset k of a row, with zeros past the last dimension."""
    return where(load(swarm.dimension_mask, k) > 0.0, values, 0.0)
