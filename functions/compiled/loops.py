"""Loops and branches with hints for LLVM's optimizer. In Python they are the plain constructs.

Our loops are short: a row of 30 numbers takes four iterations. LLVM would unroll them, and the
set-up for that costs more than the work, so these ranges hide their counter from it.
"""

from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from functions.compiled.numba_internals.loop_type import LoopType, emit_loop
from functions.compiled.simd import SIMD_WIDTH


def chunks(length: int) -> Iterable[int]:
    """0, 8, 16, ... below `length`, which must be positive."""
    return range(0, length, SIMD_WIDTH)


def fast_range(start: int, stop: int) -> Iterable[int]:
    """`range(start, stop)` for start >= 0, never unrolled."""
    return range(start, stop)


def select(condition: bool, yes: int, no: int) -> int:
    """`yes if condition else no` without a branch, for an unpredictable condition."""
    return yes if condition else no


def unlikely(condition: bool) -> bool:
    """The condition, with a hint that it is usually false."""
    return condition


type_callable(chunks)(lambda context: lambda length: LoopType(SIMD_WIDTH))
type_callable(fast_range)(lambda context: lambda start, stop: LoopType(1))
type_callable(unlikely)(lambda context: lambda condition: types.boolean)
type_callable(select)(lambda context: lambda condition, yes, no: yes if yes == no else None)


@lower_builtin(chunks, types.int64)
def _lower_chunks(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.assume(builder.icmp_signed(">", values[0], ir.IntType(64)(0)))
    return emit_loop(context, builder, signature, values)


lower_builtin(fast_range, types.Integer, types.Integer)(emit_loop)


@lower_builtin(select, types.boolean, types.Integer, types.Integer)
def _lower_select(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    chosen = builder.select(*values)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


@lower_builtin(unlikely, types.boolean)
def _lower_unlikely(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    bit = ir.IntType(1)
    kind = ir.FunctionType(bit, [bit, bit])
    expect = builder.module.declare_intrinsic("llvm.expect.i1", fnty=kind)
    return builder.call(expect, [values[0], bit(0)])
