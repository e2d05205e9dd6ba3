"""The report's opening section: which algorithm won, and whether fairer comparisons agree."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sweep.analysis.output.tables import format_measurement
from sweep.analysis.reading import groups
from sweep.analysis.reading.budgets import CURVE_METRICS, at_budget, unequal_budgets
from sweep.analysis.reading.list_columns import NoCurvesError
from sweep.analysis.reading.loading import FAILED
from sweep.analysis.reading.study import CONTENDER, PROBLEM, SETTING, SIGN, Study
from sweep.analysis.statistics.comparison import (
    OPPOSITE_VERDICT,
    Comparison,
    ComparisonMethod,
    NothingToCompareError,
    compare_selection,
    negligible,
    underpowered,
)
from sweep.analysis.statistics.group_statistics import display_statistics, ranking_statistics
from sweep.analysis.statistics.selection import Selection, select_best, split_lone_contender
from sweep.analysis.statistics.summaries import best_table
from sweep.errors import InputError
from sweep.text import plural

_MAX_NAMES = 3


class Findings:
    """The requested comparison, repeated on held-out trials and at an equal budget."""

    def __init__(
        self,
        study: Study,
        selection: Selection,
        method: ComparisonMethod,
        target: float,
        by: str | Sequence[str] | None,
    ) -> None:
        self._study, self._method = split_lone_contender(study), method
        self.selection = selection
        self.best = best_table(self.selection, target, by)
        self.comparison: Comparison | None = None
        self.rechecks: dict[str, Comparison] = {}
        try:
            self.comparison = compare_selection(self.selection, method)
            self.caveats = list(self.comparison.warnings)
        except NothingToCompareError as reason:
            self.caveats = [*study.notes, f"No significance tests: {reason}."]
            self.caveats += filter(None, [self.selection.selection_bias_warning])
        else:
            self._recheck()

    def sentences(self) -> Iterator[str]:
        if self.comparison is None:
            return
        yield from self._overall(self.comparison)
        decided = self.comparison.tests["verdict"].isin(list(OPPOSITE_VERDICT))
        yield f"Significant differences: {decided.sum():,} of {plural(len(decided), 'test')}."
        for condition, again in self.rechecks.items():
            both = self.comparison.tests.merge(again.tests, on=["function", "a", "b"])
            before, after = both["verdict_x"], both["verdict_y"]
            kept = (before.isin(list(OPPOSITE_VERDICT)) & (before == after)).sum()
            reversals = (before.map(OPPOSITE_VERDICT) == after).sum()
            new = ((before == "tie") & after.isin(list(OPPOSITE_VERDICT))).sum()
            first = f" First by mean rank: {_top_ranked(again)}." if len(again.ranks) > 1 else ""
            weak = " The trials are too few for some of these tests." * bool(
                underpowered(again.tests)
            )
            yield (
                f"{condition}: {kept:,} of those {decided.sum():,} stand, "
                f"{reversals:,} are reversed and {new:,} more appear.{weak}{first}"
            )

    def leaders(self) -> pd.DataFrame:
        """For each function, the best contender and its wins, ties and losses in the tests."""
        rows = self.selection.study.rows_with_tolerance(self._method.tolerance)
        statistic = self.selection.statistic
        codes, chosen = groups.group(rows, [PROBLEM, CONTENDER])
        scores = ranking_statistics(rows, codes)
        order = np.lexsort([scores["mean"], scores[statistic]])
        firsts = chosen.iloc[order].drop_duplicates(PROBLEM).sort_values(PROBLEM)
        lowest = scores[statistic].groupby(chosen[PROBLEM], observed=True).transform("min")
        equals = (scores[statistic] == lowest).groupby(chosen[PROBLEM], observed=True).sum()
        names = [
            setting + f", level with {equals[problem] - 1} more" * bool(equals[problem] > 1)
            for problem, setting in zip(firsts[PROBLEM], firsts[SETTING], strict=True)
        ]
        extreme = "best" if (rows[SIGN] < 0).any() else "lowest"
        table = pd.DataFrame({"function": firsts[PROBLEM], f"{extreme} {statistic}": names})
        table[["mean", "median"]] = display_statistics(rows, codes)[["mean", "median"]]
        table["failures"] = rows[FAILED].groupby(codes).sum()
        if self.comparison is not None:
            tests = self.comparison.tests.copy()
            tests["negligible"] = negligible(tests, self.selection)
            mirrored = tests.rename(columns={"a": "b", "b": "a"})
            mirrored["verdict"] = tests["verdict"].replace(OPPOSITE_VERDICT)
            sides = pd.concat([tests, mirrored]).sort_index().groupby(["function", "a"])
            leader_tests = [
                sides.get_group(key) if key in sides.groups else tests.head(0)
                for key in zip(firsts[PROBLEM], firsts[CONTENDER], strict=True)
            ]
            for heading, verdict in ("beats", "win"), ("ties with", "tie"), ("loses to", "loss"):
                table[heading] = [
                    _opponents(each[each["verdict"] == verdict]) for each in leader_tests
                ]
        return table

    def _overall(self, comparison: Comparison) -> Iterator[str]:
        ranks = comparison.ranks
        if len(ranks) < 2 or ranks["functions"].iloc[0] < 2:
            return
        yield (
            f"First of {len(ranks):,} contenders over {ranks['functions'].iloc[0]} functions: "
            f"{_top_ranked(comparison)}, with a mean rank of {ranks['mean_rank'].iloc[0]:.2f}."
        )
        if not np.isnan(p := comparison.friedman_p):
            outcome = (
                "finds that the ranks differ"
                if p < self._method.alpha
                else ("does not show that the ranks differ beyond chance")
            )
            yield f"Friedman's test {outcome} (p = {format_measurement(p)})."

    def _recheck(self) -> None:
        select, holdout = self.selection.statistic, self.selection.holdout
        if unequal_budgets(self.selection.study.rows) and self._study.metric in CURVE_METRICS:
            try:
                equal = select_best(at_budget(self._study, "equal"), select, holdout)
                self.rechecks["At an equal budget"] = compare_selection(equal, self._method)
            except NoCurvesError:
                self.caveats.append("Without curves, an equal budget cannot be checked.")
        if self.selection.selection_bias_warning:
            try:
                held_out = compare_selection(
                    select_best(self._study, select, holdout=True), self._method
                )
                self.rechecks["Chosen on half of the trials and tested on the rest"] = held_out
            except InputError:
                self.caveats.append("There are too few trials yet to hold half of them out.")


def _top_ranked(comparison: Comparison) -> str:
    ranks = comparison.ranks
    names = ranks["contender"][ranks["mean_rank"] == ranks["mean_rank"].min()].tolist()
    if len(names) == 1:
        return names[0]
    return "a tie of " + (" and ".join(names) if len(names) <= _MAX_NAMES else str(len(names)))


def _opponents(tests: pd.DataFrame) -> str:
    names = [name + "†" * flag for name, flag in zip(tests["b"], tests["negligible"], strict=True)]
    if len(names) <= _MAX_NAMES:
        return ", ".join(names)
    return f"{len(names):,} others" + "†" * bool(tests["negligible"].any())
