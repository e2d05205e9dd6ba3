"""Reads the logs of `sweep tune` races, and warns of the unequal sample sizes that they leave."""

from collections.abc import Iterator, Sequence

import pandas as pd

from sweep.run.recording.race_log import RACE, RaceLog, read_race
from sweep.store import Results


def races(stores: Sequence[Results]) -> list[RaceLog]:
    return [race for race in map(read_race, stores) if race]


def unequal_samples(stores: Sequence[Results], rows: pd.DataFrame) -> Iterator[str]:
    raced = [store.location for store in stores if store.read_file(RACE) is not None]
    if raced and (counts := rows["config_id"].value_counts()).min() < counts.max():
        yield (
            f"The samples are unequal, from {counts.min():,} to {counts.max():,} trials a "
            f"configuration: `sweep tune` raced {', '.join(raced)}, and gave more trials to the "
            "settings that looked good. That favours them, and a setting with few trials may "
            "lead by luck. Quote the race's own test, or `sweep launch` the settings to compare."
        )
