"""Setting published figures beside ours: which row each belongs to, and what makes that unfair."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from sweep.analysis.options import TARGET, Statistic
from sweep.analysis.reading.budgets import SAME_BUDGET
from sweep.analysis.reading.published import Quote
from sweep.analysis.reading.study import PROBLEM
from sweep.errors import InputError
from sweep.text import fold, plural, show

_NUMBERED = re.compile(r"(?:(.*)f)?0*(\d+)")


def quoted_cells(
    quotes: Sequence[Quote], ours: pd.DataFrame, statistic: Statistic, tolerance: float
) -> tuple[pd.DataFrame, list[str | None]]:
    """A cell for each quote that is about one of our problems, and the warnings."""
    problems = ours.drop_duplicates(PROBLEM).to_dict("records")
    index: dict[str, list[dict[Any, Any]]] = {}
    for each in problems:
        for name in _names(each):
            index.setdefault(name, []).append(each)
    names: dict[str, str] = {}
    found: dict[tuple[str, str], dict[str, Any]] = {}
    for quote in quotes:
        if math.isnan(getattr(quote, statistic)) or not (problem := _match(quote, index)):
            continue
        algorithm = names.setdefault(quote.algorithm.casefold(), quote.algorithm)
        figures = {name: getattr(quote, name) for name in ("mean", "std", "median", "budget")}
        cell = figures | {name: problem[name] for name in (PROBLEM, "function", "dimensions")}
        cell |= {"contender": algorithm, "quoted": True, "place": quote.place}
        first = found.setdefault((algorithm, problem[PROBLEM]), cell)
        if any(repr(first[name]) != repr(figures[name]) for name in figures):
            raise InputError(
                f"{quote.place} gives other figures for {show(algorithm)} on "
                f"{problem[PROBLEM]} than {first['place']} does. Keep one"
            )
    if not found:
        raise InputError(_nothing_fits(quotes, problems, statistic))
    theirs = pd.DataFrame(found.values()).astype({"budget": float})
    if tolerance:  # The tolerance itself too: some papers write it in place of any smaller error.
        small = theirs[["mean", "std", "median"]] <= tolerance
        small["std"] &= small["mean"]
        theirs[small.columns] = theirs[small.columns].mask(small, 0.0)
    both = theirs.merge(ours, on=PROBLEM, suffixes=("", "_ours"))
    return theirs, [
        _missing(quotes, theirs, len(problems)),
        _other_budgets(both),
        *_other_measures(both, statistic),
    ]


def _key(name: str) -> str:
    """Without case, punctuation or leading zeros. A bare number is that of `f7`."""
    folded = fold(name)
    numbered = _NUMBERED.fullmatch(folded)
    return f"{numbered[1] or ''}f{numbered[2]}" if numbered else folded


def _names(problem: dict[Any, Any]) -> set[str]:
    names = [problem[PROBLEM], problem["function"], problem["benchmark"]]
    names += [problem["function"].partition(" (")[0], problem["benchmark"].rpartition(":")[2]]
    numbers = [number for name in names for number in re.findall(r"-(f\d+)$", name)]
    return set(map(_key, names + numbers))


def _match(quote: Quote, index: dict[str, list[dict[Any, Any]]]) -> dict[Any, Any] | None:
    named = index.get(_key(quote.function), [])
    fitting = [each for each in named if quote.dimensions in (None, each["dimensions"])]
    exact = [each for each in fitting if _key(each["function"]) == _key(quote.function)]
    fitting = exact or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{quote.place}: {show(quote.function)} could be {fitting[0][PROBLEM]} or "
            f"{fitting[1][PROBLEM]}. Give the whole name and the dimension, or narrow the trials "
            "with --where"
        )
    return fitting[0] if fitting else None


def _nothing_fits(quotes: Sequence[Quote], problems: list[dict[Any, Any]], statistic: str) -> str:
    usable = [quote for quote in quotes if not math.isnan(getattr(quote, statistic))]
    if not usable:
        return f"the published figures hold no {statistic}, which this table shows"
    quote, problem = usable[0], problems[0]
    size = f" in {quote.dimensions} dimensions" if quote.dimensions else ""
    return (
        f"none of the published figures is for a function and a dimension of these trials. "
        f"{quote.place} has {show(quote.function)}{size}, and the trials have such as "
        f"{show(problem['function'])} in {problem['dimensions']}"
    )


def _missing(quotes: Sequence[Quote], theirs: pd.DataFrame, problems: int) -> str | None:
    given = theirs["contender"].str.casefold().value_counts()
    lacking = {q.algorithm for q in quotes if given.get(q.algorithm.casefold(), 0) < problems}
    if not lacking:
        return None
    name = min(lacking)
    others = f" (and {plural(len(lacking) - 1, 'other')} lack some)" * (len(lacking) > 1)
    return (
        f"{name} has published figures for {given.get(name.casefold(), 0)} of "
        f"{plural(problems, 'function')}{others}."
    )


def _other_budgets(both: pd.DataFrame) -> str | None:
    """Trials that all reached the optimum may have stopped there, short of their budget."""
    ratio = both["evaluations"] / both["budget"]
    unequal = both[(ratio > SAME_BUDGET) | ((ratio < 1 / SAME_BUDGET) & both["unsolved"].eq(True))]
    if unequal.empty:
        return None
    first = unequal.iloc[0]
    return (
        f"The published budget is not ours on {plural(unequal[PROBLEM].nunique(), 'function')}: "
        f"on {first[PROBLEM]}, {first['contender']} had {first['budget']:,.0f} evaluations and "
        f"{first['contender_ours']} made {first['evaluations']:,.0f}."
    )


def _other_measures(both: pd.DataFrame, statistic: Statistic) -> Iterator[str]:
    ours, theirs = both[f"{statistic}_ours"], both[statistic]
    if (ours.between(0, TARGET) & theirs.between(0, TARGET) & (ours != theirs)).any():
        yield (
            f"Some figures differ from ours though neither exceeds {TARGET:g}. Competitions count "
            f"such errors as 0; --tolerance {TARGET:g} does the same."
        )
    biased = both[both["optimum"] > 0]
    for name, cells in biased.groupby("contender"):
        if cells[PROBLEM].nunique() > 2 and (cells[statistic] >= cells["optimum"]).all():
            yield f"No figure of {name} is below the optimum: are they values, and not errors?"
