"""The Numba type of a range whose counter passes through empty assembly, to hide it from LLVM."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, register_model

_INDEX = ir.IntType(64)


class LoopType(types.SimpleIteratorType):
    """The type of an iterator over integers with a constant stride."""

    def __init__(self, stride: int) -> None:
        self.stride = stride
        super().__init__(f"loop({stride})", types.int64)


@register_model(LoopType)
class _LoopModel(models.StructModel):
    def __init__(self, manager: Any, kind: LoopType) -> None:
        members = [("next", types.EphemeralPointer(types.int64)), ("stop", types.int64)]
        super().__init__(manager, kind, members)


def emit_loop(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Generate an iterator from the arguments (stop) or (start, stop), as `range` takes them."""
    pairs = zip(values, signature.args, strict=True)
    ends = [_INDEX(0), *(context.cast(builder, value, kind, types.int64) for value, kind in pairs)]
    loop = context.make_helper(builder, signature.return_type)
    loop.next, loop.stop = cgutils.alloca_once_value(builder, ends[-2]), ends[-1]
    return loop._getvalue()


@lower_builtin("iternext", LoopType)
@iternext_impl(RefType.UNTRACKED)
def _lower_next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    loop = context.make_helper(builder, signature.args[0], values[0])
    index = builder.load(loop.next)
    is_valid = builder.icmp_signed("<", index, loop.stop)
    result.set_valid(is_valid)
    with builder.if_then(is_valid):
        result.yield_(index)
        following = builder.add(index, _INDEX(signature.args[0].stride))
        hidden = builder.asm(ir.FunctionType(_INDEX, [_INDEX]), "", "=r,0", [following], False)
        set.update(hidden.attributes, ("readnone", "nounwind", "willreturn"))
        # An index that is known not to be negative needs no wrap-around.
        hidden.set_metadata("range", builder.module.add_metadata([_INDEX(0), _INDEX(2**62)]))
        builder.store(hidden, loop.next)
