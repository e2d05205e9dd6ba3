"""SIMD vectors of eight numbers: NumPy arrays in Python, and LLVM vectors when compiled.

The width is fixed, and LLVM splits a vector into whatever registers the CPU has. So every CPU does
the same operations in the same order, and results are bitwise identical. Vectors support the
arithmetic, comparison and bit operators, with each other and with scalars.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from functions.compiled.numba_internals.vector_type import (
    BITS,
    FLOATS,
    I32,
    MASK,
    SIMD_WIDTH,
    define_operator,
    emit_shuffle,
    llvm_vector,
    primitive,
)

Vector = Any


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [value.type for value in values])
        function = builder.module.declare_intrinsic(f"llvm.{name}.v8f64", fnty=kind)
        return builder.call(function, values)

    return emit


_B = ir.IRBuilder
for _name, _emitters in {
    "add": {FLOATS: _B.fadd, BITS: _B.add},
    "sub": {FLOATS: _B.fsub},
    "mul": {FLOATS: _B.fmul},
    "truediv": {FLOATS: _B.fdiv},
    "and": {BITS: _B.and_, MASK: _B.and_},
    "or": {BITS: _B.or_, MASK: _B.or_},
    "xor": {BITS: _B.xor},
    "lshift": {BITS: _B.shl},
    "rshift": {BITS: _B.lshr},
}.items():
    define_operator(getattr(operator, f"__{_name}__"), _emitters)
    define_operator(getattr(operator, f"__i{_name}__"), _emitters)
for _name, _sign in {"lt": "<", "gt": ">", "ge": ">=", "eq": "=="}.items():
    define_operator(
        getattr(operator, _name),
        {FLOATS: lambda builder, a, b, sign=_sign: builder.fcmp_ordered(sign, a, b)},
        MASK,
    )


def _at(builder: Any, data: Any, start: Any, element: Any = None) -> Any:
    vector = llvm_vector(element or data.type.pointee)
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


def _load(builder: Any, data: Any, start: Any) -> Any:
    return builder.load(_at(builder, data, start), align=4)


def _store(builder: Any, data: Any, start: Any, value: Any) -> None:
    builder.store(value, _at(builder, data, start, value.type.element), align=4)


_DOUBLES = llvm_vector(ir.DoubleType())
_ARRAY_AND_INDEX = ((types.Array, types.CPointer), types.Integer)


@primitive(FLOATS, _load, *_ARRAY_AND_INDEX)
def load(row: Any, start: int) -> Vector:
    return row[start : start + SIMD_WIDTH].copy()


@primitive(types.none, _store, *_ARRAY_AND_INDEX, FLOATS)
def store(row: Any, start: int, value: Vector) -> None:
    row[start : start + SIMD_WIDTH] = value


@primitive(BITS, _load, *_ARRAY_AND_INDEX)
def load_bits(row: Any, start: int) -> Vector:
    return load(row, start)


@primitive(types.none, _store, *_ARRAY_AND_INDEX, BITS)
def store_bits(row: Any, start: int, bits: Vector) -> None:
    """Store 512 bits: 8 elements of a 64-bit array, or 16 of a 32-bit one."""
    row[start:].view(np.uint64)[:SIMD_WIDTH] = bits


@primitive(FLOATS, lambda b, *place: b.sitofp(_load(b, *place), _DOUBLES), *_ARRAY_AND_INDEX)
def load_integers(row: Any, start: int) -> Vector:
    """Eight 32-bit integers, as floats."""
    return row[start : start + SIMD_WIDTH].astype(np.float64)


@primitive(
    types.none,
    lambda b, r, k, v: _store(b, r, k, b.fptosi(v, llvm_vector(I32))),
    *_ARRAY_AND_INDEX,
    FLOATS,
)
def store_integers(row: Any, start: int, value: Vector) -> None:
    store(row, start, value)


@primitive(FLOATS, lambda builder, value: value, FLOATS)
def broadcast(value: float) -> Vector:
    return np.full(SIMD_WIDTH, value, np.float64)


@primitive(FLOATS, lambda b, v: b.fadd(v, _DOUBLES([float(k) for k in range(SIMD_WIDTH)])), FLOATS)
def count_from(start: float) -> Vector:
    return start + np.arange(SIMD_WIDTH, dtype=np.float64)


@primitive(types.float64, _B.extract_element, FLOATS, types.Integer)
def extract(value: Vector, index: int) -> float:
    return value[index]


@primitive(FLOATS, _B.select, MASK, FLOATS, FLOATS)
def where(mask: Vector, yes: Vector, no: Vector) -> Vector:
    return np.where(mask, yes, no)


def _all(builder: Any, mask: Any) -> Any:
    byte = ir.IntType(SIMD_WIDTH)
    return builder.icmp_unsigned("==", builder.bitcast(mask, byte), byte(2**SIMD_WIDTH - 1))


@primitive(types.boolean, _all, MASK)
def all_true(mask: Vector) -> bool:
    return bool(mask.all())


def _exact_fma(a: float, b: float, c: float) -> float:
    try:
        (an, ad), (bn, bd), (cn, cd) = (float(x).as_integer_ratio() for x in (a, b, c))
        numerator = an * bn * cd + cn * ad * bd
        return numerator / (ad * bd * cd) if numerator else a * b + c
    except (OverflowError, ValueError):
        return c if math.isinf(c) and math.isfinite(a) and math.isfinite(b) else a * b + c


@primitive(FLOATS, _llvm("fma"), FLOATS, FLOATS, FLOATS)
def fma(a: Vector, b: Vector, c: Vector) -> Vector:
    """a * b + c with one rounding."""
    return np.array([_exact_fma(*three) for three in np.broadcast(a, b, broadcast(0.0) + c)])


@primitive(FLOATS, _B.fneg, FLOATS)
def negative(value: Vector) -> Vector:
    return -value


@primitive(FLOATS, _llvm("fabs"), FLOATS)
def absolute(value: Vector) -> Vector:
    return np.abs(value)


@primitive(FLOATS, _llvm("sqrt"), FLOATS)
def sqrt(value: Vector) -> Vector:
    return np.sqrt(value)


@primitive(FLOATS, _llvm("rint"), FLOATS)
def rint(value: Vector) -> Vector:
    return np.rint(value)


@primitive(FLOATS, _llvm("floor"), FLOATS)
def floor(value: Vector) -> Vector:
    return np.floor(value)


@primitive(BITS, lambda builder, v: builder.bitcast(v, llvm_vector(ir.IntType(64))), FLOATS)
def to_bits(value: Vector) -> Vector:
    return value.view(np.uint64)


@primitive(FLOATS, lambda builder, bits: builder.bitcast(bits, _DOUBLES), BITS)
def from_bits(bits: Vector) -> Vector:
    return bits.view(np.float64)


@primitive(FLOATS, lambda b, x, y: emit_shuffle(b, x, y, range(7, 15)), FLOATS, FLOATS)
def preceding(earlier: Vector, value: Vector) -> Vector:
    """`value` shifted up by one element, with the last element of `earlier` shifted in."""
    return np.concatenate([earlier[-1:], value[:-1]])


def _swapper(distance: int) -> Callable[[Vector], Vector]:
    order = [k ^ distance for k in range(SIMD_WIDTH)]

    @primitive(FLOATS, lambda builder, v: emit_shuffle(builder, v, v, order), FLOATS)
    def swap(value: Vector) -> Vector:
        return value[order]

    return swap


swap_halves, swap_pairs, swap_adjacent = _swapper(4), _swapper(2), _swapper(1)
