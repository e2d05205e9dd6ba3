"""A suite's function as compiled code sees it: stages that run in turn on one work array.

A stage is `stage(work, value, data) -> value`. It writes a vector into `work`, or adds to the value
so far. Stages are called through pointers, so each compiles once for all the functions that use it.
A stage with a long chain of dependent operations splits it over several loops, because a CPU
overlaps the iterations of a short loop only.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable

from functions.compiled.compiler import INTERPRETED, pointer, step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.maths import reduce_sum
from functions.compiled.numba_internals.arrays import emit_data_pointer
from functions.compiled.numba_internals.dispatchers import emit_call
from functions.compiled.numba_internals.struct_type import emit_field
from functions.compiled.simd import SIMD_WIDTH, Vector, broadcast, fma, load, store
from functions.compiled.structs import Integers, Row, Struct
from functions.engine.instance import ROW, Instance

Formula = Callable[[Row, float, Any], float]

BAND = 2 * SIMD_WIDTH
"""How many rows of a matrix a rotation multiplies at a time."""
COLUMNS = 4
"""How many columns of a matrix a rotation multiplies at a time."""


class Stage(Struct):
    """A stage's code and constants. Compiled code never writes to it, so trials can share one."""

    code: int
    """The address of a compiled function of `_ARGUMENTS`."""
    source: int
    """Where in `work` the vector starts that the stage reads."""
    target: int
    """Where it writes its vector or, if it makes none, what it passes between its loops."""
    length: int
    index: Row
    """1, 2, ..., length, and 0 in the padding."""
    scale: Row
    """Multiplies what is read. Its padding is 0, which hides whatever follows the vector."""
    weights: Row
    matrix: Row
    """In the order in which the stage reads it."""
    factor: float
    offset: float

    _formula: Formula

    def use(self, formula: Formula) -> None:
        self._formula = formula
        if not INTERPRETED:
            self.code = pointer(formula, *_ARGUMENTS)


_ARGUMENTS = (types.CPointer(types.float64), types.float64, Stage.numba_type)


class StagedInstance(Instance):
    """An objective made of stages. `scratch` is the work array; it starts with x and x - offset."""

    optimum: float
    stages: Integers
    """Their addresses."""

    _stages: list[Stage]


@step
def read(work: Row, stage: Stage, k: int) -> Vector:
    """The SIMD vector at offset k of the stage's input, scaled."""
    return load(work, stage.source + k) * load(stage.scale, k)


def _run(instance: StagedInstance, number: int, work: Row, value: float) -> float:
    stage = instance._stages[number]
    return stage._formula(work, value, stage)


type_callable(_run)(lambda context: lambda instance, number, work, value: types.float64)


@lower_builtin(_run, StagedInstance.numba_type, types.int64, ROW, types.float64)
def _lower_run(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    instance, number, work, value = arguments
    stages = emit_field(context, builder, StagedInstance.numba_type, instance, "stages")
    addresses = emit_data_pointer(context, builder, types.int64[::1], stages)
    stage = builder.inttoptr(builder.load(builder.gep(addresses, [number])), instance.type)
    address = emit_field(context, builder, Stage.numba_type, stage, "code")
    data = emit_data_pointer(context, builder, ROW, work)
    return emit_call(context, builder, address, _ARGUMENTS, (data, value, stage))


def run_stages(x: Row, instance: StagedInstance) -> float:
    """The last stage's value plus the optimum; NaN unless x is finite."""
    work, offset, width, zeros = instance.scratch, instance.offset, instance.width, broadcast(0.0)
    for k in chunks(width):
        z = load(x, k)
        store(work, k, z)
        store(work, width + k, z - load(offset, k))
        zeros = fma(z, 0.0, zeros)
    optimum, value = instance.optimum + reduce_sum(zeros), 0.0
    for number in fast_range(0, len(instance.stages)):
        value = _run(instance, number, work, value)
    return value + optimum
