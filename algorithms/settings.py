"""The parameters that algorithms share, and the rules between them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from functions.conditions import Condition
from functions.engine.problem_options import Domain
from functions.parameters import MAX_MAGNITUDE, Parameter, Params, Violation

MAX_SWARM_SIZE = 10_000
MAX_ITERATIONS = 10**12
MAX_EVALUATIONS = 10**15

EVALUATION_BUDGET_KEYS = ("max_evaluations", "evaluations_per_dimension")
BUDGET_KEYS = ("iterations", *EVALUATION_BUDGET_KEYS)
"""The parameters that limit the length of a trial."""

DomainRule = Callable[[Params, Domain], Iterable[Violation]]
"""A rule between an algorithm's parameters and the problem that it is to run on."""


def coefficient(name: str, default: float, meaning: str) -> Parameter:
    return Parameter(name, float, default, meaning, 0, 1e6)


def with_defaults(parameters: tuple[Parameter, ...], **defaults: Any) -> tuple[Parameter, ...]:
    assert defaults.keys() <= {parameter.name for parameter in parameters}
    return tuple(replace(p, default=defaults.get(p.name, p.default)) for p in parameters)


def conditional(parameters: Iterable[Parameter], condition: Condition) -> tuple[Parameter, ...]:
    """The parameters, which now apply only if this condition holds too."""
    return tuple(
        replace(each, condition=condition if each.condition is None else each.condition & condition)
        for each in parameters
    )


def without(
    parameters: tuple[Parameter, ...], fixed: tuple[tuple[str, Any], ...]
) -> tuple[Parameter, ...]:
    return tuple(parameter for parameter in parameters if parameter.name not in dict(fixed))


def inertia(start: float, end: float) -> tuple[Parameter, ...]:
    return (
        Parameter("w_start", float, start, "inertia weight at the start", -10, 10),
        Parameter("w_end", float, end, "inertia weight at the end, reached linearly", -10, 10),
    )


def accelerations(c: float) -> tuple[Parameter, ...]:
    return (
        coefficient("c1", c, "acceleration toward the particle's own best"),
        coefficient("c2", c, "acceleration toward the neighbourhood's best"),
    )


def constriction(chi: float, phi: float) -> tuple[Parameter, ...]:
    return (
        coefficient("chi", chi, "constriction coefficient"),
        coefficient("phi1", phi, "acceleration toward the particle's own best"),
        coefficient("phi2", phi, "acceleration toward its neighbourhood's best"),
    )


def period(name: str, default: int, meaning: str) -> Parameter:
    return Parameter(
        name, int, default, f"iterations between {meaning}; 0: never", 0, MAX_ITERATIONS
    )


def merge_at(default: float) -> Parameter:
    return Parameter(
        "merge_at", float, default, "fraction of the run before the swarms merge", 0, 1
    )


BUDGET = Parameter(
    "max_evaluations", int, None, "budget of evaluations, never exceeded", 1, MAX_EVALUATIONS
)

LIMITS = (
    Parameter(
        "evaluations_per_dimension",
        int,
        None,
        "a budget of this many times the dimensions",
        1,
        10**11,
        optional=True,
    ),
    Parameter(
        "stop_error",
        float,
        None,
        "end at the first evaluation with at most this error",
        0,
        optional=True,
    ),
)
"""Every algorithm has these."""

SWARM = (
    Parameter("swarm_size", int, 30, "number of particles", 2, MAX_SWARM_SIZE),
    Parameter(
        "iterations",
        int,
        1000,
        "moves of the whole swarm; unlimited if only max_evaluations is given",
        1,
        MAX_ITERATIONS,
    ),
    BUDGET,
    Parameter(
        "velocity_limit",
        float,
        0.5,
        "velocity limit, as velocity_rule interprets it",
        None,
        MAX_MAGNITUDE,
        0,
    ),
    Parameter(
        "velocity_rule",
        str,
        "fraction",
        "fraction: +-limit * (upper - lower); absolute: +-limit; "
        "box: from 2 * limit * lower to 2 * limit * upper; none: no limit",
        choices=("fraction", "absolute", "box", "none"),
    ),
    Parameter(
        "initial_velocity",
        str,
        "random",
        "uniform within the velocity limit, or zero",
        choices=("random", "zero"),
    ),
    Parameter(
        "bound_handling",
        str,
        "clamp",
        "at a bound, clamp: stop there; rebound: stop and turn back at half speed; "
        "reflect: mirror the move; midpoint: go half-way to it; random: go anywhere inside; "
        "skip: fly on unevaluated; none: ignore it; "
        "auto: none on a classic function as published, else clamp (bare-bones: reflect)",
        choices=("auto", "clamp", "skip", "none", "reflect", "midpoint", "random", "rebound"),
    ),
    Parameter("synchronous", bool, False, "update bests after the whole swarm, not each particle"),
    Parameter("replace_ties", bool, False, "an equal value replaces a particle's best"),
)

