"""The one check of whether a comparison is fair. Each warning names its remedy.

It takes the rows of the trials that are compared, with the columns of `columns`.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sweep.judge.columns import (
    ALLOWED,
    CANDIDATES,
    CONTENDER,
    FAILED,
    LEAVES_BOUNDS,
    ON_BOUND,
    PROBLEM,
    STOP_ERROR,
)
from sweep.judge.order import ACCIDENTAL_FAILURES, counted
from sweep.judge.trials import scores_of, standings_of

SAME_BUDGET = 1.01
"""Budgets within this ratio are equal, since whole iterations rarely end on the same count."""
_SAME_SAMPLE = 0.9
_ENOUGH_POSITIONS = 3
_KEYS = [PROBLEM, CONTENDER]


def fairness_warnings(
    rows: pd.DataFrame, raced: bool = False, holdout: bool = False
) -> dict[str, str]:
    """Every reason to doubt a comparison of these contenders, by its kind.

    Args:
        raced: Whether `raced_samples` has already explained why the samples are unequal.
        holdout: Whether the settings were chosen on other trials than these.
    """
    found = {
        "budgets": unequal_budgets(rows),
        "stop errors": _unequal_stop_errors(rows),
        "instances": _unshared_instances(rows),
        "samples": None if raced else _unequal_samples(rows),
        "selection": None if holdout else selection_bias(rows),
        "failures": _frequent_failures(rows),
        "leaving the bounds": _unequal_bounds(rows),
        "stuck on a bound": _stuck_on_bounds(rows),
    }
    return {kind: warning for kind, warning in found.items() if warning}


def unequal_budgets(rows: pd.DataFrame) -> str | None:
    """A warning if the contenders on some problem were allowed different numbers of evaluations.

    Where early stops hide a contender's budget, it was at least what its longest trial spent.
    """
    budgets = _by_contender(rows, allowed=(ALLOWED, "mean"), spent=("evaluations", "max"))
    budgets = budgets.astype(float)
    at_least = budgets["allowed"].fillna(budgets["spent"])
    ratios = _by_problem(at_least).max() / _by_problem(budgets["allowed"]).min()
    if (unequal := ratios[ratios > SAME_BUDGET]).empty:
        return None
    problem = unequal.idxmax()
    most, least = at_least.xs(problem), budgets["allowed"].xs(problem)
    hidden = "at least " * bool(np.isnan(least.iloc[most.argmax()]))
    return (
        f"Unequal evaluation budgets: on {_where(problem, unequal)}, {most.idxmax()} was allowed "
        f"{hidden}{most.max():,.0f} evaluations and {least.idxmin()} {least.min():,.0f}. Give "
        "all the same max_evaluations, or analyse these trials at one cost with --budget equal."
    )


def selection_bias(rows: pd.DataFrame) -> str | None:
    """A warning if each contender's setting was chosen from several, on these same trials."""
    if CANDIDATES not in rows or (most := int(rows[CANDIDATES].max())) == 1:
        return None
    return (
        f"Each result is the best of up to {most:,} settings, chosen on these same trials, "
        "which flatters it. Use --holdout to choose on half of the trials and test on the rest."
    )


def _unequal_stop_errors(rows: pd.DataFrame) -> str | None:
    if rows[STOP_ERROR].isna().all():
        return None
    stops = _by_contender(rows, stop=(STOP_ERROR, "max"))["stop"].fillna(-np.inf)
    for problem, there, problems in _differing(stops):
        return (
            f"On {_where(problem, problems)}, {there.idxmax()} stops at an error of "
            f"{there.max():g} and {there.idxmin()} goes on, so smaller errors count as ties. "
            "Give all contenders the same stop_error."
        )
    return None


def _unshared_instances(rows: pd.DataFrame) -> str | None:
    if "instance" not in rows:
        return None
    ran = rows[[*_KEYS, "instance"]].dropna().drop_duplicates()
    sets = ran.groupby(_KEYS, observed=True)["instance"].apply(lambda each: frozenset(each))
    for problem, there, problems in _differing(sets):
        shared = sorted(frozenset.intersection(*there))
        first = there.index[0]
        other = next(name for name, instances in there.items() if instances != there[first])
        remedy = f", or use --where instance={','.join(map(str, shared))}" * (0 < len(shared) < 30)
        return (
            f"On {_where(problem, problems)}, {first} and {other} ran different instances, which "
            f"can differ in difficulty. Launch all contenders on the same instances{remedy}."
        )
    return None


