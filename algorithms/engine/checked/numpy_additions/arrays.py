"""Reductions along an axis, and clipping a single number, for compiled code."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, register_jitable


def _along_axis(reduce: Callable[..., Any], a: Any, keepdims: Any) -> Callable[..., Any] | None:
    """A compiled `f(a, axis, *options)` that reduces each line, for arguments of these types."""
    keeps = getattr(keepdims, "literal_value", getattr(keepdims, "value", keepdims))
    if not (isinstance(a, types.Array) and isinstance(keeps, bool)):
        return None

    def of_lines(a: Any, axis: int, *options: Any) -> Any:
        lines = np.moveaxis(a, axis, -1)
        results = [reduce(lines[k], *options) for k in np.ndindex(lines.shape[:-1])]
        return np.asarray(results).reshape(lines.shape[:-1])

    def of_one_line(a: Any, axis: int, *options: Any) -> Any:
        if axis != 0 and axis != -1:
            raise ValueError("this array has only axis 0")
        return reduce(a, *options)

    def keeping_the_axis(a: Any, axis: int, *options: Any) -> Any:
        return np.expand_dims(np.asarray(reduced(a, axis, *options)), axis)

    reduced = register_jitable(_named_for(reduce, of_lines if a.ndim > 1 else of_one_line))
    return register_jitable(_named_for(reduce, keeping_the_axis)) if keeps else reduced


def _named_for(reduce: Callable[..., Any], closure: Callable[..., Any]) -> Callable[..., Any]:
    """Cached code is linked by name, so the closures of two reductions must not share one."""
    closure.__qualname__ += f"_{reduce.__name__}"
    return closure


def _with_axis(function: Any) -> Callable[..., Any]:
    def reduction(a: Any, axis: int, keepdims: bool = False) -> Any:
        return function(a, axis, keepdims=keepdims)

    def compile_reduction(a: Any, axis: Any, keepdims: Any = False) -> Any:
        reduced = _along_axis(function, a, keepdims)
        return reduced and _named_for(function, lambda a, axis, keepdims=False: reduced(a, axis))

    reduction.__name__ = reduction.__qualname__ = function.__name__
    overload(reduction, strict=False, prefer_literal=True)(compile_reduction)
    return reduction


_REDUCTIONS = np.mean, np.std, np.var, np.median, np.sum, np.prod, np.ptp, np.any, np.all
ALONG_AXIS = {each: _with_axis(each) for each in (*_REDUCTIONS, np.min, np.max, np.amin, np.amax)}


def norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    return np.linalg.norm(x, ord, axis, keepdims)


@overload(norm, strict=False, prefer_literal=True)
def _compile_norm(x: Any, ord: Any = None, axis: Any = None, keepdims: Any = False) -> Any:
    reduced = _along_axis(_norm_of_line, x, keepdims)
    return reduced and (lambda x, ord=None, axis=None, keepdims=False: reduced(x, axis, ord))


@register_jitable
def _norm_of_line(line: Any, order: Any) -> Any:
    if order is None:
        return math.sqrt(np.sum(line * line))
    return np.linalg.norm(line, order)


def clip(a: Any, a_min: Any, a_max: Any, out: Any = None) -> Any:
    return np.clip(a, a_min, a_max, out)


@overload(clip, strict=False, jit_options={"forceinline": True})
def _compile_clip(a: Any, a_min: Any, a_max: Any, out: Any = None) -> Any:
    if isinstance(a, types.Array):
        return lambda a, a_min, a_max, out=None: np.clip(a, a_min, a_max, out)
    return lambda a, a_min, a_max, out=None: np.minimum(np.maximum(a, a_min), a_max)
