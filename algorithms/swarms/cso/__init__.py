"""The parameters and defaults of the algorithm cso."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import SWARM, coefficient, with_defaults, without

_NO_BESTS = (("synchronous", True), ("replace_ties", False))

CSO = SwarmAlgorithm(
    name="cso",
    summary="Competitive swarm: in random pairs, the loser learns from the winner",
    source="Cheng and Jin, A Competitive Swarm Optimizer for Large Scale Optimization, 2015",
    function=f"{__name__}.optimizer:cso",
    public_steps=True,
    fixed=_NO_BESTS,
    parameters=(
        *with_defaults(
            without(SWARM, _NO_BESTS),
            swarm_size=100,
            iterations=10_000,
            velocity_rule="none",
            initial_velocity="zero",
        ),
        coefficient("phi", 0.0, "acceleration toward the swarm's mean position"),
    ),
)
