"""A trial's result does not depend on where, when or after what it ran."""

import pytest

import sweep
from algorithms import ALGORITHMS
from cluster import system
from functions import FUNCTIONS
from tests.support.sweeps import bits, started

GRID = {
    "seed": 11,
    "trials": 4,
    "defaults": {"iterations": 150},
    "functions": [
        {"name": ["ackley", "rastrigin"], "dimensions": [7, 30], "shift": 2},
        {"name": "griewank", "dimensions": 9, "rotate": True},
    ],
    "algorithms": [
        {"name": "ds-pso", "restructure_prob": [0.1, 1.0], "static_topology": ["ring", "moore"]},
        {"name": "ds-pso", "swarm_size": 17},
    ],
}
EVERYTHING = GRID | {
    "functions": [{"name": list(FUNCTIONS), "dimensions": 2}, *GRID["functions"]],
    "algorithms": [{"name": list(ALGORITHMS)}],
}


def backwards(value):
    if isinstance(value, dict):
        return {key: backwards(value[key]) for key in reversed(value)}
    return [backwards(item) for item in reversed(value)] if isinstance(value, list) else value


def serial_bits(grid, out):
    assert sweep.launch(grid, out, serial=True).failed == 0
    return bits(out)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return serial_bits(GRID, tmp_path_factory.mktemp("serial"))


def test_ray_gives_identical_results_and_is_left_running(tmp_path, expected, shared_ray):
    import ray

    sweep.launch(GRID, tmp_path)
    assert bits(tmp_path) == expected
    assert ray.is_initialized() == system.HAS_RAY


def test_a_reordered_grid_gives_identical_results(tmp_path, expected):
    assert serial_bits(backwards(GRID), tmp_path) == expected


@pytest.mark.parametrize(
    "grid", [GRID, pytest.param(EVERYTHING, marks=pytest.mark.slow)], ids=["ds-pso", "everything"]
)
def test_a_generic_cpu_gives_identical_results(tmp_path, grid):
    native = serial_bits(grid, tmp_path)
    for part in tmp_path.glob("part-*"):
        part.unlink()
    with started("resume", tmp_path, "--serial", NUMBA_CPU_NAME="generic") as process:
        assert process.wait() == 0, process.stderr.read()
    assert bits(tmp_path) == native
