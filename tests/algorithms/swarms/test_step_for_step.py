"""Every point that an algorithm evaluates is the one that the plain transcription evaluates."""

from argparse import Namespace

import numpy as np
import pytest

from algorithms import ALGORITHMS
from functions.engine.external import external_problem
from tests.support import plain_baselines
from tests.support import rival_transcriptions as rivals
from tests.support import transcriptions as plain
from tests.support.modular_transcription import modular_pso
from tests.support.plain_swarm import PlainSwarm

TRANSCRIPTIONS = {
    "s-pso": plain.s_pso,
    "d-pso": plain.d_pso,
    "ds-pso": plain.ds_pso,
    "dms-pso": plain.dms_pso,
    "pso-w": plain.pso_w,
    "pso-cf": plain.s_pso,
    "pso-w-local": plain.pso_w,
    "pso-cf-local": plain.s_pso,
    "upso": plain.upso,
    "fdr-pso": plain.fdr_pso,
    "cpso-h": plain.cpso_h,
    "mspso": plain.mspso,
    "pso-mls": plain.pso_mls,
    "gln-pso": plain.gln_pso,
    "glnr-pso": plain.gln_pso,
    "clpso": rivals.clpso,
    "clpso-matlab": rivals.clpso,
    "fips": rivals.fips,
    "bare-bones": rivals.bare_bones,
    "spso-2011": rivals.spso_2011,
    "cso": rivals.cso,
    "hclpso": rivals.hclpso,
    "gl-pso": rivals.gl_pso,
    "modular-pso": modular_pso,
    "designed-pso": modular_pso,
}
SHORTER = {
    "mspso": {"iterations": 3},
    "cpso-h": {"iterations": 12},
    "glnr-pso": {"restart_from": 8, "restart_period": 4, "explorer_spacing": 5},
    "pso-mls": {"learning_period": 3, "migration_period": 4},
}
SHARED = [
    {},
    {"synchronous": True, "bound_handling": "none", "velocity_rule": "none"},
    {
        "synchronous": False,
        "bound_handling": "clamp",
        "velocity_rule": "box",
        "velocity_limit": 0.5,
    },
]
MODULAR = [
    *(
        {"move": move, "spread": 0.6, "influence": influence, "second_neighbourhood": second}
        for move, second in zip(
            ("per-coordinate", "per-term", "spherical", "gaussian"),
            ("elite", "groups", "dynamic", "static"),
            strict=True,
        )
        for influence in ("best", "fully-informed", "comprehensive")
    ),
    {"neighbourhood": "elite", "elite_start": 0.8, "move_from": "best", "bound_handling": "skip"},
    {"inertia": "scheduled", "coefficients": "scheduled", "c1_end": 0.3, "c2_end": 2.2},
    {"inertia": "adaptive", "coefficients": "adaptive", "difference": "random"},
    {"neighbourhood": "none", "difference": "directed", "crossover": "constant"},
    {"crossover": "adaptive", "perturbation": "cauchy", "perturbation_prob": 0.5},
    {"perturbation": "gaussian", "perturbation_prob": 0.5, "restarts": "swarm", "patience": 3},
    {"restarts": "particle", "patience": 4, "size_schedule": "shrinking", "final_size": 5},
    {"size_schedule": "shrinking", "influence": "comprehensive", "refreshing_gap": 2},
]
OWN = [
    *(("s-pso", {"static_topology": t}) for t in ("von-neumann", "moore", "global", "random")),
    *(("s-pso", {"static_topology": t, "include_self": True}) for t in ("ring", "global")),
    ("s-pso", {"static_size": 6, "bound_handling": "skip", "initial_velocity": "zero"}),
    *(
        (name, {"dynamic_memory": memory, "dynamic_self": own, "restructure_prob": 0.4, **more})
        for name, more in (("d-pso", {"synchronous": True}), ("ds-pso", {}))
        for memory in ("members", "reset", "kept")
        for own in ("extra", "counted", "excluded")
    ),
    ("d-pso", {"dynamic_size": 11, "restructure_prob": 1.0}),
    ("d-pso", {"dynamic_size": 1, "dynamic_self": "counted"}),
    ("ds-pso", {"static_topology": "random", "static_size": 3, "phi3": 0.9, "phi1": 1.7}),
    ("dms-pso", {"group_size": 5, "regroup_period": 2, "c1": 1.0}),
    ("upso", {"mutation_mean": 1.0, "mutation_sd": 0.5, "unification": 0.6}),
    ("gln-pso", {"c_p": 2.0, "c_g": 1.5, "c_l": 0.5, "c_n": 0.0}),
    ("gln-pso", {"fdr_from_best": True, "c_n": 2.0}),
    ("pso-mls", {"scalar_xrand": True, "swarm_size": 14, "mutants": 3}),
    ("mspso", {"candidates": 3}),
    *(
        (name, {"bound_handling": rule})
        for name in ("pso-w", "gln-pso", "bare-bones", "cso")
        for rule in ("reflect", "midpoint", "random", "rebound")
    ),
    ("mspso", {"bound_handling": "midpoint"}),
    ("clpso", {"refreshing_gap": 2}),
    ("clpso", {"refreshing_gap": 3, "gap_restarts": False, "pc_first": 0.0, "pc_steepness": 5.0}),
    ("fips", {"static_size": 8, "include_self": True}),
    ("fips", {"static_topology": "random", "static_size": 5}),
    ("bare-bones", {"interaction_prob": 0.5, "static_topology": "ring"}),
    ("spso-2011", {"informed": 1}),
    ("cso", {"phi": 0.2, "swarm_size": 13, "bound_handling": "skip"}),
    ("hclpso", {"refreshing_gap": 1, "pc_last": 0.9, "explorer_fraction": 0.7}),
    ("hclpso", {"refreshing_gap": 0, "explorer_fraction": 0.0, "c1_end": 1.0, "c2_start": 1.2}),
    ("gl-pso", {"stopping_gap": 1, "mutation_prob": 0.2, "tournament_fraction": 0.5}),
    ("gl-pso", {"stopping_gap": 0, "tournament_fraction": 0.0, "bound_handling": "skip"}),
    *(("modular-pso", parts) for parts in MODULAR),
]


