from collections import Counter

import numpy as np
import pytest
from scipy import stats

from algorithms import ALGORITHMS
from algorithms.engine.runner import _neighbourhood_initializer
from algorithms.steps.core.neighbourhoods import dynamic_neighbourhoods
from algorithms.steps.core.topologies import lattice_columns, neighbours
from algorithms.steps.state.evaluation_counter import new_counter
from algorithms.steps.state.swarm import new_swarm
from functions.engine.external import external_problem


def sets(topology, size, ring_size=2, columns=None, include_self=False):
    return [set(row) for row in neighbours(topology, size, ring_size, columns, include_self).T]


@pytest.mark.parametrize(
    ("topology", "size", "more", "particle", "expected"),
    [
        ("ring", 30, {}, 0, {29, 1}),
        ("ring", 30, {"ring_size": 4, "include_self": True}, 29, {27, 28, 29, 0, 1}),
        ("von-neumann", 30, {}, 0, {1, 5, 6, 24}),
        ("von-neumann", 30, {"columns": 10}, 9, {0, 8, 19, 29}),
        ("von-neumann", 49, {}, 24, {17, 23, 25, 31}),
        ("moore", 30, {}, 0, {1, 5, 6, 7, 11, 24, 25, 29}),
        ("moore", 9, {}, 4, {0, 1, 2, 3, 5, 6, 7, 8}),
        ("von-neumann", 31, {}, 0, {30, 1, 6, 25}),
        ("moore", 31, {}, 30, {29, 0, 4, 5, 6, 23, 24, 25}),
        ("global", 4, {}, 2, {0, 1, 3}),
        ("moore", 2, {}, 0, {1}),
    ],
)
def test_known_neighbourhoods(topology, size, more, particle, expected):
    assert sets(topology, size, **more)[particle] == expected


@pytest.mark.parametrize(("topology", "degree"), [("ring", 2), ("von-neumann", 4), ("moore", 8)])
def test_any_size_is_mutual_connected_and_regular(topology, degree):
    for size in range(2, 120):
        near = sets(topology, size)
        assert all(i in near[j] and i != j for i in range(size) for j in near[i])
        assert len({len(members) for members in near}) == 1
        assert len(near[0]) == degree or size < 9
        reached = {0}
        for _ in range(size):
            reached |= {j for i in reached for j in near[i]}
        assert len(reached) == size


def test_lattices_are_nearly_square():
    assert [lattice_columns(size) for size in (20, 30, 49, 50, 34, 31)] == [5, 6, 7, 10, 6, 6]


def test_random_neighbourhoods_are_uniform_sets_of_others():
    given = {"swarm_size": 6, "dynamic_size": 3, "dynamic_self": "excluded"}
    params = ALGORITHMS["d-pso"].complete(given)
    problem = external_problem(np.sum, [-1], [1])
    swarm = new_swarm(problem, params, b"seed", new_counter(problem, None), 0)
    dynamic, seen = dynamic_neighbourhoods(swarm, params), Counter()
    for _ in range(3000):
        _neighbourhood_initializer()(swarm, dynamic)
        seen.update((i, frozenset(dynamic.members[:, i])) for i in range(6))
    assert all(len(members) == 3 and members <= set(range(6)) - {i} for i, members in seen)
    assert len(seen) == 6 * 10
    assert stats.chisquare(list(seen.values()), ddof=5).pvalue > 1e-3


@pytest.mark.parametrize(
    ("name", "given", "parameter"),
    [
        ("d-pso", {"swarm_size": 4, "dynamic_size": 4, "dynamic_self": "extra"}, "dynamic_size"),
        ("d-pso", {"swarm_size": 4, "dynamic_size": 5, "dynamic_self": "counted"}, "dynamic_size"),
        ("s-pso", {"static_size": 3}, "static_size"),
        ("s-pso", {"swarm_size": 30, "static_size": 30}, "static_size"),
        ("pso-w-local", {"lattice_columns": 31}, "lattice_columns"),
        ("dms-pso", {"group_size": 31}, "group_size"),
        ("pso-mls", {"swarm_size": 8}, "swarm_size"),
    ],
)
def test_what_does_not_fit_is_refused(name, given, parameter):
    violations = ALGORITHMS[name].violations(ALGORITHMS[name].complete(given))
    assert [violation.parameter for violation in violations] == [parameter]
