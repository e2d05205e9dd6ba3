"""Replacing calls and operators in a user's function, where Numba lacks or departs from NumPy's.

An `overload` of NumPy's own function would hold for the whole process, so a user's other compiled
code would work or fail by whether we had been imported first.
"""

import operator
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils, compiler_machinery, ir, ir_utils, lowering
from numba.extending import register_jitable

_DTYPES = {int: np.int64, float: np.float64, bool: np.bool_}
_NEGATIVE_POWER = (
    "compiled code cannot raise an integer to a negative power. "
    "Make the base a decimal number, as in 10.0 ** -k"
)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class SubstitutionPass(compiler_machinery.FunctionPass):
    """Asks `state.substitute` about each call, and gives `dtype=int` and its like NumPy's types.

    `substitute` gets the function, or the name of a method; whether that is a Generator's; the
    number of positional arguments, with a method's owner; and the keywords.
    """

    _name = "substitution"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for statement in list(block.find_insts(ir.Assign)):
                if getattr(statement.value, "op", None) == "call":
                    _replace(state, statement.value, _definer(state, block, statement))
        return True


def _definer(state: Any, block: Any, before: Any) -> Callable[[Any], Any]:
    def define(value: Any) -> Any:
        variable = block.scope.redefine("$substitute", before.loc)
        definition = ir.Global(value.__name__, value, before.loc)
        position = next(k for k, each in enumerate(block.body) if each is before)
        block.body.insert(position, ir.Assign(definition, variable, before.loc))
        state.func_ir._definitions[variable.name] = [definition]
        return variable

    return define


def _replace(state: Any, call: Any, define: Callable[[Any], Any]) -> None:
    called, owners = _constant(state, call.func), []
    definition = _definition(state, call.func)
    if called is None and getattr(definition, "op", None) == "getattr":
        called, owners = definition.attr, [definition.value]

    def as_dtype(variable: Any) -> Any:
        given = _constant(state, variable)
        known = isinstance(given, type) and given in _DTYPES
        return define(_DTYPES[given]) if known else variable

    call.kws = [(key, as_dtype(each) if key == "dtype" else each) for key, each in call.kws]
    if isinstance(called, str) and called == "astype":
        call.args = list(map(as_dtype, call.args))
    if call.vararg or called is None:
        return
    source = _definition(state, owners[0]) if owners else None
    of_generator = isinstance(source, ir.Arg) and state.args[source.index] == types.npy_rng
    arguments = [*owners, *call.args]
    if substitute := state.substitute(called, of_generator, len(arguments), dict(call.kws).keys()):
        if owners:
            _forget_lookup(state, definition)
        call.func, call.args = define(substitute), arguments


def _forget_lookup(state: Any, lookup: Any) -> None:
    """Numba must not look up a method that has been replaced, since it may not know it."""
    for block in state.func_ir.blocks.values():
        for statement in block.find_insts(ir.Assign):
            if statement.value is lookup:
                statement.value = ir.Const(None, lookup.loc)


def _definition(state: Any, variable: Any) -> Any:
    return ir_utils.guard(ir_utils.get_definition, state.func_ir, variable)


def _constant(state: Any, variable: Any) -> Any:
    """The global, or the attribute of a global module, that a variable holds. Else None."""
    definition = _definition(state, variable)
    if isinstance(definition, ir.Global | ir.FreeVar):
        return definition.value
    if getattr(definition, "op", None) == "getattr":
        owner = _constant(state, definition.value)
        return getattr(owner, definition.attr, None) if isinstance(owner, ModuleType) else None
    return None


class OperatorLower(lowering.Lower):
    """Numba makes `10 ** -k` zero, and in `x -= x[0]` it reads what it has just overwritten."""

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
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
