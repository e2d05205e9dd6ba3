"""SciPy's `callback`, `disp`, `tol` and `atol`: looking at a run after each iteration."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from algorithms.steps.state.outcome import Snapshot
from sweep.optimize.scipy_keywords import TOL


class IterationCallback:
    """Called after each iteration. It reports progress, and returns whether the run should stop."""

    def __init__(self, keywords: dict[str, Any], describe: Callable[[Snapshot], Any]) -> None:
        self._callback, self._disp = keywords.get("callback"), keywords.get("disp")
        self._tol, self._atol = keywords.get("tol"), keywords.get("atol")
        self._describe = describe
        self._start_only = keywords.get("maxiter") == 0
        self.has_tolerance = (self._tol, self._atol) != (None, None)
        self.needed = bool(self._callback or self._disp or self._start_only or self.has_tolerance)
        self.converged = self.stopped = self._by_name = False
        with suppress(ValueError):  # Functions written in C may have no signature to read.
            names = inspect.signature(self._callback).parameters if self._callback else ()
            self._by_name = set(names) == {"intermediate_result"}

    def __call__(self, state: Snapshot) -> bool:
        if not state.iteration:
            return self._start_only
        values = state.population_values
        settled = len(values) > 1 and np.isfinite(values).all()
        spread, level = (values.std(), abs(values.mean())) if settled else (math.inf, 0.0)
        if self._disp:
            print(f"minimize step {state.iteration}: f(x)= {state.best_value}")
        if self._callback:
            tiny = np.finfo(float).eps
            tol = TOL if self._tol is None else self._tol
            result = self._describe(state)
            result.message = "in progress"
            result.convergence = tol / (spread / (level + tiny) + tiny) if settled else 0.0
            self.stopped = self._ask(self._callback, result)
        if self.has_tolerance:
            self.converged = spread <= (self._atol or 0) + (self._tol or 0) * level
        return self.stopped or self.converged

    def ending(self, met_stop_error: bool, spent: str | None) -> tuple[int, str | None]:
        """The status of a run that has found a solution, and SciPy's message if one applies.

        `spent` names the limit that the run has reached, if any.
        """
        if self.stopped:
            return 3, "callback function requested stop early"
        if self.converged:
            return 0, "Optimization terminated successfully."
        if not self.has_tolerance or met_stop_error:
            return 0, None
        if spent := "iterations" if self._start_only else spent:
            return 4, f"Maximum number of {spent} has been exceeded."
        return 4, "The algorithm ended before the tolerance was met."

    def _ask(self, callback: Callable[..., Any], result: Any) -> bool:
        try:
            if self._by_name:
                return bool(callback(intermediate_result=result))
            return bool(callback(result.x.copy(), result.convergence))
        except StopIteration:
            return True
