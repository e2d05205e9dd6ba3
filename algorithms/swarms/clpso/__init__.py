"""The parameters and defaults of the algorithms clpso and clpso-matlab."""

from dataclasses import replace

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import MAX_ITERATIONS, SWARM, coefficient, inertia, with_defaults
from functions.parameters import Parameter

_AS_CODED = (
    Parameter(
        "inertia_by_generation",
        bool,
        True,
        "inertia falls over budget / swarm_size generations and then holds, not by evaluations",
    ),
    Parameter("tournament_self", bool, True, "a tournament may draw the particle itself"),
)
LEARNING = (
    Parameter("pc_first", float, 0.05, "learning probability of the first particle", 0, 1),
    Parameter("pc_last", float, 0.5, "learning probability of the last particle", 0, 1),
    Parameter("pc_steepness", float, 10.0, "exponent of the curve between them", 0.001, 100),
    Parameter("refreshing_gap", int, 7, "failures before new exemplars (m)", 0, MAX_ITERATIONS),
)

CLPSO = SwarmAlgorithm(
    name="clpso",
    summary="Comprehensive learning: each dimension follows the best of its own exemplar",
    source="Liang, Qin, Suganthan and Baskar, Comprehensive Learning Particle Swarm Optimizer "
    "for Global Optimization of Multimodal Functions, 2006",
    function=f"{__name__}.optimizer:clpso",
    public_steps=True,
    fixed=tuple((parameter.name, False) for parameter in _AS_CODED),
    parameters=(
        *with_defaults(
            SWARM, swarm_size=40, iterations=5000, velocity_limit=0.2, bound_handling="skip"
        ),
        *inertia(0.9, 0.4),
        coefficient("c", 1.49445, "acceleration toward the exemplars"),
        *LEARNING,
        Parameter("gap_restarts", bool, True, "an improvement restarts the count of failures"),
    ),
)

CLPSO_MATLAB = replace(
    CLPSO,
    name="clpso-matlab",
    summary="clpso as its authors' MATLAB code runs it, which is stronger than the paper's text",
    fixed=(),
    parameters=(
        *_AS_CODED,
        *with_defaults(
            CLPSO.parameters,
            w_end=0.2,
            pc_first=0.0,
            pc_steepness=5.0,
            refreshing_gap=5,
            gap_restarts=False,
        ),
    ),
)
