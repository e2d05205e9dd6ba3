"""Shares of variation in sweeps whose results are made of known parts."""

import contextlib
import json
import warnings

import numpy as np
import pandas as pd
import pytest

import sweep
from benchmarks.tuning.importance_coverage import CONTINUOUS, levels
from benchmarks.tuning.known_effects import CASES
from sweep import InputError
from sweep.analysis.statistics.importance.variance_fractions import effects
from tests.support.scripted import scripted, scripting
from tests.support.sweeps import cli

TOPOLOGIES = ["ring", "moore"]
CUBE = {"chi": [0.0, 2.0], "phi1": [0.0, 2.0], "static_topology": TOPOLOGIES}


def sweep_of(out, axes, error, trials=1, functions="sphere"):
    block = {"name": "s-pso", **axes}
    return scripted(
        out, {"trials": trials, "algorithms": block, "functions": {"name": functions}}, error
    )


def shares(table, function=None):
    rows = table[table["function"].isna() if function is None else table["function"] == function]
    return rows.set_index("parameter")["share"].to_dict()


def parts(trial):
    """Variances of 9 and 4, of 1 for their pair, and of 4 for all three. Ackley has chi alone."""
    a, b, c = trial.chi - 1, trial.phi1 - 1, 1 if trial.static_topology == "ring" else -1
    return 20 + (3 * a + 2 * b + a * b + 2 * a * b * c if trial.function == "sphere" else a)


def test_a_full_grid_is_exact_by_function_and_overall(tmp_path, capsys):
    sweep_of(tmp_path, CUBE, parts, trials=3, functions=["sphere", "ackley"])
    table = sweep.importance(tmp_path)
    found = {name: share for name, share in shares(table, "sphere").items() if share > 1e-12}
    assert found == pytest.approx(
        {"chi": 9 / 18, "phi1": 4 / 18, "chi:phi1": 1 / 18, "rest": 4 / 18}
    )
    assert shares(table)["chi"] == pytest.approx((9 / 18 + 1) / 2)
    assert set(table["method"]) == {"exact"}
    first = json.loads(cli(capsys, "importance", tmp_path, "--format", "json")[1])[0]
    assert (first["function"], first["parameter"]) == (None, "chi")
    text = cli(capsys, "importance", tmp_path)[1]
    assert "overall" in text and "other pairs" in text


def test_noise_is_not_taken_for_an_effect_and_the_intervals_hold_the_truth(tmp_path):
    random = np.random.default_rng(1)
    axes = {"chi": [0.0, 2.0], "phi1": {"from": 1, "to": 60, "step": 1}}
    sweep_of(tmp_path, axes, lambda trial: 20 + trial.chi + random.normal(), trials=6)
    table = sweep.importance(tmp_path).dropna(subset="function").set_index("parameter")
    for name, truth in {"chi": 0.5, "phi1": 0, "chi:phi1": 0, "noise": 0.5}.items():
        assert table.loc[name, "share"] == pytest.approx(truth, abs=0.04)
        assert table.loc[name, "low"] <= truth <= table.loc[name, "high"] < truth + 0.15


def test_samples_are_modelled_with_each_range_on_its_own_scale(tmp_path):
    random = np.random.default_rng(2)
    axes = {"chi": {"from": 0, "to": 2}, "phi1": {"from": 0.1, "to": 10, "log": True}}
    axes |= {"static_topology": TOPOLOGIES, "samples": 64}

    def error(trial):
        a, b = (trial.chi - 1) * 3**0.5, np.log10(trial.phi1) * 3**0.5
        return 20 + 2 * a + b + a * (2 if trial.static_topology == "ring" else -2) + random.normal()

    table = sweep.importance(sweep_of(tmp_path, axes, error, trials=3))
    truth = {"chi": 0.4, "phi1": 0.1, "static_topology:chi": 0.4, "noise": 0.1}
    assert shares(table) == pytest.approx(dict.fromkeys(shares(table), 0) | truth, abs=0.06)
    assert set(table["method"]) == {"model"} and (table["high"] >= table["share"]).all()


def test_zipped_parameters_are_one_and_a_single_trial_shows_no_noise(tmp_path):
    axes = CUBE | {"phi2": [3.0, 1.0], "zip": ["phi1", "phi2"]}
    with pytest.warns(UserWarning, match="one trial a setting"):
        found = shares(sweep.importance(sweep_of(tmp_path, axes, parts)))
    assert found["phi1+phi2"] == pytest.approx(4 / 18) and np.isnan(found["noise"])


