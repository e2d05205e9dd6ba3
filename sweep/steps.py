"""The swarm steps that the built-in algorithms are made of, for compiled variants of your own.

A function whose first argument is `swarm` is compiled by Numba, and gets a swarm that is already
initialized and evaluated. Arguments named `static`, `dynamic` or `groups` get neighbourhoods.

    def my_pso(swarm, static, w=0.7, c=1.5):
        while next_iteration(swarm):
            for i in range(swarm.size):
                leader = neighbourhood_best(swarm, static, i)
                fly(swarm, i, w, (c, swarm.best_position[i]), (c, leader))
                evaluate(swarm, i)

Of a swarm, these fields are yours to use: `size`, `dimensions`, `iteration`, `planned_iterations`,
`progress`, `leader`, `lower`, `upper`, and by particle `position`, `velocity`, `value`,
`best_position` and `best_value`.
Rows are zero-padded past `dimensions`. Indices are checked, and plain helper functions compile.

`Problem` is the type of what a plain algorithm gets, for annotations.
"""

from algorithms.engine.plain.counted_problem import CountedProblem as Problem
from algorithms.steps import public as _public
from algorithms.steps.public import *  # noqa: F403

__all__ = ["Problem"]
__all__ += _public.__all__
