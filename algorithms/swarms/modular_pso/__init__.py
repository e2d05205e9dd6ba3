"""The parameters and defaults of the algorithm modular-pso, and its preset designed-pso."""

from collections.abc import Iterator
from dataclasses import replace

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import (
    DYNAMIC,
    GROUPS,
    MAX_ITERATIONS,
    MAX_SWARM_SIZE,
    coefficient,
    conditional,
    fits_swarm,
    merge_at,
    period,
    with_defaults,
)
from algorithms.swarms.clpso import LEARNING
from algorithms.swarms.papers import CHI, OTHERS, THESIS
from functions.conditions import Condition, only_if
from functions.parameters import Parameter, Params, Violation

_KINDS = ("static", "dynamic", "groups", "elite")
_CONTROLS = ("constant", "scheduled", "adaptive")
_C = CHI * 2.05


def _part(name: str, meaning: str, *choices: str) -> Parameter:
    """The first choice is the default."""
    return Parameter(name, str, choices[0], meaning, choices=choices)


def _fraction(name: str, default: float, meaning: str) -> Parameter:
    return Parameter(name, float, default, meaning, 0, 1)


def _if(condition: Condition, *parameters: Parameter) -> tuple[Parameter, ...]:
    return conditional(parameters, condition)


def _uses(kind: str) -> Condition:
    return only_if(neighbourhood=kind) | only_if(second_neighbourhood=kind)


def _scheduled(name: str, target: str, condition: Condition) -> tuple[Parameter, ...]:
    start = coefficient(name, _C, f"acceleration toward {target}")
    end = coefficient(f"{name}_end", _C, f"{name} at the end, reached linearly")
    return _if(condition, start, *_if(only_if(coefficients="scheduled"), end))


_topology, _static_size, _columns, _include_self = OTHERS
*_redrawing, _memory = DYNAMIC

_SIZE = (
    _part("size_schedule", "the swarm keeps its size, or drops its worst", "constant", "shrinking"),
    *_if(
        only_if(size_schedule="shrinking"),
        Parameter(
            "final_size", int, 4, "particles at the end, reached linearly", 2, MAX_SWARM_SIZE
        ),
    ),
)
_NEIGHBOURHOODS = (
    _part("neighbourhood", "whom a particle follows besides itself", *_KINDS, "none"),
    *_if(
        only_if(neighbourhood=_KINDS),
        _part("second_neighbourhood", "whom it follows as well", "none", *_KINDS),
    ),
    *_if(_uses("static"), _topology, _include_self),
    *_if(only_if(static_topology=["ring", "random"]), _static_size),
    *_if(only_if(static_topology=["von-neumann", "moore"]), _columns),
    *_if(
        _uses("dynamic"), *_redrawing, *_if(only_if(influence=["best", "comprehensive"]), _memory)
    ),
    *_if(_uses("groups"), *GROUPS, period("regroup_period", 5, "regroupings"), merge_at(0.9)),
    *_if(
        _uses("elite"),
        _fraction("elite_start", 0.3, "fraction of the swarm in the elite at the start"),
        _fraction("elite_end", 0.1, "the same at the end, reached linearly"),
    ),
    _part(
        "influence",
        "best: a neighbourhood's best attracts, or a random member of the elite; fully-informed: "
        "all its members do; comprehensive: as best, with exemplars in place of the own best",
        *("best", "fully-informed", "comprehensive"),
    ),
    *_if(only_if(influence="comprehensive"), *LEARNING),
)
_MOVE = (
    _part(
        "move",
        "a random number for each coordinate or each term, or a draw around the expected move",
        *("per-coordinate", "per-term", "spherical", "gaussian"),
    ),
    *_if(
        only_if(move=["spherical", "gaussian"]),
        coefficient("spread", 1.0, "radius or standard deviation, over the expected move"),
    ),
    _part(
        "move_from",
        "a particle that has got worse flies on, or starts again at rest from its best",
        *("position", "best"),
    ),
    _part("inertia", "how the inertia weight changes", *_CONTROLS),
    Parameter("w", float, CHI, "inertia weight, at the start", -10, 10),
    *_if(only_if(inertia="scheduled"), Parameter("w_end", float, 0.4, "w at the end", -10, 10)),
    _part("coefficients", "how the acceleration coefficients change", *_CONTROLS),
    *_scheduled(
        "c1",
        "the particle's own best, or its exemplars",
        only_if(move_from="position") | only_if(influence="comprehensive"),
    ),
    *_scheduled("c2", "its neighbourhood", only_if(neighbourhood=_KINDS)),
    *_scheduled("c3", "its second neighbourhood", only_if(second_neighbourhood=_KINDS)),
)
_VARIATION = (
    _part(
        "difference",
        "a term along the difference of two personal bests; directed: from the worse to the better",
        *("none", "random", "directed"),
    ),
    *_if(
        only_if(difference=["random", "directed"]),
        coefficient("difference_weight", 0.5, "weight of that term"),
    ),
    _part(
        "crossover",
        "only some coordinates move, and the others return to the particle's best",
        *("none", "constant", "adaptive"),
    ),
    *_if(
        only_if(crossover=["constant", "adaptive"]),
        _fraction("crossover_rate", 0.5, "probability that a coordinate moves, at the start"),
    ),
    _part("perturbation", "a random jump in one coordinate", "none", "gaussian", "cauchy"),
    *_if(
        only_if(perturbation=["gaussian", "cauchy"]),
        _fraction("perturbation_prob", 0.05, "probability that a move has such a jump"),
        _fraction("perturbation_scale", 0.1, "its scale, as a fraction of the range"),
    ),
    _part(
        "restarts",
        "what starts afresh when it stalls: a particle other than the leader, or the whole swarm",
        *("never", "particle", "swarm"),
    ),
    *_if(
        only_if(restarts=["particle", "swarm"]),
        Parameter("patience", int, 100, "iterations without improvement", 1, MAX_ITERATIONS),
    ),
)


