"""SciPy's `polish`: a local search from the result, kept only if it is feasible and better."""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from algorithms.steps.state.outcome import Snapshot
from sweep.errors import InputError
from sweep.optimize.scipy_constraints import Constraints
from sweep.optimize.scipy_keywords import warn


class Polisher:
    """A local search that calls the objective and the constraints only within the bounds."""

    def __init__(
        self,
        function: Callable[[Any], float],
        limits: Any,
        integers: Sequence[int],
        constraints: Constraints | None,
    ) -> None:
        self._function, self._constraints, self._integers = function, constraints, list(integers)
        self._lower, self._upper = limits.T.copy()
        self._calls = 0
        self.fields: dict[str, Any] = {}
        """What a successful search adds to the result."""
        self.mistake: InputError | None = None
        """What was wrong with a user's own method."""

    def polish(self, run: Snapshot, method: Any) -> Snapshot:
        """The run after the search. If that raises, a warning says so, and the run stands."""
        fixed = self._integers
        self._lower[fixed] = self._upper[fixed] = run.best_position[fixed]
        if (self._lower == self._upper).all() or not (
            run.violation or math.isfinite(run.best_value)
        ):
            return run
        try:
            run = self._search(run, method)
        except Exception as error:
            warn(f"the result is not polished, because the local search raised {error!r}")
        return run._replace(evaluations=run.evaluations + self._calls)

    def _search(self, run: Snapshot, method: Any) -> Snapshot:
        constraints, bounds = self._constraints, (self._lower, self._upper)
        if not callable(method):
            method = partial(minimize, method="trust-constr" if constraints else "L-BFGS-B")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="scipy")
            found = method(
                self._value,
                run.best_position.copy(),
                bounds=Bounds(*bounds),
                constraints=constraints.within(*bounds) if constraints else (),
            )
        if not isinstance(found, OptimizeResult):
            self.mistake = InputError(
                "The result from a user defined polishing function must be an OptimizeResult, "
                f"not a {type(found).__name__}. The finished run is this error's `result`"
            )
            return run
        x = np.clip(found.x, *bounds)
        if constraints and not (constraints.beyond(x) <= 0).all():
            return run
        value = self._value(x)
        if not value < run.best_value:
            return run
        self.fields["jac"] = found.get("jac")
        return run._replace(best_position=x, best_value=value, violation=0.0)

    def _value(self, x: Any) -> float:
        self._calls += 1
        return self._function(np.clip(x, self._lower, self._upper))
