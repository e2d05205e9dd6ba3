"""A directory in format 2, as a killed launch leaves one on S3. It is never made again."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import sweep

FIXTURE = Path(__file__).with_name("format-2")


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "old")


def test_it_opens_with_the_rows_of_its_journal(old):
    status = sweep.status(old)
    assert (status.done, status.failed, status.total) == (6, 0, 6)
    assert (len(sweep.load(old)), len(pd.read_parquet(old))) == (6, 5)


def test_it_resumes_with_the_same_ids(old):
    before = sweep.load(old)
    assert sweep.resume(old, serial=True, overrides={"trials": 7}, on_change="keep").done == 7
    after = pd.read_parquet(old)
    assert len(after) == after.trial_id.nunique() == 7
    assert set(before.finished_at) < set(after.finished_at)
