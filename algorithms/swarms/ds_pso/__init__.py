"""The parameters and defaults of the algorithm ds-pso."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import DYNAMIC, coefficient, constriction
from algorithms.swarms.papers import CHI, OTHERS, SANCHEZ, THESIS

DS_PSO = SwarmAlgorithm(
    name="ds-pso",
    summary="Constricted PSO attracted by a static and a dynamic neighbourhood",
    source=SANCHEZ,
    function=f"{__name__}.optimizer:ds_pso",
    supports_batches=True,
    parameters=(
        *THESIS,
        *OTHERS,
        *DYNAMIC,
        *constriction(CHI, 4.1 / 3),
        coefficient("phi3", 4.1 / 3, "acceleration toward its dynamic neighbourhood's best"),
    ),
)
