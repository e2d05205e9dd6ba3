"""Calling back into Python from compiled code."""

import ctypes
import math
import threading
from collections.abc import Callable, Iterator
from functools import partial
from itertools import repeat
from operator import attrgetter
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

_Callback = ctypes.CFUNCTYPE(ctypes.c_double)


class Callback:
    """A function's address for `call_back`, valid while this lives.

    What the function raises is passed to `fail`, and the call returns NaN. Left to ctypes, it would
    be printed, and the call would return an arbitrary number. `one_thread_address` is faster, and
    serves one thread at a time.
    """

    def __init__(
        self, function: Callable[[], float], fail: Callable[[BaseException], None]
    ) -> None:
        # After Ctrl-C in compiled code, Python raises on entering the next function, before any
        # `try` in it. So ctypes calls none: it resumes a generator that waits inside its `try`.
        per_thread = _PerThread(function, fail)
        generators = map(attrgetter("results"), repeat(per_thread))
        self._natives = (
            _Callback(partial(next, map(next, generators))),
            _Callback(partial(next, per_thread.results)),
        )
        self.address, self.one_thread_address = (
            ctypes.c_void_p.from_buffer(native).value or 0 for native in self._natives
        )


class _PerThread(threading.local):
    """A generator runs in one thread at a time, so each thread has its own."""

    def __init__(
        self, function: Callable[[], float], fail: Callable[[BaseException], None]
    ) -> None:
        self.results = _results(function, fail)
        next(self.results)


def _results(
    function: Callable[[], float], fail: Callable[[BaseException], None]
) -> Iterator[float]:
    while True:
        try:
            yield math.nan
            while True:
                yield function()
        except BaseException as error:
            inner = error.__traceback__ and error.__traceback__.tb_next
            if isinstance(error, GeneratorExit) and not inner:
                raise  # The generator is being closed: `function` did not raise this.
            # Without this frame, since `traceback.clear_frames` would close the generator.
            fail(error.with_traceback(inner))


def call_back(address: int) -> float:
    return _Callback(address)()


type_callable(call_back)(lambda context: lambda address: types.float64)


@lower_builtin(call_back, types.int64)
def _lower_call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = ir.FunctionType(ir.DoubleType(), [])
    return builder.call(builder.inttoptr(values[0], kind.as_pointer()), [])
