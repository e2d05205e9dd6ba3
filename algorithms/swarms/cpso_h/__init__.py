"""The parameters and defaults of the algorithm cpso-h."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import accelerations, inertia, with_defaults
from algorithms.swarms.papers import TABLE_3
from functions.classic.papers import LIANG

CPSO_H = SwarmAlgorithm(
    name="cpso-h",
    summary="Cooperative PSO: a swarm per dimension, alternating with a full swarm",
    source=LIANG,
    function=f"{__name__}.optimizer:cpso_h",
    parameters=(
        *with_defaults(TABLE_3, swarm_size=10, iterations=550),
        *inertia(0.9, 0.4),
        *accelerations(1.49),
    ),
    spare_particles=lambda params: params["swarm_size"],
)
