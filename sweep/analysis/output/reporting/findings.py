"""What the report says first: who won, and whether that survives a fairer test."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sweep.analysis.output.tables import measured
from sweep.analysis.reading import groups
from sweep.analysis.reading.budgets import ON_CURVES, at_budget, unequal_budgets
from sweep.analysis.reading.lists import NoCurvesError
from sweep.analysis.reading.loading import FAILED
from sweep.analysis.reading.study import CONTENDER, PROBLEM, SETTING, SIGN, Study
from sweep.analysis.statistics.comparison import (
    Comparison,
    Method,
    NothingToCompareError,
    judge,
    negligible,
    underpowered,
)
from sweep.analysis.statistics.selection import Selection, choose, with_rivals
from sweep.analysis.statistics.standing import shown, standings
from sweep.analysis.statistics.summaries import best_table
from sweep.errors import InputError
from sweep.text import plural

_MOST_NAMES = 3
_MIRROR = {"win": "loss", "loss": "win"}


class Findings:
    """The comparison that was asked for, and the same under a holdout and at an equal budget."""

    def __init__(
        self,
        study: Study,
        selection: Selection,
        method: Method,
        target: float,
        by: str | Sequence[str] | None,
    ) -> None:
        self._study, self._method = with_rivals(study), method
        self.selection = selection
        self.best = best_table(self.selection, target, by)
        self.comparison: Comparison | None = None
        self.rechecks: dict[str, Comparison] = {}
        try:
            self.comparison = judge(self.selection, method)
            self.cautions = list(self.comparison.warnings)
        except NothingToCompareError as reason:
            self.cautions = [*study.notes, f"No significance tests: {reason}."]
            self.cautions += filter(None, [self.selection.flattery])
        else:
            self._recheck()

    def sentences(self) -> Iterator[str]:
        if self.comparison is None:
            return
        yield from self._overall(self.comparison)
        decided = self.comparison.tests["verdict"].isin(list(_MIRROR))
        yield f"Significant differences: {decided.sum():,} of {plural(len(decided), 'test')}."
        for condition, again in self.rechecks.items():
            both = self.comparison.tests.merge(again.tests, on=["function", "a", "b"])
            before, after = both["verdict_x"], both["verdict_y"]
            kept = (before.isin(list(_MIRROR)) & (before == after)).sum()
            turned = (before.map(_MIRROR) == after).sum()
            new = ((before == "tie") & after.isin(list(_MIRROR))).sum()
            first = f" First by mean rank: {_first(again)}." if len(again.ranks) > 1 else ""
            weak = " The trials are too few for some of these tests." * bool(
                underpowered(again.tests)
            )
            yield (
                f"{condition}: {kept:,} of those {decided.sum():,} stand, {turned:,} are reversed "
                f"and {new:,} more appear.{weak}{first}"
            )

    def leaders(self) -> pd.DataFrame:
        """Each function: the lowest mean or median, and how that contender fared in the tests."""
        rows, statistic = (
            self.selection.study.floored(self._method.tolerance),
            self.selection.statistic,
        )
        codes, chosen = groups.group(rows, [PROBLEM, CONTENDER])
        scores = standings(rows, codes)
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
        table[["mean", "median"]] = shown(rows, codes)[["mean", "median"]]
        table["failures"] = rows[FAILED].groupby(codes).sum()
        if self.comparison is not None:
            tests = self.comparison.tests.copy()
            tests["slight"] = negligible(tests, self.selection)
            mirrored = tests.rename(columns={"a": "b", "b": "a"})
            mirrored["verdict"] = tests["verdict"].replace(_MIRROR)
            sides = pd.concat([tests, mirrored]).sort_index().groupby(["function", "a"])
            fared = [
                sides.get_group(key) if key in sides.groups else tests.head(0)
                for key in zip(firsts[PROBLEM], firsts[CONTENDER], strict=True)
            ]
            for heading, verdict in ("beats", "win"), ("ties with", "tie"), ("loses to", "loss"):
                table[heading] = [_rivals(each[each["verdict"] == verdict]) for each in fared]
        return table

    def _overall(self, comparison: Comparison) -> Iterator[str]:
        ranks = comparison.ranks
        if len(ranks) < 2 or ranks["functions"].iloc[0] < 2:
            return
        yield (
            f"First of {len(ranks):,} contenders over {ranks['functions'].iloc[0]} functions: "
            f"{_first(comparison)}, with a mean rank of {ranks['mean_rank'].iloc[0]:.2f}."
        )
        if not np.isnan(p := comparison.friedman_p):
            outcome = (
                "finds that the ranks differ"
                if p < self._method.alpha
                else ("does not show that the ranks differ beyond chance")
            )
            yield f"Friedman's test {outcome} (p = {measured(p)})."

    def _recheck(self) -> None:
        select, holdout = self.selection.statistic, self.selection.holdout
        if unequal_budgets(self.selection.study.rows) and self._study.metric in ON_CURVES:
            try:
                equal = choose(at_budget(self._study, "equal"), select, holdout)
                self.rechecks["At an equal budget"] = judge(equal, self._method)
            except NoCurvesError:
                self.cautions.append("Without curves, an equal budget cannot be checked.")
        if self.selection.flattery:
            try:
                held_out = judge(choose(self._study, select, holdout=True), self._method)
                self.rechecks["Chosen on half of the trials and tested on the rest"] = held_out
            except InputError:
                self.cautions.append("There are too few trials yet to hold half of them out.")


def _first(comparison: Comparison) -> str:
    ranks = comparison.ranks
    names = ranks["contender"][ranks["mean_rank"] == ranks["mean_rank"].min()].tolist()
    if len(names) == 1:
        return names[0]
    return "a tie of " + (" and ".join(names) if len(names) <= _MOST_NAMES else str(len(names)))


def _rivals(tests: pd.DataFrame) -> str:
    names = [name + "†" * slight for name, slight in zip(tests["b"], tests["slight"], strict=True)]
    if len(names) <= _MOST_NAMES:
        return ", ".join(names)
    return f"{len(names):,} others" + "†" * bool(tests["slight"].any())
