"""A race of 120 trials that a release stored in format 2. It is never made again."""

import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import sweep


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format-2-race"), tmp_path / "old")


def test_its_trials_replay(old):
    for trial in pd.read_parquet(old).trial_id[::20]:
        assert sweep.replay(old, trial).matches


def test_it_resumes_to_the_same_trials_after_losing_its_last_rows(old):
    (part,) = old.glob("*.parquet")
    before = pd.read_parquet(part)
    pq.write_table(pq.read_table(part)[:70], part)
    sweep.resume(old, serial=True)
    after = pd.read_parquet(old)
    values = [rows.set_index("trial_id").best_value.to_dict() for rows in (before, after)]
    assert values[0] == values[1]


def test_a_race_on_corrected_trials_starts_anew(tmp_path, monkeypatch, capsys):
    grid = {"functions": {"name": "sphere", "dimensions": 2, "lower": 1, "upper": 5}}
    grid["algorithms"] = {"name": "s-pso", "iterations": 5, "chi": {"from": 0.1, "to": 0.9}}
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("sweep.grid.model.algorithm_is_corrected", lambda *_: False)
        sweep.tune(grid, tmp_path, budget=20, serial=True)
    with pytest.raises(sweep.InputError, match="now 2/1"):
        sweep.resume(tmp_path, serial=True)
    sweep.resume(tmp_path, serial=True, on_change="rerun")
    assert "a new race begins" in capsys.readouterr().err
