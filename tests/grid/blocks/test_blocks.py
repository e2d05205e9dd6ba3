import json
import pickle

import pytest

from sweep.grid import Record, load_grid, restore_grid
from tests.support.grids import column, grid, refusal

BOTH = {"name": ["sphere", "ackley"]}


def test_a_block_is_the_product_of_its_axes_and_meets_every_function():
    source = grid({"swarm_size": [10, 20], "chi": [0.5, 0.7]}, BOTH, trials=3)
    assert column(source, "swarm_size", "chi", "function") == [
        (size, chi, name) for size in (10, 20) for chi in (0.5, 0.7) for name in BOTH["name"]
    ]
    assert (load_grid(source).configuration_count, load_grid(source).trial_count) == (8, 24)


def test_defaults_reach_the_blocks_that_have_the_parameter_and_do_not_set_it():
    blocks = [{"name": "s-pso"}, {"name": "d-pso", "swarm_size": 12}]
    source = grid(blocks, defaults={"swarm_size": 9, "dynamic_size": [2, 3], "group_size": 3})
    assert column(source, "algorithm", "swarm_size", "dynamic_size") == [
        ("s-pso", 9, None),
        ("d-pso", 12, 2),
        ("d-pso", 12, 3),
    ]


def test_none_cancels_the_default_number_of_iterations():
    block = {"iterations": "none", "max_evaluations": 500}
    source = grid(block, defaults={"iterations": 7})
    assert column(source, "iterations", "max_evaluations") == [(None, 500)]


def test_with_several_names_a_key_applies_to_those_that_have_it():
    source = grid({"name": ["s-pso", "d-pso"], "dynamic_size": [2, 3]})
    assert column(source, "dynamic_size") == [None, 2, 3]


def test_a_configuration_given_twice_runs_once_under_its_first_label():
    blocks = [
        {"name": "s-pso", "swarm_size": [10, 20], "label": "first"},
        {"name": "S_PSO", "Swarm-Size": [20.0, 40], "label": "second"},
    ]
    source = grid(blocks, [{"name": "sphere"}, {"name": "Sphere", "shift": 0}])
    assert column(source, "swarm_size", "label") == [(10, "first"), (20, "first"), (40, "second")]


def test_zipped_keys_move_together():
    block = {
        "swarm_size": [10, 20],
        "iterations": [200, 100],
        "chi": [0.5, 0.7],
        "zip": ["swarm_size", "iterations"],
    }
    assert sorted(column(grid(block), "swarm_size", "iterations", "chi")) == [
        (10, 200, 0.5),
        (10, 200, 0.7),
        (20, 100, 0.5),
        (20, 100, 0.7),
    ]


def test_names_and_labels_can_be_zipped_in_several_groups():
    block = {
        **BOTH,
        "upper": [50, 32],
        "shift": [0, 1],
        "label": ["plain", "moved"],
        "zip": [["name", "upper"], ["shift", "label"]],
    }
    assert column(grid(functions=block), "function", "upper", "shift", "function_label") == [
        ("sphere", 50, 0, "plain"),
        ("sphere", 50, 1, "moved"),
        ("ackley", 32, 0, "plain"),
        ("ackley", 32, 1, "moved"),
    ]


def test_an_impossible_setting_may_be_excluded():
    block = {"name": "d-pso", "swarm_size": [5, 20], "dynamic_size": [2, 8, 9]}
    assert "8 is more than a swarm of 5 allows" in refusal(grid(block))
    rule = {"swarm_size": 5, "dynamic_size": {"from": 8, "to": 9}}
    for source in (grid(block | {"exclude": [rule]}), grid(block, exclude=[rule])):
        assert column(source, "swarm_size", "dynamic_size") == [(5, 2), (20, 2), (20, 8), (20, 9)]


def test_a_top_level_exclude_spans_both_sides():
    rules = [{"algorithm": "D_PSO", "dimensions": 5}, {"function": "ackley", "dynamic_size": 4}]
    source = grid({"name": ["s-pso", "d-pso"]}, {**BOTH, "dimensions": [2, 5]}, exclude=rules)
    source["algorithms"][0]["dynamic_size"] = 4
    found = column(source, "algorithm", "function", "dimensions")
    assert [row for row in found if row[0] == "d-pso"] == [("d-pso", "sphere", 2)]
    assert len(found) == load_grid(source).configuration_count == 5


def test_an_algorithm_block_can_choose_functions_by_name_or_by_any_of_their_labels():
    functions = [{**BOTH, "label": "all"}, {"name": "sphere", "label": "easy"}]
    blocks = [
        {"name": "s-pso", "functions": "easy", "label": "first"},
        {"name": "s-pso", "label": "second"},
        {"name": "d-pso", "functions": ["Ackley"]},
    ]
    assert column(grid(blocks, functions), "algorithm", "function", "label") == [
        ("s-pso", "sphere", "first"),
        ("s-pso", "ackley", "second"),
        ("d-pso", "ackley", None),
    ]


