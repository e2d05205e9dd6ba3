"""Lowering a user's function so that its errors know their source line.

Numba's run-time errors carry no location. Here every error exit first stores its line, and the
index of its file in the function's global `__files__`, in one word of memory.
"""

import ctypes
from typing import Any

from llvmlite import binding, ir
from numba.core import ir as numba_ir
from numba.core import lowering

_SYMBOL, _WORD = "pso_sweep_error_location", ir.IntType(64)
_location = ctypes.c_int64()
binding.add_symbol(_SYMBOL, ctypes.addressof(_location))


def take_location() -> tuple[int, int] | None:
    """The file index and the line of the innermost error since the last call, if any."""
    word, _location.value = _location.value, 0
    return divmod(word, 2**32) if word else None


class LocatingLower(lowering.Lower):
    """Gives a line to each error that a statement raises, when it is lowered or when it runs."""

    error_exits: list[Any]
    """The blocks through which the latest statement leaves the function if it raises."""

    def lower_inst(self, inst: Any) -> None:
        first, known = self.builder.block, len(self.function.blocks)
        try:
            super().lower_inst(inst)
        except Exception as error:
            vars(error)["loc"] = inst.loc
            raise
        ordinary = isinstance(inst, numba_ir.Return) or self.generator_info
        blocks = [] if ordinary else [first, *self.function.blocks[known:]]
        self.error_exits = [block for block in blocks if isinstance(block.terminator, ir.Ret)]
        files = self.func_ir.func_id.func.__globals__.get("__files__", ())
        for block in self.error_exits if inst.loc.filename in files else ():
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