@pytest.mark.parametrize("worst", [np.inf, 1e30])
def test_a_diverged_trial_turns_the_scale_to_ranks_and_does_not_swamp_the_rest(tmp_path, worst):
    def error(trial):
        return worst if (trial.chi, trial.phi1, trial.trial) == (2, 2, 0) else 1 + trial.chi

    table = sweep.importance(sweep_of(tmp_path, CUBE, error, trials=5))
    assert set(table["scale"]) == {"rank"} and shares(table)["chi"] > 0.9
    if worst == np.inf:
        with pytest.raises(InputError, match="use --scale rank"):
            sweep.importance(tmp_path, scale="log")


def test_a_log_scale_makes_a_product_a_sum(tmp_path):
    sweep_of(tmp_path, CUBE, lambda trial: 10 ** (2 * trial.chi + trial.phi1), trials=2)
    found = shares(sweep.importance(tmp_path, scale="log"))
    assert (found["chi"], found["phi1"]) == pytest.approx((0.8, 0.2))


def test_nothing_to_explain(tmp_path):
    with pytest.raises(InputError, match="needs a full grid"):
        sweep.importance(sweep_of(tmp_path / "one", {}, lambda trial: 1.0))
    with pytest.warns(UserWarning, match="no variation"):
        table = sweep.importance(sweep_of(tmp_path / "flat", CUBE, lambda trial: 0.0, trials=3))
    assert table["share"].isna().all()


def test_each_algorithm_has_its_own_parameters(thesis):
    table = sweep.importance(thesis).query("kind == 'parameter'")
    assert set(table.query("algorithm == 's-pso'")["parameter"]) == {"static_topology"}
    assert set(table.query("algorithm == 'd-pso'")["parameter"]) == {
        "dynamic_size",
        "restructure_prob",
    }


SPAN = {"from": 0.5, "to": 1.5}
RANGES = {"chi": SPAN, "phi1": SPAN, "phi2": SPAN}


