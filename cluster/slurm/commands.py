"""Running SLURM's own commands."""

import os
import re
import subprocess

from cluster.work import ClusterError

TIMEOUT_SECONDS = 120

_STEP_OPTIONS = (
    # These shrink the step, or contradict its one task a node. sbatch sets many of them itself.
    "CPUS_PER_.*|NTASKS.*|NPROCS|TRES_.*|THREADS_PER_CORE|HINT|EXACT|EXCLUSIVE|OVERCOMMIT|"
    "DISTRIBUTION|DIST_PLANESIZE|HOSTFILE|CONSTRAINT|(CORE|THREAD)_SPEC|(CPU|MEM|GPU)_BIND.*|"
    "MEM_PER_.*|GPUS|GPUS_PER_.*|GRES.*|"
    # These end it early, take its input or output away, or run a copy of Python.
    "TIMELIMIT|IMMEDIATE|SIGNAL|STD(IN|OUT|ERR)MODE|LABELIO|UNBUFFEREDIO|DEBUG|BCAST|SEND_LIBS"
)
_IGNORED_VARIABLES = {
    "sbatch": "SBATCH_(ARRAY_INX|WAIT)|SLURM_RESTART_COUNT",
    "srun": f"SLURM_({_STEP_OPTIONS})|SRUN_(CPUS_PER_TASK|INPUT|OUTPUT|ERROR|EXPORT_ENV)",
    "squeue": "SQUEUE_.*",
    "scontrol": "SCONTROL_.*",
}
"""SLURM's commands take options from the environment. These would defeat our use of them."""


def environment_for(command: str) -> dict[str, str]:
    """This process's variables, without those that the command must not take as options."""
    ignored = _IGNORED_VARIABLES[command]
    if command != "sbatch" and "SLURMD_NODENAME" in os.environ:
        ignored += "|SLURM_CLUSTERS"  # A node's own cluster is the one that has the job.
    return {name: value for name, value in os.environ.items() if not re.fullmatch(ignored, name)}


def run_command(*command: str, script: str = "", timeout: int | None = TIMEOUT_SECONDS) -> str:
    """Return the command's output, or raise `ClusterError` with its error message."""
    try:
        done = subprocess.run(
            command,
            input=script,
            capture_output=True,
            encoding="utf-8",
            errors="surrogateescape",
            env=environment_for(command[0]),
            timeout=timeout,
        )
    except FileNotFoundError:
        raise ClusterError(
            f"there is no {command[0]} on the PATH. Run this on a login node of a SLURM cluster."
        ) from None
    except subprocess.TimeoutExpired:
        raise ClusterError(f"{command[0]} gave no answer in {timeout} s") from None
    if done.returncode:
        raise ClusterError(f"{command[0]} failed: {done.stderr.strip() or done.stdout.strip()}")
    return done.stdout.strip()
