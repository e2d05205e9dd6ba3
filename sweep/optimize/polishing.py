"""SciPy's `polish`: a local search from the result, kept only if it is feasible and better."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from sweep.optimize.scipy_constraints import Constraints


def polish(
    result: Any,
    method: Any,
    function: Callable[[Any], float],
    limits: Any,
    integers: Sequence[int],
    constraints: Constraints | None,
) -> None:
    lower, upper = limits.T.copy()
    lower[integers] = upper[integers] = result.x[integers]
    if (lower == upper).all() or not result.success:
        return
    if not callable(method):
        method = partial(minimize, method="trust-constr" if constraints else "L-BFGS-B")

    def counted(x: Any) -> float:
        result.nfev += 1
        return function(np.clip(x, lower, upper))

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="scipy")
        found = method(
            counted,
            result.x.copy(),
            bounds=Bounds(lower, upper),
            constraints=constraints.each if constraints else (),
        )
    x = np.clip(found.x, lower, upper)
    if (constraints is None or (constraints.beyond(x) <= 0).all()) and (
        fun := counted(x)
    ) < result.fun:
        result.x, result.fun, result.jac = x, fun, found.get("jac")
