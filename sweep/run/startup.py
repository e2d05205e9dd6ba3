"""The steps that `launch` and `tune` share: open the directory, connect, and record the launch."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

import cluster
from cluster.system import shell_join
from sweep.errors import InputError
from sweep.grid import Grid
from sweep.run.options import LaunchOptions
from sweep.run.progress.display import notify
from sweep.run.recording.history import follows_other_grids
from sweep.run.recording.provenance import launch_record
from sweep.run.recording.stored_code import store_code
from sweep.store.backends.folder import Location
from sweep.store.writer import Store, open_store, writing_to


def open_output(
    grid: Grid, out: Location | None, options: LaunchOptions
) -> AbstractContextManager[Store]:
    """Print the warnings about this launch, and open its results directory for writing."""
    for caveat in dict.fromkeys(each for code in grid.codes for each in code.caveats):
        notify(caveat)
    if options["serial"] and grid.timeout is not None:
        notify("The grid's timeout is not enforced in a serial run.")
    return open_store(Path("results", grid.name) if out is None else out, notify)


@contextmanager
def connect(options: LaunchOptions) -> Iterator[cluster.Pool]:
    """Open the worker pool. Nothing is contacted yet, so an error here means a bad option."""
    address, workers, serial = options["address"], options["workers"], options["serial"]
    with ExitStack() as stack:
        try:
            pool = stack.enter_context(cluster.connect(address, workers=workers, serial=serial))
        except cluster.ClusterError as error:
            raise InputError(str(error)) from None
        yield pool


def record_launch(store: Store, grid: Grid, pool: cluster.Pool | None, **extra: int) -> None:
    """Store the user's code and a launch record with the `extra` keys.

    A launch without a pool runs nothing. It is recorded only if its grid or `extra` is new.
    """
    record = launch_record(grid, pool.description if pool else "nothing to run") | extra
    with writing_to(store.folder):
        store_code(store.folder, grid)
        if pool or any(store.last_launch().get(key) != record[key] for key in ("grid", *extra)):
            store.add_launch(record)


def resume_command(store: Store, grid: Grid, options: LaunchOptions) -> str:
    """The `resume` command that continues this launch with the same options."""
    flags: list[object] = ["--serial"] if options["serial"] else []
    for flag, value in (("--address", options["address"]), ("--workers", options["workers"])):
        flags += [flag, value] if value else []
    if any(code.pickled or code.was_stored for code in grid.codes):
        flags.append("--stored-code")
    if follows_other_grids(store.folder, grid):
        flags.append("--latest")
    return shell_command("resume", store.folder.location, *flags)


def shell_command(*arguments: object) -> str:
    """A command to paste into a shell: `sweep` or `python -m sweep`, whichever the user ran."""
    program = "python -m sweep" if Path(sys.argv[0]).name == "__main__.py" else "sweep"
    return f"{program} {shell_join(arguments)}"