def test_columns_are_typed_and_filled_with_defaults():
    loaded = load_grid(grid({"name": ["s-pso", "d-pso"]}))
    kinds = {"swarm_size": int, "chi": float, "static_topology": str, "dynamic_size": int}
    assert kinds.items() <= loaded.algorithm_columns.items()
    assert loaded.function_columns["rotate"] is bool
    for configuration in loaded.configurations():
        assert configuration.parameters["rotate"] is False
        assert {*configuration.parameters} <= {*loaded.algorithm_columns, *loaded.function_columns}


def test_record_and_timeout():
    record = {"curve": False, "iterations": [20, {"from": 5, "to": 10, "step": 5}, 5]}
    loaded = load_grid(grid(record=record, timeout=3))
    assert (loaded.record, loaded.timeout) == (Record(False, True, (5, 10, 20)), 3.0)


def test_a_grid_survives_saving_and_pickling():
    loaded = load_grid(grid({"chi": [0.5, 0.7]}, BOTH), ["trials=4", "swarm_size=[5, 6]"])
    restored = restore_grid(json.loads(json.dumps(loaded.saved)))
    assert restored.saved == loaded.saved
    for again in (restored, pickle.loads(pickle.dumps(loaded))):
        assert again.trial_count == 32
        assert list(again.configurations()) == list(loaded.configurations())


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"functions": [{"name": "sphere"}]}, "at least one block such as [[algorithms]]"),
        (grid([]), "at least one block such as [[algorithms]]"),
        (grid(functions=["sphere"]), "at least one block such as [[functions]]"),
        (grid([3]), "algorithms.1: expected a table, not 3"),
        (grid([{"chi": 1}]), "the block needs a name"),
        (grid({"name": []}), "expected text, or a list of it, not []"),
        (grid({"name": "ds-spo"}), 'Did you mean "ds-pso"?'),
        (grid({"name": "sphere"}), "belongs in a block of [[functions]]"),
        (grid({"name": "mine.py"}), '"mine.py:my_function"'),
        (grid({"swarm_sise": 5}), 'Did you mean "swarm_size"?'),
        (grid({"swarm_size": 5, "Swarm-Size": 6}), "given twice"),
        (
            grid({"dynamic_size": 3}),
            "ds-pso, modular-pso, designed-pso, not of this block",
        ),
        (grid({"trials": 3}), "belongs at the top of the file"),
        (grid(defaults={"dimensions": 3}), "belongs in a block of [[functions]]"),
        (grid(defaults={"iteratons": 3}), 'Did you mean "iterations"?'),
        (grid(iterations=3), "belongs in [defaults]"),
        (grid(trails=3), 'Did you mean "trials"?'),
        (grid(trials=0), "trials: must be an integer from 1"),
        (grid(seed=[1, 2]), "seed: expected an integer"),
        (grid(timeout=0), "timeout: must be a number, above 0"),
        (grid(record={"curves": True}), 'Did you mean "curve"?'),
        (grid(record=True), "record: expected a table"),
        (grid(functions={"lower": 200}), "must be below upper"),
        (grid({"label": ["a", "b"]}), "several labels must move with an axis"),
        (grid({"zip": "chi"}), "zip lists two or more keys"),
        (grid({"chi": 1, "zip": ["chi", "phi9"]}), 'unknown key "phi9"'),
        (grid({"chi": [1, 2], "zip": ["chi", "phi1"]}), "zip names phi1, which is not set"),
        (grid({"chi": 1, "zip": [["chi", "name"], ["chi", "label"]]}), "chi is zipped twice"),
        (
            grid({"chi": [1, 2], "phi1": [1, 2, 3], "zip": ["chi", "phi1"]}),
            "chi has 2, phi1 has 3",
        ),
        (grid({"exclude": [{"static_topology": "rnig"}]}), 'Did you mean "ring"?'),
        (grid({"exclude": [{}]}), "would exclude everything"),
        (grid(exclude=[{"functoin": "sphere"}]), 'Did you mean "function"?'),
        (grid(exclude=[{"function": "sphere"}]), "leave no configuration"),
        (grid({"functions": "shpere"}), 'Did you mean "sphere"?'),
    ],
)
def test_one_mistake_gets_one_message(source, message):
    text = refusal(source)
    assert message in text
    assert "mistakes:" not in text


def test_a_refused_value_causes_no_complaint_about_the_default_in_its_place():
    text = refusal(grid({"name": "d-pso", "swarm_size": "many", "dynamic_size": 50}))
    assert "expected an integer" in text
    assert "dynamic_size" not in text
