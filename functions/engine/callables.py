"""Making a user's function, plain Python or compiled by Numba, callable from compiled code."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numba
from numba import types
from numba.core.errors import TypingError
from numba.extending import is_jitted, overload

from functions.compiled.callbacks import Callback, call_back
from functions.compiled.numba_internals.dispatchers import address_of, return_type
from functions.compiled.rows import copy_row
from functions.compiled.structs import Row
from functions.engine.instance import ROW, Instance
from functions.engine.stop_flag import STOP_REQUESTED
from functions.engine.values import not_a_number, real_number, reject_if_vectorized
from functions.introspection import keywords_of
from functions.parameters import Params


class ResultConverter(NamedTuple):
    """How the return value of a user's function is converted to one float."""

    plain: Callable[[Any], float]
    compiled: Callable[[Any, Any], float]
    """The same for compiled code. It takes the return value and the instance."""
    check: Callable[[Any], None]
    """Raises if the compiled function's return type will not do."""


def attach(
    instance: Instance, function: Callable[..., Any], params: Params, converter: ResultConverter
) -> None:
    """Make the instance evaluate `function(x, **params)`, on its own copy of x."""
    if is_jitted(function):
        _attach_compiled(instance, function, params, converter)
    else:
        _attach_python(instance, function, params, converter.plain)


def _attach_python(
    instance: Instance, function: Callable[..., Any], params: Params, read: Callable[[Any], float]
) -> None:
    argument = instance.argument[: instance.dimensions].copy
    exact_type = float if read is real_number else ()

    def call_function() -> float:
        if STOP_REQUESTED:
            raise KeyboardInterrupt
        try:
            value = function(argument(), **params) if params else function(argument())
        except Exception as error:
            if read is real_number:
                reject_if_vectorized(error, partial(function, **params), argument())
            if not instance.errors_as_worst:
                raise
            instance.errors += 1
            return instance.worst
        return value if isinstance(value, exact_type) else read(value)

    instance._callback = Callback(call_function, instance.fail)
    instance.python_callback = instance._callback.one_thread_address
    instance.use(_call_python)


def _call_python(x: Row, instance: Instance) -> float:
    if instance.failed:
        return math.nan
    copy_row(x, instance.argument)
    return call_back(instance.python_callback)


def _attach_compiled(
    instance: Instance, objective: Any, params: Params, converter: ResultConverter
) -> None:
    # Numeric parameters are stored in the instance, so a new value needs no new compilation.
    layout: list[Any] = []
    for slot, (name, value) in enumerate(params.items()):
        is_number = type(value) in (float, bool) or (type(value) is int and abs(value) <= 2**53)
        instance.constants[slot] = value if is_number else 0
        layout.append((name, type(value), None if is_number else (value,)))
    instance._callback = _compiled_caller(
        objective, tuple(layout), converter.compiled, converter.check, instance.arguments
    )
    instance.objective = address_of(instance._callback)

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
        converter.plain(returned)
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
        instance.failed = not instance.errors_as_worst
        value = instance.worst
    if instance.failed:
        copy(x, instance.scratch)
        return nan
    return value
"""


@lru_cache(maxsize=64)
def _compiled_caller(
    objective: Any,
    layout: tuple[tuple[str, type, Any], ...],
    read: Any,
    check: Any,
    signature: tuple[Any, ...],
) -> Any:
    """Compile a call of the objective. Only its own argument names enter the source."""
    scope: dict[str, Any] = {
        "objective": objective,
        "read": read,
        "copy": copy_row,
        "nan": math.nan,
    }
    arguments, kinds = [], {}
    for slot, (name, kind, constant) in enumerate(layout):
        if name not in keywords_of(objective).names:
            raise TypeError(f"the objective has no parameter {name!r}")
        scope[f"value{slot}"] = constant[0] if constant else kind
        kinds[name] = numba.typeof(constant[0] if constant else kind())
        arguments.append(
            f"{name}=value{slot}" + ("" if constant else f"(instance.constants[{slot}])")
        )

    returned = return_type(objective, (ROW,), kinds)
    if returned is None:
        raise TypingError("the compiled objective does not take a contiguous float64 array")
    check(returned)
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


ONE_NUMBER = ResultConverter(real_number, _as_float, _check_number)
