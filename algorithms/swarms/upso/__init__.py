"""The parameters and defaults of the algorithm upso."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import STATIC, coefficient
from algorithms.swarms.papers import CONSTRICTED
from functions.classic.papers import LIANG
from functions.parameters import Parameter

UPSO = SwarmAlgorithm(
    name="upso",
    summary="Unified PSO: a blend of the global and the local velocity",
    source=LIANG,
    function=f"{__name__}.optimizer:upso",
    supports_batches=True,
    parameters=(
        *CONSTRICTED,
        *STATIC,
        Parameter("unification", float, 0.1, "weight of the global velocity (u)", 0, 1),
        Parameter("mutation_mean", float, 0.0, "mean of the factor on that weight", -1e6, 1e6),
        coefficient("mutation_sd", 0.01, "its standard deviation; mean 1 and 0 give plain UPSO"),
    ),
)
