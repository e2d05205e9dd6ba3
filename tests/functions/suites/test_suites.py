"""The suites in a grid: their names, sizes, data, instances and protocols."""

import pickle
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from algorithms import ALGORITHMS
from functions.registry import SUITE_FUNCTIONS, SUITES
from functions.suites import declaration
from functions.suites.bbob import recipes
from sweep.cli.init import init
from sweep.grid import Record, load_grid
from sweep.run.trial import run_trial
from sweep.run.worker import serialize_setting
from tests.support.grids import column, grid, refusal


@pytest.mark.parametrize("suite", SUITES)
def test_a_trial_reports_the_functions_value_inside_its_bounds(suite):
    for each in load_grid(grid({"iterations": 3}, {"name": suite})).configurations():
        result, function = run_trial(each, 0, Record()), SUITE_FUNCTIONS[each.function]
        assert result.best_value == function.build(function.defaults)(result.best_position)
        assert result.error == result.best_value - result.optimum >= 0
        assert max(abs(result.best_position)) <= function.bound


@pytest.mark.parametrize(
    ("name", "dimensions", "reason"),
    [
        ("cec2022-f1", 5, "2, 10, 20, not 5"),
        ("cec2022-f6", 2, "of 10, 20, not 2"),
        ("cec2017", 20, "10, 30, 50, 100, not 20"),
        ("cec2017-f2", 10, "withdrew"),
    ],
)
def test_what_cec_does_not_define_is_refused(name, dimensions, reason):
    assert reason in refusal(grid(functions={"name": name, "dimensions": dimensions}))


def test_a_whole_suite_can_be_chosen_or_excluded():
    blocks = [{"name": "s-pso", "functions": "cec2022"}, {"name": "d-pso"}]
    rule = {"algorithm": "d-pso", "function": "cec2022"}
    found = column(grid(blocks, {"name": ["sphere", "cec2022"]}, exclude=rule), "algorithm")
    assert found == ["s-pso"] * 12 + ["d-pso"]


def test_a_worker_needs_no_data_files():
    (each,) = load_grid(grid({"iterations": 3}, {"name": "cec2017-f30"})).configurations()
    script = (
        "import pickle, sys; sys.modules.update(minionpy=None, opfunu=None, ioh=None);"
        "from sweep.run.worker import attempt;"
        "print(attempt(*pickle.load(sys.stdin.buffer)).result.best_value.hex())"
    )
    fields = (
        each.config_id,
        0,
        serialize_setting(each.algorithm_setting),
        serialize_setting(each.function_setting),
    )
    sent = pickle.dumps((Record(), (0, 0, fields)))
    answer = subprocess.check_output([sys.executable, "-c", script], input=sent)
    assert float.fromhex(answer.decode()) == run_trial(each, 0, Record()).best_value


def test_instances_are_built_once_and_the_oldest_give_way(monkeypatch):
    built, recipe = [], recipes.recipe
    monkeypatch.setattr(recipes, "recipe", lambda *key: built.append(key[2]) or recipe(*key))
    monkeypatch.setattr(declaration, "_cache", declaration._RecipeCache())
    monkeypatch.setattr(declaration, "CACHE_BYTES", 2 * recipe(10, 5, 1).size)
    for instance in (1, 2, 1, 2, 3, 2, 1):
        SUITE_FUNCTIONS["bbob-f10"].build({"dimensions": 5, "instance": instance})
    assert built == [1, 2, 3, 1]


def test_threads_can_share_an_instance():
    function, algorithm = SUITE_FUNCTIONS["cec2017-f30"], ALGORITHMS["s-pso"]

    def best(_):
        params = algorithm.complete({"iterations": 1000})
        return algorithm.run(function.build(function.defaults), params, b"").best_value

    with ThreadPoolExecutor(4) as pool:
        assert np.all(np.array(list(pool.map(best, range(4)))) == best(0))


@pytest.mark.parametrize(
    ("suite", "runs", "budgets"),
    [
        ("cec2014", 30 * 51, {n: 10_000 * n for n in (10, 30, 50, 100)}),
        ("cec2017", 29 * 51, {n: 10_000 * n for n in (10, 30, 50, 100)}),
        ("cec2022", 12 * 30, {10: 200_000, 20: 1_000_000}),
        ("bbob", 24 * 15, {n: 10_000 * n for n in (2, 3, 5, 10, 20, 40)}),
    ],
)
def test_init_writes_the_official_protocol(suite, runs, budgets, tmp_path):
    init(suite.upper(), tmp_path / "grid.toml")
    loaded, found = load_grid(tmp_path / "grid.toml"), Counter()
    for each in loaded.configurations():
        params = each.algorithm_setting.parameters
        assert (params["stop_error"], params["iterations"]) == (1e-8, None)
        budget = ALGORITHMS[each.algorithm].budget(params, each.dimensions)
        found[each.dimensions, budget] += loaded.trials
    assert found == dict.fromkeys(budgets.items(), 4 * runs)
    handling = {p.algorithm.name: p.algorithm.parameters["bound_handling"] for p in loaded.pairings}
    rivals = ("clpso-matlab", "l-shade", "ipop-cma-es")
    assert handling.pop("s-pso") == "reflect"
    assert handling == {name: ALGORITHMS[name].defaults["bound_handling"] for name in rivals}
    assert loaded.record.targets == (suite == "bbob")
