"""`sweep.minimize`: one run of an algorithm on one objective, with SciPy's interface."""

from __future__ import annotations

import math
import secrets
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import OptimizeResult

from algorithms.engine.observer import Observer
from algorithms.steps.state.outcome import Snapshot
from functions.engine.external import external_problem
from functions.engine.problem_options import EQUALITY_TOLERANCE, Constraint, ProblemOptions
from functions.engine.values import real_number
from sweep.errors import InputError
from sweep.grid import identity
from sweep.grid.loading import TOP_LEVEL
from sweep.grid.parse.axes import scalar
from sweep.grid.parse.errors import GridErrors
from sweep.optimize import scipy_keywords
from sweep.optimize.callbacks import IterationCallback
from sweep.optimize.configuration import configure, plain, resolve, surroundings
from sweep.optimize.objectives import objective
from sweep.optimize.polishing import polish
from sweep.optimize.scipy_constraints import Constraints

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from scipy.optimize import Bounds


class _Default(str):
    """Tells the default algorithm from the same name given by the caller."""


def minimize(
    f: Callable[..., Any] | None = None,
    bounds: ArrayLike | Bounds | None = None,
    algorithm: str | Callable[..., Any] = _Default("s-pso"),  # noqa: B008
    *,
    args: Sequence[Any] = (),
    seed: int | np.random.Generator | None = None,
    **parameters: Any,
) -> OptimizeResult:
    """Minimize `f(x, *args)` within `bounds`, a (lower, upper) pair for each variable.

        result = sweep.minimize(f, [(-5, 5)] * 10, "ds-pso", iterations=500, seed=1)
        result.x, result.fun, result.nfev

    `algorithm` is a name as in a grid, or your own function; `parameters` are its own. The run
    happens in this process and stores nothing. Without a `seed` one is drawn, and `result.seed`
    repeats the run. What `f` raises passes through.

    The keywords of `scipy.optimize.differential_evolution` work as they do there, unless the
    algorithm has a parameter of that name: `x0`, `integrality`, `constraints`, `vectorized`,
    `callback`, `workers`, `updating`, `maxiter`, `popsize`, `init`, `rng`, `disp` and `func`;
    `tol`, `atol` and `polish`, which are off unless given; and `strategy`, `mutation` and
    `recombination`, which choose the algorithm "de".
    """
    f = parameters.pop("func", None) if f is None else f
    if not callable(f):
        raise InputError(f"the objective must be a function, not {type(f).__name__}")
    args = args if isinstance(args, tuple | list) else (args,)
    limits = _bounds_array(bounds)
    if isinstance(algorithm, _Default) and parameters.keys() & scipy_keywords.OF_DE:
        algorithm = "de"
    optimizer = resolve(algorithm, {key: plain(value) for key, value in parameters.items()})
    scipy_names = [key for key in scipy_keywords.KEYWORDS if key not in optimizer.defaults]
    keywords = {key: parameters.pop(key) for key in scipy_names if key in parameters}
    scipy_keywords.translate(
        keywords, optimizer, parameters, int((limits[:, 0] < limits[:, 1]).sum())
    )
    optimizer, params = configure(algorithm, parameters)
    number = _seed(keywords.get("rng") if seed is None else seed)

    vectorized, constraints = bool(keywords.get("vectorized")), None
    if keywords.get("constraints"):
        tolerance = keywords.get("equality_tolerance", EQUALITY_TOLERANCE)
        constraints = Constraints(keywords["constraints"], vectorized, tolerance)
    options = ProblemOptions(
        start=scipy_keywords.first_points(keywords, limits, params.get("swarm_size"), number) or (),
        integers=scipy_keywords.integers(keywords, len(limits)) or (),
        constraints=[Constraint(constraints, {})] if constraints else (),
        vectorized=scipy_keywords.in_batches(keywords),
    )
    if optimizer.limit(params, "stop_error") is not None and keywords.get("optimum") is None:
        raise InputError("stop_error needs the lowest possible value: give optimum=")
    callback = IterationCallback(keywords, partial(_result, constraints))
    with objective(f, args, vectorized, keywords.get("workers", 1)) as (function, own):
        try:
            problem = external_problem(
                function, limits[:, 0], limits[:, 1], own, keywords.get("optimum"), options
            )
        except ValueError as error:
            raise InputError(str(error)) from None
        problem.observer = observer = Observer(callback if callback.needed else None)
        with surroundings(algorithm):
            outcome = optimizer.run(problem, params, identity.optimizer_seed(f"minimize {number}"))

    best = outcome.best_value, outcome.best_position, outcome.violation, outcome.evaluations
    no_population = np.empty((0, len(limits))), np.empty(0)
    last = observer.snapshot() if observer.snapshot else Snapshot(0, *best, *no_population)
    result = _result(constraints, last)
    if keywords.get("polish"):

        def value(x: Any) -> float:
            return real_number(f(x[:, None] if vectorized else x, *args))

        polish(result, keywords["polish"], value, limits, list(options.integers), constraints)
        result.update(_violations(constraints, result.x))
    if result.success and callback.stopped:
        result.update(success=False, status=3, message="callback function requested stop early")
    elif result.success and callback.converged:
        result.message = "The population's values have converged."
    result.update(
        seed=number, curve_evaluations=outcome.curve_evaluations, curve_values=outcome.curve_values
    )
    return result


def _result(constraints: Constraints | None, state: Snapshot) -> Any:
    violations = _violations(constraints, state.best_position)
    status, message = 0, "The run finished."
    if state.violation:
        status, message = 2, f"No point satisfied the constraints: MAXCV = {violations['maxcv']}"
    elif not state.best_value < math.inf:
        status, message = 1, "The objective returned only NaN or infinity."
    return OptimizeResult(
        x=state.best_position,
        fun=state.best_value,
        nfev=state.evaluations - (constraints.broken if constraints else 0),
        nit=state.iteration,
        success=not status,
        status=status,
        message=message,
        population=state.population,
        population_energies=state.population_values,
        **violations,
    )


def _violations(constraints: Constraints | None, x: Any) -> dict[str, Any]:
    if constraints is None:
        return {}
    each = constraints.violations(x)
    most = float(np.concatenate(each).max(initial=0.0))
    return {"constr": each, "constr_violation": most, "maxcv": most}


def _seed(given: Any) -> int:
    if given is None:
        return secrets.randbits(63)
    if hasattr(given, "bytes"):  # NumPy's Generator or RandomState
        return int.from_bytes(given.bytes(8)) >> 1
    errors = GridErrors("minimize", {})
    with errors.at(("seed",)):
        given = scalar(plain(given), TOP_LEVEL[0])
    errors.raise_any()
    return given


def _bounds_array(bounds: Any) -> Any:
    try:
        pairs = np.column_stack([bounds.lb, bounds.ub]) if hasattr(bounds, "lb") else bounds
        limits = np.array(pairs, dtype=float)
    except (TypeError, ValueError):
        limits = np.empty(0)
    if limits.ndim != 2 or limits.shape[1] != 2:
        raise InputError("bounds needs a (lower, upper) pair for each variable: [(-5, 5), (0, 1)]")
    return limits
