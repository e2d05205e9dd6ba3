"""Operators that mean what they do in Python, for functions whose global `__like_python__` is true.

An algorithm with steps keeps Numba's meaning, on which its stored results rest.
"""

import operator
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils, lowering
from numba.extending import register_jitable

_NEGATIVE_POWER = (
    "compiled code cannot raise an integer to a negative power. "
    "Make the base a decimal number, as in 10.0 ** -k"
)


class OperatorLower(lowering.Lower):
    """Numba makes `10 ** -k` zero, and in `x -= x[0]` it reads what it has just overwritten."""

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        if not self.func_ir.func_id.func.__globals__.get("__like_python__"):
            return super().lower_binop(resty, expr, op)
        operands = expr.lhs, expr.rhs
        kinds = [self.typeof(each.name) for each in operands]
        if expr.op == "inplace_binop" and all(isinstance(each, types.Array) for each in kinds):
            return self._update_array(resty, expr, op, kinds)
        is_power = op in (operator.pow, operator.ipow)
        if is_power and all(isinstance(each, types.Integer) for each in kinds):
            self._refuse_fraction(*self._load(operands, [types.int64] * 2))
        return super().lower_binop(resty, expr, op)

    def _load(self, variables: Any, kinds: Any) -> list[Any]:
        return [
            self.context.cast(self.builder, self.loadvar(each.name), self.typeof(each.name), kind)
            for each, kind in zip(variables, kinds, strict=True)
        ]

    def _refuse_fraction(self, base: Any, exponent: Any) -> None:
        builder, integer = self.builder, base.type
        is_negative = builder.icmp_signed("<", exponent, integer(0))
        not_unit = builder.and_(*(builder.icmp_signed("!=", base, integer(k)) for k in (1, -1)))
        with cgutils.if_unlikely(builder, builder.and_(is_negative, not_unit)):
            self.call_conv.return_user_exc(builder, ValueError, (_NEGATIVE_POWER,))

    def _update_array(self, resty: Any, expr: Any, op: Any, kinds: Any) -> Any:
        context, builder = self.context, self.builder
        target, source = self._load((expr.lhs, expr.rhs), kinds)
        unshared = _unshared_by_column if kinds[1].layout == "F" else _unshared
        source = context.compile_internal(builder, unshared, kinds[1](*kinds), (target, source))
        function = context.typing_context.resolve_value_type(op)
        signature = function.get_call_type(context.typing_context, tuple(kinds), {})
        result = context.get_function(function, signature)(builder, (target, source))
        self.decref(kinds[1], source)
        return context.cast(builder, result, signature.return_type, resty)


def _unshared(target: Any, source: Any) -> Any:
    return source.copy() if _may_overlap(target, source) else source


def _unshared_by_column(target: Any, source: Any) -> Any:
    return source.T.copy().T if _may_overlap(target, source) else source


@register_jitable
def _may_overlap(a: Any, b: Any) -> bool:
    (a_start, a_end), (b_start, b_end) = _extent(a), _extent(b)
    return a_start < b_end and b_start < a_end


@register_jitable
def _extent(array: Any) -> tuple[Any, Any]:
    """The address of its first byte, and of the one after its last."""
    start = end = np.int64(array.ctypes.data)
    for axis in range(array.ndim):
        reach = (*array.strides, 0)[axis] * ((*array.shape, 0)[axis] - 1)  # There may be no axis.
        start, end = start + min(reach, 0), end + max(reach, 0)
    return start, end + array.itemsize
