"""The parameters and defaults of the algorithm fips."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import SWARM, coefficient, with_defaults
from algorithms.swarms.papers import OTHERS

FIPS = SwarmAlgorithm(
    name="fips",
    summary="Fully informed: every neighbour attracts, not only the best",
    source="Mendes, Kennedy and Neves, The Fully Informed Particle Swarm: Simpler, Maybe Better, "
    "2004",
    function=f"{__name__}.optimizer:fips",
    public_steps=True,
    supports_batches=True,
    parameters=(
        *with_defaults(SWARM, swarm_size=20, bound_handling="auto"),
        *OTHERS,
        coefficient("chi", 0.7298, "constriction coefficient"),
        coefficient("phi", 4.1, "acceleration coefficient, divided among the neighbours"),
    ),
)
