"""Variants of Numba's compiler pipeline that change how a function is lowered to LLVM IR."""

from typing import Any

from llvmlite import binding
from numba.core import compiler, compiler_machinery, lowering, typed_passes

HAS_AVX512 = bool(binding.get_host_cpu_features().get("avx512f"))


class NopythonCompiler(compiler.CompilerBase):
    """Numba's nopython pipeline, with a lowering pass that subclasses may replace."""

    lowering: Any = typed_passes.NativeLowering
    additions: tuple[tuple[Any, Any], ...] = ()
    """Further passes, each with the one that it follows."""

    def define_pipelines(self) -> list[Any]:
        pipeline: Any = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (self.lowering if each is typed_passes.NativeLowering else each, text)
            for each, text in pipeline.passes
        ]
        for added, after in self.additions:
            pipeline.add_pass_after(added, after)
        pipeline.finalize()
        return [pipeline]


class _NoAvxLower(lowering.Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        # llvmlite's own `add` refuses attributes that it does not know.
        set.add(self.function.attributes, '"target-features"="-avx"')


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _NoAvxPass(typed_passes.NativeLowering):
    _name = "no_avx_lowering"
    lowering_class = _NoAvxLower


class NoAvxCompiler(NopythonCompiler):
    """A pipeline that keeps to 128-bit instructions, for code that calls back into Python.

    Wide vector instructions lower the clock of some Intel CPUs by a quarter, for far longer than
    one evaluation. Around a Python objective that costs more than they save. Results do not change.
    """

    lowering = _NoAvxPass
