"""The default parameters, and a citation, from papers that describe several of these swarms."""

from algorithms.settings import STATIC, SWARM, accelerations, constriction, inertia, with_defaults

SANCHEZ = "Sanchez, DS-PSO: Particle Swarm Optimization with Dynamic and Static Topologies, 2017"
THESIS = with_defaults(SWARM, iterations=10_000, bound_handling="auto")
OTHERS = with_defaults(STATIC, include_self=False)
CHI = 0.7298438

TABLE_3 = with_defaults(
    SWARM, iterations=2000, velocity_limit=0.2, bound_handling="skip", replace_ties=True
)
GLOBAL = with_defaults(STATIC, static_topology="global")
LATTICE = with_defaults(STATIC, static_topology="von-neumann")
WEIGHTED = (*TABLE_3, *inertia(0.9, 0.4), *accelerations(2.0))
CONSTRICTED = (*TABLE_3, *constriction(0.729, 2.05))
