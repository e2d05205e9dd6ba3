"""The built-in algorithms, a line each, in the order that `sweep list` shows them."""

from pkgutil import resolve_name

from algorithms.engine.algorithm import Algorithm

_DECLARATIONS = (
    "swarms.s_pso:S_PSO",
    "swarms.d_pso:D_PSO",
    "swarms.ds_pso:DS_PSO",
    "swarms.dms_pso:DMS_PSO",
    "swarms.pso_w:PSO_W",
    "swarms.s_pso:PSO_CF",
    "swarms.pso_w:PSO_W_LOCAL",
    "swarms.s_pso:PSO_CF_LOCAL",
    "swarms.upso:UPSO",
    "swarms.fdr_pso:FDR_PSO",
    "swarms.cpso_h:CPSO_H",
    "swarms.mspso:MSPSO",
    "swarms.pso_mls:PSO_MLS",
    "swarms.gln_pso:GLN_PSO",
    "swarms.gln_pso:GLNR_PSO",
    "swarms.clpso:CLPSO",
    "swarms.clpso:CLPSO_MATLAB",
    "swarms.fips:FIPS",
    "swarms.bare_bones:BARE_BONES",
    "swarms.spso_2011:SPSO_2011",
    "swarms.cso:CSO",
    "swarms.hclpso:HCLPSO",
    "swarms.gl_pso:GL_PSO",
    "swarms.modular_pso:MODULAR_PSO",
    "swarms.modular_pso:DESIGNED_PSO",
    "baselines.de:DE",
    "baselines.l_shade:L_SHADE",
    "baselines.jso:JSO",
    "baselines.l_srtde:L_SRTDE",
    "baselines.cma_es:CMA_ES",
    "baselines.cma_es:IPOP_CMA_ES",
    "baselines.random_search:RANDOM_SEARCH",
)

ALGORITHMS: dict[str, Algorithm] = {
    algorithm.name: algorithm
    for algorithm in (resolve_name(f"algorithms.{path}") for path in _DECLARATIONS)
}
