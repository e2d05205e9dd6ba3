"""A user's constraints as one number: the sum of what each is broken by."""

import math
from functools import partial
from typing import Any

import numpy as np
from numba import types
from numba.extending import register_jitable

from functions.engine.callables import Reading, attach
from functions.engine.instance import Instance, padded
from functions.engine.problem_options import Constraint


class Excess(Instance):
    """Evaluates to the violation: 0 at a feasible point, and infinite if a value is NaN."""

    tolerance: float
    """Negative for inequalities."""
    length: int
    """How many values the first call returned; -1 before it."""


def excess_of(constraint: Constraint, dimensions: int, forgiving: bool) -> Excess:
    width = padded(dimensions)
    excess = Excess(argument=width, scratch=width, constants=len(constraint.params))
    excess.dimensions, excess.width, excess.length = dimensions, width, -1
    excess.forgiving, excess.worst = forgiving, math.inf
    excess.tolerance = -1.0 if constraint.tolerance is None else constraint.tolerance
    reading = Reading(partial(_read, excess=excess), _read_compiled, _check)
    attach(excess, constraint.function, constraint.params, reading)
    return excess


def _read(returned: Any, excess: Excess) -> float:
    try:
        values = np.asarray(returned)
    except ValueError:  # numbers and arrays, side by side in a list
        values = np.concatenate([np.ravel(each) for each in returned])
    if values.dtype.kind not in "fiu":
        raise _not_numbers(f"{returned!r:.60}")
    if excess.length not in (-1, values.size):
        raise ValueError(
            f"the constraints returned {excess.length} values at first, and now {values.size}. "
            "They must return the same number at every point"
        )
    return _total(values.ravel().tolist(), excess)


@register_jitable
def _read_compiled(returned: Any, excess: Excess) -> float:
    values = np.asarray(returned).ravel()
    if excess.length >= 0 and excess.length != len(values):
        excess.failed = True
        return math.nan
    return _total(values, excess)


@register_jitable
def _total(values: Any, excess: Excess) -> float:
    excess.length, tolerance, total = len(values), excess.tolerance, 0.0
    for value in values:
        beyond = value if tolerance < 0.0 else abs(value) - tolerance
        if not beyond <= 0.0:
            total += beyond
    return math.inf if math.isnan(total) else total


def _check(kind: Any) -> None:
    parts = getattr(kind, "types", None) or [getattr(kind, "dtype", kind)]
    if not all(isinstance(part, types.Float | types.Integer) for part in parts):
        raise _not_numbers(str(kind))


def _not_numbers(what: str) -> TypeError:
    return TypeError(
        "constraints must return real numbers, such as [x[0] - 1] for x[0] <= 1, "
        f"but returned {what}"
    )
