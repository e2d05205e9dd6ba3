import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sweep.grid import load_grid
from tests.support.grids import column, grid, refusal, trial_ids


def values(key, given):
    return column(grid({"name": "ds-pso", key: given}), key)


def test_a_range_includes_both_ends_and_lands_on_the_typed_decimals():
    found = values("restructure_prob", {"from": 0.0, "to": 1.0, "step": 0.05})
    assert found == [hundredths / 100 for hundredths in range(0, 101, 5)]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 999), st.integers(1, 999), st.integers(0, 30), st.integers(0, 6))
def test_any_stepped_range_equals_exact_arithmetic(start, step, steps, places):
    exact = [float(Fraction(start + n * step, 10**places)) for n in range(steps + 1)]
    assert values("phi1", {"from": exact[0], "to": exact[-1], "step": step / 10**places}) == exact


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        ("dynamic_size", {"from": 2, "to": 5}, [2, 3, 4, 5]),
        ("dynamic_size", [1, {"from": 4, "to": 8, "step": 2}], [1, 4, 6, 8]),
        ("iterations", 1e4, [10_000]),
        ("iterations", {"from": 10, "to": 1e3, "count": 5, "log": True}, [10, 32, 100, 316, 1000]),
        ("iterations", {"from": 1, "to": 3, "count": 9}, [1, 2, 3]),
        ("phi1", {"from": 1e-3, "to": 1, "count": 4, "log": True}, [0.001, 0.01, 0.1, 1.0]),
        ("phi1", {"from": 0, "to": 1, "count": 4}, [0.0, 0.333333333333, 0.666666666667, 1.0]),
        ("phi1", [1, 1.0, 2], [1.0, 2.0]),
        ("synchronous", [True, False], [True, False]),
        ("static_topology", ["von Neumann", "MOORE"], ["von-neumann", "moore"]),
        ("max_evaluations", ["none", 500], [None, 500]),
        ("velocity_rule", "none", ["none"]),
        ("dynamic_size", range(2, 4), [2, 3]),
        ("phi1", np.array([0.5, 1.5]), [0.5, 1.5]),
        ("dynamic_size", (np.int64(3),), [3]),
    ],
)
def test_values_take_the_parameters_type(key, given, expected):
    assert repr(values(key, given)) == repr(expected)


def test_python_values_are_saved_as_plain_data():
    saved = load_grid(grid({"chi": np.linspace(0, 1, 3)}, trials=np.int64(2))).saved
    assert json.loads(json.dumps(saved))["document"]["algorithms"][0]["chi"] == [0, 0.5, 1]


@pytest.mark.parametrize(
    ("key", "given", "message"),
    [
        ("restructure_prob", 1.5, "from 0 to 1, not 1.5"),
        ("restructure_prob", {"from": 0, "to": 2, "step": 1}, "from 0 to 1, not 2"),
        ("restructure_prob", float("nan"), "nan is not a number"),
        ("restructure_prob", [], "an empty list"),
        ("restructure_prob", True, "expected a number, not true"),
        ("restructure_prob", "0,5", "with a point, not a comma"),
        ("restructure_prob", [[0.1]], "expected a number, not [0.1]"),
        ("velocity_limit", "none", 'expected a number, not "none"'),
        ("chi", float("inf"), "must be finite"),
        ("chi", 10**400, "too large"),
        ("iterations", float("inf"), "too large"),
        ("swarm_size", 2.5, "expected an integer, not 2.5"),
        ("swarm_size", "30.5", "expected an integer, not 30.5"),
        ("synchronous", 1, "expected true or false"),
        ("static_topology", "mooore", 'Did you mean "moore"?'),
        ("static_topology", 4, "expected one of ring, von-neumann"),
        ("static_topology", {"from": 1, "to": 2}, "a range needs numbers"),
        ("chi", {"from": 0, "to": 1, "step": 0}, "step must be above 0"),
        ("chi", {"from": 0, "to": 1, "step": float("nan")}, "step must be a finite number"),
        ("chi", {"from": 0, "to": 1, "step": 0.3}, "End at 0.9 or 1.2"),
        ("chi", {"from": 1, "to": 0, "step": 0.5}, "Swap them"),
        ("chi", {"from": 0, "to": 1}, "needs a step or a count"),
        ("chi", {"from": 0}, "needs both ends"),
        ("chi", {"from": 0, "to": 1, "stpe": 1}, 'Did you mean "step"?'),
        ("chi", {"from": 0, "to": 1, "step": 1, "count": 2}, "not both"),
        ("chi", {"from": 0, "to": 1, "count": 1}, "at least 2"),
        ("chi", {"from": 0, "to": 1, "count": 3, "log": True}, "must start above 0"),
        ("chi", {"from": 1, "to": 2, "step": 1, "log": True}, "needs a count"),
        ("swarm_size", {"from": 10, "to": 11, "step": 0.5}, "expected an integer, not 10.5"),
    ],
)
def test_a_wrong_value_is_refused_with_its_place_and_the_fix(key, given, message):
    text = refusal(grid({"name": "ds-pso", key: given}))
    assert f"algorithms.1.{key}: " in text
    assert message in text


def test_numbers_and_booleans_in_quotes_are_what_they_spell():
    quoted = {"chi": {"from": "0.5", "to": "0.7", "step": "1e-1"}, "synchronous": "True"}
    plain = {"chi": [0.5, 0.6, 0.7], "synchronous": True}
    assert trial_ids(grid(quoted, {"shift": "10"})) == trial_ids(grid(plain, {"shift": 10}))