def rugged(x):
    return float(np.sum((x - 0.7) ** 2 + 3 * np.sin(2 * x + np.arange(len(x)))))


def both_runs(name, given, objective=rugged, dimensions=11, bounds=None):
    algorithm = ALGORITHMS[name]
    params = algorithm.complete(
        {"swarm_size": 12, "iterations": 20, **SHORTER.get(name, {}), **given}
    )
    lower, upper = bounds or (np.linspace(-5, -2, dimensions), np.linspace(3, 6, dimensions))
    points = []
    problem = external_problem(lambda x: points.append(x) or objective(x), lower, upper)
    algorithm.run(problem, params, b"seed")

    params = algorithm.with_values(params) | dict(algorithm.fixed if algorithm.public_steps else ())
    spare = {"cpso-h": params["swarm_size"], "pso-mls": 3}.get(name, 0)
    swarm = PlainSwarm(objective, lower, upper, params, b"seed", spare)
    TRANSCRIPTIONS[name](swarm, Namespace(**params))
    assert len(points) > 4 * params["swarm_size"]
    return np.array(points), np.array(swarm.points)


def test_every_algorithm_has_a_transcription():
    assert {*TRANSCRIPTIONS, *plain_baselines.TRANSCRIPTIONS} == ALGORITHMS.keys()


@pytest.mark.parametrize(
    ("name", "given"), [(name, given) for name in TRANSCRIPTIONS for given in SHARED] + OWN, ids=str
)
def test_same_points(name, given):
    # The compiled steps fuse a multiplication with an addition, so the last bits differ.
    np.testing.assert_allclose(*both_runs(name, given), rtol=0, atol=1e-10)


@pytest.mark.parametrize("replace_ties", [False, True])
def test_ties_on_a_plateau(replace_ties):
    given = {"replace_ties": replace_ties, "static_topology": "random"}
    ours, theirs = both_runs("s-pso", given, lambda x: float(np.floor(x @ x / 20)))
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-10)


@pytest.mark.parametrize("half_widths", [np.full(11, 4.0), np.geomspace(0.1, 50, 11)])
def test_spso_2011_in_a_cube_and_in_unequal_ranges(half_widths):
    runs = both_runs("spso-2011", {}, bounds=(-half_widths, half_widths))
    np.testing.assert_allclose(*runs, rtol=0, atol=1e-10)


def test_clpso_matlab_holds_its_inertia_once_the_paid_generations_are_over():
    def slope(x):
        """Rounded, since a particle that is its own exemplar can be its best but for a bit."""
        return round(float(x.sum()), 6)

    algorithm, (lower, upper), points = ALGORITHMS["clpso-matlab"], np.full((2, 11), [[0], [1]]), []
    params = algorithm.complete({"swarm_size": 12, "max_evaluations": 1200})
    problem = external_problem(lambda x: points.append(x) or slope(x), lower, upper)
    outcome = algorithm.run(problem, params, b"seed", [110])
    assert outcome.recorded_iterations.tolist() == [110]  # The budget pays for 100.

    swarm = PlainSwarm(slope, lower, upper, params | {"iterations": 400}, b"seed")
    rivals.clpso(swarm, Namespace(**params))
    np.testing.assert_allclose(points, swarm.points[:1200], rtol=0, atol=1e-10)
