"""SciPy's `LinearConstraint`, `NonlinearConstraint` and `Bounds` as one function of ours."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint

from functions.engine.values import constraint_values, reject_comparisons, unmasked
from sweep.errors import InputError

Row = NDArray[np.float64]


class Constraints:
    """SciPy's constraints as one function of a point, whose values must all be at most 0."""

    def __init__(self, given: Any, vectorized: bool, tolerance: float) -> None:
        self.each = list(given) if isinstance(given, list | tuple) else [given]
        self._vectorized, self._tolerance = vectorized, tolerance
        self.broken = 0
        """The number of infeasible points so far, at which the objective was not called."""
        if not 0 <= tolerance < np.inf:
            raise InputError(f"equality_tolerance must be 0 or more, not {tolerance}")
        for each in self.each:
            if not (hasattr(each, "lb") and hasattr(each, "ub")):
                raise InputError(
                    "constraints are SciPy's LinearConstraint, NonlinearConstraint or Bounds, not "
                    f"a {type(each).__name__}. For g(x) <= 0, give NonlinearConstraint(g, -inf, 0)"
                )
            if hasattr(each, "fun") and not _takes_truth_values(each):
                reject_comparisons(each.fun)

    def __call__(self, x: Row) -> Row:
        excess = self.beyond(x)
        self.broken += not (excess <= 0).all()
        return excess

    def beyond(self, x: Row) -> Row:
        """How far each value exceeds its limits. An equality is allowed its tolerance."""
        return np.concatenate(
            [
                self._gap(each, x) - self._tolerance * np.equal(each.lb, each.ub)
                for each in self.each
            ]
        )

    def violations(self, x: Row) -> list[Row]:
        """The violation of each constraint, as SciPy reports it."""
        return [np.maximum(self._gap(each, x), 0) for each in self.each]

    def within(self, lower: Row, upper: Row) -> list[Any]:
        """The constraints for a local search: functions of one point, called within the bounds."""

        def clipped(function: Callable[..., Any]) -> Callable[..., Any]:
            return lambda x, *more: function(np.clip(x, lower, upper), *more)

        copies = [copy.copy(each) for each in self.each]
        for each, given in zip(copies, self.each, strict=True):
            if hasattr(given, "fun"):
                each.fun = clipped(partial(self._values, given))
                for name in ("jac", "hess"):
                    if callable(derivative := getattr(given, name, None)):
                        setattr(each, name, clipped(derivative))
        # SciPy's local searches take no `Bounds` among their constraints.
        return [
            LinearConstraint(np.eye(len(lower)), each.lb, each.ub)
            if isinstance(each, Bounds)
            else each
            for each in copies
        ]

    def _values(self, each: Any, x: Row) -> Row:
        if not hasattr(each, "fun"):
            return np.asarray(each.A @ x if hasattr(each, "A") else x, float).ravel()
        returned = each.fun(x[:, None].copy() if self._vectorized else x.copy())
        if returned is None:
            raise TypeError("a constraint must return real numbers, but returned None")
        try:
            return np.array(constraint_values(returned))
        except TypeError:
            values = unmasked(returned)
            if values.dtype != object and not _takes_truth_values(each):
                raise
            return values.astype(float).ravel()

    def _gap(self, each: Any, x: Row) -> Row:
        values = self._values(each, x)
        if {np.size(each.lb), np.size(each.ub)} - {1, values.size}:
            raise ValueError(
                f"a constraint has {values.size} values, but {np.size(each.lb)} lower "
                f"and {np.size(each.ub)} upper limits"
            )
        with np.errstate(invalid="ignore"):  # An infinite value meets an infinite limit.
            return np.fmax(each.lb - values, values - each.ub)


def _takes_truth_values(constraint: Any) -> bool:
    """Whether its limits ask for one, as 1 to 1 does. Under "at most 0", `True` is a violation."""
    return bool(np.any(np.greater(constraint.lb, 0) | np.equal(constraint.lb, constraint.ub)))
