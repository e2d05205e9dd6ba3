"""The parameters and defaults of the algorithm de."""

from collections.abc import Iterator

from algorithms.engine.baseline import MIN_POPULATION, Baseline, population, size_per_dimension
from functions.parameters import Parameter, Params, Violation

MUTANTS = ("rand/1", "best/1", "current-to-best/1", "rand-to-best/1", "rand/2", "best/2")
EXPONENTIAL = "/exp"
STRATEGIES = (*MUTANTS, *(mutant + EXPONENTIAL for mutant in MUTANTS))
_SIZE, _ONE_SIZE = size_per_dimension(10.0)


def least_population(strategy: str) -> int:
    """A member, and the distinct others that its mutant is made of."""
    return {"rand/2": 6, "best/2": 5}.get(strategy.removesuffix(EXPONENTIAL), MIN_POPULATION)


def _enough_members(params: Params) -> Iterator[Violation]:
    least = least_population(params["strategy"])
    if (params["swarm_size"] or least) < least:
        yield Violation("swarm_size", f"{params['strategy']} needs at least {least} members")


DE = Baseline(
    name="de",
    summary="Differential evolution with binomial or exponential crossover",
    source="Storn and Price, Differential Evolution: A Simple and Efficient Heuristic for Global "
    "Optimization over Continuous Spaces, 1997",
    function=f"{__name__}.optimizer:de",
    set_up=f"{__name__}.optimizer:set_up",
    parameters=(
        *population("by size_per_dimension", bound_handling="random"),
        _SIZE,
        Parameter(
            "strategy",
            str,
            "rand/1",
            "how a mutant is made; with /exp, crossover is exponential",
            choices=STRATEGIES,
        ),
        Parameter("scale_factor", float, 0.5, "weight of a difference (F)", 0, 2),
        Parameter("dither", float, 0.0, "each generation draws its F from within this of F", 0, 1),
        Parameter("crossover_rate", float, 0.9, "crossover probability (CR)", 0, 1),
        Parameter(
            "updating",
            str,
            "deferred",
            "a trial replaces its parent after the generation, or immediately",
            choices=("deferred", "immediate"),
            optional=True,
        ),
    ),
    rules=(_ONE_SIZE, _enough_members),
)
