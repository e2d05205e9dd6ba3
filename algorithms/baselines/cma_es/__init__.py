"""The parameters and defaults of the algorithm cma-es."""

from algorithms.engine.baseline import Baseline, population
from functions.parameters import MAX_MAGNITUDE, Parameter

GROWTH = {"same-size": 1, "ipop": 2, "never": 0}
"""The factor by which each kind of restart multiplies the population."""

CMA_ES = Baseline(
    name="cma-es",
    summary="Evolution strategy that adapts a covariance matrix, restarted once it has converged",
    source="Hansen, The CMA Evolution Strategy: A Tutorial, 2016",
    function=f"{__name__}.optimizer:cma_es",
    set_up=f"{__name__}.strategy:set_up",
    parameters=(
        *population("4 + floor(3 ln dimensions)", bound_handling="clamp"),
        Parameter("step_size", float, 0.3, "first sigma, relative to the start bounds", 1e-12, 10),
        Parameter("active", bool, True, "the worse half also shapes the covariance, negatively"),
        Parameter(
            "restarts",
            str,
            "same-size",
            "when a stopping rule holds, same-size: start anew; ipop: with twice the population; "
            "never: end the trial",
            choices=tuple(GROWTH),
        ),
        Parameter(
            "tol_fun", float, 1e-12, "stop when recent values lie within this", 0, MAX_MAGNITUDE
        ),
        Parameter("tol_x", float, 1e-12, "stop when steps fall to this times the first", 0, 1),
        Parameter(
            "decomposition_period",
            int,
            0,
            "generations between eigendecompositions; 0: by the learning rates, usually 1 to 3",
            0,
            10**6,
        ),
    ),
)
