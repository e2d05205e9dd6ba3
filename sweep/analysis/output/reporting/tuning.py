"""The report's sections on the best setting overall, on what matters, and on races."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd

from sweep.analysis.options import Statistic
from sweep.analysis.output.figures import tuning
from sweep.analysis.output.reporting.gallery import FigureSpec
from sweep.analysis.output.shares import SMALL, for_reading
from sweep.analysis.reading.study import SETTING, Study
from sweep.analysis.statistics.importance import (
    NothingVariesError,
    TooManyModelsError,
    importance_table,
)
from sweep.analysis.statistics.overall import overall_table
from sweep.errors import InputError
from sweep.run.recording.race_log import read_race

_COURSE = ["round", "trials", "settings", "tried", "score", "leader"]
_LEADERS = 15
_MOST_MODELS = 12
_MOST_ALGORITHMS = 8


class Tuning:
    def __init__(self, study: Study, statistic: Statistic) -> None:
        self.overall, self.ranked = pd.DataFrame(), 0
        if len(study.problems) > 1 and study.rows[SETTING].nunique() > 1:
            with suppress(InputError):  # No setting has met every function.
                table = overall_table(study, statistic)[0]
                self.overall, self.ranked = table.head(_LEADERS), len(table)
        self._shares, self.shares = pd.DataFrame(), pd.DataFrame()
        self.notes: list[str] = []
        try:
            self._shares, self.notes = importance_table(study, most_modelled=_MOST_MODELS)
            self.shares = for_reading(self._shares)
        except TooManyModelsError as reason:
            self.notes = [str(reason)]
        except NothingVariesError:
            pass
        self.races = list(_races(study))

    def figures(self) -> Iterator[FigureSpec]:
        for race in self.races:
            if race["log"] and race["log"].course:
                draw = partial(tuning.course, race["log"].course)
                yield FigureSpec("race", "race", f"The race in {race['directory']}", draw)
        if len(self._shares):
            table = self._shares.dropna(subset="share")
            table = table.assign(overall=table["function"].isna())
            table = table[~table["overall"] | (table["kind"] != "pair") | (table["share"] >= SMALL)]
            for name, rows in list(table.groupby("algorithm", sort=False))[:_MOST_ALGORITHMS]:
                draw = partial(tuning.shares, rows)
                yield FigureSpec(
                    "importance", f"importance-{name}", f"What matters to {name}", draw
                )


def _races(study: Study) -> Iterator[dict[str, Any]]:
    for store in study.stores:
        if log := read_race(store):
            test = pd.DataFrame(log.test if log.finished else [])
            yield {
                "directory": store.location,
                "log": log,
                "test": test[sorted(test.columns, key="setting".__eq__)],
                "standings": pd.DataFrame(log.standings, columns=["score", "trials", "setting"]),
                "course": pd.DataFrame(log.course, columns=_COURSE),
            }
