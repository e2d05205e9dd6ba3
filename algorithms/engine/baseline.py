"""An algorithm that has a population but no velocities, and whose size follows the dimensions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import methodcaller
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import BUDGET, MAX_SWARM_SIZE, SWARM
from algorithms.steps.state.outcome import Outcome
from functions.parameters import Parameter, Params, Rule, Violation

if TYPE_CHECKING:
    from functions import Problem

SMALLEST = 4
_USUAL_BUDGET = 10_000
_SHARED = {parameter.name: parameter for parameter in SWARM}
_AT_REST = {name: parameter.default for name, parameter in _SHARED.items()} | {
    "initial_velocity": "zero",
    "synchronous": True,
    "replace_ties": True,
}


def population(size: str, bound_handling: str) -> tuple[Parameter, ...]:
    """The shared parameters that apply. `size` says in words what an unset size comes to."""
    limit = f"generations; with no limit at all, {_USUAL_BUDGET:,} evaluations a dimension"
    return (
        Parameter("swarm_size", int, None, f"population; unset: {size}", SMALLEST, MAX_SWARM_SIZE),
        replace(_SHARED["iterations"], default=None, meaning=limit),
        BUDGET,
        replace(_SHARED["bound_handling"], default=bound_handling),
    )


def size_per_dimension(default: float) -> tuple[Parameter, Rule]:
    meaning = f"population over dimensions, for a population of {SMALLEST} to {MAX_SWARM_SIZE:,}"

    def one_size(params: Params) -> Iterator[Violation]:
        if params["swarm_size"] and params["size_per_dimension"] != default:
            yield Violation("size_per_dimension", "give swarm_size or size_per_dimension, not both")

    return Parameter("size_per_dimension", float, default, meaning, None, 1e4, 0), one_size


def starting_points(problem: Problem) -> int:
    return 0 if problem.start is None else len(problem.start)


def population_size(params: Params, problem: Problem) -> int:
    """`swarm_size`, or else that of `size_per_dimension`, with room for all starting points."""
    usual = int(params["size_per_dimension"] * problem.dimensions + 0.5)
    return params["swarm_size"] or max(
        min(usual, MAX_SWARM_SIZE), SMALLEST, starting_points(problem)
    )


@dataclass(frozen=True, kw_only=True)
class Baseline(SwarmAlgorithm):
    set_up: str
    """As "module:name": gives `swarm_size` and any further arguments, for parameters and problem.

    Under "spare" it may ask for rows that the population can grow into.
    """
    rules: tuple[Rule, ...] = ()
    spare_particles: Callable[[Params], int] | None = methodcaller("get", "spare", 0)

    def run(
        self, problem: Problem, params: Params, seed: bytes, record_iterations: Sequence[int] = ()
    ) -> Outcome:
        settled: dict[str, Any] = {**_AT_REST, **params}
        if not (params["iterations"] or self.budget(params, 1)):
            settled["evaluations_per_dimension"] = _USUAL_BUDGET
        settled["max_evaluations"] = self.budget(settled, problem.variables)
        settled |= resolve_name(self.set_up)(settled, problem)
        return super().run(problem, settled, seed, record_iterations)
