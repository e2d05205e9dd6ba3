"""The Numba type of a SIMD vector, and the means to declare functions and operators on it."""

from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from functions.compiled.numba_internals.arrays import emit_data_pointer

F = TypeVar("F", bound=Callable[..., Any])

SIMD_WIDTH = 8


class VectorType(types.Type):
    """The type of `SIMD_WIDTH` floats, unsigned integers or booleans."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"vector({element})")


FLOATS, BITS, MASK = map(VectorType, (types.float64, types.uint64, types.boolean))
I32 = ir.IntType(32)


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, llvm_vector(element))


def llvm_vector(element: Any) -> Any:
    return ir.VectorType(element, SIMD_WIDTH)


def emit_shuffle(builder: Any, a: Any, b: Any, order: Any) -> Any:
    return builder.shuffle_vector(a, b, llvm_vector(I32)(list(order)))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, wanted: VectorType) -> Any:
    if isinstance(kind, VectorType):
        return value
    value = context.cast(builder, value, kind, wanted.element)
    first = builder.insert_element(llvm_vector(value.type)(ir.Undefined), value, I32(0))
    return emit_shuffle(builder, first, first, [0] * SIMD_WIDTH)


def primitive(result: Any, emit: Callable[..., Any], *operands: Any) -> Callable[[F], F]:
    """A decorator that compiles calls to `emit`. Scalars are broadcast to vector operands."""

    def fits(kind: Any, wanted: Any) -> bool:
        if isinstance(wanted, VectorType):
            return kind == wanted or isinstance(kind, types.Number)
        return isinstance(kind, wanted)

    def typer(*kinds: Any) -> Any:
        return result if all(map(fits, kinds, operands)) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        converted = []
        for value, kind, wanted in zip(values, signature.args, operands, strict=True):
            if isinstance(wanted, VectorType):
                value = _as_vector(context, builder, value, kind, wanted)
            elif isinstance(kind, types.Array):
                value = emit_data_pointer(context, builder, kind, value)
            converted.append(value)
        return emit(builder, *converted) or context.get_dummy_value()

    def register(function: F) -> F:
        fixed: list[Any] = [
            lambda a: typer(a),
            lambda a, b: typer(a, b),
            lambda a, b, c: typer(a, b, c),
        ]
        type_callable(function)(lambda context: fixed[len(operands) - 1])
        lower_builtin(function, *[types.Any] * len(operands))(lower)
        return function

    return register


def define_operator(symbol: Any, emitters: dict[VectorType, Any], result: Any = None) -> None:
    """Compile a binary operator to the emitter for its operands' vector type."""

    def vector_among(a: Any, b: Any) -> Any:
        kind = a if a in emitters else b
        fit = all(k == kind or isinstance(k, types.Number) for k in (a, b))
        return kind if kind in emitters and fit else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = vector_among(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        return emitters[kind](builder, *(_as_vector(context, builder, *p, kind) for p in pairs))

    type_callable(symbol)(
        lambda context: lambda a, b: (kind := vector_among(a, b)) and (result or kind)
    )
    for pair in (VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType):
        lower_builtin(symbol, *pair)(lower)
