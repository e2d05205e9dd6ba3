"""The report's sections on overall ranks, parameter importance and `sweep tune` races."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd

from sweep.analysis.options import Statistic
from sweep.analysis.output.figures import tuning
from sweep.analysis.output.importance_table import MIN_PAIR_FRACTION, condense_importance
from sweep.analysis.output.reporting.report_figures import FigureSpec
from sweep.analysis.reading.study import Study
from sweep.analysis.statistics.importance import (
    NothingVariesError,
    TooManyModelsError,
    importance_table,
)
from sweep.analysis.statistics.overall import overall_table
from sweep.errors import InputError
from sweep.judge.columns import SETTING
from sweep.run.recording.race_log import read_race

_HISTORY_COLUMNS = ["round", "trials", "settings", "tried", "score", "leader"]
_MAX_RANKED_SETTINGS = 15
_MAX_MODELS = 12
_MAX_ALGORITHMS = 8


class TuningSections:
    """The tables and figures that tuning.html shows."""

    def __init__(self, study: Study, statistic: Statistic) -> None:
        self.overall, self.ranked = pd.DataFrame(), 0
        if len(study.problems) > 1 and study.rows[SETTING].nunique() > 1:
            with suppress(InputError):  # No setting has run on every function.
                table = overall_table(study, statistic)[0]
                self.overall, self.ranked = table.head(_MAX_RANKED_SETTINGS), len(table)
        self._full_importance, self.importance = pd.DataFrame(), pd.DataFrame()
        self.notes: list[str] = []
        try:
            self._full_importance, self.notes = importance_table(study, max_models=_MAX_MODELS)
            self.importance = condense_importance(self._full_importance)
        except TooManyModelsError as reason:
            self.notes = [str(reason)]
        except NothingVariesError:
            pass
        self.races = list(_races(study))

    def figures(self) -> Iterator[FigureSpec]:
        for race in self.races:
            if race["log"] and race["log"].course:
                draw = partial(tuning.race_history, race["log"].course)
                yield FigureSpec("race", "race", f"The race in {race['directory']}", draw)
        if len(self._full_importance):
            table = self._full_importance.dropna(subset="share")
            table = table.assign(overall=table["function"].isna())
            table = table[
                ~table["overall"]
                | (table["kind"] != "pair")
                | (table["share"] >= MIN_PAIR_FRACTION)
            ]
            for name, rows in list(table.groupby("algorithm", sort=False))[:_MAX_ALGORITHMS]:
                draw = partial(tuning.importance_bars, rows)
                yield FigureSpec(
                    "importance", f"importance-{name}", f"What matters to {name}", draw
                )


def _races(study: Study) -> Iterator[dict[str, Any]]:
    for store in study.stores:
        if log := read_race(store):
            test = pd.DataFrame(log.test if log.finished else [])
            test = test.rename(columns={"wins": "choice_wins", "verdict": "choice_verdict"})
            yield {
                "directory": store.location,
                "log": log,
                "test": test[sorted(test.columns, key="setting".__eq__)],
                "standings": pd.DataFrame(log.standings, columns=["score", "trials", "setting"]),
                "history": pd.DataFrame(log.course, columns=_HISTORY_COLUMNS),
            }
