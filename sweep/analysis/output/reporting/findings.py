"""The report's opening section: which algorithm won, and whether fairer comparisons agree."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sweep.analysis.output.tables import format_measurement
from sweep.analysis.reading.budgets import at_budget
from sweep.analysis.reading.list_columns import NoCurvesError
from sweep.analysis.reading.study import Study
from sweep.analysis.statistics.comparison import (
    OPPOSITE_VERDICT,
    Comparison,
    ComparisonMethod,
    NothingToCompareError,
    compare_selection,
    negligible,
    underpowered,
)
from sweep.analysis.statistics.selection import (
    Selection,
    leaders,
    select_best,
    split_lone_contender,
)
from sweep.analysis.statistics.summaries import best_table
from sweep.errors import InputError
from sweep.judge.columns import CONTENDER, PROBLEM, SETTING, SIGN, STOPPED
from sweep.judge.fairness import selection_bias, unequal_budgets
from sweep.judge.trials import RESULT_METRICS
from sweep.text import plural

_MAX_NAMES = 3
_MAX_RIVALS = 5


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
        self._study, self._method, self._target = split_lone_contender(study), method, target
        self.selection = selection
        self.best = best_table(self.selection, target, by)
        self.comparison: Comparison | None = None
        self.rechecks: dict[str, Comparison] = {}
        try:
            self.comparison = compare_selection(self.selection, method)
            self.caveats = list(self.comparison.warnings)
        except NothingToCompareError as reason:
            self.caveats = [*selection.warnings, f"No significance tests: {reason}."]
        else:
            self._recheck()
        self.caveats += selection.further_warnings(study)

    def sentences(self) -> Iterator[str]:
        if self.comparison is None:
            return
        if self._method.baseline:
            yield from _baseline_findings(self.comparison, self._method.baseline)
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
            changes = plural(new, "significant difference")
            if decided.any():
                changes = (
                    f"{kept:,} of those {decided.sum():,} stand, "
                    f"{reversals:,} are reversed and {new:,} more appear"
                )
            yield f"{condition}: {changes}.{weak}{first}"

    def leaders(self) -> pd.DataFrame:
        """For each function, the best contender and its wins, ties and losses in the tests."""
        rows, firsts = self.selection.study.rows, leaders(self.selection)
        names = [
            setting + f", level with {ties} more" * bool(ties)
            for setting, ties in zip(firsts[SETTING], firsts["ties"], strict=True)
        ]
        extreme = "best" if (rows[SIGN] < 0).any() else "lowest"
        heading = f"{extreme} {self.selection.statistic}"
        table = pd.DataFrame({"function": firsts[PROBLEM], heading: names})
        shown = ["mean", "median", "failures", *["evaluations"] * bool(rows[STOPPED].any())]
        table[shown] = firsts[shown]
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

    def _compared(self, selection: Selection) -> Comparison:
        return compare_selection(selection, self._method, target=self._target)

    def _recheck(self) -> None:
        select, holdout = self.selection.statistic, self.selection.holdout
        if unequal_budgets(self.selection.study.rows) and self._study.metric in RESULT_METRICS:
            try:
                equal = select_best(at_budget(self._study, "equal"), select, holdout)
                self.rechecks["At an equal budget"] = self._compared(equal)
            except NoCurvesError:
                self.caveats.append("Without curves, an equal budget cannot be checked.")
        if not holdout and selection_bias(self.selection.study.rows):
            try:
                held_out = self._compared(select_best(self._study, select, holdout=True))
                self.rechecks["Chosen on half of the trials and tested on the rest"] = held_out
            except InputError:
                self.caveats.append("There are too few trials yet to hold half of them out.")


def _baseline_findings(comparison: Comparison, baseline: str) -> Iterator[str]:
    """The baseline's rank, and its record against each rival, the strongest first."""
    scores, ranks = comparison.scores, comparison.ranks.set_index("contender")["mean_rank"]
    place = ""
    if baseline in ranks:
        position = int((ranks < ranks[baseline]).sum()) + 1
        level = ", level with others" * bool((ranks == ranks[baseline]).sum() > 1)
        place = f" Its mean rank is {ranks[baseline]:.2f}, which is place {position} of "
        place += f"{len(ranks)}{level}."

    def record(wins: int, ties: int, losses: int) -> str:
        return f"wins {losses:,}, ties {ties:,} and loses {wins:,}"  # The scores are its rivals'.

    counts = scores.set_index("contender")[["wins", "ties", "losses"]]
    yield f"{baseline} {record(*counts.sum())} of its tests against the others.{place}"
    for rival, row in counts.head(_MAX_RIVALS).iterrows() if len(counts) > 1 else ():
        yield f"Against {rival}, {baseline} {record(*row)}."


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
