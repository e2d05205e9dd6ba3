"""Numba's compiler pipeline, without the passes and imports that our code does not need."""

import contextlib
import gc
import sys
from collections.abc import Iterator
from functools import cache
from types import CodeType
from typing import Any

from llvmlite import binding
from numba.core import (
    compiler,
    compiler_machinery,
    lowering,
    registry,
    typed_passes,
    untyped_passes,
)

HAS_AVX512 = bool(binding.get_host_cpu_features().get("avx512f"))

_UNUSED_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
)
"""For a function that holds no `with`, and no other function or comprehension."""


class KernelCompiler(compiler.CompilerBase):
    """The nopython pipeline, trimmed for speed. Subclasses may replace its lowering pass."""

    lowering: Any = typed_passes.NativeLowering

    def __init__(self, *arguments: Any) -> None:
        _load_compiler()
        super().__init__(*arguments)

    def compile_extra(self, function: Any) -> Any:
        with _gc_disabled():
            return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        pipeline: Any = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        unused: tuple[Any, ...] = ()
        if _is_flat(self.state.func_id):
            unused = _UNUSED_PASSES
            if not self.state.flags.nrt:  # with no runtime there are no array expressions to fuse
                unused += (typed_passes.NopythonRewrites,)
            # Lifetimes are found again before lowering; only the passes left out want them sooner.
            pipeline._ENFORCING = False
        pipeline.passes = [
            (self.lowering if each is typed_passes.NativeLowering else each, text)
            for each, text in pipeline.passes
            if each not in unused
        ]
        pipeline.finalize()
        return [pipeline]


def _is_flat(identity: Any) -> bool:
    code = identity.code
    nests = any(isinstance(constant, CodeType) for constant in code.co_consts)
    return not (nests or code.co_exceptiontable or identity.is_generator)


@contextlib.contextmanager
def _gc_disabled() -> Iterator[None]:
    """The compiler makes millions of objects, and the collector would walk them over and over."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@cache
def _load_compiler() -> None:
    with _gc_disabled():
        _import_array_maths()
        registry.cpu_target.target_context.refresh()


def _import_array_maths() -> None:
    """Numba imports all of scipy.linalg here, only to learn that SciPy is installed."""
    if "numba.np.arraymath" not in sys.modules:
        linalg: Any = __import__("numba.np.linalg", fromlist=["ensure_blas"])
        check, linalg.ensure_blas = linalg.ensure_blas, lambda: None
        try:
            __import__("numba.np.arraymath")
        finally:
            linalg.ensure_blas = check


class _NoAvxLower(lowering.Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        # llvmlite's own `add` refuses attributes that it does not know.
        set.add(self.function.attributes, '"target-features"="-avx"')


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _NoAvxPass(typed_passes.NativeLowering):
    _name = "no_avx_lowering"
    lowering_class = _NoAvxLower


class NoAvxCompiler(KernelCompiler):
    """A pipeline that keeps to 128-bit instructions, for code that calls back into Python.

    Wide vector instructions lower the clock of some Intel CPUs by a quarter, for far longer than
    one evaluation. Around a Python objective that costs more than they save. Results do not change.
    """

    lowering = _NoAvxPass
