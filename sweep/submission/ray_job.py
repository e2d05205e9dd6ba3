"""A launch that runs on a cluster's head as a Ray job, and so outlives the submitting machine."""

import pickle
import sys
from pathlib import Path, PurePosixPath

from cluster import ClusterError
from cluster.ray import jobs
from sweep.errors import InputError, RunError
from sweep.grid import GridSource, load_grid
from sweep.run.coordinator import WORKER_PACKAGES
from sweep.run.launch import launch
from sweep.run.options import RunOptions
from sweep.run.progress.status import Status

_REQUEST = "launch.pickle"


def submit_to_ray(grid: GridSource, out: str, address: str, options: RunOptions) -> str:
    if not address.startswith(("http://", "https://")):
        raise InputError(
            f"Jobs go to Ray's dashboard, such as http://HOST:8265, not to {address!r}."
        )
    if not out.startswith("s3://") and not PurePosixPath(out).is_absolute():
        raise InputError(
            f"--out must be an absolute path on the head, or an s3:// address, not {out!r}: "
            "Ray deletes a job's working directory when the job ends."
        )
    loaded = load_grid(grid, options["overrides"])
    request = {"grid": loaded, "out": out, **options, "overrides": ()}
    try:
        return jobs.submit(
            address, f"python -m {__name__}", WORKER_PACKAGES, {_REQUEST: pickle.dumps(request)}
        )
    except ClusterError as error:
        raise RunError(str(error)) from None


def _run_on_head() -> int:
    try:
        return report_status(launch(**pickle.loads(Path(_REQUEST).read_bytes())))
    except (InputError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1


def report_status(status: Status) -> int:
    """Print the last line of a job's log, and return its exit code."""
    print(
        f"{status.done:,} of {status.total:,} trials are in {status.directory}; "
        f"{status.failed:,} failed."
    )
    return 1 if status.failed else 0


if __name__ == "__main__":
    sys.exit(_run_on_head())
