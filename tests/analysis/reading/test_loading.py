import warnings

import pandas as pd
import pytest

import sweep
from tests.support.scripted import samples, scripted
from tests.support.sweeps import tiny_grid


def test_load_is_light_and_agrees_with_pandas(thesis):
    trials, plain = sweep.load(thesis), pd.read_parquet(thesis)
    assert set(plain) - set(trials) == {"best_position", "curve_evaluations", "curve_values"}
    assert len(trials) == 20 * 2 * 8 - 1
    assert dict(trials[["trial_id", "error"]].values) == dict(plain[["trial_id", "error"]].values)
    assert trials["dynamic_size"].dtype == "Int64"


def test_columns_may_be_lists_and_need_not_include_the_filtered_ones(thesis):
    trials = sweep.load(thesis, columns=["trial", "best_position"], where="algorithm=d-pso")
    assert list(trials) == ["trial", "best_position"]
    assert len(trials) == 9 * 2 * 8
    assert all(list(position) == [trial, trial] for trial, position in trials.values)


@pytest.mark.parametrize(
    ("where", "settings"),
    [
        ("algorithm=s-pso", 2),
        ("algorithm == 'd-pso' and dynamic_size >= 3", 6),
        ('algorithm = "s-pso", d-pso', 11),
        (["dynamic_size<3", "restructure_prob=0.5"], 2),
        ("dynamic_size=2.0,null", 8),
        ("dynamic_size!=2", 14),
        ("dynamic_size!=null and rotate=False", 18),
        ({"dynamic_size": [2, None], "algorithm": "s-pso"}, 2),
        ("error=inf", 3),
    ],
)
def test_filters(thesis, where, settings):
    assert sweep.load(thesis, where=where)["config_id"].nunique() == 2 * settings


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("algoritm=s-pso", 'unknown column "algoritm". Did you mean "algorithm"'),
        ("algorithm=pso", "no trial has algorithm=pso; algorithm holds d-pso, ds-pso, s-pso"),
        ("algorithm=s-pso and dynamic_size=2", "among those with algorithm=s-pso; .* always null"),
        ("error<0", "error runs from 10 to inf"),
        ("dimensions=many", "'many' is not one"),
        ("function>a", "compares numbers with one number"),
        ("rotate=2", "true or false"),
        ("dimensions", "cannot read the filter"),
        ("dimensions=", "cannot read the filter"),
        ("trial<2 or trial>5", "cannot read the filter"),
        ("", "cannot read the filter"),
    ],
)
def test_bad_filters_are_explained(thesis, where, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.load(thesis, where=where)


def test_a_filter_runs_no_code(thesis, tmp_path):
    code = f"__import__('os').mkdir('{tmp_path / 'ran'}')"
    for where in (code, f"trial=={code}", f'trial="{code}"', {"trial": code}):
        with pytest.raises(sweep.InputError):
            sweep.load(thesis, where=where)
    assert not (tmp_path / "ran").exists()


def test_curves_in_long_form(tmp_path):
    grid = {"trials": 2, "algorithms": [{"name": "s-pso"}]}
    scripted(tmp_path, grid, lambda trial: trial.trial + 1, optimum=lambda trial: -400.0)
    points = sweep.load(tmp_path, columns="trial", curves=True)
    assert points.to_dict("list") == {
        "trial": [0] * 5 + [1] * 5,
        "evaluations": [1, 10, 20, 50, 100] * 2,
        "best_value": [-300, -390, -395, -398, -399, -200, -380, -390, -396, -398],
        "error": [100, 10, 5, 2, 1, 200, 20, 10, 4, 2],
    }


def test_curves_that_were_not_recorded(tmp_path):
    samples(tmp_path, {"record": {"curve": False}}, a=[1, 2])
    with pytest.raises(sweep.InputError, match="curve = false"):
        sweep.load(tmp_path, curves=True)


def test_several_directories_widen_the_columns_and_count_a_trial_once(tmp_path):
    first = samples(tmp_path / "first", a=[1, 2])
    blocks = [{"name": "s-pso", "swarm_size": 10}, {"name": "d-pso", "dynamic_size": 3}]
    second = scripted(tmp_path / "second", {"trials": 3, "algorithms": blocks}, lambda trial: 7)
    trials = sweep.load([first, second])
    assert trials.groupby(["directory", "algorithm"]).size().to_dict() == {
        (str(first), "s-pso"): 2,
        (str(second), "d-pso"): 3,
        (str(second), "s-pso"): 1,
    }
    assert trials["dynamic_size"].dropna().tolist() == [3, 3, 3]
    last = sweep.load([first, second], curves=True).query("evaluations == 100")
    assert last["error"].tolist() == trials["error"].tolist()


def test_one_setting_under_two_labels_in_two_directories_is_named(tmp_path):
    for name, label in ("a", "mine"), ("b", "control"), ("c", "mine"):
        sweep.launch(tiny_grid(label=label), tmp_path / name, serial=True)
    with pytest.warns(UserWarning, match="under its first label: control as mine"):
        sweep.summary([tmp_path / "a", tmp_path / "b"])
    with warnings.catch_warnings(action="error"):
        sweep.summary([tmp_path / "a", tmp_path / "c"])


def test_missing_and_empty_directories_and_unknown_columns(tmp_path, thesis):
    with pytest.raises(sweep.InputError, match="no results directory"):
        sweep.load(tmp_path / "absent")
    with pytest.raises(sweep.InputError, match="holds no sweep"):
        sweep.load(tmp_path)
    with pytest.raises(sweep.InputError, match="no finished trial: 2 failed"):
        sweep.load(samples(tmp_path, a=[None, None]))
    with pytest.raises(sweep.InputError, match='Did you mean "error"'):
        sweep.load(thesis, columns="eror")
