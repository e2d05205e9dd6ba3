"""The parameters and defaults of the algorithm dms-pso."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import GROUPS, accelerations, inertia, merge_at, period
from algorithms.swarms.papers import TABLE_3
from functions.classic.papers import LIANG

DMS_PSO = SwarmAlgorithm(
    name="dms-pso",
    summary="Small swarms that are regrouped at random",
    source=LIANG,
    function=f"{__name__}.optimizer:dms_pso",
    supports_batches=True,
    parameters=(
        *TABLE_3,
        *inertia(0.9, 0.2),
        *accelerations(1.49445),
        *GROUPS,
        period("regroup_period", 5, "regroupings (R)"),
        merge_at(0.9),
    ),
)
