"""Two launches into one directory, where the lock is missing, local to a machine, or outslept."""

import json
import os
import threading
import time

import pandas as pd
import pytest

import sweep
from sweep.store import Results
from sweep.store.backends import lease
from sweep.store.backends.folder import open_folder
from sweep.store.backends.local import LocalFolder
from sweep.store.parts.reader import PartReader
from sweep.store.writer import open_store
from tests.support.forked import FROZEN, KILLED
from tests.support.stores import rows, trials, writer
from tests.support.sweeps import bits, tiny_grid


@pytest.fixture
def asleep(monkeypatch):
    """Launches neither renew their claims nor see time pass, and take rivals for dead."""
    monkeypatch.setattr(lease, "_clocks", lambda: (0, 0))
    monkeypatch.setattr(lease.Lease, "_keep_alive", lambda self: None)
    monkeypatch.setattr(lease.Claim, "is_abandoned", lambda *_: True)
    monkeypatch.setattr("fcntl.flock", lambda *_: None)


def test_a_launch_that_wakes_leaves_its_successors_rows_alone_and_names_it(place, asleep):
    with pytest.raises(sweep.RunError, match=r"\(begun on elsewhere at noon\) took over"):  # noqa: SIM117
        with writer(place) as sleeper:
            sleeper.rows.append(rows(0, 2))
            with writer(place, a=1) as successor:
                successor.add_launch({"host": "elsewhere", "started_at": "noon", "grid": {}})
                successor.rows.append(rows(2, 48, a=1))
            sleeper.rows.append(rows(2, 1))
    assert trials(place) == list(range(50))
    assert list(pd.read_parquet(place).trial) == list(range(50))
    with writer(place):
        pass
    assert list(pd.read_parquet(place).trial) == list(range(50))


def test_a_sleep_that_the_monotonic_clock_misses_is_noticed_before_a_write(s3, asleep, monkeypatch):
    with open_store(s3, print) as sleeper, open_store(s3, print):
        monkeypatch.setattr(lease, "_clocks", lambda: (0, 3600))
        with pytest.raises(sweep.RunError, match=rf"\(process {os.getpid()} on .*\) took over"):
            sleeper.folder.write("_note", b"late")
    assert "_note" not in sleeper.folder.names()


def test_on_a_disk_an_ousted_launch_cannot_write_whatever_it_believes(
    tmp_path, asleep, monkeypatch
):
    monkeypatch.setattr(lease.Lease, "confirm", lambda *_, **__: None)
    with writer(tmp_path) as ousted:
        ousted.rows.append(rows(0, 2))
        with writer(tmp_path), pytest.raises(FileNotFoundError):
            ousted.rows.append(rows(2, 2))
    assert trials(tmp_path) == [0, 1]


def test_nor_can_it_finish_a_write_that_it_had_begun(tmp_path, asleep, monkeypatch):
    rename = LocalFolder._rename

    def ousted_at_the_last_moment(*arguments):
        monkeypatch.setattr(LocalFolder, "_rename", rename)
        with writer(tmp_path, a=1):
            pass
        rename(*arguments)

    with writer(tmp_path) as ousted:
        ousted.rows.append(rows(0, 2))
        monkeypatch.setattr(LocalFolder, "_rename", ousted_at_the_last_moment)
        with pytest.raises(sweep.RunError, match="stopped writing"):
            ousted.rows.append(rows(2, 2))
    assert pd.read_parquet(tmp_path).a.isna().tolist() == [True, True]


def test_a_lock_that_holds_on_one_machine_only_stops_one_launch(launcher, tmp_path):
    first = launcher.start(tiny_grid(5000), tmp_path, host="node1", flock="local")
    while not first.stored:
        time.sleep(0.05)
    second = launcher.run(tiny_grid(5000), tmp_path, host="node2", flock="local")
    assert second.state == 2
    assert f"(process {first.pid} on node1)" in second.said
    first.kill()
    assert first.stored <= set(pd.read_parquet(tmp_path).trial_id)


def test_a_frozen_launch_is_taken_over_and_stops_when_it_thaws(launcher, place):
    first = launcher.run(tiny_grid(20), place, host="node1", flock="local", freeze_at=[25])
    assert (first.state, bool(first.stored)) == (FROZEN, True)
    assert launcher.run(tiny_grid(6), place, host="node2", flock="local", expiry=0.3).state == 0
    assert first.thaw().state == 1
    assert "on node2" in first.said
    assert first.stored <= set(sweep.load(place).trial_id)
    assert sweep.status(place).done == 12


