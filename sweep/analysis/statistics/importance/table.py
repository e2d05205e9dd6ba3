"""The table of `sweep.importance`, and the notes on what it cannot tell."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sweep.analysis.options import ImportanceScale
from sweep.analysis.reading import filters
from sweep.analysis.reading.study import Study
from sweep.analysis.statistics.importance.designs import Experiment, experiments
from sweep.analysis.statistics.importance.factors import MIN_SETTINGS_TO_MODEL
from sweep.analysis.statistics.importance.replicates import is_repeated
from sweep.analysis.statistics.importance.scales import scaled
from sweep.analysis.statistics.importance.variance_fractions import effects, guarded
from sweep.errors import InputError
from sweep.judge.columns import PROBLEM

_BOUNDED = ["share", "low", "high"]
_MIN_DOUBTFUL_FRACTION = 0.05
_POOR_FIT = 0.2


class NothingVariesError(InputError):
    """No algorithm has settings enough to tell what its parameters do."""


class TooManyModelsError(InputError):
    """More regressions would have to be fitted than the caller allows."""


def importance_table(
    study: Study, scale: ImportanceScale = "auto", max_models: float = np.inf
) -> tuple[pd.DataFrame, list[str]]:
    filters.require([scale], ["auto", "linear", "log", "rank"], "scale")
    every = list(experiments(study))
    usable = [each for each in every if each.usable]
    if not usable:
        raise NothingVariesError(
            f"importance needs a full grid of an algorithm's parameters, "
            f"or at least {MIN_SETTINGS_TO_MODEL} of its settings"
            + ". Conditional parameters always need that many"
            * bool(study.conditions)
        )
    if (count := sum(not each.design.exact for each in usable)) > max_models:
        raise TooManyModelsError(f"Importance needs {count} models: `sweep importance` fits them.")
    table = pd.concat([_rows(each, scale) for each in usable], ignore_index=True)
    table["low"] = guarded(table["low"].to_numpy(), table.pop("p").to_numpy())
    table = _ordered(pd.concat([_overall(table), table], ignore_index=True))
    return table, list(_notes(table, every))


def may_be_noise(table: pd.DataFrame) -> pd.Series:
    """Which rows state a fraction that is worth a look, but cannot be told from 0."""
    effect = table["kind"].isin(["parameter", "pair"]) | (
        (table["kind"] == "rest") & (table["method"] == "exact")
    )
    return effect & (table["share"] >= _MIN_DOUBTFUL_FRACTION) & ~(table["low"] > 0)


def _rows(experiment: Experiment, scale: ImportanceScale) -> pd.DataFrame:
    rows, design = experiment.rows, experiment.design
    values, scale = scaled(rows, scale)
    names = [factor.name for factor in design.factors]
    each = effects(len(names))
    table = pd.DataFrame(
        {
            "algorithm": experiment.algorithm,
            "function": rows[PROBLEM].iloc[0],
            "parameter": [*(":".join(names[i] for i in group) for group in each), "rest", "noise"],
            "kind": [*("pair" if group[1:] else "parameter" for group in each), "rest", "noise"],
            **dict(zip([*_BOUNDED, "p"], design.fractions(values), strict=True)),
            "scale": scale,
            "method": "exact" if design.exact else "model",
        }
    )
    return table[table["kind"] != "rest"] if design.exact and len(names) < 3 else table


def _notes(table: pd.DataFrame, every: list[Experiment]) -> Iterator[str]:
    usable = [each for each in every if each.usable]
    if few := {each.algorithm for each in every if not each.usable}:
        yield f"Too few settings, on some functions at least: {', '.join(sorted(few))}."
    if (table["share"].isna() & (table["kind"] == "parameter")).any():
        yield "Where all results are equal there is no variation, and so no share."
    if any(each.raced for each in usable):
        yield "Only the race's first round counts, since its results chose the later trials."
    if not all(is_repeated(np.bincount(each.design.setting)) for each in usable):
        yield (
            "With one trial a setting, noise cannot be told from what else is left over. "
            "Two or more `trials` tell them apart."
        )
    missed = table[table["function"].notna() & (table["kind"] == "rest")].query("method == 'model'")
    if poor := ", ".join(missed["algorithm"][missed["share"] >= _POOR_FIT].astype(str).unique()):
        yield (
            f"The model of {poor} leaves much in `rest`, on some functions at least. That may "
            "belong to any parameter, beyond its interval. More settings would place it."
        )
    stated = table[table["function"].isna() & (table["kind"] != "noise")].dropna(subset="share")
    for algorithm, rows in stated.groupby("algorithm", sort=False):
        if not (rows["low"] > 0).any():
            yield f"No effect of {algorithm}'s parameters can be told from noise."
        elif doubtful := ", ".join(rows["parameter"][may_be_noise(rows)]):
            yield f"These fractions of {algorithm} cannot be told from noise: {doubtful}."


def _overall(table: pd.DataFrame) -> pd.DataFrame:
    """The mean over functions. A parameter that is fixed on one explains none of it.

    The bounds are means too: the functions share their settings, so their errors need not cancel.
    """
    grouped = table.groupby(["algorithm", "parameter", "kind"], sort=False)
    functions = table.dropna(subset="share").groupby("algorithm")["function"].nunique()
    words = grouped[["scale", "method"]]
    overall = words.first().mask(words.nunique() > 1, "mixed")
    count = overall.index.get_level_values("algorithm").map(functions.to_dict()).to_numpy(float)
    overall[_BOUNDED] = grouped[_BOUNDED].sum(min_count=1).div(count, axis=0)
    return overall.reset_index().reindex(columns=table.columns)


def _ordered(table: pd.DataFrame) -> pd.DataFrame:
    """By algorithm and function, the mean first; then the largest first, before what is left."""
    table["function"] = table["function"].astype("str")
    order: list[Any] = [
        -table["share"].fillna(0),
        table["kind"].map({"parameter": 0, "pair": 0, "rest": 1, "noise": 2}),
        pd.factorize(table["function"])[0],
        pd.factorize(table["algorithm"])[0],
    ]
    return table.iloc[np.lexsort(order)].reset_index(drop=True)
