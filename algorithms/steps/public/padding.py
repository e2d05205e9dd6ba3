"""Any row of a user's, as the steps need it: contiguous float64, padded to whole lanes."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from algorithms.steps.state.swarm import Swarm
from functions.compiled.blocks import Row
from functions.compiled.compiler import step
from functions.compiled.lanes import Lanes, load, where
from functions.compiled.loops import span
from functions.engine.instance import ROW

Term = tuple[float, Any]
"""A coefficient and a row."""
OUTPUT = 4
"""The slot of `swarm.borrowed` for a step's result. Those before it are for its terms."""


@step
def whole(swarm: Swarm, row: Any, slot: int) -> Row:
    """The row itself if it will do, or else a copy in that slot of `swarm.borrowed`."""
    if _is_whole(row, swarm.width):
        return _uncounted(row)
    if len(row) < swarm.dimensions:
        raise ValueError("a row is too short: it needs a number for each dimension")
    copy = swarm.borrowed[slot]
    for d in span(0, swarm.dimensions):
        copy[d] = row[d]
    return copy


@step
def whole_term(swarm: Swarm, term: Term | None, slot: int) -> Any:
    if term is None:
        return None
    coefficient, row = term
    return 1.0 * coefficient, whole(swarm, row, slot)


@step
def output(swarm: Swarm, row: Any) -> Row:
    """Where to write a result that `deliver` then puts in the row."""
    if _is_whole(row, swarm.width):
        return _uncounted(row)
    if len(row) != swarm.dimensions and len(row) != swarm.width:
        raise ValueError("a row to fill needs one place for each dimension, as from new_row")
    return swarm.borrowed[OUTPUT]


@step
def deliver(swarm: Swarm, row: Any) -> None:
    if not _is_whole(row, swarm.width):
        for d in span(0, swarm.dimensions):
            row[d] = swarm.borrowed[OUTPUT, d]


@step
def unpadded(swarm: Swarm, k: int, values: Lanes) -> Lanes:
    """The lanes from k of a row, with zeros past the last dimension."""
    return where(load(swarm.unpadded, k) > 0.0, values, 0.0)


def _is_whole(row: Any, width: int) -> bool:
    return isinstance(row, np.ndarray) and row.dtype == np.float64 and row.shape == (width,)


def _uncounted(row: Any) -> Row:
    """A whole row without its reference count, which the steps would raise and never lower."""
    return row


type_callable(_is_whole)(lambda context: lambda row, width: types.boolean)
type_callable(_uncounted)(lambda context: lambda row: ROW)


@lower_builtin(_is_whole, types.Any, types.int64)
def _lower_is_whole(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if signature.args[0] != ROW:
        return cgutils.false_bit
    shape = context.make_array(ROW)(context, builder, values[0]).shape
    return builder.icmp_signed("==", builder.extract_value(shape, 0), values[1])


@lower_builtin(_uncounted, types.Any)
def _lower_uncounted(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if signature.args[0] != ROW:  # never reached
        return context.get_constant_null(ROW)
    row = context.make_array(ROW)(context, builder, values[0])
    row.meminfo = row.meminfo.type(None)
    return row._getvalue()
