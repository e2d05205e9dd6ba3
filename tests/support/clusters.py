"""Real Ray clusters on loopback, which contact nothing else, and whose nodes can be killed."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import psutil

from cluster.cleanup import clean_up, session_members
from cluster.ray.local import OTHER_CLUSTER_VARIABLES, private_environment

LOOPBACK = "127.0.0.1"
HEAD_OPTIONS = [
    "--num-gpus=0",
    "--object-store-memory=100000000",
    "--min-worker-port=0",
    "--max-worker-port=0",
    "--dashboard-agent-listen-port=0",
]
QUICK_TO_MISS_A_NODE = {
    "RAY_health_check_initial_delay_ms": "1000",
    "RAY_health_check_period_ms": "500",
    "RAY_health_check_timeout_ms": "2000",
    "RAY_health_check_failure_threshold": "3",
}


def free_port():
    with socket.create_server((LOOPBACK, 0)) as server:
        return server.getsockname()[1]


def wait_until(condition, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(pause)
    return result


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def isolated():
    """A command prefix that gives root powers over an empty network, or None if Linux refuses."""
    prefix = ["unshare", "--net", "--mount", *(["--map-root-user"] if os.getuid() else [])]
    tools = all(map(shutil.which, ("unshare", "nsenter", "ip", "strace")))
    works = tools and subprocess.run([*prefix, "true"], capture_output=True).returncode == 0
    return prefix if works else None


def unknown_ray_version(parent):
    """A folder that, on PYTHONPATH, makes the installed Ray report version 99.0.0."""
    real, fake = metadata.distribution("ray"), parent / "site" / "ray-99.0.0.dist-info"
    fake.mkdir(parents=True)
    (fake / "METADATA").write_text("Metadata-Version: 2.1\nName: ray\nVersion: 99.0.0\n")
    (fake / "entry_points.txt").write_text(real.read_text("entry_points.txt"))
    return fake.parent


class Node:
    """One node, in a session of its own."""

    def __init__(self, command, environment):
        self.folder = Path(tempfile.mkdtemp(prefix="node-", dir="/tmp"))
        self.log = self.folder / "log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                command,
                env=environment | {"TMPDIR": str(self.folder), "PYTHONUNBUFFERED": "1"},
                cwd=self.folder,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def wait(self):
        def started():
            assert self.process.poll() is None, self.log.read_text()
            return "Ray runtime started" in self.log.read_text()

        wait_until(started)
        return self

    def find(self, text):
        """The processes with this text in their command lines."""
        found = []
        for pid in session_members(self.process.pid):
            with suppress(psutil.Error):
                if text in " ".join((process := psutil.Process(pid)).cmdline()):
                    found.append(process)
        return found

    def kill(self):
        if self.process.returncode is None:
            clean_up(self.process.pid, self.folder)
        self.process.wait()
        self.process.stdin.close()


class Cluster:
    """A head, and any nodes added to it. `environment` holds what a client of it needs.

    Only a `whole` cluster has Ray's dashboard, client server and autoscaler. `settings` are
    variables for its nodes.
    """

    def __init__(self, cpus=2, *, whole=False, options=(), settings=None, ip=LOOPBACK, port=None):
        self.home = tempfile.TemporaryDirectory(prefix="ray-", dir="/tmp")
        self.whole = whole
        self.nodes = []
        port = port or free_port()
        self.address = f"{ip}:{port}"
        private = private_environment(Path(self.home.name))
        if ip != LOOPBACK:
            private["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "1"
        self.environment = {name: private[name] for name in private if name != "HOME"}
        inherited = {
            name: value for name, value in os.environ.items() if name not in OTHER_CLUSTER_VARIABLES
        }
        self.node_environment = inherited | private | (settings or {})
        # The compiled code that the other tests have cached is under the real home.
        self.node_environment.setdefault("XDG_CACHE_HOME", str(Path.home() / ".cache"))
        head = [f"--port={port}", f"--node-ip-address={ip}", f"--num-cpus={cpus}", *HEAD_OPTIONS]
        try:
            self.head = self._start(
                ["head", *head, f"--include-dashboard={whole}", *options]
            ).wait()
        except BaseException:
            self.close()
            raise

    def admit(self, monkeypatch):
        """Let this process, and those that it starts, join."""
        for name, value in self.environment.items():
            monkeypatch.setenv(name, value)

    def add_node(self, cpus=1, *, ip=LOOPBACK, wrapper=(), **settings):
        """Start a node, under the command `wrapper`. Call its `wait` if need be."""
        return self._start(["worker", self.address, ip, str(cpus)], wrapper, settings)

    def nodes_given_up(self):
        log = Path(self.home.name, "ray/session_latest/logs/gcs_server.out")
        return log.read_text().count("Node is dead because the health check failed")

    def _start(self, options, wrapper=(), settings=None):
        script = [Path(__file__).with_name("node.py"), "whole" if self.whole else "minimal"]
        command = [*wrapper, sys.executable, "-P", *script, *options]
        self.nodes.append(Node(command, self.node_environment | (settings or {})))
        return self.nodes[-1]

    def close(self):
        for node in self.nodes:
            node.kill()
        self.home.cleanup()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
