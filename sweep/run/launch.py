"""Launching a grid: run the trials that its results directory lacks."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Unpack

import numpy as np
import pyarrow as pa

import cluster
from sweep.errors import InputError
from sweep.grid import Grid, GridSource, load_grid
from sweep.options import takes_options
from sweep.run.coordinator import coordinate
from sweep.run.options import LaunchOptions, check_options
from sweep.run.progress.display import Progress, notify
from sweep.run.progress.leader import Leader
from sweep.run.progress.status import Status
from sweep.run.reconcile import reconcile
from sweep.run.recording.provenance import launch_record
from sweep.run.recording.rows import RowBuilder
from sweep.run.recording.stored_code import store_code
from sweep.run.signals.interrupts import Interrupts
from sweep.store import Results
from sweep.store.backends.folder import Location
from sweep.store.writer import Store, open_store, writing_to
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
        for caveat in dict.fromkeys(each for code in loaded.codes for each in code.caveats):
            notify(caveat)
        maker = RowBuilder(loaded)
        location = Path("results", loaded.name) if out is None else out
        with open_store(location, notify) as store:
            directory = store.folder.location
            with writing_to(store.folder):
                done = reconcile(store, loaded, maker, options["on_change"])
            tally = Progress(int(np.count_nonzero(done)), done.size, visible=options["progress"])
            if not tally.left:
                _save_grid(store, loaded, maker, None)
                tally.say("Nothing to do: every trial is stored already.")
                return Status(directory, tally.done, 0, tally.total)
            if options["progress"] and len(loaded.pairings) > 1:
                tally.leader = Leader(maker.configurations)
                if tally.done:
                    tally.leader.recall(Results(location))
            if serial and loaded.timeout is not None:
                notify("The grid's timeout is not enforced in a serial run.")
            try:
                with interrupts.deferred(), connect(options) as pool:
                    _save_grid(store, loaded, maker, pool.description)
                    tally.say(_opening(tally, len(maker.configurations), pool.description))
                    coordinate(loaded, maker, done, store, pool, serial, tally, interrupts)
            except KeyboardInterrupt:
                notify(
                    f"Interrupted, with {tally.done:,} of {tally.total:,} trials stored. To go on:"
                    f"\n  {shell_command('resume', directory, *resume_flags(options, loaded))}"
                )
                raise
            return Status(directory, tally.done, tally.failed, tally.total)


def shell_command(*arguments: object) -> str:
    """A command of ours to paste into a shell, begun the way that the user began this one."""
    program = "python -m sweep" if Path(sys.argv[0]).name == "__main__.py" else "sweep"
    return f"{program} {shlex.join(map(str, arguments))}"


def resume_flags(options: LaunchOptions, grid: Grid) -> list[object]:
    """Those with which `resume` goes on as this launch began."""
    words: list[object] = ["--serial"] if options["serial"] else []
    for flag, value in (("--address", options["address"]), ("--workers", options["workers"])):
        words += [flag, value] if value else []
    return words + ["--stored-code"] * any(code.pickled or code.was_stored for code in grid.codes)


@contextmanager
def connect(options: LaunchOptions) -> Iterator[cluster.Pool]:
    """Opening a pool contacts nothing yet, so what it objects to is the options."""
    address, workers, serial = options["address"], options["workers"], options["serial"]
    with ExitStack() as stack:
        try:
            pool = stack.enter_context(cluster.connect(address, workers=workers, serial=serial))
        except cluster.ClusterError as error:
            raise InputError(str(error)) from None
        yield pool


def _save_grid(store: Store, grid: Grid, maker: RowBuilder, mode: str | None) -> None:
    """Record the launch, unless it runs nothing (no `mode`) and brings no new grid either."""
    plan = maker.shared.append_column("trials", pa.repeat(grid.trials, len(maker.shared)))
    with writing_to(store.folder):
        store_code(store.folder, grid)
        if mode or store.last_launch().get("grid") != grid.saved:
            store.add_launch(launch_record(grid, mode or "nothing to run"))
        store.set_plan(plan)


def _opening(tally: Progress, configurations: int, place: str) -> str:
    stored = (
        f", of which {tally.done:,} {'is' if tally.done == 1 else 'are'} stored"
        if tally.done
        else ""
    )
    return (
        f"{plural(configurations, 'configuration')}, {plural(tally.total, 'trial')}{stored}. "
        f"Running {tally.left:,} using {place}."
    )
