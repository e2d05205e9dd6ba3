"""A user's objective as a function of the grid, with its bounds and optimum."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from functions import Parameter, Problem, Violation
from functions.engine.classic import MAX_DIMENSIONS
from functions.engine.problem_options import ProblemOptions
from functions.parameters import MAX_MAGNITUDE, Declared, Params
from sweep.usercode.parameters.signature import REQUIRED, missing

BOUNDS = ("lower", "upper")
DOMAIN_PARAMETERS = (
    Parameter("dimensions", int, None, "number of variables", 1, MAX_DIMENSIONS),
    *(
        Parameter(name, float, REQUIRED, meaning, -MAX_MAGNITUDE, MAX_MAGNITUDE)
        for name in BOUNDS
        for meaning in [f"{name} bound, or one for each variable"]
    ),
    Parameter("optimum", float, None, "the best possible value, from which `error` is measured"),
)
DOMAIN_COLUMNS = (*(each.name for each in DOMAIN_PARAMETERS), *(f"{b}_bounds" for b in BOUNDS))


@dataclass(frozen=True, kw_only=True)
class Objective(Declared):
    """The declaration of a user's objective: its dimensions, bounds and own parameters.

    Bounds that differ by dimension become JSON text in `lower_bounds` and `upper_bounds`, so that
    `lower` and `upper` remain columns of numbers beside the built-in functions.
    """

    def complete(self, given: Params) -> dict[str, Any]:
        params = super().complete(given)
        for name in BOUNDS:
            if isinstance(bounds := params[name], tuple):
                params["dimensions"] = params["dimensions"] or len(bounds)
                if len(set(bounds)) == 1 and len(bounds) == params["dimensions"]:
                    params[name] = bounds[0]
                else:
                    params[name], params[f"{name}_bounds"] = None, json.dumps(bounds)
        return params

    def bounds(self, params: Params) -> tuple[list[float], list[float]]:
        return _bounds(params, "lower"), _bounds(params, "upper")

    def violations(self, params: Params) -> list[Violation]:
        return list(missing(params)) or list(_bounds_violations(params))


def _bounds_violations(params: Params) -> Iterator[Violation]:
    dimensions = params["dimensions"]
    if dimensions is None:
        yield Violation("dimensions", "give it, or give lower and upper for each variable")
        return
    if dimensions > MAX_DIMENSIONS:
        yield Violation("dimensions", f"the bounds go past the limit of {MAX_DIMENSIONS:,}")
    lower, upper = (_bounds(params, name) for name in BOUNDS)
    for name, bounds in zip(BOUNDS, (lower, upper), strict=True):
        if len(bounds) != dimensions:
            yield Violation(name, f"has {len(bounds)} bounds for {dimensions} dimensions")
    for number, (low, high) in enumerate(zip(lower, upper, strict=False), start=1):
        if low > high:
            yield Violation("lower", f"{low:g} is not below upper ({high:g}) in dimension {number}")
            return
    if lower == upper:
        yield Violation("lower", "is not below upper in any dimension: every variable is fixed")


def _bounds(params: Params, name: str) -> list[float]:
    if params[name] is None:
        return json.loads(params[f"{name}_bounds"])
    return [params[name]] * params["dimensions"]


def objective_problem(
    function: Callable[..., Any], params: Params, options: ProblemOptions
) -> Problem:
    from functions.engine.external import external_problem

    own = {name: value for name, value in params.items() if name not in DOMAIN_COLUMNS}
    lower, upper = (_bounds(params, name) for name in BOUNDS)
    return external_problem(function, lower, upper, own, params["optimum"], options)
