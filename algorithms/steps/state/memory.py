"""An algorithm's working arrays. They last as long as the trial, so they need no reference counts.

Each allocation begins with the address of the one before it, and the swarm holds the last.
"""

import ctypes
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.structs import Integers, Row, Table

MAX_ELEMENTS = 2**30
_ALIGNMENT = 64
_calloc = types.ExternalFunction("PyMem_RawCalloc", types.intp(types.intp, types.intp))
_free = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyMem_RawFree", ctypes.pythonapi))

Shape = int | tuple[int, ...]


@step
def new_row(swarm: Swarm) -> Row:
    """Zeros, shaped like a position."""
    return _zeros(swarm, swarm.width, np.float64)


@step
def new_table(swarm: Swarm, rows: int) -> Table:
    """A table of zeros with this many rows, each shaped like a position."""
    return _zeros(swarm, (rows, swarm.width), np.float64)


@step
def new_numbers(swarm: Swarm, shape: Shape) -> Row:
    """Zeros, in a shape such as `swarm.size` or `(swarm.size, 3)`."""
    return _zeros(swarm, shape, np.float64)


@step
def new_integers(swarm: Swarm, shape: Shape) -> Integers:
    """Integer zeros, in a shape such as `swarm.size` or `(swarm.size, 3)`."""
    return _zeros(swarm, shape, np.int64)


def release(swarm: Swarm) -> None:
    while address := swarm.allocation:
        swarm.allocation = ctypes.c_ssize_t.from_address(address).value
        _free(address)


def _zeros(swarm: Swarm, shape: Shape, dtype: Any) -> Any:
    _elements(swarm, shape if isinstance(shape, tuple) else (shape,))
    return np.zeros(shape, dtype)


@overload(_zeros, strict=False)
def _compile_zeros(swarm: Any, shape: Any, dtype: Any) -> Any:
    if isinstance(shape, types.Integer):
        return lambda swarm, shape, dtype: numba.carray(_allocate(swarm, (shape,)), shape, dtype)
    return lambda swarm, shape, dtype: numba.carray(_allocate(swarm, shape), shape, dtype)


@step
def _elements(swarm: Swarm, shape: tuple[int, ...]) -> int:
    if swarm.iteration:
        raise RuntimeError("working arrays last for the trial: make them before next_iteration")
    count = 1.0
    for length in shape:
        count *= length
        if length < 0 or count > MAX_ELEMENTS:
            raise ValueError("a working array holds from 0 to 2**30 numbers")
    return int(count)


@step
def _allocate(swarm: Swarm, shape: tuple[int, ...]) -> Any:
    address = _calloc(8 * _elements(swarm, shape) + _ALIGNMENT, 1)  # type: ignore[call-overload]
    if not address:
        raise MemoryError("there is not enough memory for this working array")
    _write(address, swarm.allocation)  # type: ignore[call-arg]
    swarm.allocation = address
    return _pointer(address + _ALIGNMENT - address % _ALIGNMENT)


@intrinsic
def _pointer(typing: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(types.voidptr))

    return types.voidptr(types.intp), emit


@intrinsic
def _write(typing: Any, address: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[1], builder.inttoptr(values[0], values[1].type.as_pointer()))

    return types.none(types.intp, types.intp), emit
