"""Where the faults happen: a head and two worker machines on a closed network, and a small disk.

This needs root powers over an empty network namespace and a mount namespace.
"""

import itertools
import os
import subprocess
import sys

import psutil

from tests.support.clusters import QUICK_TO_MISS_A_NODE, Cluster, alive, wait_until
from tests.support.throttled import ThrottledSweep, hosts

HEAD = "10.77.0.1"
WORKERS = 2
PATIENCE = 300
PLUG_IN = """
hostname "$0" && ip link set lo up && ip link add eth0 type veth peer name "$0" netns "$1" &&
nsenter --target "$1" --net ip link set "$0" master switch up &&
ip address add "$2/16" dev eth0 && ip link set eth0 up && shift 2 && exec "$@"
"""


def run(*command):
    subprocess.run([*map(str, command)], check=True)


class Testbed:
    def __init__(self, folder, trials):
        run("ip", "link", "set", "lo", "up")
        # A bridge with no address of its own takes that of a port, and changes it with the port.
        run("ip", "link", "add", "switch", "address", "02:00:00:00:00:01", "type", "bridge")
        run("ip", "address", "add", f"{HEAD}/16", "dev", "switch")
        run("ip", "link", "set", "switch", "up")
        self.disk = folder / "disk"
        self.disk.mkdir()
        run("mount", "-t", "tmpfs", "-o", "size=32m", "disk", self.disk)
        self.out = self.disk / "results"
        self.log = folder / "coordinator.log"
        self.throttle = folder / "throttle"
        self.sweep = ThrottledSweep(folder, trials)
        self.cluster = None
        self.workers = {}
        self.coordinator = None
        self.helpers = []
        self._numbers = itertools.count(2)

    def restore(self):
        """Start whatever is not running."""
        if self.cluster is None:
            settings = QUICK_TO_MISS_A_NODE | {"THROTTLE": str(self.throttle)}
            self.cluster = Cluster(cpus=0, settings=settings, ip=HEAD)
        for host, node in list(self.workers.items()):
            if node.process.poll() is not None:
                self.remove(host)
        while len(self.workers) < WORKERS:
            number = next(self._numbers)
            host, ip = f"node{number}", f"10.77.{number // 250}.{number % 250 + 2}"
            wrapper = ["unshare", "--net", "--uts", "sh", "-c", PLUG_IN, host, str(os.getpid()), ip]
            self.workers[host] = self.cluster.add_node(ip=ip, wrapper=wrapper)
        if self.coordinator is None:
            launch = ["launch", self.sweep.grid, "--out", self.out]
            with self.log.open("w") as log:
                self.coordinator = subprocess.Popen(
                    [sys.executable, "-m", "sweep", *launch, "--address", self.cluster.address],
                    env=os.environ | self.cluster.environment,
                    stdout=log,
                    stderr=log,
                )

    def wait_for_rows(self, senders=None):
        """Wait until each of these hosts, by default every worker, has added a row."""
        before = hosts(self.out)

        def added():
            assert self.coordinator.poll() is None, self.log.read_text()
            if senders is None:
                self.restore()
            now = hosts(self.out)
            return all(now.get(host, 0) > before.get(host, 0) for host in senders or self.workers)

        wait_until(added, PATIENCE, pause=0.3)
        self.helpers = psutil.Process(self.coordinator.pid).children(recursive=True)

    def expect_exit(self, code, saying=""):
        """The coordinator ends this way, with no traceback, and leaves no process behind."""
        ended = self.coordinator.wait(PATIENCE)
        said = self.log.read_text()
        assert ended == code and saying in said and "Traceback" not in said, (ended, said)
        wait_until(lambda: not any(alive(process.pid) for process in self.helpers), 30)
        self.coordinator, self.helpers = None, []

    def connect(self, host, connected):
        run("ip", "link", "set", host, *(["master", "switch"] if connected else ["nomaster"]))

    def remove(self, host):
        self.workers.pop(host).kill()

    def remove_cluster(self):
        self.cluster.close()
        self.cluster, self.workers = None, {}

    def close(self):
        if self.coordinator is not None:
            self.coordinator.kill()
        if self.cluster is not None:
            self.remove_cluster()
        run("umount", "--lazy", self.disk)
