"""Launching, extending and resuming a grid."""

import json
import os
import signal
import subprocess
import sys
import threading

import pandas as pd
import pytest

import cluster
import sweep
from sweep.grid import RESULT_COLUMNS, load_grid
from sweep.grid.model import OPTIONAL_COLUMNS
from sweep.run.trial import run_trial
from sweep.store import Results
from tests.support.clusters import wait_until
from tests.support.sweeps import bits, cli, grid_file, own_objective, snapshot, tiny_grid


def test_each_row_is_what_its_trial_gives_alone(tmp_path):
    source = tiny_grid(trials=20, static_topology=["ring", "moore"], label="mine")
    source["record"] = {"iterations": [1, 4]}
    status = sweep.launch(source, tmp_path, serial=True)
    assert (status.done, status.failed, status.total) == (80, 0, 80)
    frame = pd.read_parquet(tmp_path)
    assert set(RESULT_COLUMNS) <= set(frame)
    assert len(frame) == 80
    rows = frame.set_index(["config_id", "trial"]).to_dict("index")
    grid = load_grid(source)
    for configuration in grid.configurations():
        for trial in range(20):
            row = rows[configuration.config_id, trial]
            for name, value in run_trial(configuration, trial, grid.record)._asdict().items():
                if name not in ("seconds", *OPTIONAL_COLUMNS):
                    assert pd.Series(row[name]).equals(pd.Series(value)), name
            for name, value in configuration.parameters.items():
                assert pd.isna(row[name]) if value is None else row[name] == value, name
            assert (row["label"], row["dimensions"]) == ("mine", configuration.dimensions)
    age = pd.Timestamp.now("UTC") - frame.finished_at
    assert age.between(pd.Timedelta(0), pd.Timedelta(minutes=5)).all()


def test_extending_runs_only_new_trials_and_pandas_sees_every_column(tmp_path):
    out = tmp_path / "extended"
    sweep.launch(tiny_grid(trials=2), out, serial=True)
    before = pd.read_parquet(out)
    assert "restructure_prob" not in before

    grid = tiny_grid(trials=3, static_topology=["ring", "moore"])
    grid["algorithms"].append({"name": "ds-pso", "iterations": 5, "restructure_prob": 0.15})
    sweep.launch(grid, out, serial=True)
    after = pd.read_parquet(out)
    assert len(after) == 18
    assert (after.restructure_prob == 0.15).sum() == 6
    old = after.set_index("trial_id").loc[before.trial_id]
    assert list(old.finished_at) == list(before.finished_at)
    assert "restructure_prob" in Results(out).algorithm_parameters

    sweep.launch(grid, tmp_path / "at once", serial=True)
    assert bits(out) == bits(tmp_path / "at once")


def test_a_users_parameter_may_change_type_between_launches(tmp_path):
    out = tmp_path / "out"
    for values in ([1], [1, 0.5]):
        sweep.launch(own_objective(tmp_path, "return a", trials=1, a=values), out, serial=True)
    frame = pd.read_parquet(out)
    assert list(frame.a) == list(frame.best_value) == [1.0, 0.5]
    assert frame.error.isna().all()


def test_nothing_to_do_opens_no_pool_and_changes_nothing(tmp_path, monkeypatch):
    sweep.launch(tiny_grid(), tmp_path, serial=True)
    before = snapshot(tmp_path)
    monkeypatch.setattr(cluster, "connect", None)
    assert sweep.launch(tiny_grid(), tmp_path).done == 6
    assert snapshot(tmp_path) == before


def test_a_new_label_reaches_the_stored_rows(tmp_path):
    sweep.launch(tiny_grid(label="draft"), tmp_path, serial=True)
    before = pd.read_parquet(tmp_path)
    sweep.launch(tiny_grid(label="final"), tmp_path, serial=True)
    after = pd.read_parquet(tmp_path)
    assert set(after.label) == {"final"}
    assert after.finished_at.equals(before.finished_at)


