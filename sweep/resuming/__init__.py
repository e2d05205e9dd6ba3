"""`sweep.resume`: run what a results directory lacks of the grids and races saved in it."""

from pathlib import Path
from typing import Unpack

from sweep.errors import InputError
from sweep.options import takes_options
from sweep.resuming.earlier_grids import complete_earlier
from sweep.resuming.races import continue_race
from sweep.run.launch import launch
from sweep.run.options import LaunchOptions, check_options, without_overrides
from sweep.run.progress.display import notify
from sweep.run.progress.status import Status, status
from sweep.run.recording.history import distinct_launches
from sweep.run.recording.stored_code import saved_launch
from sweep.store import Results
from sweep.store.backends.archive import ArchiveFolder
from sweep.store.backends.folder import Location
from sweep.store.unpacking import unpack


@takes_options
def resume(
    directory: Location,
    *,
    stored_code: bool = False,
    latest: bool = False,
    out: Location | None = None,
    **options: Unpack[LaunchOptions],
) -> Status:
    """Run the missing trials of every grid that is saved in `directory`, the latest grid last.

    Args:
        directory: A results directory, or an archive.
        stored_code: Take your own code from the directory too, as it was at each grid's launch.
        latest: Leave out the earlier grids, as `overrides` does too.
        out: The directory to unpack an archive into; by default `results/<the archive's name>`.

    Returns:
        The counts of the latest grid.
    """
    check_options(options)
    results = Results(directory)
    if not (launches := distinct_launches(results.launches())):
        raise InputError(
            f"No grid is saved in {results.location}. Use `launch` with the grid file."
        )
    *earlier, last = launches
    overrides = options["overrides"]
    grid, space = saved_launch(results, last, stored_code, overrides)

    if isinstance(results.folder, ArchiveFolder):
        out = Path("results", Path(results.location).stem) if out is None else out
        unpack(results.folder, out, notify)
        results = Results(directory := out)
    elif out is not None:
        raise InputError(f"--out is for an archive. {results.location} is resumed where it is.")
    elif Path(results.location).is_dir():
        directory = results.location  # An unpacked archive holds its results in a subfolder.

    if earlier and not latest and not overrides:
        complete_earlier(directory, earlier, grid, stored_code, options)
    if space is None:
        return launch(grid, directory, **without_overrides(options))
    result = continue_race(space, directory, last["budget"], options)
    if options["progress"]:
        notify(f"{result.verdict}\n\n{result.block}\n")
    return status(directory)
