"""Access to the parts of a compiled NumPy array: its data, its shape and its reference count."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable
from numba.np.arrayobj import populate_array

ROW = types.float64[::1]
STACK_ROW = 256


def emit_data_pointer(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return context.make_array(kind)(context, builder, array).data


def is_row(row: Any, width: int) -> bool:
    """Whether this is a contiguous float64 array of that length."""
    return isinstance(row, np.ndarray) and row.dtype == np.float64 and row.shape == (width,)


def borrow(row: Any) -> Any:
    """The row without its reference count, which our code would increment and never decrement."""
    return row


def stack_row(length: int) -> Any:
    """A row of at most `STACK_ROW` unset numbers, which lasts until its function returns."""
    return np.empty(length)


type_callable(stack_row)(lambda context: lambda length: ROW)
type_callable(is_row)(lambda context: lambda row, width: types.boolean)
type_callable(borrow)(lambda context: lambda row: ROW)


@lower_builtin(is_row, types.Any, types.int64)
def _lower_is_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if signature.args[0] != ROW:
        return cgutils.false_bit
    shape = context.make_array(ROW)(context, builder, values[0]).shape
    return builder.icmp_signed("==", builder.extract_value(shape, 0), values[1])


@lower_builtin(stack_row, types.int64)
def _lower_stack_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    row, item = context.make_array(ROW)(context, builder), values[0].type(8)
    data = cgutils.alloca_once(builder, context.get_data_type(ROW.dtype), STACK_ROW)
    populate_array(row, data, values, [item], item, meminfo=None)
    return row._getvalue()


@lower_builtin(borrow, types.Any)
def _lower_borrow(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if signature.args[0] != ROW:  # never reached
        return context.get_constant_null(ROW)
    row = context.make_array(ROW)(context, builder, values[0])
    row.meminfo = row.meminfo.type(None)
    return row._getvalue()
