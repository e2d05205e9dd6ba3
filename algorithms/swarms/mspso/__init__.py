"""The parameters and defaults of the algorithm mspso."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import SWARM, accelerations, inertia, with_defaults
from functions.classic.papers import AL_KAZEMI
from functions.parameters import Parameter

MSPSO = SwarmAlgorithm(
    name="mspso",
    summary="Multi-speed PSO: the best of several velocities, one dimension at a time",
    source=AL_KAZEMI,
    function=f"{__name__}.optimizer:mspso",
    parameters=(
        *with_defaults(
            SWARM,
            swarm_size=10,
            iterations=200,
            velocity_limit=5.0,
            velocity_rule="absolute",
            bound_handling="auto",
            synchronous=True,
        ),
        *inertia(0.9, 0.4),
        *accelerations(2.0),
        Parameter("candidates", int, 10, "velocities tried per dimension (m)", 1, 10_000),
    ),
)
