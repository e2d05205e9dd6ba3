"""Tests the tuner's choice on held-out trials, and says what the race has and has not shown."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from algorithms.settings import BUDGET_KEYS
from sweep.grid.sampling.regions import ContinuousAxis, Draw
from sweep.judge import order, ranks, significance
from sweep.text import format_value, plural
from sweep.tuning.race import Race
from sweep.tuning.stages import Finalist

_NEAR_END = 0.1
"""The fraction of a continuous range that counts as its end."""
_VERBS = {"win": "beats", "tie": "cannot be told from", "loss": "loses to"}

TestRow = dict[str, Any]


def holdout_tests(
    finalists: Sequence[Finalist], names: Sequence[str], alpha: float
) -> list[TestRow]:
    """A row for each finalist, with the choice's `verdict` against it.

    `p` is of the paired test over all functions, after Holm's correction. `wins` is the fraction
    of instances that the choice won, ties halved.
    """
    values = np.array([finalist.values for finalist in finalists])
    count, functions, replicates = values.shape
    scores = order.scores(values.ravel(), failed=np.isnan(values.ravel()))
    counts = order.counted(scores, np.arange(values.size) // replicates).reshape(count, -1)
    by_instance = order.trial_order(scores).reshape(count, -1).T
    own = [order.scores(each.ravel(), failed=np.isnan(each.ravel())) for each in values]
    tests = []
    for other in range(1, count):
        differences = significance.paired_differences(own[0], own[other])
        differences[~(counts[0] & counts[other])] = 0
        tests.append(significance.compare_differences(differences.reshape(functions, -1)))
    adjusted = significance.holm([test.p for test in tests]).tolist()
    wins = (1 + np.sign(by_instance[:, 1:] - by_instance[:, :1]).mean(axis=0)) / 2
    against: list[TestRow] = [
        {"wins": float(won), "p": p, "verdict": significance.verdict(p, test.effect, alpha)}
        for won, p, test in zip(wins, adjusted, tests, strict=True)
    ]
    against.insert(0, dict.fromkeys(["wins", "p", "verdict"]))
    return [
        {
            "role": finalist.role,
            "setting": name,
            "trials": finalist.values.size,
            "failures": int(np.isnan(finalist.values).sum()),
            "mean_rank": float(mean_rank),
            **test,
        }
        for finalist, name, mean_rank, test in zip(
            finalists, names, ranks.mean_ranks(by_instance), against, strict=True
        )
    ]


def recommended(finalists: Sequence[Finalist], rows: Sequence[TestRow]) -> Draw:
    """The race's choice, unless the defaults beat it on the held-out trials."""
    for finalist, row in zip(finalists, rows, strict=True):
        if (row["role"], row["verdict"]) == ("defaults", "loss"):
            return finalist.draw
    return finalists[0].draw


def verdict(race: Race, finalists: Sequence[Finalist], rows: Sequence[TestRow]) -> str:
    opening = f"Each finalist ran {plural(rows[0]['trials'], 'fresh trial')}."
    raced = [candidate.values for candidate in race.candidates.values()]
    values = np.hstack(raced + [finalist.values for finalist in finalists])
    if not (values < np.inf).any():
        return (
            f"{opening} Nothing could be told apart: every result was NaN or infinite, or failed. "
            "The choice is arbitrary. Check the objective."
        )
    if (values == values[:, :1]).all():
        return (
            f"{opening} Nothing could be told apart: all settings gave the same results, so the "
            "choice cannot be told from the defaults. Use harder functions, or a stop_error to "
            "compare their cost."
        )
    return " ".join([opening, *_findings(finalists, rows)])


def _findings(finalists: Sequence[Finalist], rows: Sequence[TestRow]) -> Iterator[str]:
    if finalists[0].is_default:
        yield "The defaults did best in the race, and are the choice."
    for row in rows:
        if row["role"] == "defaults":
            details = f"it won {row['wins']:.0%} of them"
            if row["verdict"] != "tie" and (row["wins"] > 0.5) != (row["verdict"] == "win"):
                details += f", but its {'wins' if row['verdict'] == 'win' else 'losses'} are larger"
            verb = _VERBS[row["verdict"]]
            yield f"The choice {verb} the defaults: {details}, p = {row['p']:.2g}."
    if recommended(finalists, rows) is not finalists[0].draw:
        yield "The defaults are best: keep them. The block gives their values."
        return
    others = {row["verdict"] for row in rows if row["role"] == "runner-up"}
    if "loss" in others:
        yield "A runner-up did better than the choice: raise the budget."
    elif len(others) == 1:
        yield f"It {_VERBS[others.pop()]} the runners-up."
    elif others:
        yield "It beats one runner-up, and cannot be told from the other."
    if {row["verdict"] for row in rows[1:]} == {"tie"}:
        yield "Nothing could be told apart in this test, so it does not show that tuning helped."
    if any(row["verdict"] == "tie" and row["wins"] in (0, 1) for row in rows):
        yield "The test is too small to show even a win on every trial: raise the budget."
    if not finalists[0].is_default and (ends := list(_range_ends(finalists[0].draw))):
        yield f"The choice lies at the end of a range, in {' and '.join(ends)}: try a wider one."


def _range_ends(draw: Draw) -> Iterator[str]:
    """The numbers that are at an end of their range, beyond which the algorithm would take more.

    The limits that end a trial are left out: that a larger budget does better is no advice.
    """
    declared = draw.region.variant.entry.parameters
    ignored = draw.region.variant.entry.declared.inapplicable(draw.setting.parameters)
    passed_over = (*BUDGET_KEYS, "stop_error", *ignored)
    for dimension, coordinate in zip(draw.region.dimensions, draw.unit_point, strict=True):
        key = dimension.keys[0]
        if not dimension.ordered or dimension.size < 3 or key in passed_over:
            continue
        value, low, high = (dimension.at(at)[key] for at in (coordinate, 0.0, 1.0))
        margin = _NEAR_END if isinstance(dimension, ContinuousAxis) and dimension.size > 20 else -1
        at_low = (value == low or coordinate < margin) and low != declared[key].minimum
        at_high = (value == high or 1 - coordinate < margin) and high != declared[key].maximum
        if at_low or at_high:
            yield f"{key} ({format_value(low)} to {format_value(high)})"
