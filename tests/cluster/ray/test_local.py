"""The private Ray: it keeps to itself, and leaves nothing behind."""

import ipaddress
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import cluster
from tests.support.clusters import alive, isolated, unknown_ray_version, wait_until
from tests.support.grids import write
from tests.support.items import collect, job

# A network in which Ray has another address to prefer, and a route out that leads nowhere.
LAN = """
ip link set lo up && ip link add lan type veth peer name wall && ip link set wall up &&
ip address add 192.0.2.2/24 dev lan && ip link set lan up && ip route add default via 192.0.2.1 &&
exec "$@"
"""
# Its value is the number of Ray's agents that have written a log.
COUNT_AGENTS = """
import glob, os
def agents(x):
    return len(glob.glob(os.environ["RAY_TMPDIR"] + "/ray/session_latest/logs/*_agent.log"))
"""
HANGING = """
import sys, cluster
from tests.support.items import job
with cluster.connect(workers=1) as pool:
    list(pool.run(job(), [[("hang", sys.argv[1])]]))
"""


def addresses_used(command, folder):
    """Every IP address that the command or its descendants bind, connect or send to, by call."""
    if not isolated():
        pytest.skip("needs strace, iproute2 and network namespaces")
    log = folder / "calls"
    trace = ["strace", "-f", "--seccomp-bpf", "-qq", "-s0", "-o", log, "-e", "signal=none"]
    calls = ["-e", "trace=bind,connect,sendto,sendmsg,sendmmsg"]
    wrapped = [*isolated(), "sh", "-c", LAN, "-", *trace, *calls, *command]
    # Without the shared cluster's settings, which would do the job of the code under test.
    plain = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    done = subprocess.run(wrapped, env=plain, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    pattern = r'(\w+)\(\d+, .*?(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"'
    return set(re.findall(pattern, log.read_text()))


def outside(used):
    def loopback(text):
        address = ipaddress.ip_address(text)
        return (getattr(address, "ipv4_mapped", None) or address).is_loopback

    return {(call, address) for call, address in used if not loopback(address)}


@pytest.mark.parametrize("tested", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_local_launch_stays_on_loopback_on_any_version_of_ray(tmp_path, monkeypatch, tested):
    if not tested:
        monkeypatch.setenv("PYTHONPATH", str(unknown_ray_version(tmp_path)))
    grid = """
    trials = 6
    algorithms = {name = "s-pso", iterations = 1}
    functions = {name = "probe.py:agents", lower = [0], upper = [1]}
    """
    write(tmp_path, {"probe.py": COUNT_AGENTS, "grid.toml": grid})
    launch = ["launch", tmp_path / "grid.toml", "--out", tmp_path / "out", "--workers", "1"]
    used = addresses_used([sys.executable, "-m", "sweep", *launch], tmp_path)
    assert list(pd.read_parquet(tmp_path / "out").best_value) == [0 if tested else 2] * 6
    assert {"bind", "connect"} <= {call for call, _ in used}
    assert not outside(used)


def test_only_one_module_uses_private_interfaces_of_ray():
    private = re.compile(r"ray\._|ray\.experimental|ray\.dashboard|\b_(temp_dir|node_ip_address)")
    package = Path(cluster.__file__).parent
    users = [path.name for path in package.rglob("*.py") if private.search(path.read_text())]
    assert users == ["internals.py"]


def test_the_trace_detects_an_address_outside_loopback(tmp_path):
    offender = (
        "import socket; socket.socket().bind(('', 0)); "
        "socket.socket(type=socket.SOCK_DGRAM).sendto(b'', ('192.0.2.1', 9))"
    )
    used = addresses_used([sys.executable, "-c", offender], tmp_path)
    assert outside(used) == {("bind", "0.0.0.0"), ("sendto", "192.0.2.1")}


@pytest.mark.parametrize("moment", ["running", pytest.param("starting", marks=pytest.mark.slow)])
def test_killing_the_callers_process_group_leaves_no_process_and_no_file(tmp_path, moment):
    deep = tmp_path / ("too-long-for-a-socket-" * 4)
    deep.mkdir()
    foreign = {"TMPDIR": str(deep), "RAY_REDIS_ADDRESS": "127.0.0.1:9", "RAY_ADDRESS": "local"}
    with subprocess.Popen(
        [sys.executable, "-c", HANGING, tmp_path / "pids"],
        env=os.environ | foreign,
        cwd=Path(__file__).parents[3],
        start_new_session=True,
    ) as caller:
        family = psutil.Process(caller.pid)
        try:
            if moment == "running":
                wait_until(lambda: (tmp_path / "pids").exists() or caller.poll() is not None)
            else:
                wait_until(lambda: len(family.children(recursive=True)) > 2)
            processes = family.children(recursive=True)
            folder = Path(json.loads(processes[0].cmdline()[-1])[1])
            assert folder.is_dir()
            if moment == "running":
                [child] = [p for p in processes if "child.py" in " ".join(p.cmdline())]
                assert child.environ()["HOME"] == str(Path.home())
                assert folder.stat().st_mode & 0o777 == 0o700
        finally:
            os.killpg(caller.pid, signal.SIGKILL)
    wait_until(lambda: not any(alive(process.pid) for process in processes), 15)
    assert not folder.exists()


@pytest.mark.slow
@pytest.mark.parametrize("victim", ["raylet", "gcs_server", "driver"])
def test_losing_a_part_of_the_private_ray_is_an_error_and_leaves_nothing(victim):
    before = set(psutil.Process().children())
    with cluster.connect("local", workers=1) as pool:
        collect(pool.run(job(), [[("square", 2)]]))
        [parent] = set(psutil.Process().children()) - before
        driver, *others = parent.children(recursive=True)
        ({process.name(): process for process in others} | {"driver": driver})[victim].kill()
        with pytest.raises(cluster.ClusterError, match="lost the connection to Ray"):
            collect(pool.run(job(), ([("nap", 0.1, number)] for number in range(10_000))))
    assert not any(alive(process.pid) for process in [driver, *others])


@pytest.mark.slow
def test_an_item_that_fills_the_memory_is_stopped_and_fails_alone(monkeypatch):
    memory = psutil.virtual_memory()
    threshold = 1 - (memory.available - (3 << 30)) / memory.total
    if threshold > 0.8:
        pytest.skip("needs more free memory")
    monkeypatch.setenv("RAY_memory_usage_threshold", str(threshold))
    greedy = ("fill_memory", 5 << 30)
    with cluster.connect("local", workers=1) as pool:
        results, failures = collect(pool.run(job(), [[("square", 2), greedy, ("square", 3)]]))
    assert sorted(results.values()) == [4, 9]
    assert (failures[greedy].kind, failures[greedy].attempts) == ("memory", 3)


def test_an_absurd_number_of_local_workers_is_refused():
    with (
        pytest.raises(cluster.ClusterError, match="too many"),
        cluster.connect("local", workers=10**5),
    ):
        pass
