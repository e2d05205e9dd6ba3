"""The parameters and defaults of the algorithms s-pso, pso-cf and pso-cf-local."""

from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.settings import constriction
from algorithms.swarms.papers import CHI, CONSTRICTED, GLOBAL, LATTICE, OTHERS, SANCHEZ, THESIS
from functions.classic.papers import LIANG

S_PSO = SwarmAlgorithm(
    name="s-pso",
    summary="Constricted PSO with a static topology",
    source=SANCHEZ,
    function=f"{__name__}.optimizer:s_pso",
    supports_batches=True,
    parameters=(*THESIS, *OTHERS, *constriction(CHI, 2.05)),
)

PSO_CF = SwarmAlgorithm(
    name="pso-cf",
    summary="Global PSO with constriction",
    source=LIANG,
    function=f"{__name__}.optimizer:s_pso",
    supports_batches=True,
    parameters=(*CONSTRICTED, *GLOBAL),
)

PSO_CF_LOCAL = SwarmAlgorithm(
    name="pso-cf-local",
    summary="pso-cf on a lattice",
    source=LIANG,
    function=f"{__name__}.optimizer:s_pso",
    supports_batches=True,
    parameters=(*CONSTRICTED, *LATTICE),
)
