"""DE: each member meets a trial that is made from differences between the others.

Storn and Price, Differential Evolution: A Simple and Efficient Heuristic for Global Optimization
over Continuous Spaces, 1997: Section 2. A trial also wins a tie.
"""

from algorithms.baselines.de import STRATEGIES
from algorithms.engine.baseline import population_size
from algorithms.steps.core.differential import make_trial, random_index_except
from algorithms.steps.core.update import evaluate_all, next_iteration
from algorithms.steps.random.streams import uniform
from algorithms.steps.state.swarm import Swarm
from functions import Problem
from functions.compiled.loops import fast_range
from functions.parameters import Params

RAND, BEST, CURRENT_TO_BEST = range(len(STRATEGIES))


def set_up(params: Params, problem: Problem) -> Params:
    strategy = STRATEGIES.index(params["strategy"])
    return {"swarm_size": population_size(params, problem), "strategy": strategy}


def de(
    swarm: Swarm, strategy: int, scale_factor: float, dither: float, crossover_rate: float
) -> None:
    x, n = swarm.best_position, swarm.size
    while next_iteration(swarm):
        f = scale_factor + dither * (2 * uniform(swarm) - 1)  # The paper has no dither.
        for i in fast_range(0, n):
            r1 = random_index_except(swarm, n, i)
            r2 = random_index_except(swarm, n, i, r1)
            if strategy == RAND:  # x_r3 + F (x_r1 - x_r2)
                base = toward = random_index_except(swarm, n, i, r1, r2)
            elif strategy == BEST:  # x_best + F (x_r1 - x_r2)
                base = toward = swarm.leader
            else:  # x_i + F (x_best - x_i) + F (x_r1 - x_r2)
                base, toward = i, swarm.leader
            make_trial(swarm, i, f, crossover_rate, x[base], x[toward], x[r1], x[r2])
        evaluate_all(swarm)  # and selection
