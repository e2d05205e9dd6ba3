"""The parameters and defaults of the algorithms pso-w and pso-w-local."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.swarms.papers import GLOBAL, LATTICE, WEIGHTED
from functions.classic.papers import LIANG

PSO_W = SwarmAlgorithm(
    name="pso-w",
    summary="Global PSO with an inertia weight",
    source=LIANG,
    function=f"{__name__}.optimizer:pso_w",
    supports_batches=True,
    parameters=(*WEIGHTED, *GLOBAL),
)

PSO_W_LOCAL = SwarmAlgorithm(
    name="pso-w-local",
    summary="pso-w on a lattice",
    source=LIANG,
    function=f"{__name__}.optimizer:pso_w",
    supports_batches=True,
    parameters=(*WEIGHTED, *LATTICE),
)
