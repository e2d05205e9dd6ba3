"""The parameters that vary among an algorithm's settings, as the factors of an experiment."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis.reading import groups
from sweep.analysis.reading.groups import is_number

MIN_SETTINGS_TO_MODEL = 10


class Factor(NamedTuple):
    """A parameter that varies among the settings, or several that were zipped."""

    name: str
    levels: NDArray[np.intp]
    """Each setting's level, counted from 0 in the order of the values."""
    ordered: bool

    @property
    def size(self) -> int:
        return int(self.levels.max()) + 1


def factors(settings: pd.DataFrame, parameters: Sequence[str]) -> list[Factor]:
    """Parameters that were zipped make one factor, since nothing tells their effects apart."""
    found: list[Factor] = []
    for name in parameters:
        column = settings[name]
        new = Factor(
            name,
            groups.group(column.to_frame(), [name])[0],
            is_number(column) and not column.hasnans,
        )
        if new.size == 1:
            continue
        for index, old in enumerate(found):
            if _move_together(old, new):
                found[index] = old._replace(name=f"{old.name}+{name}")
                break
        else:
            found.append(new)
    return found


def _move_together(first: Factor, second: Factor) -> bool:
    size, settings = first.size, len(first.levels)
    if not size == second.size == len(np.unique(first.levels * second.size + second.levels)):
        return False
    # Continuous parameters also pair off, each value with one other, but in no order.
    in_order = any(
        (first.levels == each).all() for each in (second.levels, size - 1 - second.levels)
    )
    return in_order or size < settings or settings < MIN_SETTINGS_TO_MODEL
