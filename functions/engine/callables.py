"""A user's function, plain Python or compiled by Numba, behind the same pointer as ours."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numba
from numba import types
from numba.core.errors import TypingError
from numba.extending import is_jitted, overload

from functions.compiled.blocks import Row
from functions.compiled.callbacks import Callback, call_back
from functions.compiled.compiler import entry_point, step
from functions.compiled.lanes import load, store
from functions.compiled.loops import chunks
from functions.engine.instance import ROW, Instance
from functions.engine.stop_flag import HALTED
from functions.engine.values import not_a_number, real_number, refuse_if_for_a_swarm
from functions.introspection import keywords_of
from functions.parameters import Params


class Reading(NamedTuple):
    """How what a user's function returns becomes one number."""

    plain: Callable[[Any], float]
    compiled: Callable[[Any, Any], float]
    """A step of what was returned and the instance."""
    check: Callable[[Any], None]
    """Raises if the compiled function's return type will not do."""


def attach(
    instance: Instance, function: Callable[..., Any], params: Params, reading: Reading
) -> None:
    """Make the instance evaluate `function(x, **params)`, on its own copy of x."""
    if is_jitted(function):
        _attach_compiled(instance, function, params, reading)
    else:
        _attach_python(instance, function, params, reading.plain)


def _attach_python(
    instance: Instance, function: Callable[..., Any], params: Params, read: Callable[[Any], float]
) -> None:
    argument = instance.argument[: instance.dimensions].copy
    ready = float if read is real_number else ()

    def interpret() -> float:
        try:
            if HALTED:
                raise KeyboardInterrupt
            try:
                value = function(argument(), **params) if params else function(argument())
            except Exception as error:
                if read is real_number:
                    refuse_if_for_a_swarm(error, partial(function, **params), argument())
                if not instance.forgiving:
                    raise
                instance.errors += 1
                return instance.worst
            return value if isinstance(value, ready) else read(value)
        except BaseException as error:  # ctypes would print it and carry on
            instance.fail(error)
            return math.nan

    instance._callback = Callback(interpret)
    instance.interpreter = instance._callback.address
    instance.use(_through_interpreter)


@step
def _copy(x: Row, into: Row) -> None:
    for k in chunks(len(into)):
        store(into, k, load(x, k))


def _through_interpreter(x: Row, instance: Instance) -> float:
    if instance.failed:
        return math.nan
    _copy(x, instance.argument)
    return call_back(instance.interpreter)


def _attach_compiled(instance: Instance, objective: Any, params: Params, reading: Reading) -> None:
    # Numbers travel in the instance, so that sweeping one compiles the objective only once.
    shape: list[Any] = []
    for slot, (name, value) in enumerate(params.items()):
        travels = type(value) in (float, bool) or (type(value) is int and abs(value) <= 2**53)
        instance.constants[slot] = value if travels else 0
        shape.append((name, type(value), None if travels else (value,)))
    instance._callback = _compiled_caller(
        objective, tuple(shape), reading.compiled, reading.check, instance.arguments
    )
    instance.objective = entry_point(instance._callback)

    def reraise() -> None:
        # Compiled code keeps no traceback. Plain Python gives one, if it raises there too.
        x = instance.scratch[: instance.dimensions]
        try:
            returned = objective(x.copy(), **params)
        except Exception as compiled:
            try:
                objective.py_func(x.copy(), **params)
            except type(compiled) as plain:
                raise plain from None
            raise
        reading.plain(returned)
        raise RuntimeError(f"the compiled function raised at x = {x}, but not a second time")

    instance._reraise = reraise


_CALLER = """
def caller(x, instance):
    if instance.failed:
        return nan
    copy(x, instance.argument)
    try:
        value = read(objective(instance.argument[: instance.dimensions], {arguments}), instance)
    except Exception:
        instance.errors += 1
        instance.failed = not instance.forgiving
        value = instance.worst
    if instance.failed:
        copy(x, instance.scratch)
        return nan
    return value
"""


@lru_cache(maxsize=64)
def _compiled_caller(
    objective: Any,
    shape: tuple[tuple[str, type, Any], ...],
    read: Any,
    check: Any,
    signature: tuple[Any, ...],
) -> Any:
    """Compile a call of the objective. Only its own argument names enter the source."""
    scope: dict[str, Any] = {"objective": objective, "read": read, "copy": _copy, "nan": math.nan}
    arguments, kinds = [], {}
    for slot, (name, kind, constant) in enumerate(shape):
        if name not in keywords_of(objective).names:
            raise TypeError(f"the objective has no parameter {name!r}")
        scope[f"value{slot}"] = constant[0] if constant else kind
        kinds[name] = numba.typeof(constant[0] if constant else kind())
        arguments.append(
            f"{name}=value{slot}" + ("" if constant else f"(instance.constants[{slot}])")
        )

    context = objective.typingctx
    context.refresh()
    call = context.resolve_function_type(numba.typeof(objective), (ROW,), kinds)
    if call is None:
        raise TypingError("the compiled objective does not take a contiguous float64 array")
    check(call.return_type)
    exec(_CALLER.format(arguments=", ".join(arguments)), scope)
    return numba.njit(types.float64(*signature))(scope["caller"])


def _as_float(returned: Any, instance: Instance) -> float:
    return real_number(returned)


@overload(_as_float)
def _compile_as_float(returned: Any, instance: Any) -> Any:
    def of_a_number(returned: Any, instance: Any) -> Any:
        return float(returned)

    def of_an_array(returned: Any, instance: Any) -> Any:
        instance.failed = returned.size != 1
        return math.nan if instance.failed else float(returned.item())

    return of_an_array if isinstance(returned, types.Array) else of_a_number


def _check_number(kind: Any) -> None:
    number = kind.dtype if isinstance(kind, types.Array) else kind
    if not isinstance(number, types.Float | types.Integer | types.Boolean):
        raise not_a_number(str(kind))


ONE_NUMBER = Reading(real_number, _as_float, _check_number)
