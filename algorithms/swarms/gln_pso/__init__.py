"""The parameters and defaults of the algorithms gln-pso and glnr-pso."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import (
    MAX_ITERATIONS,
    MAX_SWARM_SIZE,
    STATIC,
    SWARM,
    coefficient,
    inertia,
    period,
    with_defaults,
)
from functions.parameters import Parameter

_PONGCHAIRERKS = (
    "Pongchairerks and Kachitvichyanukul, "
    "A Non-Homogenous Particle Swarm Optimization with Multiple Social Structures, 2005"
)

_GLN = (
    *with_defaults(SWARM, initial_velocity="zero", synchronous=True),
    *with_defaults(STATIC, static_size=4),
    *inertia(0.9, 0.4),
    coefficient("c_p", 1.0, "acceleration toward the particle's own best"),
    coefficient("c_g", 1.0, "acceleration toward the global best"),
    coefficient("c_l", 1.0, "acceleration toward the local best"),
    coefficient("c_n", 1.0, "acceleration toward the near-neighbour best"),
    Parameter("fdr_from_best", bool, False, "measure the ratio from the particle's best, not x"),
)


_EXPLORERS = (
    Parameter("explorer_spacing", int, 10, "one particle in this many explores", 1, MAX_SWARM_SIZE),
    Parameter("explorer_speed", float, 0.025, "their fraction of the velocity limit", None, 1e6, 0),
    Parameter("restart_from", int, 500, "first iteration that may restart them", 1, MAX_ITERATIONS),
    period("restart_period", 10, "their restarts"),
)


GLN_PSO = SwarmAlgorithm(
    name="gln-pso",
    summary="PSO attracted by the global, local and near-neighbour bests",
    source=_PONGCHAIRERKS,
    function=f"{__name__}.optimizer:gln_pso",
    supports_batches=True,
    parameters=_GLN,
    fixed=tuple((parameter.name, parameter.kind()) for parameter in _EXPLORERS),
)

GLNR_PSO = SwarmAlgorithm(
    name="glnr-pso",
    summary="gln-pso with a few slow explorers that restart",
    source=_PONGCHAIRERKS,
    function=f"{__name__}.optimizer:gln_pso",
    supports_batches=True,
    parameters=(*_GLN, *_EXPLORERS),
)
