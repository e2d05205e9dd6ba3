"""The parameters and defaults of the algorithm spso-2011."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import SWARM, coefficient, with_defaults, without
from functions.parameters import Parameter

_LN_2 = 0.6931471805599453
_OWN_VELOCITIES = (("initial_velocity", "zero"),)

SPSO_2011 = SwarmAlgorithm(
    name="spso-2011",
    summary="Standard PSO 2011: a draw in a hypersphere, and random informants",
    source="Clerc, Standard Particle Swarm Optimisation, 2012; Zambrano-Bigiarini, Clerc and "
    "Rojas, Standard Particle Swarm Optimisation 2011 at CEC-2013, 2013",
    function=f"{__name__}.optimizer:spso_2011",
    public_steps=True,
    supports_batches=True,
    fixed=_OWN_VELOCITIES,
    parameters=(
        *with_defaults(
            without(SWARM, _OWN_VELOCITIES),
            swarm_size=40,
            iterations=2500,
            velocity_rule="none",
            bound_handling="rebound",
        ),
        Parameter("w", float, 1 / (2 * _LN_2), "inertia weight", -10, 10),
        coefficient("c", 0.5 + _LN_2, "how far past a best position the sphere's corners lie"),
        Parameter("informed", int, 3, "particles that each informs besides itself (K)", 0, 1000),
    ),
)
