"""A private Ray across the SLURM allocation that this process runs in.

The head starts here, on ports that the system picks, and one `srun` starts the other nodes. They
get the token through their environment. So several jobs can share a machine.
"""

import contextlib
import os
import re
import socket
import subprocess
import threading
from collections.abc import Callable
from pathlib import Path

from cluster.cleanup import python_command
from cluster.cpus import given_cpus
from cluster.ray import local
from cluster.slurm.commands import run_command
from cluster.work import ClusterError

ADDRESS = "slurm"


def require_allocation() -> None:
    if not {"SLURM_JOB_ID", "SLURM_JOB_NODELIST"} <= os.environ.keys():
        raise ClusterError(
            f"the address {ADDRESS!r} works only inside a SLURM job. "
            "To queue one, use: sweep submit GRID --slurm --nodes N --time T"
        )


def start(folder: Path, send: Callable[[tuple[str, str]], object]) -> Callable[[], None]:
    """Start Ray and connect this process to it. Returns a function that stops the other nodes."""
    here = os.environ.get("SLURMD_NODENAME", "")  # unset in salloc's shell on a login node
    names = run_command("scontrol", "show", "hostnames", os.environ["SLURM_JOB_NODELIST"]).split()
    cpus = given_cpus() if here else 0
    others = [name for name in names if name != here]
    if not others:
        local.start(folder, cpus)
        return lambda: None
    head = local.start_head(folder, cpus, address_toward(_host_of(others[0])))
    node = python_command("cluster.slurm.node", head, here)
    step = subprocess.Popen(
        [
            *("srun", f"--nodes={len(names)}", f"--ntasks={len(names)}", "--ntasks-per-node=1"),
            *("--whole", "--overlap", "--cpu-bind=none", "--mpi=none", "--export=ALL"),
            *("--no-kill", "--kill-on-bad-exit=0", "--wait=0", "--job-name=ray", *node),
        ],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )
    stopping = threading.Event()

    def relay() -> None:
        for line in step.stdout or ():
            if line.strip() and not stopping.is_set():
                send(("notice", line.rstrip()))
        if not stopping.is_set():
            send(("error", f"lost the other nodes: srun ended with code {step.wait()}"))

    def stop() -> None:
        """A node ends when its input does."""
        stopping.set()
        if step.stdin:
            step.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            step.wait(2)

    threading.Thread(target=relay, daemon=True).start()
    return stop


def address_toward(host: str) -> str:
    """This machine's address on the network that leads to `host`. Nothing is sent."""
    try:
        family, kind, _, _, target = socket.getaddrinfo(host, 9, type=socket.SOCK_DGRAM)[0]
        with socket.socket(family, kind) as probe:
            probe.connect(target)
            return probe.getsockname()[0]
    except OSError as error:
        raise ClusterError(f"{socket.gethostname()} cannot reach {host}: {error}") from None


def _host_of(node: str) -> str:
    """SLURM's name for a node need not be the network's."""
    found = re.search(r"\bNodeAddr=(\S+)", run_command("scontrol", "show", "node", node))
    return found[1] if found else node
