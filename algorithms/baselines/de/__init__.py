"""The parameters and defaults of the algorithm de."""

from algorithms.engine.baseline import Baseline, population, size_per_dimension
from functions.parameters import Parameter

STRATEGIES = ("rand/1", "best/1", "current-to-best/1")
_SIZE, _ONE_SIZE = size_per_dimension(10.0)

DE = Baseline(
    name="de",
    summary="Differential evolution with binomial crossover",
    source="Storn and Price, Differential Evolution: A Simple and Efficient Heuristic for Global "
    "Optimization over Continuous Spaces, 1997",
    function=f"{__name__}.optimizer:de",
    set_up=f"{__name__}.optimizer:set_up",
    parameters=(
        *population("by size_per_dimension", bound_handling="random"),
        _SIZE,
        Parameter("strategy", str, "rand/1", "how a mutant is made", choices=STRATEGIES),
        Parameter("scale_factor", float, 0.5, "weight of a difference (F)", 0, 2),
        Parameter("dither", float, 0.0, "each generation draws its F from within this of F", 0, 1),
        Parameter("crossover_rate", float, 0.9, "crossover probability (CR)", 0, 1),
    ),
    rules=(_ONE_SIZE,),
)