def test_without_any_lock_another_machine_takes_over_from_a_killed_launch(launcher, tmp_path):
    out = tmp_path / "out"
    killed = launcher.run(tiny_grid(9), out, host="node1", flock="missing", kill_at=20)
    assert (killed.state, bool(killed.stored)) == (KILLED, True)
    assert launcher.run(None, out, host="node2", flock="missing", expiry=0.3).state == 0
    launcher.run(tiny_grid(9), tmp_path / "undisturbed")
    assert bits(out) == bits(tmp_path / "undisturbed")
    assert not list((out / "_writers").iterdir())


def test_a_killed_launch_of_another_container_is_not_waited_for(tmp_path, monkeypatch):
    claim = {"machine": "a container", "time": time.time(), "locked_on": lease._kernel()}
    (tmp_path / "_writers").mkdir()
    (tmp_path / "_writers" / "0.json").write_text(json.dumps(claim))
    assert not open_folder(tmp_path).is_locked()
    monkeypatch.setattr(time, "sleep", pytest.fail)
    with writer(tmp_path):
        assert not (tmp_path / "_writers" / "0.json").exists()


@pytest.mark.parametrize("claim", ['{"machine": "elsewhere", "pid": 1, "time": 0}', "", "[{"])
def test_a_silent_or_damaged_claim_expires(s3, quick_lease, claim):
    folder, said = open_folder(s3), []
    folder.write("_lock/0.json", claim.encode())
    started_at = time.monotonic()
    with folder.lock(said.append):
        assert time.monotonic() - started_at >= lease.EXPIRY_SECONDS
    assert folder.names("_lock") == []
    assert all("is silent" in line for line in said)


def test_of_rivals_that_start_together_exactly_one_writes(place, monkeypatch):
    monkeypatch.setattr("fcntl.flock", lambda *_: None)
    monkeypatch.setattr(lease, "RENEW_SECONDS", 0.4)
    monkeypatch.setattr(lease, "EXPIRY_SECONDS", 100)
    together = threading.Barrier(4, timeout=90)
    outcomes = []

    def contend():
        folder = open_folder(place)
        together.wait()
        try:
            with folder.lock() as held:
                together.wait()
                held.confirm(afresh=True)
                outcomes.append("won")
        except sweep.InputError:
            outcomes.append("refused")
            together.wait()

    rivals = [threading.Thread(target=contend) for _ in range(4)]
    for rival in rivals:
        rival.start()
    for rival in rivals:
        rival.join()
    assert sorted(outcomes) == ["refused", "refused", "refused", "won"]


def test_repeated_rows_count_once_and_the_next_launch_clears_them(place):
    with writer(place) as store:
        store.rows.append(rows(0, 6))
    parts = PartReader(store.folder)
    parts.write(parts.name(1, "a" * 20), rows(4, 4))
    parts.write(parts.name(1, "b" * 20), rows(7, 2, revision="2/1"))
    parts.write(parts.name(2, "a" * 20, entry=1), rows(9, 2))
    expected = [(n, "2/1" if n in (7, 8) else "1/1") for n in range(11)]
    found = Results(place).read(["trial", "revision"]).to_pandas()
    assert list(found.itertuples(index=False)) == expected

    with writer(place):
        pass
    found = pd.read_parquet(place, columns=["trial", "revision"])
    assert sorted(found.itertuples(index=False)) == expected
    path, mark, query = place.partition("?")
    kept = pd.read_parquet(f"{path}/_superseded{mark}{query}", columns=["trial", "revision"])
    assert list(kept.itertuples(index=False)) == [(7, "1/1")]


def test_the_commands_count_a_repeated_trial_once(tmp_path):
    sweep.launch(tiny_grid(), tmp_path, serial=True)
    before = sweep.summary(tmp_path), sweep.load(tmp_path, curves=True)
    [part] = tmp_path.glob("part-*")
    (tmp_path / f"part-000000-{'f' * 20}.parquet").write_bytes(part.read_bytes())
    assert sweep.status(tmp_path).done == 6
    assert sweep.summary(tmp_path).equals(before[0])
    assert sweep.load(tmp_path, curves=True).equals(before[1])
    assert sweep.replay(tmp_path, before[1].trial_id[0]).matches