def raced_samples(rows: pd.DataFrame, raced: Sequence[str]) -> str | None:
    """A warning if `sweep tune` filled these directories. It takes all rows, before selection."""
    if not raced or (counts := rows["config_id"].value_counts()).min() == counts.max():
        return None
    return (
        f"The samples are unequal, from {counts.min():,} to {counts.max():,} trials a "
        f"configuration: `sweep tune` raced {', '.join(raced)}, and gave more trials to the "
        "settings that looked good. That favours them, and a setting with few trials may "
        "lead by luck. Quote the race's own test, or `sweep launch` the settings to compare."
    )


def _unequal_samples(rows: pd.DataFrame) -> str | None:
    """A running sweep's samples differ by a trial or so, which is no reason to warn."""
    sizes = rows.groupby(_KEYS, observed=True).size()
    ratios = (_by_problem(sizes).min() + 1) / _by_problem(sizes).max()
    if (unequal := ratios[ratios < _SAME_SAMPLE]).empty:
        return None
    there = sizes.xs(problem := unequal.idxmin())
    return (
        f"The samples are unequal: on {_where(problem, unequal)}, {there.idxmax()} has "
        f"{there.max():,} trials and {there.idxmin()} has {there.min():,}. The smaller sample's "
        "mean and rank owe more to luck. Launch all contenders with the same `trials`."
    )


def _frequent_failures(rows: pd.DataFrame) -> str | None:
    if not rows[FAILED].any():
        return None
    grouped = rows.groupby(_KEYS, observed=True)
    held_against = rows[rows[FAILED] & counted(scores_of(rows), grouped.ngroup())]
    if held_against.empty:
        return None
    failures = held_against.groupby(_KEYS, observed=True).size()
    problem, contender = worst = next(iter(failures.nlargest(1).index))
    return (
        f"On {_where(problem, _by_problem(failures).size())}, {failures[worst]:,} of the "
        f"{grouped.size()[worst]:,} trials of {contender} failed. Where more than "
        f"{ACCIDENTAL_FAILURES:.0%} fail, ranks and tests count the failures as the worst results. "
        "`sweep status` shows the causes, and the next launch tries those trials again."
    )


def _unequal_bounds(rows: pd.DataFrame) -> str | None:
    leaves = _by_contender(rows, leaves=(LEAVES_BOUNDS, "any"))["leaves"]
    for problem, there, problems in _differing(leaves):
        return (
            f"On {_where(problem, problems)}, {there.idxmax()} may leave the bounds and "
            f"{there.idxmin()} may not, so they search different spaces. Give all contenders a "
            'bound_handling that stays inside, such as "reflect".'
        )
    return None


def _stuck_on_bounds(rows: pd.DataFrame) -> str | None:
    """A contender that mostly ends on a bound, while a better one does not, is likely stuck."""
    if ON_BOUND not in rows or not (rows[ON_BOUND] == 1).any():
        return None
    grouped = rows.groupby(_KEYS, observed=True)[ON_BOUND]
    fraction = grouped.mean().where(grouped.count() >= _ENOUGH_POSITIONS)
    order = pd.Series(standings_of(rows, grouped.ngroup(), "median").order, fraction.index)
    best_inside = _by_problem(order.where(fraction <= 0.5)).transform("min")
    if (stuck := fraction[(fraction > 0.5) & (order > best_inside)]).empty:
        return None
    problem, contender = next(iter(stuck.nlargest(1).index))
    better = order.where(fraction <= 0.5).xs(problem).idxmin()
    return (
        f"On {_where(problem, _by_problem(stuck).size())}, {stuck.max():.0%} of the trials of "
        f"{contender} end on a bound, while those of {better}, which is better, mostly do not. It "
        'may be stuck there, and weaker than it should be. Give it bound_handling = "reflect".'
    )


def _by_contender(rows: pd.DataFrame, **columns: tuple[str, str]) -> pd.DataFrame:
    return rows.groupby(_KEYS, observed=True).agg(**columns)


def _by_problem(values: pd.Series) -> "pd.api.typing.SeriesGroupBy":
    return values.groupby(level=0, observed=True)


def _differing(values: pd.Series) -> Iterator[tuple[object, pd.Series, pd.Series]]:
    """Each problem whose contenders differ in a value, with those values and all such problems."""
    kinds = _by_problem(values).nunique()
    problems = kinds[kinds > 1]
    return ((problem, values.xs(problem), problems) for problem in problems.index)


def _where(problem: object, problems: pd.Series) -> str:
    return f"{problem} (and {len(problems) - 1:,} more)" if len(problems) > 1 else str(problem)
