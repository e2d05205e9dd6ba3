"""The program that `srun` runs on each SLURM node: a Ray node, until standard input closes."""

import contextlib
import os
import signal
import sys
import tempfile
from pathlib import Path

import psutil

from cluster.cleanup import run_and_clean_up
from cluster.ray import local
from cluster.ray.remote import endpoint
from cluster.slurm.allocation import address_toward, node_cpus


def main() -> None:
    head, head_node_name = sys.argv[-2:]
    if os.environ["SLURMD_NODENAME"] == head_node_name:
        sys.stdin.read()  # While one task lasts, srun outlives the loss of any other.
    elif os.fork() == 0:  # A task leads a process group, and so cannot start a session.
        os.setsid()
        folder = local.new_folder()
        run_and_clean_up(lambda: _serve(head, folder), folder, 0)
    else:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        os.wait()


def _serve(head: str, folder: Path) -> None:
    name = os.environ["SLURMD_NODENAME"]
    with tempfile.TemporaryFile() as ray_output, os.fdopen(os.dup(2), "w") as report:
        for descriptor in (1, 2):
            os.dup2(ray_output.fileno(), descriptor)
        try:
            cpus = node_cpus(name, lambda warning: print(warning, file=report, flush=True))
            local.start_node(folder, cpus, address_toward(endpoint(head)[0]), head)
        except Exception as error:
            problem = f"cannot join Ray at {head}: {error}{local.error_logs(folder)}"
        else:
            psutil.wait_procs([p for p in psutil.Process().children() if p.name() == "raylet"])
            problem = "has left Ray"
        with contextlib.suppress(OSError):
            print(f"Node {name} {problem}", file=report)
