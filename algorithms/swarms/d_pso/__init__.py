"""The parameters and defaults of the algorithm d-pso."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import DYNAMIC, constriction
from algorithms.swarms.papers import CHI, SANCHEZ, THESIS

D_PSO = SwarmAlgorithm(
    name="d-pso",
    summary="Constricted PSO with random neighbourhoods that are redrawn",
    source=SANCHEZ,
    function=f"{__name__}.optimizer:d_pso",
    supports_batches=True,
    parameters=(*THESIS, *DYNAMIC, *constriction(CHI, 2.05)),
)
