"""The interface of an optimization algorithm: a problem and parameters in, one outcome out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from algorithms.settings import (
    LIMITS,
    NEIGHBOURHOODS,
    DomainRule,
    box_surrounds_origin,
    fits_swarm,
    holds_starting_points,
)
from algorithms.steps.state.outcome import Outcome
from functions.engine.problem_options import Domain
from functions.parameters import Declared, Parameter, Params, Rule, Violation

if TYPE_CHECKING:
    from functions import Problem


@dataclass(frozen=True, kw_only=True)
class Algorithm(Declared):
    """An optimizer with its declared parameters."""

    limits: tuple[Parameter, ...] = LIMITS
    """Stopping parameters, added to `parameters` unless those already have the name."""
    domain_rules: tuple[DomainRule, ...] = ()

    def __post_init__(self) -> None:
        names = {parameter.name for parameter in self.parameters}
        added = tuple(limit for limit in self.limits if limit.name not in names)
        object.__setattr__(self, "parameters", self.parameters + added)

    def limit(self, params: Params, name: str) -> Any:
        """The value of one of `limits`, or None."""
        return params.get(name) if name in self.optional else None

    def budget(self, params: Params, dimensions: int) -> int | None:
        """The evaluation budget: the smaller one, if two are given."""
        each = self.limit(params, "evaluations_per_dimension")
        budgets = [params.get("max_evaluations"), each and each * dimensions]
        return min(filter(None, budgets), default=None)

    def complete(self, given: Params) -> dict[str, Any]:
        """Fill in the defaults. A budget per dimension replaces the default budget."""
        params = super().complete(given)
        if self.limit(params, "evaluations_per_dimension"):
            params["max_evaluations"] = given.get("max_evaluations")
        return params

    def violations_on(self, params: Params, domain: Domain) -> list[Violation]:
        """Why these parameters cannot run on such a problem. `plan` and `run` both ask."""
        return [violation for rule in self.domain_rules for violation in rule(params, domain)]

    def prepare(self, problem: Problem, params: Params) -> None:
        """Compile, or load from the cache, whatever a run on such a problem needs."""
        raise NotImplementedError

    def run(
        self, problem: Problem, params: Params, seed: bytes, record_iterations: Sequence[int] = ()
    ) -> Outcome:
        """Run one trial with complete parameters. Equal arguments give identical results."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class SwarmAlgorithm(Algorithm):
    """An algorithm that is a compiled function of a swarm. Other arguments are passed by name."""

    function: str | Callable[..., Any]
    """A built-in as "module:name", which is imported on first use, or a user's function."""
    public_steps: bool = False
    """Whether a built-in is written with `sweep.steps`, and so is compiled as a user's is."""
    rules: tuple[Rule, ...] = (fits_swarm,)
    domain_rules: tuple[DomainRule, ...] = (holds_starting_points, box_surrounds_origin)
    auto_bound_handling: str = "clamp"
    """What `bound_handling = "auto"` stands for where the bounds are part of the problem."""
    fixed: tuple[tuple[str, Any], ...] = ()
    """The values of shared parameters that this algorithm does not expose."""
    spare_particles: Callable[[Params], int] | None = None
    supports_batches: bool = False
    """Whether it evaluates each particle once an iteration, in order, and reads no value sooner.

    If so, and with synchronous updates, a vectorized objective gets the swarm in one call.
    """
    population_is_bests: bool = False
    """Whether its members are the best positions, as in DE, whose positions are trial vectors."""

    def complete(self, given: Params) -> dict[str, Any]:
        """Fill in the defaults. An evaluation budget replaces the default number of iterations."""
        params = super().complete(given)
        if self.budget(params, 1) and given.get("iterations") is None:
            params["iterations"] = None
        return params

    def non_defaults(self, params: Params) -> dict[str, Any]:
        non_defaults = super().non_defaults(params)
        non_defaults.pop("iterations", None)
        default = self.defaults["iterations"] if self.budget(params, 1) is None else None
        if params.get("iterations", default) != default:
            non_defaults["iterations"] = params["iterations"]
        return non_defaults

    @cached_property
    def _optimizer(self) -> str | Callable[..., Any]:
        function = self.function
        return (
            resolve_name(function) if self.public_steps and isinstance(function, str) else function
        )

    def prepare(self, problem: Problem, params: Params) -> None:
        from algorithms.engine.runner import prepare

        prepare(self._optimizer, problem, self.resolved(params, problem))

    def resolved(self, params: Params, problem: Problem) -> dict[str, Any]:
        """The values from which the swarm is built, and the function's arguments are taken."""
        resolved = {**self.with_values(params), **dict(self.fixed)}
        resolved["max_evaluations"] = self.budget(params, problem.variables)
        if resolved["bound_handling"] == "auto":
            resolved["bound_handling"] = self.auto_bound_handling if problem.bounded else "none"
        return resolved

    def run(
        self, problem: Problem, params: Params, seed: bytes, record_iterations: Sequence[int] = ()
    ) -> Outcome:
        from algorithms.engine.runner import run

        for violation in self.violations_on(params, problem.domain):
            raise ValueError(violation.message)
        resolved = self.resolved(params, problem)
        spare = self.spare_particles(resolved) if self.spare_particles else 0
        stop = self.limit(params, "stop_error")
        trial = problem, resolved, seed, record_iterations
        ignored = self.inapplicable(params)
        unused = [name for name, (first, *_) in NEIGHBOURHOODS.items() if first.name in ignored]
        traits = self.supports_batches, self.population_is_bests
        return run(self._optimizer, *trial, spare, stop, unused, *traits)
