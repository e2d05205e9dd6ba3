"""`sweep.compare`: significance tests and mean ranks between algorithms.

The things compared are called contenders. By default each algorithm, or label, is one.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Unpack, get_args

import numpy as np
import pandas as pd

from sweep.analysis.options import TARGET, CompareOptions, Correction, Statistic, TestName
from sweep.analysis.reading import filters
from sweep.analysis.reading.budgets import read_study
from sweep.analysis.reading.imported_runs import is_imported
from sweep.analysis.reading.problems import edits_as_cause
from sweep.analysis.reading.study import Source, warn
from sweep.analysis.statistics.selection import Selection, select_best, split_lone_contender
from sweep.analysis.statistics.summaries import best_table
from sweep.errors import InputError
from sweep.judge import significance
from sweep.judge.columns import (
    CONTENDER,
    FAILED,
    PROBLEM,
    ROUNDED,
    SIGN,
    TIED_ERROR,
    VALUE,
    VIOLATION,
)
from sweep.judge.order import Scores, counted
from sweep.judge.ranks import shared_problems
from sweep.judge.rounding import rounded
from sweep.judge.trials import contender_table, scores_of
from sweep.options import takes_options
from sweep.text import plural

UNTESTED = "too few trials"
OPPOSITE_VERDICT = {"win": "loss", "loss": "win"}
_MAX_TESTS = 50_000
_CORRECTIONS = {
    "holm": "Holm's correction",
    "holm-per-function": "Holm's correction within each function",
    "none": "no correction",
}


@dataclass(frozen=True)
class Comparison:
    """The result of `sweep.compare`. Every verdict is from the side of contender `a`."""

    best: pd.DataFrame
    """The setting that stands for each contender on each function, and its statistics."""
    tests: pd.DataFrame
    """One row per function and pair: verdict, p, p_adjusted, effect, statistic and the samples."""
    scores: pd.DataFrame
    """Each contender's wins, ties and losses: against the baseline, or against all the others."""
    ranks: pd.DataFrame
    """Each contender's mean rank over the functions that all of them ran. 1 is best."""
    friedman_statistic: float
    friedman_p: float
    """NaN with fewer than three contenders or two functions."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ComparisonMethod:
    """The significance test, its level, and the correction for multiple comparisons."""

    test: TestName = "mann-whitney"
    baseline: str | None = None
    alpha: float = 0.05
    correction: Correction = "holm"

    @classmethod
    def of(cls, options: CompareOptions) -> "ComparisonMethod":
        given: dict[str, Any] = dict(options)
        return cls(**{field.name: given[field.name] for field in fields(cls)})

    def __post_init__(self) -> None:
        filters.require([self.test], get_args(TestName), "test")
        filters.require([self.correction], get_args(Correction), "correction")
        significance.check_alpha(self.alpha)

    @property
    def correction_name(self) -> str:
        return _CORRECTIONS[self.correction]


class _Sample(NamedTuple):
    """The trials of one contender on one problem that count in a test."""

    scores: Scores
    instances: np.ndarray
    failures: int
    is_rounded: bool

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "_Sample":
        kept = counted(scores := scores_of(rows))
        failures, is_rounded = int(rows[VALUE].isna().sum()), bool(rows[ROUNDED].any())
        return cls(scores.take(kept), rows.index.to_numpy()[kept], failures, is_rounded)

    def paired_with(self, other: "_Sample") -> tuple[Scores, Scores]:
        """The scores of both on the instances that they share."""
        _, own, theirs = np.intersect1d(self.instances, other.instances, return_indices=True)
        return self.scores.take(own), other.scores.take(theirs)


class NothingToCompareError(InputError):
    """The trials are fine, but allow no test."""


@takes_options
def compare(source: Source, *, tests: bool = True, **options: Unpack[CompareOptions]) -> Comparison:
    """Test the contenders' best settings against each other on each function.

    Args:
        source: A results directory, several, or a frame from `sweep.load`.
        tests: False gives only the best settings and the ranks, of any number of contenders.
    """
    method = ComparisonMethod.of(options)
    study = read_study(source, options, options["by"])
    selection = select_best(split_lone_contender(study), options["select"], options["holdout"])
    comparison = compare_selection(selection, method, options["by"], tests)
    warn(comparison.warnings)
    return comparison


def compare_selection(
    selection: Selection,
    method: ComparisonMethod,
    by: str | Sequence[str] | None = None,
    tested: bool = True,
    target: float = TARGET,
) -> Comparison:
    rows = selection.study.rows
    contenders = rows[CONTENDER].drop_duplicates().sort_values().tolist()
    if method.baseline is not None:
        filters.require([method.baseline], contenders, "baseline")
    if len(contenders) < 2:
        raise NothingToCompareError(
            f"there is only one contender, {contenders[0]}. To compare its settings, name a "
            "parameter with --by, or rank them all with --by config_id --table ranks"
        )
    tests = _tests(rows, method) if tested else pd.DataFrame()
    ranks, friedman = rank(rows, selection.statistic)
    caveats = [
        *(_test_warnings(tests, selection, method) if tested else ()),
        _rank_coverage_warning(selection, ranks),
    ]
    return Comparison(
        best=best_table(selection, target, by),
        tests=tests,
        scores=count_wins(tests, rows, contenders, method.baseline) if tested else pd.DataFrame(),
        ranks=ranks,
        friedman_statistic=friedman.statistic,
        friedman_p=friedman.p,
        warnings=(*selection.warnings, *filter(None, caveats)),
    )


def rank(
    rows: pd.DataFrame, statistic: Statistic
) -> tuple[pd.DataFrame, significance.FriedmanResult]:
    """Mean ranks by each contender's mean or median, over the problems that all of them ran."""
    orders, contenders = contender_table(rows, statistic)
    complete = orders[shared_problems(orders)]
    if not len(complete):
        nothing = significance.FriedmanResult(np.array([]), np.nan, np.nan)
        return pd.DataFrame(columns=["contender", "mean_rank", "functions", "failures"]), nothing
    friedman = significance.friedman(complete)
    table = pd.DataFrame(
        {
            "contender": list(contenders),
            "mean_rank": friedman.mean_ranks,
            "functions": len(complete),
            "failures": _failures(rows, list(contenders)),
        }
    )
    return table.sort_values("mean_rank", kind="stable", ignore_index=True), friedman


