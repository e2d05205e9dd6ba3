"""One state of a sweep, analysed as a report would: its leaders, settings and figures."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sweep.analysis.options import TARGET, FigureOptions
from sweep.analysis.output import pages
from sweep.analysis.reading import filters, groups
from sweep.analysis.reading.budgets import at_budget, unequal_budgets
from sweep.analysis.reading.mirror import Mirror
from sweep.analysis.reading.study import CONTENDER, PROBLEM, SETTING, Study, open_study
from sweep.analysis.statistics.selection import Selection, choose, with_rivals
from sweep.analysis.statistics.standing import shown, standings
from sweep.analysis.statistics.summaries import grouped_table
from sweep.errors import InputError
from sweep.run.progress.status import status_of

PAGE = 25
_MOST_RANKS = 10
_MOST_FIGURES = 32


class Standings:
    """Nothing is worked out until it is asked for, and nothing twice."""

    def __init__(self, mirror: Mirror, options: FigureOptions, moment: Hashable) -> None:
        self._mirror, self._options, self.moment = mirror, options, moment
        self._figures: dict[tuple[str, ...], dict[str, Any]] = {}

    @cached_property
    def leaders(self) -> dict[str, Any]:
        study, statistic = self._selection.study, self._selection.statistic
        rows = study.floored(self._options["tolerance"])
        codes, chosen = groups.group(rows[[PROBLEM, CONTENDER, SETTING]], [PROBLEM, CONTENDER])
        chosen = chosen.join(standings(rows, codes)).dropna(subset=statistic)
        chosen["shown"] = shown(rows, codes)[statistic]
        chosen["rank"] = chosen.groupby(PROBLEM, observed=True)[statistic].rank()
        first = chosen.sort_values([PROBLEM, statistic, "mean"]).drop_duplicates(PROBLEM)
        level = (chosen.groupby(PROBLEM, observed=True)["rank"].min() > 1).to_numpy()
        leader: pd.Series = first[SETTING].astype(str) + np.where(level, ", level with others", "")
        table = pd.DataFrame({"function": first[PROBLEM], statistic: first["shown"]})
        table = table.assign(leader=leader, trials=first["count"])
        ranks = chosen.pivot(index=PROBLEM, columns=CONTENDER, values="rank").dropna()
        means = ranks.mean().dropna().nsmallest(_MOST_RANKS)
        status = status_of(self._mirror)
        cautions = [*study.notes, unequal_budgets(rows), self._selection.flattery]
        return {
            "provisional": status.running or status.done + status.failed < status.total,
            "value": f"{statistic} {study.value_name(rows)}",
            "table": pages.layout(table),
            "ranks": pages.layout(
                pd.DataFrame({"contender": means.index, "mean_rank": means.array})
            ),
            "ranked": len(ranks),
            "cautions": [
                text for text in cautions if text and not text.startswith(status.directory)
            ],
            "functions": self._study.problems,
            "parameters": pages.parameters_of(self._study),
        }

    def settings(self, wanted: str, sort: str, descending: bool, page: int) -> dict[str, Any]:
        """A page of the configurations that meet a filter, or hold each of some words."""
        table = self._configurations
        if set(wanted) & set("<=>"):
            conditions = filters.parse(wanted)
            filters.require([condition.column for condition in conditions], table.columns)
            table = filters.matching(table, conditions)
        else:
            for word in wanted.casefold().split():
                table = table[self._words[table.index].str.contains(word, regex=False)]
        if sort in table and len(table):
            places = groups.group(table[[sort]], [sort])[0] * (-1 if descending else 1)
            table = table.iloc[np.lexsort([places, table[sort].isna().to_numpy()])]
        page = max(0, min(page, (len(table) - 1) // PAGE))
        part = table.iloc[page * PAGE : (page + 1) * PAGE]
        laid = pages.layout(part.drop(columns="config_id"), pages.parameters_of(self._study))
        place = {"total": len(table), "page": page, "first": page * PAGE}
        return laid | place | {"keys": part["config_id"].tolist()}

    def figure(self, kind: str, function: str, x: str, y: str) -> dict[str, Any]:
        if (key := (kind, function, x, y)) not in self._figures:
            if len(self._figures) >= _MOST_FIGURES:
                self._figures.clear()
            self._figures[key] = {"image": self._drawn(*key)}
        return self._figures[key]

    def _drawn(self, kind: str, function: str, x: str, y: str) -> str:
        # Imported here, so that the tables need not wait for matplotlib.
        from sweep.analysis.output.figures import of_parameters
        from sweep.analysis.output.figures.canvas import for_page
        from sweep.analysis.output.figures.contenders import ContenderFigures
        from sweep.analysis.output.figures.parameters import ParameterFigures

        filters.require([kind], ["convergence", "parameters"], "kind of figure")
        filters.require([function], self._study.problems, "function")
        tolerance, whole = self._options["tolerance"], self._selection
        study = whole.study if kind == "convergence" else self._study
        study = study.having(study.rows[study.rows[PROBLEM] == function])
        if kind == "convergence":
            selection = Selection(study, whole.statistic, whole.holdout)
            return for_page(ContenderFigures(selection, tolerance).convergence([function]))
        figures = ParameterFigures(study, whole.statistic, tolerance)
        crossed = y != "none" and (y or any(x in ("", *pair) for pair in figures.pairs()))
        if crossed:
            return for_page(of_parameters(figures, "heatmap", x or None, y or None))
        return for_page(of_parameters(figures, "parameter", x or None, None))

    @cached_property
    def _study(self) -> Study:
        options = self._options
        if not len(self._mirror.rows):
            raise InputError("No trial has finished yet.")
        study = open_study(self._mirror, options["where"], options["by"], options["metric"])
        return at_budget(study, options["budget"])

    @cached_property
    def _selection(self) -> Selection:
        return choose(with_rivals(self._study), self._options["select"], self._options["holdout"])

    @cached_property
    def _configurations(self) -> pd.DataFrame:
        """By function, the best first."""
        table = grouped_table(self._study, "config_id", TARGET)
        functions = groups.group(table, self._study.function_columns)[0]
        order = np.lexsort([table[self._options["select"]].to_numpy(float), functions])
        return table.iloc[order].reset_index(drop=True)

    @cached_property
    def _words(self) -> pd.Series:
        names = [*self._study.function_columns, *self._study.algorithm_columns, "config_id"]
        return pd.Series(groups.phrases(self._configurations[names], bare=names)).str.casefold()
