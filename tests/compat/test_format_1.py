"""A directory written by the first release. It is never made again: users have ones like it."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import sweep

FIXTURE = Path(__file__).with_name("format-1")


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "old")


def test_it_opens(old):
    status = sweep.status(old)
    assert (status.done, status.failed, status.total) == (8, 0, 8)
    assert len(sweep.load(old)) == 8


def test_it_resumes_with_the_same_ids(old):
    before = pd.read_parquet(old)
    assert sweep.resume(old, serial=True, overrides={"trials": 3}, on_change="keep").done == 12
    after = pd.read_parquet(old)
    assert len(after) == after.trial_id.nunique() == 12
    assert list(after.finished_at[:8]) == list(before.finished_at)


def test_its_trials_give_the_same_bits_unless_a_revision_was_raised(old):
    for trial in pd.read_parquet(old).trial_id:
        replay = sweep.replay(old, trial)
        assert replay.matches or replay.revision != replay.stored_revision
