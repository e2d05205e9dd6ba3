"""The parameters that vary among an algorithm's settings, as the factors of an experiment."""

from collections.abc import Mapping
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
    applies: NDArray[np.bool_] | None = None
    """The settings in which it applies, if not all. In the others its level means nothing."""

    @property
    def size(self) -> int:
        return int(self.levels.max(initial=0)) + 1

    @property
    def where(self) -> NDArray[np.bool_]:
        return np.ones(len(self.levels), bool) if self.applies is None else self.applies

    def among(self, chosen: NDArray[np.bool_]) -> "Factor":
        """The factor in these settings alone, with its levels counted anew."""
        return Factor(
            self.name, np.unique(self.levels[chosen], return_inverse=True)[1], self.ordered
        )


def factors(settings: pd.DataFrame, applying: Mapping[str, pd.Series]) -> list[Factor]:
    """`applying` has each parameter, with the settings in which it applies.

    Parameters that were zipped make one factor, since nothing tells their effects apart.
    """
    found: list[Factor] = []
    for name, where in applying.items():
        applies, column = where.to_numpy(), settings[name][where]
        levels = np.zeros(len(settings), np.intp)
        levels[applies] = groups.group(column.to_frame(), [name])[0]
        ordered = is_number(column) and not column.hasnans
        new = Factor(name, levels, ordered, None if applies.all() else applies)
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
    if not np.array_equal(first.where, second.where):
        return False
    first, second = first.among(first.where), second.among(first.where)
    size, settings = first.size, len(first.levels)
    if not size == second.size == len(np.unique(first.levels * second.size + second.levels)):
        return False
    # Continuous parameters also pair off, each value with one other, but in no order.
    in_order = any(
        (first.levels == each).all() for each in (second.levels, size - 1 - second.levels)
    )
    return in_order or size < settings or settings < MIN_SETTINGS_TO_MODEL
