"""Writing and queueing the SLURM job of a sweep. slurm_run.py is what the job runs."""

import base64
import hashlib
import os
import pickle
import shlex
import sys
import sysconfig
import zlib
from collections.abc import Sequence
from pathlib import Path

from cluster import ClusterError
from cluster.slurm import batch
from sweep.errors import InputError, RunError
from sweep.grid import GridSource, load_grid
from sweep.run.options import RunOptions

LARGEST_INLINE = 1_000_000
"""SLURM refuses scripts over 4 MB, unless a site says otherwise."""

_BODY = """\
# A run of this job starts a private Ray on its nodes and launches the sweep. Shortly before the
# time limit it stores what has finished and, if that was anything, queues the job again.
# Its input is the grid with your code, as they were when this script was written.
{path}exec {command} {source}
"""


def submit_to_slurm(
    grid: GridSource,
    out: str | None,
    nodes: int,
    time: str,
    sbatch: Sequence[str],
    dry_run: bool,
    options: RunOptions,
) -> str:
    loaded = load_grid(grid, options["overrides"])
    try:
        flags = batch.job_options(loaded.name, nodes, time, sbatch)
    except ClusterError as error:
        raise InputError(str(error)) from None
    if not (out or "").startswith("s3://"):
        out = str(Path(out or f"results/{loaded.name}").expanduser().absolute())
        _check_writable(Path(out))
    request = pickle.dumps({"grid": loaded, **options, "overrides": ()})
    command = [sys.executable, "-P", "-m", f"{__package__}.slurm_run", str(out)]
    body = _BODY.format(
        path=_python_path(), command=shlex.join(command), source=_stdin_redirection(request)
    )
    script = batch.script(flags, body)
    try:
        return script if dry_run else batch.queue(flags, script)
    except ClusterError as error:
        raise RunError(str(error)) from None


def _check_writable(out: Path) -> None:
    """Fail now, and not after hours in the queue."""
    nearest = next(each for each in (out, *out.parents) if os.path.lexists(each))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"Cannot store results in {out}: {nearest} is not a writable directory.")


def _python_path() -> str:
    """The job runs this copy of pso-sweep, even one that is not installed."""
    root = Path(__file__).parents[2]
    if root == Path(sysconfig.get_path("purelib")):
        return ""
    return f'export PYTHONPATH={shlex.quote(str(root))}"${{PYTHONPATH:+:$PYTHONPATH}}"\n'


def _stdin_redirection(request: bytes) -> str:
    """The shell text that feeds the job its pickled grid and options."""
    text = base64.encodebytes(zlib.compress(request)).decode()
    if len(text) <= LARGEST_INLINE:
        return f"<<'END-OF-GRID'\n{text}END-OF-GRID"
    path = Path(f"sweep-{hashlib.sha256(request).hexdigest()[:12]}.input").absolute()
    path.touch(0o600)
    path.write_text(text)
    return f"< {shlex.quote(str(path))}"
