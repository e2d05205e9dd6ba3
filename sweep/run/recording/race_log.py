"""The log of a tuning race (`sweep tune`), which `resume` replays and the report shows."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

from sweep.errors import InputError
from sweep.grid import Grid
from sweep.run.recording.history import is_earlier
from sweep.store import Results

RACE = "_race.json"
EARLIER_RACES = "_races"


@dataclass
class RaceLog:
    """The content of _race.json. The field names are its keys, so they cannot change."""

    grid: str
    """A digest of the grid and the code. If it changes, a new race starts."""
    budgets: list[int]
    """The trial budgets that the user has given, in increasing order."""
    spent: int = 0
    finished: bool = False
    course: list[dict[str, Any]] = field(default_factory=list)
    """For each round: round, trials (so far), settings (in it), tried (so far), leader, and the
    score that its leader has now."""
    leaders: list[int] = field(default_factory=list)
    """Each round's leader, as its index in the order in which settings entered."""
    standings: list[dict[str, Any]] = field(default_factory=list)
    """The leaders: setting, trials, and score, from 0 for first on every function to 1."""
    test: list[dict[str, Any]] = field(default_factory=list)
    """The finalists on fresh trials: role, setting, trials, mean_rank, wins, p, verdict."""
    verdict: str = ""
    opening: list[str] = field(default_factory=list)
    """The configurations of the first round, which were chosen before any result was known."""
    defaults: list[str] = field(default_factory=list)
    """The configurations that ran as an algorithm's defaults, and may lie outside the grid."""
    rounds: list[list[Any]] = field(default_factory=list)
    """For each round and setting: its region, its point in the unit cube, and its replicates."""
    tolerance: float = 0.0
    select: str = "mean"
    alpha: float = 0.05
    """These three are the options by which the race judges its trials."""

    @property
    def budget(self) -> int:
        return self.budgets[-1]

    def encoded(self) -> bytes:
        return json.dumps(vars(self), separators=(",", ":")).encode() + b"\n"


def earlier_log_file(digest: str) -> str:
    """Where the log of a race is kept once another has begun."""
    return f"{EARLIER_RACES}/{re.sub(r'[^0-9a-f]', '', digest)}.json"


def log_file(results: Results, grid: Grid, digest: str) -> str:
    """The file of this race's log. An earlier race that `resume` repeats leaves the latest's be."""
    if not is_earlier(grid.saved) or ((latest := read_race(results)) and latest.grid == digest):
        return RACE
    return earlier_log_file(digest)


def read_race(results: Results, name: str = RACE) -> RaceLog | None:
    """The latest race in a directory, if there has been one, or that of another log file."""
    data = results.read_file(name)
    try:
        return None if data is None else RaceLog(**json.loads(data))
    except (ValueError, TypeError):
        raise InputError(
            f"{name} in {results.location} is damaged. Delete it, and `sweep tune` runs the race "
            "again on the trials that are stored."
        ) from None
