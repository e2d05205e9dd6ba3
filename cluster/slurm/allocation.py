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
from collections.abc import Callable, Sequence
from pathlib import Path

from cluster.cleanup import python_command
from cluster.cpus import given_cpus
from cluster.ray import local
from cluster.slurm.commands import environment_for, run_command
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
    names = _node_names()
    cpus = node_cpus(here, lambda warning: send(("notice", warning))) if here else 0
    others = [name for name in names if name != here]
    if not others:
        local.start(folder, cpus)
        return lambda: None
    head = local.start_head(folder, cpus, address_toward(_host_of(others[0])))
    step = start_step(len(names), python_command("cluster.slurm.node", head, here))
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


def start_step(nodes: int, program: Sequence[str]) -> subprocess.Popen[str]:
    """Run the program once on each of the job's nodes, with all that the job holds there."""
    return subprocess.Popen(
        [
            *("srun", f"--nodes={nodes}", f"--ntasks={nodes}", "--ntasks-per-node=1"),
            *("--whole", "--overlap", "--cpu-bind=none", "--mpi=none", "--export=ALL"),
            *("--no-kill", "--kill-on-bad-exit=0", "--wait=0", "--job-name=ray", *program),
        ],
        env=environment_for("srun"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )


def node_cpus(name: str, warn: Callable[[str], object]) -> int:
    """The CPUs to use on this node, `name`, with a warning if the job holds more there.

    A step can be given more than the job holds: both threads of a core, under --threads-per-core=1.
    """
    cpus = given_cpus()
    held = dict(zip(_node_names(), _held_cpus(), strict=False)).get(name, cpus)
    if cpus < held:
        warn(
            f"warning: On node {name} this launch gets {cpus} of the {held} CPUs that its SLURM "
            "job holds there. An outer srun, a CPU binding or a quota keeps it from the rest."
        )
    return min(cpus, held)


def local_warning() -> str | None:
    """What to say if a launch on this machine alone leaves CPUs of a SLURM job idle."""
    if (cpus := given_cpus()) >= (held := sum(_held_cpus())):
        return None
    return (
        f"warning: This launch gets {cpus} of the {held:,} CPUs that its SLURM job holds. "
        f"To use them all, run it without srun, and with --address {ADDRESS}."
    )


def _node_names() -> list[str]:
    return run_command("scontrol", "show", "hostnames", os.environ["SLURM_JOB_NODELIST"]).split()


def _held_cpus() -> list[int]:
    """The job's CPUs on each of its nodes. SLURM writes 72, 72 and 36 as `72(x2),36`."""
    runs = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_JOB_CPUS_PER_NODE", ""))
    return [int(cpus) for cpus, nodes in runs for _ in range(int(nodes or 1))]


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
