"""Races in real directories, on trials whose ends the tests dictate."""

import json
import tomllib
import warnings
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep import InputError, RunError
from sweep.grid import load_grid
from sweep.run.recording.race_log import read_race
from sweep.store import Results
from sweep.tuning.evaluator import TrialEvaluator
from tests.support.scripted import scripting
from tests.support.sweeps import bits, cli

CHI = {"from": 0.1, "to": 0.9}
FINITE = {"chi": CHI | {"step": 0.1}, "static_topology": ["ring", "moore"]}
OPEN = {"chi": CHI, "phi1": {"from": 0.1, "to": 10, "log": True}, "synchronous": [False, True]}


def grid(axes, **top):
    functions = {"name": ["sphere", "ackley"], "dimensions": 2}
    algorithms = {"name": "s-pso", "max_evaluations": 100, **axes}
    return {"trials": 12, "functions": functions, "algorithms": algorithms, **top}


def noise(trial):
    return np.random.default_rng([trial.trial, int(trial.chi * 1e6), len(trial.function)]).random()


def bowl(trial):
    """Least at chi = 0.3, phi1 = 1, on a ring, asynchronous. The functions differ in scale."""
    level = (trial.chi - 0.3) ** 2 + np.log10(trial.phi1) ** 2 / 10 + noise(trial) / 100
    level += 0.1 * (trial.static_topology != "ring") + 0.1 * trial.synchronous
    return level * (1e6 if trial.function == "ackley" else 1)


def tune(out, source, budget, error=bowl, **options):
    with scripting(error):
        return sweep.tune(source, out, budget=budget, serial=True, progress=False, **options)


def never(trial):
    raise AssertionError("this trial is stored")


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    out = tmp_path_factory.mktemp("raced")
    return out, tune(out, grid(OPEN), 300)


def test_it_finds_the_best_of_a_grid_with_ordinary_rows_that_a_launch_completes(tmp_path):
    source = grid(FINITE | {"chi": [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7298438]})
    result = tune(tmp_path / "raced", source, 140)
    assert result.best == {
        "name": "s-pso",
        "max_evaluations": 100,
        "chi": 0.3,
        "static_topology": "ring",
    }
    assert len(pd.read_parquet(tmp_path / "raced")) == result.trials <= 140
    with pytest.warns(UserWarning, match="samples are unequal.*`sweep tune` raced"):
        sweep.summary(tmp_path / "raced", overall=True)
    with scripting(bowl):
        for name in ("raced", "full"):
            sweep.launch(source, tmp_path / name, serial=True, progress=False)
    assert bits(tmp_path / "raced") == bits(tmp_path / "full")
    with warnings.catch_warnings(action="error"):
        sweep.summary(tmp_path / "raced")
    again = tune(tmp_path / "full", source, 140, never)
    assert (again.best, again.test, again.failed) == (result.best, result.test, 0)


def test_it_draws_settings_near_the_best_of_continuous_ranges(raced):
    out, result = raced
    assert result.best["chi"] == pytest.approx(0.3, abs=0.06)
    assert result.best["phi1"] == pytest.approx(1, rel=0.5) and not result.best["synchronous"]
    state = sweep.status(out)
    assert state.done == state.total == result.trials == len(pd.read_parquet(out)) <= 300


def test_the_test_has_the_defaults_and_only_trials_that_the_search_never_saw(raced, tmp_path):
    _, result = raced
    assert [row["role"] for row in result.test] == ["choice", "runner-up", "runner-up", "defaults"]
    assert "beats the defaults" in result.verdict
    assert all(each["choice"] < each["defaults"] for each in result.functions)
    upset = tune(tmp_path, grid(OPEN), 300, lambda t: bowl(t) * (-1 if t.trial % 3 == 2 else 1))
    assert upset.test[0]["setting"] == result.test[0]["setting"]
    assert "loses to the defaults" in upset.verdict and "keep them" in upset.verdict
    assert (upset.best["chi"], upset.best["phi1"]) == (0.7298438, 2.05)


