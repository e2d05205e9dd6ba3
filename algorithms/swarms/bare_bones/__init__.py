"""The parameters and defaults of the algorithm bare-bones."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import SWARM, with_defaults, without
from algorithms.swarms.papers import GLOBAL
from functions.parameters import Parameter

_NO_VELOCITY = (("velocity_limit", 0.5), ("velocity_rule", "none"), ("initial_velocity", "zero"))

BARE_BONES = SwarmAlgorithm(
    name="bare-bones",
    summary="No velocity: a normal draw between the particle's best and its leader's",
    source="Kennedy, Bare Bones Particle Swarms, 2003",
    function=f"{__name__}.optimizer:bare_bones",
    public_steps=True,
    supports_batches=True,
    fixed=_NO_VELOCITY,
    # Clamping puts a best and the leader's on the same bound, where every later draw then falls.
    auto_bound_handling="reflect",
    parameters=(
        *with_defaults(
            without(SWARM, _NO_VELOCITY), swarm_size=20, iterations=3000, bound_handling="auto"
        ),
        *GLOBAL,
        Parameter(
            "interaction_prob",
            float,
            1.0,
            "probability that a coordinate is drawn, and not copied from the particle's best",
            0,
            1,
        ),
    ),
)
