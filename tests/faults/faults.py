"""The faults. Each strikes a running sweep, and checks how the sweep takes it."""

import errno
import signal
import subprocess
import time

import psutil

from tests.faults.testbed import PATIENCE
from tests.support.clusters import wait_until


def sigkill(bed, random):
    bed.coordinator.kill()
    bed.expect_exit(-signal.SIGKILL)


def sigkill_in_a_write(bed, random):
    """strace kills the coordinator as it is about to sync or to rename a file of the store."""
    call = random.choice(["fsync", "/^rename"])
    # Files and their directory are synced in turn, and each file is renamed once.
    count = random.choice([1, 3] if call == "fsync" else [1, 2, 3])
    inject = f"inject={call}:error=EIO:signal=KILL:when={count}"
    command = ["strace", "-f", "-o", "/dev/null", "-e", f"trace={call}", "-e", inject]
    subprocess.run([*command, "-qq", "-p", str(bed.coordinator.pid)], timeout=PATIENCE)
    bed.expect_exit(-signal.SIGKILL)
    return f"{len(list(bed.out.rglob('*.writing-*')))} unfinished file left"


def sigterm(bed, random):
    bed.coordinator.terminate()
    bed.expect_exit(143, "To go on")


def sigint(bed, random):
    bed.coordinator.send_signal(signal.SIGINT)
    bed.expect_exit(130, "To go on")


def worker_kill(bed, random):
    """Ray's worker process, or the process under it that runs the trials."""
    host = random.choice(list(bed.workers))
    children = wait_until(lambda: bed.workers[host].find("cluster/worker/child.py"))
    whom = random.choice(["the Ray worker", "the trial's process"])
    victim = children[-1].parent() if whom == "the Ray worker" else children[-1]
    victim.kill()
    psutil.wait_procs([victim], timeout=1)
    return whom


def node_loss(bed, random):
    bed.remove(random.choice(list(bed.workers)))
    bed.wait_for_rows(list(bed.workers))


def head_loss(bed, random):
    bed.cluster.head.kill()
    bed.expect_exit(1, "lost the connection to Ray")
    bed.remove_cluster()


def partition(bed, random):
    """A node's packets vanish until Ray gives it up; then it comes back, with stale work."""
    host = random.choice(list(bed.workers))
    deaths = bed.cluster.nodes_given_up()
    bed.connect(host, False)
    wait_until(lambda: bed.cluster.nodes_given_up() > deaths, PATIENCE)
    bed.connect(host, True)
    bed.wait_for_rows([other for other in bed.workers if other != host])
    bed.remove(host)


def brief_partition(bed, random):
    host = random.choice(list(bed.workers))
    bed.connect(host, False)
    time.sleep(random.uniform(1, 3))
    bed.connect(host, True)


def full_disk(bed, random):
    ballast = bed.disk / "ballast"
    with ballast.open("wb", buffering=0) as file:
        while bed.coordinator.poll() is None:  # Take also what a replaced file sets free.
            try:
                file.write(bytes(4096))
            except OSError as error:
                assert error.errno == errno.ENOSPC
                time.sleep(0.05)
    bed.expect_exit(1, "Free some space")
    ballast.unlink()


FAULTS = {
    fault.__name__: fault
    for fault in (
        sigkill,
        sigkill_in_a_write,
        sigterm,
        sigint,
        worker_kill,
        node_loss,
        head_loss,
        partition,
        brief_partition,
        full_disk,
    )
}
