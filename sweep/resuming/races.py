"""Continuing a directory's tuning race from its log."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from sweep.grid.expand.search_space import SearchSpace
from sweep.run.options import LaunchOptions
from sweep.run.recording.race_log import RaceLog, log_file, read_race
from sweep.run.signals.interrupts import Interrupts
from sweep.store import Results
from sweep.store.backends.folder import Location
from sweep.tuning.options import TuneOptions

if TYPE_CHECKING:
    from sweep.tuning.tuner import Tuning


def continue_race(
    space: SearchSpace, directory: Location, budget: int, options: LaunchOptions
) -> Tuning:
    """Repeat the logged rounds, running the trials that are not stored, and go on to the end."""
    from sweep.tuning.tuner import tune_space

    race = log_of(space, Results(directory))
    judging = {key: getattr(race or RaceLog, key) for key in ("tolerance", "select", "alpha")}
    with Interrupts() as interrupts:
        budget = race.budget if race else budget
        return tune_space(
            space, directory, budget, cast(TuneOptions, options | judging), interrupts
        )


def log_of(space: SearchSpace, results: Results) -> RaceLog | None:
    """The log that a race would go on from."""
    from sweep.tuning.journal import race_digest

    return read_race(results, log_file(results, space.grid, race_digest(space)))
