"""`sweep.resume`: continue the launch or the tuning race that a results directory last ran."""

from typing import Unpack, cast

from sweep.errors import InputError
from sweep.options import takes_options
from sweep.run.launch import launch
from sweep.run.options import LaunchOptions, check_options, without_overrides
from sweep.run.progress.display import notify
from sweep.run.progress.status import Status, status
from sweep.run.recording.race_log import RaceLog, read_race
from sweep.run.recording.stored_code import saved_grid, saved_space
from sweep.run.signals.interrupts import Interrupts
from sweep.store import Results
from sweep.store.backends.folder import Location
from sweep.tuning.options import TuneOptions


@takes_options
def resume(
    directory: Location, *, stored_code: bool = False, **options: Unpack[LaunchOptions]
) -> Status:
    """`launch` or `tune` the grid that last ran in `directory`, as it was saved there.

    With `stored_code`, your own code is taken from the directory too, as it was at that launch.
    """
    results = Results(directory)
    launches = results.launches()
    if not launches:
        raise InputError(
            f"No grid is saved in {results.location}. Use `launch` with the grid file."
        )
    last, overrides = launches[-1], options["overrides"]
    if "budget" not in last:
        grid = saved_grid(results, last["grid"], stored_code, overrides)
        return launch(grid, directory, **without_overrides(options))

    from sweep.tuning.tuner import tune_space

    check_options(options)
    race = read_race(results)
    with Interrupts() as interrupts:
        space = saved_space(results, last["grid"], stored_code, overrides)
        budget = race.budget if race else last["budget"]
        judging = {key: getattr(race or RaceLog, key) for key in ("tolerance", "select", "alpha")}
        result = tune_space(
            space, directory, budget, cast(TuneOptions, options | judging), interrupts
        )
    if options["progress"]:
        notify(f"{result.verdict}\n\n{result.block}\n")
    return status(directory)
