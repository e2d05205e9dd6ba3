"""Directories that the first release wrote with ioh 0.4.2. They are never made again.

`sound` has one trial of each BBOB function and of nine of CEC 2022; `wrong` has two each of
cec2022-f1, f3, f5 and f9.
"""

import json
import shutil
from importlib import metadata
from pathlib import Path

import pandas as pd
import pytest

import sweep
from algorithms import ALGORITHMS
from functions.registry import SUITE_FUNCTIONS
from sweep.compat import ioh_rows

OLD = "1/ioh-0.4.2"
MORE = {"serial": True, "overrides": {"trials": 3}}


@pytest.fixture
def sound(tmp_path):
    return shutil.copytree(Path(__file__).with_name("ioh-rows") / "sound", tmp_path / "sound")


@pytest.fixture
def wrong(tmp_path):
    return shutil.copytree(Path(__file__).with_name("ioh-rows") / "wrong", tmp_path / "wrong")


def revisions(directory):
    return pd.read_parquet(directory).groupby("function").revision.agg(sorted).to_dict()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("on_change", ["stop", "rerun"])
def test_sound_rows_resume_without_a_question(sound, on_change):
    before = pd.read_parquet(sound).set_index("trial_id")
    assert sweep.resume(sound, on_change=on_change, **MORE).done == 99
    after = pd.read_parquet(sound).set_index("trial_id")
    assert after.index.is_unique
    pd.testing.assert_frame_equal(after.loc[before.index, before.columns], before)
    assert list(revisions(sound).values()) == [["1/1", "1/1", OLD]] * 33
    assert len(sweep.summary(sound)) == 33


def test_sound_rows_hold_values_of_our_functions(sound):
    for row in pd.read_parquet(sound).itertuples():
        params = {"dimensions": row.dimensions, "instance": 2 if "bbob" in row.function else None}
        problem = SUITE_FUNCTIONS[row.function].build(params)
        assert problem.optimum == row.optimum
        assert problem(row.best_position) == pytest.approx(row.best_value, rel=1e-9)


def test_an_unchecked_version_of_ioh_is_changed_code(sound, monkeypatch):
    monkeypatch.setattr(ioh_rows, "CHECKED", ("ioh-0.4.20",))
    with pytest.raises(sweep.InputError, match="The code has changed"):
        sweep.resume(sound, **MORE)


def test_wrong_rows_stop_a_launch_with_the_reason(wrong):
    with pytest.raises(sweep.InputError) as caught:
        sweep.resume(wrong, **MORE)
    for words in ("cec2022-f3 is not the competition's", "5.12/100", "unrotated", "rerun"):
        assert words in str(caught.value)
    assert "cec2022-f1" not in str(caught.value)
    assert len(pd.read_parquet(wrong)) == 8


@pytest.mark.filterwarnings("error")
def test_a_rerun_replaces_the_wrong_rows_alone(wrong):
    sweep.resume(wrong, serial=True, on_change="rerun")
    new = {f"cec2022-f{number}": ["1/1"] * 2 for number in (3, 5, 9)}
    assert revisions(wrong) == {"cec2022-f1": [OLD] * 2, **new}
    assert len(sweep.summary(wrong)) == 4


@pytest.mark.parametrize(
    "analysis",
    [
        lambda place, out: sweep.load(place, columns="best_value"),
        lambda place, out: sweep.summary(place),
        lambda place, out: sweep.summary(pd.read_parquet(place)),
        lambda place, out: sweep.compare(place),
        lambda place, out: sweep.table(place),
        lambda place, out: sweep.plot(place, "ecdf"),
        lambda place, out: sweep.export(place, out / "trials.csv"),
    ],
)
def test_every_analysis_warns_of_wrong_rows_that_were_kept(wrong, analysis, tmp_path):
    functions = {"name": [f"cec2022-f{number}" for number in (1, 3, 5, 9)]}
    algorithms = {"name": "s-pso", "iterations": 10, "swarm_size": 9}
    rival = {**algorithms, "chi": 0.6, "label": "rival"}
    grid = {"seed": 1, "trials": 3, "functions": [functions], "algorithms": [algorithms, rival]}
    sweep.launch(grid, wrong, serial=True, on_change="keep")
    with pytest.warns(UserWarning) as caught:
        analysis(wrong, tmp_path)
    assert any("f3, cec2022-f5, cec2022-f9 (6 in all)" in str(each.message) for each in caught)


@pytest.mark.filterwarnings("error")
def test_the_warning_is_about_the_rows_in_use(wrong):
    assert len(sweep.summary(wrong, where="function=cec2022-f1")) == 1


def test_the_report_says_it_on_the_page_too(wrong):
    with pytest.warns(UserWarning, match="not the competition's"):
        page = sweep.report(wrong, where="function=cec2022-f3").read_text()
    assert "Trials of cec2022-f3 (2 in all) were run on" in page


def test_an_error_of_zero_on_iohs_flat_f7_is_doubted(sound):
    rows = pd.read_parquet(sound)
    rows.loc[rows.function.isin(["bbob-f1", "bbob-f7"]), "error"] = 0.0
    with pytest.warns(UserWarning, match=r"bbob-f7 \(1 in all\)"):
        sweep.summary(rows)


def test_code_that_the_user_agreed_to_mix_is_not_asked_about_again(sound, monkeypatch):
    manifest = json.loads((sound / "_sweep.json").read_text())
    manifest["kept_revisions"] = [["s-pso", f, OLD, "2/ioh-0.4.2"] for f in revisions(sound)]
    (sound / "_sweep.json").write_text(json.dumps(manifest))
    monkeypatch.setitem(vars(ALGORITHMS["s-pso"]), "revision", "2")
    assert sweep.resume(sound, serial=True).done == 33
    monkeypatch.setitem(vars(ALGORITHMS["s-pso"]), "revision", "3")
    with pytest.raises(sweep.InputError, match="The code has changed"):
        sweep.resume(sound, serial=True)


def test_replay_uses_ioh(sound, wrong):
    sweep.resume(sound, serial=True, overrides={"trials": 2})
    rows = pd.read_parquet(sound).query("function in ('bbob-f1', 'bbob-f19', 'cec2022-f12')")
    assert [sweep.replay(sound, trial).matches for trial in rows.trial_id] == [True] * 6
    trial = pd.read_parquet(wrong).query("function == 'cec2022-f5'").trial_id.iloc[0]
    with pytest.warns(UserWarning, match="cec2022-f5 is not the competition's"):
        assert sweep.replay(wrong, trial).matches


@pytest.mark.parametrize("installed", [None, "0.5.0"])
def test_replay_says_why_it_cannot(sound, monkeypatch, installed):
    def version(name):
        if installed is None:
            raise metadata.PackageNotFoundError(name)
        return installed

    monkeypatch.setattr(ioh_rows.metadata, "version", version)
    with pytest.raises(sweep.InputError, match=r"pip install ioh==0\.4\.2"):
        sweep.replay(sound, pd.read_parquet(sound).trial_id[0])
