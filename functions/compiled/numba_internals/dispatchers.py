"""Inspecting functions that Numba compiles (dispatchers), and calling them by address."""

from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.core.typing.templates import builtin_registry


def address_of(dispatcher: Any) -> int:
    """The address of a function that has one signature, for `emit_call`."""
    (compiled,) = dispatcher.overloads.values()
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def emit_call(context: Any, builder: Any, address: Any, signature: Any, values: Any) -> Any:
    """Generate a call of the function at an address. It must return a float and never raise."""
    kind = context.call_conv.get_function_type(types.float64, signature)
    function = builder.inttoptr(address, kind.as_pointer())
    return context.call_conv.call_function(builder, function, types.float64, signature, values)[1]


def entry_point(dispatcher: Any, argument_types: tuple[Any, ...]) -> Callable[..., Any]:
    """One compiled signature, to be called from Python with no dispatch on types."""
    return dispatcher.overloads[argument_types].entry_point


def return_type(dispatcher: Any, positional: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """The type returned for these argument types, or None if the function does not take them."""
    context = dispatcher.typingctx
    context.refresh()
    call = context.resolve_function_type(numba.typeof(dispatcher), positional, keywords)
    return None if call is None else call.return_type


def jit_options(dispatcher: Any) -> dict[str, Any]:
    """The options with which `numba.njit` would compile the function in the same way."""
    options = {**dispatcher.targetoptions, "locals": dispatcher.locals}
    options.pop("nopython", None)
    return options


def accepts_new_signatures(dispatcher: Any) -> bool:
    return dispatcher._can_compile


def is_overloaded(function: Callable[..., Any]) -> bool:
    """Whether Numba has been told how to compile calls of this plain Python function."""
    return any(function is known for known, _ in builtin_registry.globals)
