"""The swarm steps that the built-in algorithms are made of, for compiled variants of your own.

A function whose first argument is `swarm` is compiled by Numba, and gets a swarm that is already
scattered and evaluated. Arguments named `static`, `dynamic` or `groups` get neighbourhoods.

    def my_pso(swarm, static, w=0.7, c=1.5):
        while next_iteration(swarm):
            for i in range(swarm.size):
                leader = neighbourhood_best(swarm, static, i)
                fly(swarm, i, w, (c, swarm.best_position[i]), (c, leader))
                evaluate(swarm, i)

Of a swarm, these fields are yours to use: `size`, `dimensions`, `iteration`, `progress`, `leader`,
`lower`, `upper`, and by particle `position`, `velocity`, `value`, `best_position` and `best_value`.
Rows run on past `dimensions` with zeros. Indices are checked, and plain helper functions compile.

`Problem` is the type of what a plain algorithm gets, for annotations.
"""

from algorithms.engine.counted_problem import CountedProblem as Problem
from algorithms.steps.public import (
    Neighbourhoods,
    Swarm,
    accelerate,
    average,
    cauchy,
    combine,
    confine,
    cos_pi,
    evaluate,
    evaluate_all,
    evaluate_some,
    every,
    exp,
    fill_cauchy,
    fill_normal,
    fill_uniform,
    fly,
    gather_bests,
    global_best,
    integer,
    length,
    log,
    measure,
    move,
    multiply,
    neighbourhood_best,
    neighbours,
    new_integers,
    new_numbers,
    new_row,
    new_table,
    next_iteration,
    normal,
    note_visit,
    other_than,
    place,
    rank,
    regroup,
    restart,
    restructure,
    schedule,
    shuffle,
    sin_pi,
    uniform,
)

__all__ = [
    "Neighbourhoods",
    "Problem",
    "Swarm",
    "accelerate",
    "average",
    "cauchy",
    "combine",
    "confine",
    "cos_pi",
    "evaluate",
    "evaluate_all",
    "evaluate_some",
    "every",
    "exp",
    "fill_cauchy",
    "fill_normal",
    "fill_uniform",
    "fly",
    "gather_bests",
    "global_best",
    "integer",
    "length",
    "log",
    "measure",
    "move",
    "multiply",
    "neighbourhood_best",
    "neighbours",
    "new_integers",
    "new_numbers",
    "new_row",
    "new_table",
    "next_iteration",
    "normal",
    "note_visit",
    "other_than",
    "place",
    "rank",
    "regroup",
    "restart",
    "restructure",
    "schedule",
    "shuffle",
    "sin_pi",
    "uniform",
]