STATIC = (
    Parameter(
        "static_topology",
        str,
        "ring",
        "the fixed neighbourhoods",
        choices=("ring", "von-neumann", "moore", "global", "random"),
    ),
    Parameter(
        "static_size",
        int,
        2,
        "other particles in a ring or random neighbourhood",
        1,
        MAX_SWARM_SIZE,
    ),
    Parameter(
        "lattice_columns",
        int,
        None,
        "width of the von Neumann or Moore lattice; unset: nearly square",
        1,
        MAX_SWARM_SIZE,
    ),
    Parameter("include_self", bool, True, "a particle is in its own static neighbourhood"),
)

DYNAMIC = (
    Parameter("dynamic_size", int, 4, "particles in a dynamic neighbourhood", 1, MAX_SWARM_SIZE),
    Parameter("restructure_prob", float, 0.1, "probability of a redraw per iteration", 0, 1),
    Parameter(
        "dynamic_self",
        str,
        "excluded",
        "a particle is in its own dynamic neighbourhood as an extra, counted in its size, or not",
        choices=("extra", "counted", "excluded"),
    ),
    Parameter(
        "dynamic_memory",
        str,
        "members",
        "members: the members' own bests; reset: the best they have visited since the last "
        "restructure; kept: the same, never forgotten",
        choices=("members", "reset", "kept"),
    ),
)

GROUPS = (Parameter("group_size", int, 3, "particles in a small swarm (m)", 1, MAX_SWARM_SIZE),)

NEIGHBOURHOODS = {"static": STATIC, "dynamic": DYNAMIC, "groups": GROUPS}
"""The neighbourhoods that an algorithm asks for by argument name, and their parameters.

Where the first parameter of a neighbourhood does not apply, it is not built.
"""


def largest_size(params: Params) -> int:
    """The size to which a swarm may grow. `max_swarm_size` is an argument of a user's algorithm."""
    wanted = params.get("max_swarm_size")
    room = min(wanted, MAX_SWARM_SIZE) if isinstance(wanted, int | float) and wanted > 0 else 0
    return max(params["swarm_size"], int(room))


def dynamic_others(params: Params) -> int:
    """How many other particles a dynamic neighbourhood holds."""
    return params["dynamic_size"] - (params["dynamic_self"] == "counted")


def fits_swarm(params: Params) -> Iterator[Violation]:
    """No neighbourhood may be larger than the swarm."""
    size = params["swarm_size"]

    def too_large(name: str, most: int) -> Violation:
        return Violation(
            name,
            f"{params[name]} is more than a swarm of {size} allows: "
            f"use at most {most}, or raise swarm_size",
        )

    topology = params.get("static_topology")
    if topology in ("ring", "random") and params["static_size"] >= size:
        yield too_large("static_size", size - 1)
    if topology == "ring" and params["static_size"] % 2:
        yield Violation("static_size", "must be even in a ring: half lie on each side")
    if topology in ("von-neumann", "moore") and (params["lattice_columns"] or 0) > size:
        yield too_large("lattice_columns", size)
    if "dynamic_self" in params and (excess := dynamic_others(params) - size + 1) > 0:
        yield too_large("dynamic_size", params["dynamic_size"] - excess)
    if params.get("group_size", 0) > size:
        yield too_large("group_size", size)


def holds_starting_points(params: Params, domain: Domain) -> Iterator[Violation]:
    if (size := params["swarm_size"]) and size < (count := domain.starting_points):
        yield Violation("swarm_size", f"{size} is too few for {count} points in `start`")


def box_surrounds_origin(params: Params, domain: Domain) -> Iterator[Violation]:
    if params.get("velocity_rule") == "box" and not domain.surrounds_origin:
        yield Violation(
            "velocity_rule",
            'velocity_rule = "box" needs bounds on both sides of 0; use "fraction"',
        )
