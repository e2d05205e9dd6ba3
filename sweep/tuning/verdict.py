"""Tests the tuner's chosen setting against the runners-up and the defaults on held-out trials."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sweep.judge.significance import holm, wilcoxon
from sweep.text import plural
from sweep.tuning.race import Values
from sweep.tuning.stages import Finalist

ALPHA = 0.05


def holdout_tests(finalists: Sequence[Finalist], names: Sequence[str]) -> list[dict[str, Any]]:
    """A row for each finalist. `wins` is the fraction of instances on which the choice beat it.

    Ties count half. `p` is of Wilcoxon's test on ranks within each function, which puts all
    functions on one scale, after Holm's correction.
    """
    values = np.array([finalist.values for finalist in finalists])
    by_instance = np.apply_along_axis(_ranks, 0, values)
    by_function = np.array([_ranks(each) for each in values.transpose(1, 0, 2)]).transpose(1, 0, 2)
    raw = [wilcoxon(by_function[0].ravel(), other.ravel()).p for other in by_function[1:]]
    wins = (1 + np.sign(by_instance[1:] - by_instance[0]).mean(axis=(1, 2))) / 2
    return [
        {
            "role": finalist.role,
            "setting": name,
            "trials": finalist.values.size,
            "failures": int(np.isnan(finalist.values).sum()),
            "mean_rank": float(ranks.mean()),
            "wins": fraction,
            "p": p,
        }
        for finalist, name, ranks, fraction, p in zip(
            finalists,
            names,
            by_instance,
            [None, *wins.tolist()],
            [None, *holm(raw).tolist()],
            strict=True,
        )
    ]


def verdict(rows: Sequence[dict[str, Any]]) -> str:
    sentences = [f"Each finalist ran {plural(rows[0]['trials'], 'fresh trial')}."]
    for row in rows:
        if row["role"] == "defaults":
            details = f"it won {row['wins']:.0%} of them, p = {row['p']:.2g}"
            sentences.append(f"The choice {_comparison_verb(row)} the defaults: {details}.")
    others = {_comparison_verb(row) for row in rows if row["role"] == "runner-up"}
    if "loses to" in others:
        sentences.append("A runner-up did better than the choice: raise the budget.")
    elif len(others) == 1:
        sentences.append(f"It {others.pop()} the runners-up.")
    elif others:
        sentences.append("It beats one runner-up, and cannot be told from the other.")
    return " ".join(sentences)


def _comparison_verb(row: dict[str, Any]) -> str:
    if row["p"] >= ALPHA:
        return "cannot be told from"
    return "beats" if row["wins"] > 0.5 else "loses to"


def _ranks(values: Values) -> Values:
    """From 1, over the whole array. Ties share their rank, and failures come last."""
    _, tie, counts = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    return (counts.cumsum() - (counts - 1) / 2)[tie].reshape(values.shape)
