"""A compiler pass that replaces calls in a user's function, to supply what Numba lacks of NumPy.

An `overload` of NumPy's own function would hold for the whole process, so a user's other compiled
code would work or fail by whether we had been imported first.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core import compiler_machinery, ir, ir_utils

_DTYPES = {int: np.int64, float: np.float64, bool: np.bool_}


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
