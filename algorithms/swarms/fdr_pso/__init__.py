"""The parameters and defaults of the algorithm fdr-pso."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import accelerations, coefficient, inertia
from algorithms.swarms.papers import TABLE_3
from functions.classic.papers import LIANG

FDR_PSO = SwarmAlgorithm(
    name="fdr-pso",
    summary="PSO with a near neighbour chosen by fitness-distance ratio",
    source=LIANG,
    function=f"{__name__}.optimizer:fdr_pso",
    supports_batches=True,
    parameters=(
        *TABLE_3,
        *inertia(0.9, 0.4),
        *accelerations(1.0),
        coefficient("c3", 2.0, "acceleration toward the near-neighbour best"),
    ),
)
