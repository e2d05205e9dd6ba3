"""What `tune` advises: its choice, its verdicts, and the block that it prints."""

import math
import tomllib

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.grid import load_grid
from tests.support.grids import write
from tests.support.sweeps import cli
from tests.tuning.test_tuner import CHI, grid, never, noise, tune

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DEFAULT_CHI = 0.7298438


def test_of_settings_that_all_solve_the_one_with_fewer_evaluations_is_chosen(tmp_path):
    block = {"name": "s-pso", "swarm_size": [8, 30, 100, 300], "static_topology": "global"}
    source = {"functions": {"name": "sphere", "dimensions": 2}, "algorithms": block}
    source["defaults"] = {"max_evaluations": 200_000, "stop_error": 1e-8}
    result = sweep.tune(source, tmp_path, budget=150, serial=True, progress=False)
    rows = pd.read_parquet(tmp_path)
    assert (rows.error <= 1e-8).all()
    assert result.best["swarm_size"] == rows.groupby("swarm_size").evaluations.mean().idxmin() == 8
    assert "beats the defaults" in result.verdict and result.warnings == []
    fresh = rows[rows.trial % 3 == 2].groupby("swarm_size").evaluations.mean()
    (shown,) = result.functions
    assert (shown["choice_evaluations"], shown["defaults_evaluations"]) == (fresh[8], fresh[30])


def test_the_direction_comes_from_the_test_and_not_from_the_count_of_wins(tmp_path):
    def error(trial):
        if trial.chi != DEFAULT_CHI:
            return 1.001
        return 1.0 if (trial.trial // 3 * 7) % 12 < 7 else 50.0

    result = tune(tmp_path, grid({"chi": [0.1, 0.2]}, trials=1), 15_000, error)
    (defaults,) = (row for row in result.test if row["role"] == "defaults")
    assert defaults["wins"] < 0.5 and defaults["p"] < 0.05
    assert "beats the defaults" in result.verdict and "its wins are larger" in result.verdict


def test_the_defaults_race_and_are_named_when_they_are_best(tmp_path):
    source = grid({"chi": {"from": 0.1, "to": 0.5}})
    result = tune(tmp_path, source, 120, lambda t: abs(t.chi - DEFAULT_CHI) + noise(t) / 100)
    assert result.best["chi"] == DEFAULT_CHI and "The defaults did best" in result.verdict
    assert tune(tmp_path, source, 120, never).test == result.test


@pytest.mark.parametrize("axis", [CHI, CHI | {"step": 0.1}])
@pytest.mark.parametrize(("best", "at_end"), [(0.0, True), (0.4, False), (2.0, True)])
def test_a_choice_at_the_end_of_its_range_is_pointed_out(tmp_path, axis, best, at_end):
    result = tune(tmp_path, grid({"chi": axis}), 120, lambda t: abs(t.chi - best) + noise(t) / 1e3)
    assert ("end of a range, in chi (0.1 to 0.9)" in result.verdict) == at_end


def test_a_larger_budget_is_not_advised_as_a_wider_range(tmp_path):
    source = grid({"max_evaluations": [100, 200, 400], "chi": [0.1, 0.2]})
    result = tune(tmp_path, source, 120, lambda t: t.chi / t.max_evaluations)
    assert result.best["max_evaluations"] == 400 and "end of a range" not in result.verdict


@pytest.mark.parametrize(("budget", "too_small"), [(20, True), (400, False)])
def test_a_test_that_is_too_small_to_find_anything_says_so(tmp_path, budget, too_small):
    result = tune(tmp_path, grid({"chi": [0.1, 0.2]}, trials=1), budget, lambda t: t.chi)
    assert ("The test is too small" in result.verdict) == too_small


def test_results_that_are_all_nan_are_no_ground_for_a_choice(tmp_path):
    result = tune(tmp_path, grid({"chi": CHI}), 40, lambda trial: math.nan)
    assert "Nothing could be told apart: every result was NaN" in result.verdict


def test_the_tolerance_applies_in_a_race_and_a_resume_keeps_it(tmp_path, capsys):
    source = grid({"chi": [0.1, 0.2, 0.3]})
    strict = tune(tmp_path / "strict", source, 400, lambda trial: 1e-9 * trial.chi)
    lenient = tune(tmp_path / "out", source, 400, lambda trial: 1e-9 * trial.chi, tolerance=1e-8)
    assert "beats" in strict.verdict and "all settings gave the same results" in lenient.verdict
    assert lenient.verdict in cli(capsys, "resume", tmp_path / "out", "--serial")[2]
    assert "--tolerance" in cli(capsys, "tune", "--help")[1]


def test_the_median_can_choose_in_place_of_the_mean(tmp_path):
    def error(trial):
        return 2.0 if trial.chi != 0.1 else 1e6 if trial.trial % 4 == 3 else 1.0

    source = grid({"chi": [0.1, 0.2]}, trials=1)
    chosen = [tune(tmp_path / s, source, 200, error, select=s) for s in ("mean", "median")]
    assert ["chi=0.1)" in each.test[0]["setting"] for each in chosen] == [False, True]


ALGORITHM = """
def mine(problem, rng, sizes=(1,), table=None, word="a", limit=1.0, flag=False):
    problem(rng.uniform(problem.lower, problem.upper))
"""


@pytest.mark.parametrize(
    "axes",
    [
        {"sizes": [[2, 3], [20, 30]]},
        {"table": [{"a b": [1.5, {"c": "d"}]}, {"a b": []}], "files": "data.txt"},
        {"word": ['say "\\é\x7f"', "[1]"], "limit": [1e300, 1e-300]},
        {"limit": {"from": 1e-9, "to": 1e9, "log": True}, "flag": [False, True]},
        {"name": "de", "swarm_size": [10, 20], "scale_factor": {"from": 0.1, "to": 0.2}},
    ],
)
def test_the_printed_block_launches_as_the_setting_that_was_raced(tmp_path, monkeypatch, axes):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, {"mine.py": ALGORITHM, "data.txt": "1"})
    source = {"functions": {"name": "sphere", "dimensions": 2}, "defaults": {"max_evaluations": 60}}
    source["algorithms"] = {"name": "mine.py:mine", **axes}
    result = sweep.tune(source, "out", budget=24, serial=True, progress=False)
    pasted = {"functions": source["functions"], **tomllib.loads(result.block)}
    (configuration,) = load_grid(pasted).configurations()
    rows = pd.read_parquet("out").query("config_id == @configuration.config_id")
    assert np.any(rows.trial % 3 == 2) and set(rows.revision) == {configuration.revision}
    assert pasted["algorithms"] == [result.best]
    assert sweep.launch(pasted, "again", serial=True, progress=False).done == 1
