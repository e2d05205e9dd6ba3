"""Whole sweeps on clusters: as a client, as a job, and on a machine that has none of the code."""

import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import sweep
from tests.support.clusters import Cluster, free_port, isolated
from tests.support.sweeps import cli, grid_file
from tests.support.throttled import ThrottledSweep

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def whole():
    client, dashboard = free_port(), free_port()
    options = [f"--ray-client-server-port={client}", f"--dashboard-port={dashboard}"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with Cluster(cpus=1, whole=True, options=options, settings={"PATH": path}) as nodes:
        nodes.client, nodes.dashboard = f"ray://127.0.0.1:{client}", f"http://127.0.0.1:{dashboard}"
        yield nodes


def command(nodes, *arguments, module="sweep", **variables):
    return subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        env=os.environ | nodes.environment | variables,
        capture_output=True,
        text=True,
        timeout=600,
    )


@pytest.mark.slow
def test_a_sweep_through_the_ray_client_equals_a_serial_one(whole, tmp_path):
    throttled = ThrottledSweep(tmp_path, 40)
    launch = ["launch", throttled.grid, "--out", tmp_path / "out", "--address", whole.client]
    refused = command(whole, *launch, RAY_AUTH_TOKEN="wrong")
    assert (refused.returncode, "authentication token" in refused.stderr) == (1, True)
    done = command(whole, *launch)
    assert done.returncode == 0, done.stderr
    throttled.check_complete(tmp_path / "out")


@pytest.mark.slow
def test_a_submitted_sweep_goes_on_without_the_submitter_or_its_files(whole, tmp_path):
    (laptop := tmp_path / "laptop").mkdir()
    throttled = ThrottledSweep(laptop, 40)
    submit = ["submit", throttled.grid, "--out", tmp_path / "out", "--address", whole.dashboard]
    refused = command(whole, *submit, RAY_AUTH_TOKEN="wrong")
    assert (refused.returncode, "token" in refused.stderr) == (1, True)
    assert "Traceback" not in refused.stderr

    done = command(whole, *submit, RAY_ADDRESS=f"http://127.0.0.1:{free_port()}")
    assert done.returncode == 0, done.stderr
    laptop.rename(tmp_path / "gone")
    [follow] = re.findall(r"ray (job logs .*)", done.stderr)
    assert follow.endswith(done.stdout.strip())
    logs = command(whole, *follow.split(), module="ray.scripts.scripts")
    assert "40 of 40 trials are in" in logs.stdout, logs.stdout + logs.stderr
    throttled.check_complete(tmp_path / "out")


@pytest.mark.parametrize(
    ("address", "out", "code", "message"),
    [
        ("127.0.0.1:{port}", "/results", 2, "Jobs go to Ray's dashboard"),
        ("http://127.0.0.1:{port}", "results", 2, "must be an absolute path on the head"),
        ("http://127.0.0.1:{port}", "/results", 1, "cannot reach Ray's dashboard"),
    ],
)
def test_a_submission_that_cannot_work_says_why(tmp_path, capsys, address, out, code, message):
    address = address.format(port=free_port())
    ended, printed, said = cli(
        capsys, "submit", grid_file(tmp_path), "--address", address, "--out", out
    )
    assert (ended, printed) == (code, "")
    assert message in said


@pytest.mark.slow
def test_a_machine_without_our_code_or_the_users_compiles_once(tmp_path, monkeypatch, capsys):
    if os.getuid() or not isolated():
        pytest.skip("needs root, to give a node a file system of its own")
    (laptop := tmp_path / "laptop").mkdir()
    throttled = ThrottledSweep(laptop, 120)
    (tmp_path / "throttle").touch()
    with Cluster(cpus=0) as nodes:
        nodes.admit(monkeypatch)
        node = nodes.add_node(
            cpus=2,
            wrapper=["unshare", "--mount", "--uts", "sh", "-c", 'hostname bare && exec "$@"', "-"],
            THROTTLE=str(tmp_path / "throttle"),
            NUMBA_CACHE_DIR=str(tmp_path / "cache"),
            NUMBA_DEBUG_CACHE="1",
        ).wait()
        for hidden in [
            laptop,
            *(ROOT / n for n in ("sweep", "algorithms", "functions", "cluster")),
        ]:
            enter = ["nsenter", "--mount", f"--target={node.process.pid}"]
            subprocess.run([*enter, "mount", "-t", "tmpfs", "empty", hidden], check=True)
        sweep.launch(throttled.grid, laptop / "out", address=nodes.address)
    assert set(throttled.check_complete(laptop / "out").host) == {"bare"}
    printed = capsys.readouterr().err
    saved = Counter(re.findall(r"data saved to (.*)", printed))
    assert set(saved.values()) == {1}
    assert set(re.findall(r"data loaded from (.*)", printed)) == set(saved)