def _tests(rows: pd.DataFrame, method: ComparisonMethod) -> pd.DataFrame:
    contenders = rows.groupby(PROBLEM, observed=True)[CONTENDER].nunique()
    count = int((contenders - 1 if method.baseline else contenders * (contenders - 1) // 2).sum())
    if count > _MAX_TESTS:
        raise NothingToCompareError(
            f"that is {count:,} tests, and the limit is {_MAX_TESTS:,}. "
            f"{'Narrow' if method.baseline else 'Name a --baseline, narrow'} the trials with "
            "--where, or ask for the ranks alone: --table ranks (in Python, tests=False)"
        )
    if method.test == "wilcoxon" and (imported := is_imported(rows)).any():
        raise InputError(
            f"Wilcoxon's test pairs trials, and the runs of {rows[CONTENDER][imported].iloc[0]} "
            "were imported, so they have no partners. Use --test mann-whitney"
        )
    samples = _samples(rows)
    tests = pd.DataFrame(
        {"function": problem, "a": a, "b": b, **_test(there[a], there[b], method.test)}
        for problem, there in samples.items()
        for a, b in _pairs(list(there), method.baseline)
    )
    if tests.empty:
        edits = edits_as_cause(rows)
        raise NothingToCompareError(f"no two of these contenders ran on the same function{edits}")
    if tests["p"].isna().all():
        kind = "shared instances" if method.test == "wilcoxon" else "trials of each contender"
        raise NothingToCompareError(
            f"a significance test needs at least two {kind}, and no pair here has more than a "
            "single trial to test. Run more trials first"
        )
    negated = tests["function"].isin(rows[PROBLEM][rows[SIGN] < 0].unique().tolist())
    tests.loc[negated, ["median_a", "median_b"]] *= -1
    adjusted = tests["p"]
    if method.correction != "none":
        families = tests["function"] if method.correction != "holm" else np.zeros(len(tests))
        adjusted = adjusted.groupby(families).transform(significance.holm)
    tests.insert(4, "p_adjusted", adjusted)
    verdicts = [
        UNTESTED if np.isnan(p) else significance.verdict(p, effect, method.alpha)
        for p, effect in zip(adjusted, tests["effect"], strict=True)
    ]
    tests.insert(3, "verdict", verdicts)
    return tests


def _samples(rows: pd.DataFrame) -> dict[str, dict[str, _Sample]]:
    """By problem and contender."""
    instance = ["seed", "trial", *({"instance"} & set(rows.columns))]
    # A setting has run an instance twice if it was launched again with an optimum.
    repeat = rows.groupby([PROBLEM, CONTENDER, *instance], observed=True, dropna=False).cumcount()
    keys = [*(rows[name] for name in instance), repeat]
    paired = rows[[PROBLEM, CONTENDER, VALUE, VIOLATION, ROUNDED]]
    paired = paired.set_index(rows.groupby(keys, dropna=False).ngroup())
    samples: dict[str, dict[str, _Sample]] = {}
    for (problem, contender), sample in paired.groupby([PROBLEM, CONTENDER], observed=True):
        samples.setdefault(str(problem), {})[str(contender)] = _Sample.of(sample)
    return samples


def tests_across_problems(
    rows: pd.DataFrame, baseline: str
) -> dict[str, significance.TwoSampleResult]:
    """One test of each contender against the baseline, of their paired trials on all problems."""
    differences: dict[str, list[pd.Series]] = {}
    for there in _samples(rows).values():
        for name, _ in _pairs(list(there), baseline):
            found = significance.paired_differences(*there[name].paired_with(there[baseline]))
            differences.setdefault(name, []).append(pd.Series(found))
    return {
        name: significance.compare_differences(pd.DataFrame(each).fillna(0).to_numpy())
        for name, each in differences.items()
        if any(map(len, each))
    }


def _pairs(contenders: list[str], baseline: str | None) -> Iterator[tuple[str, str]]:
    if baseline is None:
        yield from itertools.combinations(contenders, 2)
    elif baseline in contenders:
        yield from ((other, baseline) for other in contenders if other != baseline)


def _test(a: _Sample, b: _Sample, test: TestName) -> dict[str, float]:
    paired = test == "wilcoxon"
    first, second = a.paired_with(b) if paired else (a.scores, b.scores)
    outcome = significance.TwoSampleResult(np.nan, np.nan, np.nan)
    if min(len(first.value), len(second.value)) > 1:
        rounds = a.is_rounded or b.is_rounded
        one, other = (s._replace(value=rounded(s.value)) if rounds else s for s in (first, second))
        outcome = significance.compare_trials(one, other, paired)
    finished_a, finished_b = (pd.Series(each.value).dropna() for each in (first, second))
    return {
        "p": outcome.p,
        "effect": outcome.effect,
        "statistic": outcome.statistic,
        "median_a": finished_a.median(),
        "median_b": finished_b.median(),
        "count_a": len(finished_a),
        "count_b": len(finished_b),
        "failures_a": a.failures,
        "failures_b": b.failures,
    }


def count_wins(
    tests: pd.DataFrame, rows: pd.DataFrame, contenders: list[str], baseline: str | None
) -> pd.DataFrame:
    """Wins, ties and losses in these tests, the most successful contender first."""
    sides = tests[["a", "verdict"]]
    if baseline is None:
        mirrored = tests["verdict"].replace(OPPOSITE_VERDICT)
        sides = pd.concat([sides, pd.DataFrame({"a": tests["b"], "verdict": mirrored})])
    names = [name for name in contenders if name != baseline]
    counts = sides.value_counts().unstack(fill_value=0)
    table = counts.reindex(index=names, columns=["win", "tie", "loss"], fill_value=0)
    table.columns = pd.Index(["wins", "ties", "losses"])
    table["failures"] = _failures(rows, names)
    order = np.argsort((table["losses"] - table["wins"]).to_numpy(), kind="stable")
    return table.iloc[order].rename_axis("contender").reset_index()


def _failures(rows: pd.DataFrame, contenders: list[str]) -> list[int]:
    return rows.groupby(CONTENDER, observed=True)[FAILED].sum().loc[contenders].tolist()


def underpowered(tests: pd.DataFrame) -> int:
    """How many pairs tie although one side is always the better."""
    return int(((tests["verdict"] == "tie") & tests["effect"].isin([0, 1])).sum())


def _test_warnings(
    tests: pd.DataFrame, selection: Selection, method: ComparisonMethod
) -> Iterator[str]:
    if untested := int((tests["verdict"] == UNTESTED).sum()):
        yield f"Pairs not tested, for want of more than a single trial: {untested:,}."
    if count := underpowered(tests):
        fewer = (
            ["--baseline"] if not method.baseline and tests["function"].duplicated().any() else []
        )
        if method.correction == "holm" and tests["function"].nunique() > 1:
            fewer.append("--correction holm-per-function")
        remedy = f", or correct for fewer with {' or '.join(fewer)}"
        yield (
            f"Ties in which one side was always the better: {count:,}. The trials are too few for "
            f"these tests: run more{remedy if fewer and method.correction != 'none' else ''}."
        )
    if count := int(negligible(tests, selection).sum()):
        yield (
            f"Significant differences between medians that are both below {TARGET:g}: {count:,}. "
            f"Use --tolerance {TARGET:g} to count such errors as ties."
        )


def _rank_coverage_warning(selection: Selection, ranks: pd.DataFrame) -> str | None:
    problems = len(selection.study.problems)
    if (ranked := 0 if ranks.empty else ranks["functions"].iloc[0]) == problems:
        return None
    return (
        f"Ranks cover {ranked} of {plural(problems, 'function')}: those that every contender ran."
    )


def negligible(tests: pd.DataFrame, selection: Selection) -> pd.Series:
    """Marks the wins and losses in which both median errors are below the success target."""
    study = selection.study
    # Where such errors are 0 already, a median below the target lies between 0 and a larger one.
    untied = study.rows["optimum"].notna() & ~(study.rows[TIED_ERROR] >= TARGET)
    problems = study.rows[PROBLEM][untied].unique().tolist()
    medians = tests[["median_a", "median_b"]].abs().max(axis=1)
    return (
        tests["verdict"].isin(["win", "loss"])
        & tests["function"].isin(problems if study.metric in (None, "error") else [])
        & medians.between(0, TARGET, inclusive="neither")
    )