def test_the_mean_rank_decides_and_not_a_specialist_s_great_win(tmp_path):
    source = grid({"chi": [0.1, 0.2, 0.3, 0.4, 0.5]})
    source["functions"] = {"name": ["sphere", "ackley", "griewank"], "dimensions": 2}
    levels = {
        "sphere": [1e-9, 1e6, 2e6, 3e6, 4e6],
        "ackley": [5, 1, 2, 3, 4],
        "griewank": [5, 2, 3, 4, 1],
    }
    result = tune(tmp_path, source, 90, lambda t: levels[t.function][min(round(t.chi * 10), 5) - 1])
    assert result.best["chi"] == 0.2


@pytest.mark.parametrize(
    "axes",
    [OPEN, *(pytest.param(a, marks=pytest.mark.slow) for a in (FINITE, OPEN | {"samples": 30}))],
)
def test_no_budget_is_exceeded_as_it_is_raised(tmp_path, axes):
    spent = []
    for budget in (12, 15, 41, 90):
        spent.append(tune(tmp_path, grid(axes), budget).trials)
        assert len(pd.read_parquet(tmp_path)) == spent[-1] <= budget
    assert spent[-1] > 70
    with pytest.raises(InputError, match="has a budget of 90"):
        tune(tmp_path, grid(axes), 41)


@pytest.mark.slow
def test_a_race_among_samples_keeps_to_them(tmp_path):
    source = grid(OPEN | {"samples": 40})
    tune(tmp_path, source, 100)
    rows = pd.read_parquet(tmp_path).query("chi != 0.7298438")
    assert set(rows["config_id"]) <= {c.config_id for c in load_grid(source).configurations()}


def test_an_interrupted_race_resumes_to_the_same_end(raced, tmp_path):
    count = iter(range(10**6))

    def stopping(trial):
        if next(count) == 150:
            raise KeyboardInterrupt
        return bowl(trial)

    with pytest.raises(KeyboardInterrupt):
        tune(tmp_path, grid(OPEN), 300, stopping)
    log = read_race(Results(tmp_path))
    assert not log.finished and log.course and sweep.status(tmp_path).total == 300
    with scripting(bowl):
        assert sweep.resume(tmp_path, serial=True, progress=False).done == raced[1].trials
    assert bits(tmp_path) == bits(raced[0])
    assert read_race(Results(tmp_path)) == read_race(Results(raced[0]))


def test_a_failed_trial_ranks_last_and_its_cause_is_shown_once(tmp_path, capsys):
    def fragile(trial):
        if trial.chi == 0.3 and trial.trial % 2 == 0:
            raise ValueError("the licence server is down")
        return bowl(trial)

    result = tune(tmp_path, grid(FINITE), 150, fragile)
    assert result.best["chi"] in (0.2, 0.4)
    assert result.failed == sweep.status(tmp_path).failed > 0
    assert result.failed + len(pd.read_parquet(tmp_path)) == result.trials
    assert capsys.readouterr().err.count("ValueError: the licence") == 1


def test_a_race_in_which_nothing_works_stops(tmp_path):
    with pytest.raises(RunError, match="have failed"):
        tune(tmp_path, grid(OPEN), 60, never)


def test_results_that_all_tie_or_diverge_still_end_in_a_choice(tmp_path):
    result = tune(tmp_path, grid(OPEN), 40, lambda t: np.inf if t.function == "ackley" else 0.0)
    assert "cannot be told from the defaults" in result.verdict


def test_unequal_evaluation_budgets_earn_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="Unequal evaluation budgets.*allowed 200 .* 100"):
        result = tune(tmp_path, grid({"max_evaluations": [100, 200], "chi": [0.3, 0.5]}), 30)
    assert len(result.warnings) == 1


def test_several_algorithms_race_and_those_kept_from_a_function_do_not(tmp_path):
    blocks = [
        {"name": ["s-pso", "d-pso"], "max_evaluations": 100, "chi": CHI},
        {"name": "ds-pso", "max_evaluations": 100, "functions": "sphere"},
    ]
    with pytest.warns(UserWarning, match="Not every setting races"):
        result = tune(
            tmp_path,
            grid({}) | {"algorithms": blocks},
            80,
            lambda t: t.chi + (t.algorithm == "s-pso"),
        )
    assert result.best["name"] == "d-pso" and result.best["chi"] < 0.2
    assert "ds-pso" not in set(pd.read_parquet(tmp_path)["algorithm"])


