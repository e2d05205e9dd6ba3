"""Running SLURM's own commands."""

import subprocess

from cluster.work import ClusterError

TIMEOUT_SECONDS = 120


def run_command(*command: str, script: str = "") -> str:
    """Return the command's output, or raise `ClusterError` with its error message."""
    try:
        done = subprocess.run(
            command,
            input=script,
            capture_output=True,
            encoding="utf-8",
            errors="surrogateescape",
            timeout=TIMEOUT_SECONDS,
        )
    except FileNotFoundError:
        raise ClusterError(
            f"there is no {command[0]} on the PATH. Run this on a login node of a SLURM cluster."
        ) from None
    except subprocess.TimeoutExpired:
        raise ClusterError(f"{command[0]} gave no answer in {TIMEOUT_SECONDS} s") from None
    if done.returncode:
        raise ClusterError(f"{command[0]} failed: {done.stderr.strip() or done.stdout.strip()}")
    return done.stdout.strip()
