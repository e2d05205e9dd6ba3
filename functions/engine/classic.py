"""Declaring a classic benchmark function: its bounds, optimum, shift and rotation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from functions.engine.problem import Problem
from functions.parameters import MAX_MAGNITUDE, Declared, Parameter, Params, Violation

MAX_DIMENSIONS = 10_000
MAX_ROTATED_DIMENSIONS = 2_000


@dataclass(frozen=True, kw_only=True)
class ClassicFunction(Declared):
    """A built-in benchmark function that is not part of a suite."""

    formula: str
    """As "module:name", which is imported on first use."""
    optimum_at: float = 0.0
    """Every coordinate of the optimum, before any shift."""
    minimum: float = 0.0
    minimum_per_dimension: float = 0.0
    published_bounds: tuple[tuple[float, float], ...]
    """The bounds with which papers pose it, where they only place the first swarm."""

    def build(self, params: Params, instance_seed: bytes, noise_seed: bytes) -> Problem:
        """The instance that `instance_seed` draws, compiled if it has to be."""
        from functions.engine.placement import build_problem

        optimum = self.minimum + params["dimensions"] * self.minimum_per_dimension
        return build_problem(
            self.formula, self.optimum_at, optimum, params, instance_seed, noise_seed
        )


def _consistent(params: Params) -> Iterator[Violation]:
    if params["lower"] >= params["upper"]:
        yield Violation("lower", f"must be below upper ({params['upper']:g})")
    if params["shift"] and params["shift_fraction"]:
        yield Violation("shift_fraction", "give shift or shift_fraction, not both")
    if params["rotate"] and params["dimensions"] > MAX_ROTATED_DIMENSIONS:
        yield Violation("rotate", f"needs at most {MAX_ROTATED_DIMENSIONS:,} dimensions")


def declare(
    *,
    name: str,
    bound: float,
    summary: str,
    source: str,
    dimensions: tuple[int, int] = (1, MAX_DIMENSIONS),
    also_published: tuple[tuple[float, float], ...] = (),
    **facts: Any,
) -> ClassicFunction:
    """A function with the bounds -bound and bound. `dimensions` is the range that it allows."""
    parameters = (
        Parameter("dimensions", int, min(30, dimensions[1]), "number of variables", *dimensions),
        Parameter("lower", float, -bound, "lower bound", -MAX_MAGNITUDE, MAX_MAGNITUDE),
        Parameter("upper", float, bound, "upper bound", -MAX_MAGNITUDE, MAX_MAGNITUDE),
        Parameter(
            "shift", float, 0.0, "moves the optimum by U(-shift, shift) per axis", 0, MAX_MAGNITUDE
        ),
        Parameter("shift_fraction", float, 0.0, "shift, as a fraction of upper - lower", 0, 10),
        Parameter("centered", bool, False, "puts the optimum at the origin before the shift"),
        Parameter("rotate", bool, False, "rotates about the optimum, by Salomon's method"),
        Parameter(
            "instance",
            int,
            None,
            "one shift and rotation for all trials; unset: one per trial",
            0,
            2**53,
        ),
    )
    return ClassicFunction(
        name=name,
        summary=summary,
        source=source,
        parameters=parameters,
        rules=(_consistent,),
        published_bounds=((-bound, bound), *also_published),
        **facts,
    )
