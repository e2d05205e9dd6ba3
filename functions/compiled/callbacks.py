"""Calling back into Python from compiled code."""

import ctypes
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

_Callback = ctypes.CFUNCTYPE(ctypes.c_double)


class Callback:
    """A function's address for `call_back`, valid while this lives. It must not raise."""

    def __init__(self, function: Callable[[], float]) -> None:
        self._native = _Callback(function)
        self.address = ctypes.c_void_p.from_buffer(self._native).value or 0


def call_back(address: int) -> float:
    return _Callback(address)()


type_callable(call_back)(lambda context: lambda address: types.float64)


@lower_builtin(call_back, types.int64)
def _lower_call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = ir.FunctionType(ir.DoubleType(), [])
    return builder.call(builder.inttoptr(values[0], kind.as_pointer()), [])
