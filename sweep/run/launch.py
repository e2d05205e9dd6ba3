"""Launching a grid: run the trials that its results directory lacks."""

from typing import Unpack

import numpy as np
import pyarrow as pa

import cluster
from sweep.grid import Grid, GridSource, load_grid
from sweep.options import takes_options
from sweep.run.coordinator import coordinate
from sweep.run.options import LaunchOptions, check_options
from sweep.run.progress.display import Progress, notify
from sweep.run.progress.leader import Leader
from sweep.run.progress.status import Status
from sweep.run.reconcile import reconcile
from sweep.run.recording.rows import RowBuilder
from sweep.run.signals.interrupts import Interrupts
from sweep.run.startup import connect, open_output, record_launch, resume_command
from sweep.store import Results
from sweep.store.backends.folder import Location
from sweep.store.writer import Store, writing_to
from sweep.text import plural


@takes_options
def launch(
    grid: GridSource, out: Location | None = None, **options: Unpack[LaunchOptions]
) -> Status:
    """Run every trial of `grid` that `out` does not hold yet. Calling it again is a resume.

    Args:
        grid: A grid file, or a dict with the same content.
        out: A directory or s3:// address; by default `results/<the grid's name>`.

    Returns:
        The counts at the end. A trial that fails is counted in `failed`, and raises nothing.

    Raises:
        InputError: The grid, an option or the directory is wrong. Nothing has run.
        RunError: The cluster or the storage failed, or every trial did. Stored rows are safe.
    """
    check_options(options)
    serial = options["serial"]
    with Interrupts() as interrupts:
        loaded = load_grid(grid, options["overrides"])
        builder = RowBuilder(loaded)
        with open_output(loaded, out, options) as store:
            directory = store.folder.location
            with writing_to(store.folder):
                done = reconcile(store, loaded, builder, options["on_change"])
            progress = Progress(int(np.count_nonzero(done)), done.size, visible=options["progress"])
            if not progress.left:
                _save_grid(store, loaded, builder, None)
                progress.say("Nothing to do: every trial is stored already.")
                return Status(directory, progress.done, 0, progress.total)
            if options["progress"] and len(loaded.pairings) > 1:
                progress.leader = Leader(builder.configurations)
                if progress.done:
                    progress.leader.add_stored(Results(directory))
            try:
                with interrupts.deferred(), connect(options) as pool:
                    _save_grid(store, loaded, builder, pool)
                    progress.say(
                        _start_message(progress, len(builder.configurations), pool.description)
                    )
                    coordinate(loaded, builder, done, store, pool, serial, progress, interrupts)
            except KeyboardInterrupt:
                notify(
                    f"Interrupted, with {progress.done:,} of {progress.total:,} trials stored. "
                    f"To go on:\n  {resume_command(store, loaded, options)}"
                )
                raise
            return Status(directory, progress.done, progress.failed, progress.total)


def _save_grid(store: Store, grid: Grid, builder: RowBuilder, pool: cluster.Pool | None) -> None:
    """Record the launch, and the list of planned trials that `status` counts against."""
    record_launch(store, grid, pool)
    plan = builder.shared.append_column("trials", pa.repeat(grid.trials, len(builder.shared)))
    with writing_to(store.folder):
        store.set_plan(plan)


def _start_message(progress: Progress, configurations: int, where: str) -> str:
    stored = (
        f", of which {progress.done:,} {'is' if progress.done == 1 else 'are'} stored"
        if progress.done
        else ""
    )
    return (
        f"{plural(configurations, 'configuration')}, {plural(progress.total, 'trial')}{stored}. "
        f"Running {progress.left:,} using {where}."
    )
