"""A compiler pipeline whose errors know their source line, at compile time and at run time.

Numba's run-time errors carry no location. Here every error exit first stores its line, and the
index of its file in the function's global `__files__`, in one word of memory.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import binding, ir
from numba.core import compiler_machinery, errors, lowering, typed_passes
from numba.core import ir as numba_ir

from functions.compiled.numba_internals.pipelines import NopythonCompiler

_SYMBOL, _WORD = "pso_sweep_error_location", ir.IntType(64)
_location = ctypes.c_int64()
binding.add_symbol(_SYMBOL, ctypes.addressof(_location))


def take_location() -> tuple[int, int] | None:
    """The file index and the line of the innermost error since the last call, if any."""
    word, _location.value = _location.value, 0
    return divmod(word, 2**32) if word else None


class _LocatingLower(lowering.Lower):
    def lower_inst(self, inst: Any) -> None:
        first, known = self.builder.block, len(self.function.blocks)
        super().lower_inst(inst)
        files = self.func_ir.func_id.func.__globals__.get("__files__", ())
        if (
            isinstance(inst, numba_ir.Return)
            or self.generator_info
            or inst.loc.filename not in files
        ):
            return
        for block in [first, *self.function.blocks[known:]]:
            if isinstance(block.terminator, ir.Ret):
                self._store_location(block, files.index(inst.loc.filename) * 2**32 + inst.loc.line)

    def _store_location(self, block: Any, word: int) -> None:
        location = self.module.globals.get(_SYMBOL) or ir.GlobalVariable(
            self.module, _WORD, _SYMBOL
        )
        builder = ir.IRBuilder(block)
        builder.position_before(block.terminator)
        inner = builder.load(location)
        unset = builder.icmp_signed("==", inner, _WORD(0))
        builder.store(builder.select(unset, _WORD(word), inner), location)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _LocatingPass(typed_passes.NativeLowering):
    _name = "locating_lowering"
    lowering_class = _LocatingLower


@cache
def locating_compiler(explain: Callable[..., Exception]) -> type:
    """A pipeline class that raises `explain(error, function)` in place of a compile error."""

    class LocatingCompiler(NopythonCompiler):
        lowering = _LocatingPass

        def compile_extra(self, func: Any) -> Any:
            try:
                return super().compile_extra(func)
            except errors.ForceLiteralArg:
                raise
            except Exception as error:
                raise explain(error, func) from None

    return LocatingCompiler
