"""The processes that stand in for Ray on Windows. tests/cluster/test_pool.py has the slow tests."""

import os

import psutil
import pytest

import cluster
import sweep
from cluster import system
from cluster.driver import executor
from tests.support.clusters import alive, wait_until
from tests.support.items import collect, job
from tests.support.sweeps import bits, cli, grid_file, tiny_grid


@pytest.fixture(autouse=True)
def without_ray(monkeypatch):
    monkeypatch.setattr(system, "HAS_RAY", False)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)


def test_a_launch_gives_the_rows_of_a_serial_one_and_leaves_no_process(tmp_path, capsys):
    sweep.launch(tiny_grid(20), tmp_path / "serial", serial=True)
    before = set(psutil.Process().children())
    sweep.launch(tiny_grid(20), tmp_path / "parallel", workers=2)
    assert "using 2 worker processes" in capsys.readouterr().err
    assert bits(tmp_path / "parallel") == bits(tmp_path / "serial")
    wait_until(lambda: set(psutil.Process().children()) <= before, 10)


def test_a_crash_and_a_time_out_fail_alone(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    batches = [[("square", 3), ("vanish",)], [("nap", 600, 0), ("variable", "OMP_NUM_THREADS")]]
    with cluster.connect(workers=2) as pool:
        results, failures = collect(pool.run(job(timeout=0.5), batches))
    assert results == {("square", 3): 9, ("variable", "OMP_NUM_THREADS"): "1"}
    assert {item[0]: failure.kind for item, failure in failures.items()} == {
        "vanish": "crash",
        "nap": "timeout",
    }


def test_a_slow_item_shows_its_progress_and_ends_with_the_pool(monkeypatch):
    monkeypatch.setattr(executor, "PUBLISH_SECONDS", 0)
    with cluster.connect(workers=1) as pool:
        reports = pool.run(job(progress=os.getpid), [[("nap", 60, 0)]])
        while not pool.item_progress():
            assert next(reports) is None
        [child] = pool.item_progress()
    wait_until(lambda: not alive(child), 10)


def test_a_cluster_is_refused_with_the_way_out(tmp_path, capsys):
    arguments = ["--out", tmp_path / "out", "--address", "127.0.0.1:9"]
    code, _, said = cli(capsys, "launch", grid_file(tmp_path), *arguments)
    assert code == 2
    assert "clusters need Linux, macOS or WSL. Without --address" in said
