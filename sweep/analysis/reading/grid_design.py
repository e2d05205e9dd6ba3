"""What directories record of their design: races, conditional parameters and ablations."""

from collections.abc import Iterator, Sequence
from itertools import starmap
from typing import Any

import pandas as pd

from sweep.analysis.reading import groups
from sweep.grid.model import AblatedPart, Ablation, ConditionalParameter
from sweep.run.recording.race_log import RACE, RaceLog, read_race
from sweep.store import Results
from sweep.store.launches import newest_first


def races(stores: Sequence[Results]) -> list[RaceLog]:
    return [race for race in map(read_race, stores) if race]


def raced_directories(stores: Sequence[Results]) -> list[str]:
    return [store.location for store in stores if store.read_file(RACE) is not None]


def conditional_parameters(stores: Sequence[Results]) -> list[ConditionalParameter]:
    distinct = {repr(each): each for each in _recorded(stores, "conditions")}
    return list(starmap(ConditionalParameter, distinct.values()))


def ablations(stores: Sequence[Results]) -> list[Ablation]:
    """Launches that took the same setting apart make one ablation. The last default counts."""
    found: dict[str, Ablation] = {}
    for key, config_ids, recorded in _recorded(stores, "ablations"):
        earlier = found.get(key, Ablation(key, [], []))
        parts = {part.parameter: part for part in earlier.parts}
        for part in starmap(AblatedPart, recorded):
            known = parts.get(part.parameter)
            kept = known.config_ids if known and known.default == part.default else ()
            parts[part.parameter] = part._replace(config_ids=[*kept, *part.config_ids])
        found[key] = Ablation(key, [*earlier.config_ids, *config_ids], [*parts.values()])
    return list(found.values())


def applies(rows: pd.DataFrame, name: str, conditions: Sequence[ConditionalParameter]) -> pd.Series:
    """False in the rows where this parameter is null because its condition does not hold."""
    own = [each for each in conditions if each.name == name]
    found = rows[name].notna() | ~rows["algorithm"].isin([each.algorithm for each in own])
    for each in own:
        for requirements in each.alternatives:
            met = rows["algorithm"] == each.algorithm
            for other, values in requirements:
                met &= rows[other].isin(values) if other in rows else False
            found |= met
    return found.astype(bool)


def varying(
    rows: pd.DataFrame, names: Sequence[str], conditions: Sequence[ConditionalParameter]
) -> list[str]:
    """The parameters of which an algorithm has several values, in the rows where they apply."""
    conditional = {each.name for each in conditions}
    return [
        name
        for name in groups.varying(rows, names, rows["algorithm"])
        if name not in conditional
        or groups.varying(rows[applies(rows, name, conditions)], [name], rows["algorithm"])
    ]


def _recorded(stores: Sequence[Results], key: str) -> Iterator[Any]:
    """The entries of all launches, from the first launch on."""
    records = (record for store in stores for record in [*newest_first(store.folder)][::-1])
    return (each for record in records for each in record.get(key, ()))