def importance_and_notes(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = sweep.importance(source, **options)
    assert all(each.category is not RuntimeWarning for each in caught)
    return table, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("samples", [30, 200])
def test_pure_noise_with_one_trial_a_setting_shows_no_effect_and_says_so(tmp_path, samples):
    invented = 0
    for seed in range(10):
        random = np.random.default_rng(seed)
        grid = {"seed": seed, "trials": 1, "algorithms": {"name": "s-pso", "samples": samples}}
        grid["algorithms"] |= RANGES
        scripted(tmp_path / str(seed), grid, lambda trial, random=random: 20 + random.normal())
        table, notes = importance_and_notes(tmp_path / str(seed))
        assert "With one trial a setting" in notes
        if (table["low"] > 0).any():
            invented += 1
        else:
            assert "No effect of s-pso's parameters can be told from noise" in notes
            assert (table.query("kind == 'noise'")["high"] == 1).all()
    assert invented <= 1


def test_noise_on_many_functions_adds_up_to_no_effect_and_is_marked(tmp_path, capsys):
    random = np.random.default_rng(3)
    axes = {"chi": [0.5, 1.0, 1.5], "phi1": [0.5, 1.0, 1.5]}
    grid = {"trials": 1, "algorithms": {"name": "s-pso", **axes}}
    grid["functions"] = {"name": "sphere", "dimensions": list(range(2, 42))}
    table, notes = importance_and_notes(scripted(tmp_path, grid, lambda _: 20 + random.normal()))
    assert shares(table)["chi:phi1"] > 0.3 and (table["low"] == 0).all() and "No effect" in notes
    assert "may be noise" in cli(capsys, "importance", tmp_path)[1]
    columns = ["algorithm", "function", "parameter", "kind", "share", "low", "high", "scale"]
    assert list(table.columns) == [*columns, "method"]


def test_ishigami_s_intervals_hold_the_fractions_that_are_0_too(tmp_path):
    case, held = CASES["Ishigami"], []
    truth = case.fractions(levels(case, CONTINUOUS), repeated=True)
    keys = ["chi", "phi1", "phi2", "static_topology", "swarm_size"]
    names = [frozenset(keys[i] for i in group) for group in effects(5)]
    truth = dict(zip([*names, frozenset(["rest"]), frozenset(["noise"])], truth, strict=True))
    axes = RANGES | {"static_topology": TOPOLOGIES, "swarm_size": [10, 20, 30], "samples": 200}
    for seed in range(100, 104):
        random = np.random.default_rng(seed)

        def error(trial, random=random):
            point = [trial.chi - 0.5, trial.phi1 - 0.5, trial.phi2 - 0.5]
            point += [TOPOLOGIES.index(trial.static_topology) / 2, 0]
            return 50 + case.results(np.array([point]), np.zeros(1, int), random)[0]

        grid = {"seed": seed, "trials": 3, "algorithms": {"name": "s-pso", **axes}}
        table = sweep.importance(scripted(tmp_path / str(seed), grid, error)).dropna()
        wanted = np.array([truth[frozenset(name.split(":"))] for name in table["parameter"]])
        assert np.abs(table["share"] - wanted).max() < 0.08
        held.append(
            table.assign(held=table["low"].le(wanted) & table["high"].ge(wanted), zero=wanted == 0)
        )
    assert pd.concat(held).groupby("zero")["held"].mean().min() >= 0.9


@pytest.mark.parametrize("axis", [SPAN, [0.5, 1.0, 1.5]])
def test_a_race_is_judged_by_the_trials_that_no_result_chose(tmp_path, axis):
    """The later trials, which only the leaders get, are made to depend on phi1."""
    random = np.random.default_rng(4)
    space = {"algorithms": {"name": "s-pso", "max_evaluations": 100, "chi": axis, "phi1": axis}}
    space["functions"] = {"name": "sphere"}

    def error(trial):
        return 20 + 5 * trial.chi + 0.1 * random.normal() + 9 * trial.phi1 * (trial.trial > 8)

    with scripting(error):
        sweep.tune(space, tmp_path, budget=200, serial=True, progress=False)
    table, notes = importance_and_notes(tmp_path)
    rows = table.dropna(subset="function").set_index("parameter")
    assert "first round" in notes and rows.loc["chi", "low"] > 0.9 > 0.05 > rows.loc["phi1", "high"]


def test_what_the_model_cannot_follow_is_said(tmp_path):
    random = np.random.default_rng(5)
    axes = {"swarm_size": {"from": 5, "to": 64, "step": 1}, "chi": SPAN, "samples": 100}
    sweep_of(tmp_path, axes, lambda trial: 5 + trial.swarm_size % 2 + 0.1 * random.normal(), 2)
    table, notes = importance_and_notes(tmp_path)
    assert shares(table)["rest"] > 0.5 and "leaves much in `rest`" in notes


@pytest.mark.parametrize(
    ("failures", "scale", "leader"), [(1, "linear", "phi1"), (8, "rank", "chi")]
)
def test_a_setting_s_frequent_failures_are_its_worst_results(tmp_path, failures, scale, leader):
    def error(trial):
        if trial.chi == 2 and trial.trial < failures:
            raise ValueError("diverged")
        return 1 + trial.phi1

    with contextlib.suppress(sweep.RunError):
        sweep_of(tmp_path, CUBE, error, trials=8)
    first = importance_and_notes(tmp_path)[0].iloc[0]
    assert (first["scale"], first["parameter"]) == (scale, leader) and first["low"] > 0.8


def test_errors_within_the_tolerance_tie(tmp_path):
    sweep_of(tmp_path, CUBE, lambda trial: 1.0 if trial.chi else 1e-9 * (1 + trial.phi1), trials=2)
    assert shares(sweep.importance(tmp_path, scale="rank"))["phi1"] > 0.05
    assert shares(sweep.importance(tmp_path, scale="rank", tolerance=1e-8))["chi"] == 1


def branches(trial):
    """Variances of 4 between the moves, of 1 for w, and of 9 for spread in half of the settings."""
    within = 0 if trial.move == "per-term" else 4 + 3 * (2 * trial.spread - 1) * 3**0.5
    return 20 + within + (2 * trial.w - 1) * 3**0.5


def test_a_conditional_parameter_counts_only_within_its_branch(tmp_path):
    axes = {"name": "modular-pso", "move": ["per-term", "gaussian"], "samples": 128}
    axes |= {key: {"from": 0, "to": 1} for key in ["w", "spread"]}
    found = shares(sweep.importance(sweep_of(tmp_path, axes, branches)))
    truth = {"move": 4 / 9.5, "spread": 4.5 / 9.5, "w": 1 / 9.5}
    assert found == pytest.approx(dict.fromkeys(found, 0) | truth, abs=0.03)


def test_a_conditional_parameter_without_an_effect_takes_none_from_its_switch(tmp_path):
    axes = {"name": "modular-pso", "move": ["per-term", "gaussian"]}
    axes |= {key: {"from": 0, "to": 1, "count": 5} for key in ["w", "spread"]}
    out = sweep_of(tmp_path, axes, lambda trial: 1 + (trial.move == "gaussian"))
    found = shares(sweep.importance(out))
    assert found == pytest.approx(dict.fromkeys(found, 0) | {"move": 1}, abs=0.01)
