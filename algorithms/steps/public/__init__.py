"""The steps that `sweep.steps` exports, for users' compiled algorithms and some built-in ones."""

from algorithms.steps.core.neighbourhoods import Neighbourhoods, regroup, restructure
from algorithms.steps.core.update import every, next_iteration, schedule
from algorithms.steps.public.archive import add_to_archive, archived, new_archive, resize_archive
from algorithms.steps.public.exemplars import choose_exemplars, gather_bests
from algorithms.steps.public.particles import (
    accelerate,
    evaluate,
    evaluate_all,
    evaluate_some,
    fly,
    global_best,
    move,
    neighbourhood_best,
    neighbours,
    note_visit,
    place,
    restart,
)
from algorithms.steps.public.resizing import add_particle, remove_particle, resize
from algorithms.steps.public.rows import (
    average,
    combine,
    confine,
    fill_cauchy,
    fill_normal,
    fill_uniform,
    length,
    measure,
    multiply,
)
from algorithms.steps.public.scalar_maths import cos_pi, exp, log, sin_pi
from algorithms.steps.random.distributions import cauchy, integer, normal
from algorithms.steps.random.ordering import rank, shuffle
from algorithms.steps.random.streams import other_than, uniform
from algorithms.steps.state.memory import new_integers, new_numbers, new_row, new_table
from algorithms.steps.state.swarm import Swarm

__all__ = [
    "Neighbourhoods",
    "Swarm",
    "accelerate",
    "add_particle",
    "add_to_archive",
    "archived",
    "average",
    "cauchy",
    "choose_exemplars",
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
    "new_archive",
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
    "remove_particle",
    "resize",
    "resize_archive",
    "restart",
    "restructure",
    "schedule",
    "shuffle",
    "sin_pi",
    "uniform",
]
