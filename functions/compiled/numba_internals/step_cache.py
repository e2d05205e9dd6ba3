"""Compiling an inlined helper (a step) only as far as LLVM IR, and caching that IR on disk.

Numba would optimize each step and generate machine code for it, and again in every caller. A step
only ever runs inlined, so that work is left to the outermost function, the kernel.
"""

from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler, runtime

from functions.compiled.numba_internals.disk_cache import CacheFile
from functions.compiled.numba_internals.pipelines import NopythonCompiler
from functions.compiled.source_hash import function_key


class _IrOnlyLibrary(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only shrink the IR: Numba keeps all values in memory, and each caller gets a copy."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = binding.create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_instruction_combine_pass()
                passes.add_simplify_cfg_pass()
                passes.run(function, self._codegen._pass_builder())

    def add_linking_library(self, library: Any) -> None:
        if library is not runtime.rtsys.library:  # which the kernel links
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # Numba stores the address of a function's environment in a variable, which must exist.
        variables = binding.parse_assembly(
            "\n".join(
                str(variable)
                for variable in self._final_module.global_variables
                if variable.name.startswith("_ZN08NumbaEnv")
            )
        )
        variables.triple = self._final_module.triple
        self._codegen._add_module(variables)
        self._finalize_dynamic_globals()
        self._finalized = True


class StepCompiler(NopythonCompiler):
    """A pipeline that loads a function's IR from the cache, or generates and saves it."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _IrOnlyLibrary(state.targetctx.codegen(), function.__qualname__)
        if not (key := function_key(function, state.args)):
            return super().compile_extra(function)
        request = (state.args, state.return_type, state.flags.get_mangle_string())
        entry = CacheFile(function.__name__, ("step", key, request))
        with entry.locked():
            if saved := entry.load():
                return self._rebuild(*saved)
            result = super().compile_extra(function)
            if not result.library.has_dynamic_globals:
                entry.save(_reduce(result))
            return result

    def _rebuild(
        self, bitcode: bytes, descriptor: Any, signature: Any, environment: Any, others: list[Any]
    ) -> Any:
        context, library = self.state.targetctx, self.state.library
        library._final_module = binding.parse_bitcode(bitcode)
        library._finalize_final_module()
        entry_point = context.get_executable(library, descriptor, environment)
        context.insert_user_function(entry_point, descriptor, [library])
        for other in others:
            library.codegen.set_env(other.env_name, other)
        return compiler.compile_result(
            typing_context=self.state.typingctx,
            target_context=context,
            entry_point=entry_point,
            library=library,
            signature=signature,
            objectmode=False,
            lifted=(),
            fndesc=descriptor,
            environment=environment,
            referenced_envs=others,
            metadata={},
            reload_init=[],
        )


def _reduce(result: Any) -> tuple[Any, ...]:
    module, descriptor = result.library._final_module.clone(), result.fndesc
    # Numba tells its closures apart by a count, which means nothing in another process.
    for function in module.functions:
        inner = function.name.startswith("_ZN") and function.name != descriptor.mangled_name
        if inner and not function.is_declaration:
            function.linkage = "internal"
    descriptor.typemap = descriptor.calltypes = None
    others = result._find_referenced_environments()
    return module.as_bitcode(), descriptor, result.signature, result.environment, others
