"""Real signals to real launches."""

import contextlib
import os
import random
import secrets
import signal
import threading
import time

import pandas as pd
import psutil
import pytest

import sweep
from tests.support.clusters import wait_until
from tests.support.sweeps import bits, grid_file, own_objective, started, stored


def marked_processes(mark):
    found = []
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            if process.environ().get("SWEEP_TEST_MARK") == mark:
                found.append(process)
    return found


class Reader(threading.Thread):
    """Reads the directory with plain pandas over and over, as an impatient user would."""

    def __init__(self, out):
        super().__init__()
        self.out, self.rows, self.stop, self.fault = out, 0, threading.Event(), None

    def run(self):
        try:
            wait_until(lambda: self.stop.is_set() or any(self.out.glob("part-*")))
            while not self.stop.wait(0.2):
                frame = pd.read_parquet(self.out)
                assert frame.trial_id.is_unique
                assert frame.best_value.notna().all()
                assert len(frame) >= self.rows
                self.rows = len(frame)
        except BaseException as fault:
            self.fault = fault


@pytest.mark.parametrize("kills", [3, pytest.param(20, marks=pytest.mark.slow)])
def test_kill_9_at_random_moments_loses_nothing_and_leaves_no_process(tmp_path, kills, monkeypatch):
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    out, mark, rng = tmp_path / "out", secrets.token_hex(8), random.Random(kills)
    grid = grid_file(tmp_path, trials=100_000, iterations=300)
    reader = Reader(out)
    reader.start()
    try:
        for kill in range(kills):
            before = reader.rows
            with started("launch", grid, "--out", out, SWEEP_TEST_MARK=mark) as launch:
                if kill % 3:
                    wait_until(lambda: reader.rows > before or reader.fault)  # noqa: B023
                    assert len(marked_processes(mark)) > 3
                time.sleep(rng.uniform(0, 1.5 if kill % 3 else 4))
                assert launch.poll() is None, launch.stderr.read()
            wait_until(lambda: not marked_processes(mark), seconds=60)
            if (out / "_sweep.json").exists():
                assert not sweep.status(out).running
    finally:
        reader.stop.set()
        reader.join()
    assert reader.fault is None

    survivors = pd.read_parquet(out)
    trials = {"trials": int(survivors.trial.max()) + 5}
    sweep.resume(out, serial=True, overrides=trials)
    sweep.launch(grid, tmp_path / "undisturbed", serial=True, overrides=trials)
    assert bits(out) == bits(tmp_path / "undisturbed")
    assert set(survivors.finished_at) <= set(pd.read_parquet(out).finished_at)


@pytest.mark.parametrize(("number", "on_ray"), [(signal.SIGINT, True), (signal.SIGTERM, False)])
def test_a_signal_stores_what_has_finished_and_says_how_to_go_on(tmp_path, request, number, on_ray):
    out = tmp_path / "out"
    place = ["--address", request.getfixturevalue("ray_address")] if on_ray else ["--serial"]
    with started("launch", grid_file(tmp_path, 100_000, 300), "--out", out, *place) as launch:
        wait_until(lambda: stored(out))
        time.sleep(0.5)
        launch.send_signal(number)
        error = launch.communicate(timeout=60)[1]
    assert launch.returncode == 128 + number
    assert f"with {stored(out):,} of 200,000 trials stored" in error
    assert f"python -m sweep resume {out} {' '.join(place)}" in error
    assert "Traceback" not in error


def test_a_finished_trial_is_stored_while_the_next_one_hangs_and_ctrl_c_ends_that(tmp_path):
    out, flag = tmp_path / "out", repr(str(tmp_path / "flag"))
    body = f"time.sleep(600 * os.path.exists({flag})); open({flag}, 'w').close(); return 1"
    seen = []

    def interrupt():
        try:
            seen.append(wait_until(lambda: stored(out)))
        finally:
            os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        sweep.launch(own_objective(tmp_path, body, trials=5), out, serial=True)
    assert seen == [1]
    assert sweep.status(out).failed == 0