def _parts_fit(params: Params) -> Iterator[Violation]:
    if params["final_size"] > params["swarm_size"]:
        yield Violation("final_size", "a shrinking swarm cannot end with more than swarm_size")
    alone = params["neighbourhood"] == "none"
    if alone and params["influence"] == "fully-informed":
        yield Violation("influence", "a fully informed particle needs a neighbourhood")
    elif alone and params["influence"] == "best" and params["difference"] == "none":
        yield Violation(
            "neighbourhood",
            "no particle would learn from another: choose a neighbourhood, comprehensive "
            "learning or a difference term",
        )
    if params["inertia"] == "adaptive" and not 0 <= params["w"] <= 1:
        yield Violation("w", "an adaptive inertia weight starts between 0 and 1")


MODULAR_PSO = SwarmAlgorithm(
    name="modular-pso",
    summary="A swarm whose parts are parameters. Its defaults are s-pso",
    source="After Camacho-Villalón, Dorigo and Stützle, PSO-X: A Component-Based Framework for the "
    "Automatic Design of Particle Swarm Optimization Algorithms, 2022",
    function=f"{__name__}.optimizer:modular_pso",
    public_steps=True,
    supports_batches=True,
    parameters=(*THESIS, *_SIZE, *_NEIGHBOURHOODS, *_MOVE, *_VARIATION),
    rules=(fits_swarm, _parts_fit),
)

DESIGNED_PSO = replace(
    MODULAR_PSO,
    name="designed-pso",
    summary="modular-pso as tuned on CEC 2014: a hybrid with differential evolution",
    source="Found by `sweep tune` in pso-sweep's examples/studies/designed_pso/space.toml",
    parameters=with_defaults(
        MODULAR_PSO.parameters,
        iterations=2000,
        velocity_rule="none",
        initial_velocity="zero",
        bound_handling="midpoint",
        swarm_size=294,
        size_schedule="shrinking",
        final_size=4,
        neighbourhood="elite",
        second_neighbourhood="none",
        elite_start=0.364164,
        elite_end=0.0334186,
        influence="best",
        move="per-term",
        move_from="best",
        inertia="scheduled",
        w=0.5,
        w_end=0.052473,
        coefficients="adaptive",
        c2=0.73973,
        difference="directed",
        difference_weight=0.3,
        crossover="adaptive",
        crossover_rate=0.30249,
        perturbation="cauchy",
        perturbation_prob=0.0198106,
        perturbation_scale=0.00544131,
        restarts="particle",
        patience=94,
    ),
)
