"""The parameters and defaults of the algorithm pso-mls."""

from collections.abc import Iterator

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import (
    MAX_SWARM_SIZE,
    SWARM,
    accelerations,
    constriction,
    fits_swarm,
    inertia,
    merge_at,
    period,
    with_defaults,
)
from functions.parameters import Parameter, Params, Violation

_PENG = (
    "Peng, Gong, Li and Lin, "
    "Multi-Swarm Particle Swarm Optimization with Multiple Learning Strategies, 2014"
)


def _three_swarms(params: Params) -> Iterator[Violation]:
    if params["swarm_size"] < (least := 3 * (params["mutants"] + 1)):
        yield Violation(
            "swarm_size", f"must be at least {least}: three swarms, each larger than mutants"
        )


PSO_MLS = SwarmAlgorithm(
    name="pso-mls",
    summary="Three swarms with their own learning strategies, migration, and a merged finish",
    source=_PENG,
    function=f"{__name__}.optimizer:pso_mls",
    parameters=(
        *with_defaults(SWARM, iterations=10_000, velocity_limit=0.2),
        *inertia(0.9, 0.4),
        *accelerations(2.0),
        *constriction(0.729, 2.05),
        period("learning_period", 10, "swarm B's moves toward xrand"),
        Parameter("scalar_xrand", bool, False, "one random factor for xrand, not one per axis"),
        Parameter(
            "mutants", int, 2, "particles of swarm C mutated per iteration", 0, MAX_SWARM_SIZE
        ),
        period("migration_period", 10, "migrations"),
        merge_at(0.8),
    ),
    rules=(fits_swarm, _three_swarms),
    spare_particles=lambda params: 3,
)
