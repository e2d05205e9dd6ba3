"""Reads the logs of the races that `sweep tune` ran in some directories."""

from collections.abc import Sequence

from sweep.run.recording.race_log import RACE, RaceLog, read_race
from sweep.store import Results


def races(stores: Sequence[Results]) -> list[RaceLog]:
    return [race for race in map(read_race, stores) if race]


def raced_directories(stores: Sequence[Results]) -> list[str]:
    return [store.location for store in stores if store.read_file(RACE) is not None]
