"""The state of a run as SciPy's `OptimizeResult`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from algorithms.steps.state.outcome import Snapshot
from sweep.optimize.objectives import CallCounter
from sweep.optimize.scipy_constraints import Constraints

_OUR_FIELDS = ("status", "seed", "curve_evaluations", "curve_values")


class ScipysResult(OptimizeResult):
    """A result with exactly the keys of SciPy's. Our own fields are there if asked for by name."""

    def __missing__(self, name: str) -> Any:
        return vars(self)[name]


@dataclass(frozen=True)
class ResultBuilder:
    """Makes the results of one call: those for its callback, and the last."""

    constraints: Constraints | None
    best_first: bool
    scipys_keys: bool
    counter: CallCounter | None
    """If there is one, `nfev` counts calls and not points, as SciPy's does when vectorized."""

    def of(self, state: Snapshot) -> Any:
        if self.best_first and len(state.population):
            state = _with_best_first(state)
        violations = _violations(self.constraints, state.best_position)
        status, message = 0, "The run finished."
        if state.violation:
            status = 2
            message = f"No point satisfied the constraints: MAXCV = {violations['maxcv']}"
        elif not state.best_value < math.inf:
            status, message = 1, "The objective returned only NaN or infinity."
        points = state.evaluations - (self.constraints.broken if self.constraints else 0)
        result = (ScipysResult if self.scipys_keys else OptimizeResult)(
            x=state.best_position,
            fun=state.best_value,
            nfev=self.counter.calls if self.counter else points,
            nit=state.iteration,
            message=message,
            population=state.population,
            population_energies=state.population_values,
            **violations,
        )
        self.update(result, success=not status, status=status)
        return result

    def update(self, result: Any, **fields: Any) -> None:
        for name, value in fields.items():
            (vars(result) if self.scipys_keys and name in _OUR_FIELDS else result)[name] = value


def _with_best_first(state: Snapshot) -> Snapshot:
    """Move the best member to the front, and let the best point of the run stand for it.

    The two differ after polishing, and where an algorithm does not keep its best point.
    """
    population, values = state.population.copy(), state.population_values.copy()
    is_best_point = (population == state.best_position).all(axis=1)
    best = np.lexsort((values, ~is_best_point))[0]
    population[best], values[best] = population[0], values[0]
    population[0], values[0] = state.best_position, state.best_value
    return state._replace(population=population, population_values=values)


def _violations(constraints: Constraints | None, x: Any) -> dict[str, Any]:
    if constraints is None:
        return {}
    each = constraints.violations(x)
    most = float(np.concatenate(each).max(initial=0.0))
    return {"constr": each, "constr_violation": most, "maxcv": most}
