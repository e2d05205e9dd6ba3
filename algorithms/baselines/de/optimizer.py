"""DE: each member meets a trial that is made from differences between the others.

Storn and Price, Differential Evolution: A Simple and Efficient Heuristic for Global Optimization
over Continuous Spaces, 1997: Section 2. A trial also wins a tie. Exponential crossover, the mutants
and immediate updating are those of SciPy's `differential_evolution`.
"""

from algorithms.baselines.de import EXPONENTIAL, MUTANTS, least_population
from algorithms.engine.baseline import population_size
from algorithms.steps.core.differential import (
    add_difference,
    make_exponential_trial,
    make_trial,
    random_index_except,
)
from algorithms.steps.core.update import evaluate_all, measure, next_iteration, update_best
from algorithms.steps.random.streams import uniform
from algorithms.steps.state.swarm import Swarm
from functions import Problem
from functions.compiled.loops import fast_range, unlikely
from functions.parameters import Params

RAND, BEST, CURRENT_TO_BEST, RAND_TO_BEST, RAND_2, BEST_2 = range(len(MUTANTS))


def set_up(params: Params, problem: Problem) -> Params:
    strategy = params["strategy"]
    return {
        "swarm_size": max(population_size(params, problem), least_population(strategy)),
        "mutant": MUTANTS.index(strategy.removesuffix(EXPONENTIAL)),
        "exponential": strategy.endswith(EXPONENTIAL),
        "immediate": params.get("updating") == "immediate",
    }


def de(
    swarm: Swarm,
    mutant: int,
    exponential: bool,
    immediate: bool,
    scale_factor: float,
    dither: float,
    crossover_rate: float,
) -> None:
    x, n, cr = swarm.best_position, swarm.size, crossover_rate
    while next_iteration(swarm):
        f = scale_factor + dither * (2 * uniform(swarm) - 1)  # The paper has no dither.
        for i in fast_range(0, n):
            r1 = random_index_except(swarm, n, i)
            r2 = random_index_except(swarm, n, i, r1)
            plus = x[r1]
            if mutant == RAND:  # x_r3 + F (x_r1 - x_r2)
                base = toward = random_index_except(swarm, n, i, r1, r2)
            elif mutant == BEST:  # x_best + F (x_r1 - x_r2)
                base = toward = swarm.leader
            elif mutant == CURRENT_TO_BEST:  # x_i + F (x_best - x_i) + F (x_r1 - x_r2)
                base, toward = i, swarm.leader
            elif mutant == RAND_TO_BEST:  # x_r3 + F (x_best - x_r3) + F (x_r1 - x_r2)
                base, toward = random_index_except(swarm, n, i, r1, r2), swarm.leader
            else:  # x_r5 or x_best, + F (x_r1 - x_r2 + x_r3 - x_r4)
                r3 = random_index_except(swarm, n, i, r1, r2)
                r4 = random_index_except(swarm, n, i, r1, r2, r3)
                plus = add_difference(swarm, plus, x[r3], x[r4])
                base = toward = swarm.leader
                if mutant == RAND_2:
                    base = toward = random_index_except(swarm, n, i, r1, r2, r3, r4)
            if unlikely(exponential):
                make_exponential_trial(swarm, i, f, cr, x[base], x[toward], plus, x[r2])
            else:
                make_trial(swarm, i, f, cr, x[base], x[toward], plus, x[r2])
            if unlikely(immediate):
                swarm.value[i] = measure(swarm, swarm.position[i])
                update_best(swarm, i)  # selection
        if not immediate:
            evaluate_all(swarm)  # and selection
