"""A format-1 directory with failures, superseded rows and a damaged part, by the first release."""

import itertools
import json
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import sweep
from sweep.store import Results
from sweep.store.backends.folder import open_folder
from tests.support.forked import KILLED
from tests.support.sweeps import snapshot

FIXTURE = Path(__file__).with_name("format-1-eventful")


def contents(location):
    results = Results(location)
    return (
        results.read(["trial_id", "best_value", "finished_at"]).sort_by("trial_id"),
        results.failures().select(["trial_id", "finished_at", "failure_message"]),
        results.plan().select(["config_id", "trials"]),
        results.launches()[:4],
        sweep.status(location).done,
    )


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "old")


def test_it_is_read_whole_without_being_changed(old):
    before = snapshot(old)
    rows, failures, plan, launches, done = contents(old)
    assert (len(rows), len(failures), len(plan), len(launches), done) == (4, 2, 1, 4, 2)
    assert snapshot(old) == before


def test_a_launch_renames_its_side_files_and_keeps_their_rows(old):
    sweep.resume(old, serial=True, on_change="keep")
    assert json.loads((old / "_sweep.json").read_text())["format"] == 2
    assert duckdb.execute("select count(*) from read_parquet(?)", [str(old)]).fetchone() == (4,)
    assert {path.parent for path in old.rglob("*.parquet")} == {old}
    for name in ("_failures", "_superseded"):
        expected = pd.read_parquet(FIXTURE / name)
        assert pd.read_parquet(old / name)[expected.columns].equals(expected)
    assert [path.read_bytes() for path in (old / "_damaged").iterdir()] == [b"torn"]


def test_its_manifest_is_deduced_if_it_is_lost(old):
    (old / "_sweep.json").unlink()
    rebuilt, original = Results(old), Results(FIXTURE)
    assert rebuilt.algorithm_parameters == original.algorithm_parameters
    assert rebuilt.function_parameters == original.function_parameters


@pytest.mark.parametrize("storage", ["disk", pytest.param("s3", marks=pytest.mark.slow)])
def test_a_kill_at_any_step_loses_nothing(launcher, server, tmp_path, old, storage):
    expected = contents(old)
    for step in itertools.count():
        if storage == "disk":
            location = shutil.copytree(FIXTURE, tmp_path / str(step))
        else:
            location = server.new_location()
            for path, data in snapshot(FIXTURE).items():
                open_folder(location).write(path.relative_to(FIXTURE).as_posix(), data)
        if launcher.run(None, location, kill_at=step).state != KILLED:
            break
        assert contents(location) == expected
        assert launcher.run(None, location).state == 0
        assert contents(location) == expected
        assert len(pd.read_parquet(location)) == 4
        folder = open_folder(location)
        for name in ("_plan", "_failures", "_superseded", "_damaged"):
            files = [file for file in folder.names(name) if file != "_journal"]
            assert len(files) == 1 and not files[0].endswith(".parquet")
    assert step > 8