@pytest.mark.slow
def test_what_the_top_of_the_grid_excludes_is_never_run(tmp_path):
    result = tune(tmp_path, grid(OPEN, exclude={"chi": {"from": 0.1, "to": 0.86}}), 60)
    assert pd.read_parquet(tmp_path).query("chi != 0.7298438")["chi"].min() > 0.86
    assert result.settings > 5


@pytest.mark.parametrize(
    ("axes", "budget", "words"),
    [
        ({}, 100, "nothing to tune"),
        (OPEN, 11, "from 12 to 1,000,000 trials, not 11"),
        (OPEN, "many", "an integer"),
        (OPEN | {"static_size": 3}, 100, "must be even"),
    ],
)
def test_refusals_write_nothing(tmp_path, axes, budget, words):
    with pytest.raises(InputError, match=words):
        tune(tmp_path / "out", grid(axes), budget)
    assert not (tmp_path / "out").exists()


def test_the_command_prints_a_block_that_loads_and_its_drawn_trials_replay(tmp_path, capsys):
    path = tmp_path / "little.toml"
    path.write_text(
        '[defaults]\niterations = 4\n[[functions]]\nname = "sphere"\ndimensions = 2\n'
        '[[algorithms]]\nname = "s-pso"\nchi = { from = 0.1, to = 0.9 }\n'
    )
    words = ("tune", path, "--budget", 40, "--out", tmp_path / "out", "--serial")
    code, text, _ = cli(capsys, *words)
    (block,) = tomllib.loads(text[text.index("[[algorithms]]") :])["algorithms"]
    with mock.patch.object(TrialEvaluator, "_run", never):
        printed = json.loads(cli(capsys, *words, "--json")[1])
    assert (code, printed["best"], printed["trials"]) == (0, block, 40)
    pasted = load_grid({"functions": {"name": "sphere", "dimensions": 2}, "algorithms": block})
    rows = pd.read_parquet(tmp_path / "out").set_index("config_id")
    trial = rows.loc[[next(pasted.configurations()).config_id], "trial_id"].iloc[0]
    assert sweep.replay(tmp_path / "out", trial).matches


@pytest.mark.slow
def test_changed_code_stops_a_race_until_the_user_decides(tmp_path):
    source = grid(OPEN, functions={"name": f"{tmp_path}/mine.py:f", "lower": [0], "upper": [1]})
    (tmp_path / "mine.py").write_text("def f(x): return 1.0")
    tune(tmp_path / "out", source, 30)
    (tmp_path / "mine.py").write_text("def f(x): return 22.0")
    with pytest.raises(InputError, match="code has changed"):
        tune(tmp_path / "out", source, 30)
    result = tune(tmp_path / "out", source, 30, lambda t: 1 - t.chi, on_change="rerun")
    assert result.best["chi"] > 0.8


def test_a_race_maximizes_and_puts_infeasible_results_behind(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy\n"
        "def gain(x): return x[0]\n"
        "def limit(x): return x[0] - 0.65\n"
        "def stay(problem, rng, at=0.0): problem(numpy.array([at]))\n"
    )
    function = {"name": f"{tmp_path}/mine.py:gain", "lower": [0], "upper": [1], "maximize": True}
    algorithm = {"name": f"{tmp_path}/mine.py:stay", "at": CHI | {"step": 0.1}}
    source = {
        "functions": function | {"constraints": f"{tmp_path}/mine.py:limit"},
        "algorithms": algorithm | {"max_evaluations": 1},
    }
    result = sweep.tune(source, tmp_path / "out", budget=30, serial=True, progress=False)
    assert result.best["at"] == result.functions[0]["choice"] == 0.6


def test_workers_give_the_rows_and_the_winner_of_one_process(tmp_path, shared_ray):
    source = grid(OPEN)
    alone = sweep.tune(source, tmp_path / "serial", budget=60, serial=True, progress=False)
    shared = sweep.tune(source, tmp_path / "ray", budget=60, progress=False)
    assert (alone.best, alone.test) == (shared.best, shared.test)
    assert bits(tmp_path / "serial") == bits(tmp_path / "ray")
