import pytest

from sweep.grid import load_grid
from tests.support.grids import column, grid, refusal

GRID = grid(
    [{"name": "s-pso", "swarm_size": 10}, {"name": "d-pso"}], defaults={"swarm_size": 20}, trials=9
)


@pytest.mark.parametrize(
    ("overrides", "key", "expected"),
    [
        (["swarm_size=7"], "swarm_size", [7, 7]),
        (["swarm_size=7", "swarm_size = 8"], "swarm_size", [8, 8]),
        (["swarm_size=7", "algorithms.1.Swarm-Size=8"], "swarm_size", [8, 7]),
        ({"swarm_size": range(7, 9)}, "swarm_size", [7, 8, 7, 8]),
        (["defaults.swarm_size=7"], "swarm_size", [10, 7]),
        (["algorithms.2.swarm_size={from=7,to=8}"], "swarm_size", [10, 7, 8]),
        (["dynamic_size=3"], "dynamic_size", [None, 3]),
        (
            ["static_topology=[moore,von Neumann]"],
            "static_topology",
            ["moore", "von-neumann", None],
        ),
        (["functions.dimensions=1e1"], "dimensions", [10, 10]),
        (["functions.name=ackley"], "function", ["ackley", "ackley"]),
        ("seed=5", "seed", [5, 5]),
    ],
)
def test_an_override_replaces_the_grids_value(overrides, key, expected):
    assert column(GRID, key, overrides=overrides) == expected


def test_top_level_and_record_keys():
    loaded = load_grid(GRID, ["trials=2", "record.curve=false"])
    assert (loaded.trials, loaded.record.curve) == (2, False)
    assert GRID["trials"] == 9


def test_one_key_of_a_zip_can_be_pinned():
    block = {"swarm_size": [10, 20], "iterations": [200, 100], "zip": ["swarm_size", "iterations"]}
    found = column(grid(block), "swarm_size", "iterations", overrides=["iterations=5"])
    assert found == [(10, 5), (20, 5)]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("trials", "--set takes key=value"),
        ("trails=3", 'Did you mean "trials"?'),
        ("group_size=3", 'nothing in this grid takes "group_size"'),
        ("algorithms.3.chi=1", 'nothing in this grid takes "algorithms.3.chi"'),
        ("algorithms.1.dynamic_size=2", "nothing in this grid takes"),
        ("chi=0,5", "--set chi: expected a number"),
        ("trials=0", "--set trials: must be an integer from 1"),
    ],
)
def test_a_wrong_override_is_refused(override, message):
    assert message in refusal(GRID, [override])