def test_another_seed_or_a_smaller_grid_keeps_the_rows_but_does_not_count_them(tmp_path):
    sweep.launch(tiny_grid(trials=3), tmp_path, serial=True)
    assert sweep.launch(tiny_grid(trials=1), tmp_path, serial=True).done == 2
    assert sweep.status(tmp_path).done == 2
    sweep.resume(tmp_path, serial=True, overrides={"seed": 8})
    assert sweep.status(tmp_path).done == 2
    assert pd.read_parquet(tmp_path).seed.value_counts().to_dict() == {7: 6, 8: 2}


def test_lists_can_be_switched_off_and_on_again(tmp_path):
    off = {"record": {"curve": False, "best_position": False}}
    sweep.launch(tiny_grid(trials=1) | off, tmp_path, serial=True)
    assert not {"best_position", "curve_values"} & set(pd.read_parquet(tmp_path))
    sweep.launch(tiny_grid(trials=2), tmp_path, serial=True)
    frame = pd.read_parquet(tmp_path)
    assert list(frame.curve_values.notna()) == list(frame.trial == 1)


def test_the_command_says_where_results_are_and_resume_needs_no_grid_file(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    grid = grid_file(tmp_path)
    code, output, _ = cli(capsys, "launch", grid, "--serial", "--set", "trials=2")
    assert code == 0
    assert output.startswith(f"4 of 4 trials are in results{os.sep}little\n")
    grid.unlink()
    moved = (tmp_path / "results" / "little").rename(tmp_path / "it's [bold]moved")
    for part in moved.glob("part-*"):
        part.unlink()
    code, output, _ = cli(capsys, "resume", moved.name, "--serial")
    assert code == 0
    quoted = '"it\'s [bold]moved"' if os.name == "nt" else """'it'"'"'s [bold]moved'"""
    assert f"summary {quoted}" in output
    assert len(pd.read_parquet(moved)) == 4
    state = json.loads(cli(capsys, "status", moved, "--json")[1])
    assert [state[key] for key in ("done", "failed", "total", "running")] == [4, 0, 4, False]
    assert Results(moved).launches()[-1]["versions"]["pandas"] == pd.__version__


@pytest.mark.parametrize(
    "options",
    [
        ["--workers", "0"],
        ["--serial", "--workers", "2"],
        ["--serial", "--address", "auto"],
        ["--on-change", "maybe"],
        ["--set", "trials=0"],
    ],
)
def test_bad_options_exit_2_before_anything_is_written(tmp_path, capsys, options):
    assert cli(capsys, "launch", grid_file(tmp_path), "--out", tmp_path / "out", *options)[0] == 2
    assert not (tmp_path / "out").exists()


def test_the_api_is_quiet_on_request_and_leaves_signal_handlers_alone(tmp_path, capsys):
    handlers = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    sweep.launch(tiny_grid(), tmp_path, serial=True, progress=False)
    assert capsys.readouterr() == ("", "")
    assert handlers == (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM))


def test_a_launch_from_another_thread_shows_as_running_with_a_rate(tmp_path):
    out, gate = tmp_path / "out", tmp_path / "gate"
    body = f"time.sleep(0 if os.path.exists({str(gate)!r}) else 0.05); return 1.0"
    grid = own_objective(tmp_path, body, trials=3000)
    launcher = threading.Thread(target=sweep.launch, args=(grid, out), kwargs={"serial": True})
    launcher.start()
    try:
        wait_until(lambda: (out / "_plan").exists() and sweep.status(out).rate)
        status = sweep.status(out)
    finally:
        gate.touch()
        launcher.join()
    assert status.running
    assert 0 < status.rate < 25
    assert status.seconds_left == pytest.approx((3000 - status.done) / status.rate)
    assert sweep.status(out).rate is None


def test_status_imports_neither_ray_nor_numba(tmp_path):
    sweep.launch(grid_file(tmp_path), tmp_path / "out", serial=True)
    command = [sys.executable, "-X", "importtime", "-m", "sweep", "status", tmp_path / "out"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "pyarrow" in imported
    assert not imported & {"ray", "numba"}
