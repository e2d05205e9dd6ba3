"""`sweep.importance`: the fraction of the variance that each parameter, and each pair, explains."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis.options import ImportanceOptions, ImportanceScale
from sweep.analysis.reading import filters, groups
from sweep.analysis.reading.budgets import at_budget as at_budget
from sweep.analysis.reading.budgets import read_study
from sweep.analysis.reading.races import races
from sweep.analysis.reading.study import Source, Study, warn
from sweep.analysis.reading.study import open_study as open_study
from sweep.analysis.statistics.importance.factorial import factorial_anova, is_full
from sweep.analysis.statistics.importance.factors import MIN_SETTINGS_TO_MODEL, Factor, factors
from sweep.analysis.statistics.importance.gaussian_process import gaussian_process_anova
from sweep.analysis.statistics.importance.variance_fractions import (
    Array,
    VarianceFractions,
    effects,
)
from sweep.errors import InputError
from sweep.judge.columns import CONTENDER as CONTENDER
from sweep.judge.columns import FAILED, PROBLEM, SETTING, VALUE
from sweep.judge.fairness import unequal_budgets as unequal_budgets
from sweep.options import takes_options

_MAX_MAGNITUDE = 1e150
"""Larger values overflow when squared. Infeasible results are encoded as larger values."""


class NothingVariesError(InputError):
    """No algorithm has settings enough to tell what its parameters do."""


class TooManyModelsError(InputError):
    """More Gaussian processes would have to be fitted than the caller allows."""


@takes_options
def importance(source: Source, **options: Unpack[ImportanceOptions]) -> pd.DataFrame:
    """The fraction of the variance in results that each parameter and each pair explains.

    For each algorithm there are rows for each function and, with a null `function`, for their
    mean. `kind` is parameter, pair, rest or noise; `low` and `high` bound a 95% interval.

    Args:
        source: A results directory, several, or a frame from `sweep.load`.
    """
    study = read_study(source, options)
    table, notes = importance_table(study, options["scale"])
    warn([*study.warnings(study.rows[SETTING]), *notes])
    return table


class _TrialGroup(NamedTuple):
    """The trials of one algorithm on one function."""

    rows: pd.DataFrame
    setting: NDArray[np.intp]
    factors: list[Factor]
    unbiased: NDArray[np.bool_]
    exact: bool


def importance_table(
    study: Study, scale: ImportanceScale = "auto", max_models: float = np.inf
) -> tuple[pd.DataFrame, list[str]]:
    filters.require([scale], ["auto", "linear", "log", "rank"], "scale")
    designs = list(_designs(study))
    usable = [d for d in designs if d.exact or len(d.unbiased) >= MIN_SETTINGS_TO_MODEL]
    if not usable:
        raise NothingVariesError(
            f"importance needs a full grid of an algorithm's parameters, "
            f"or at least {MIN_SETTINGS_TO_MODEL} of its settings"
        )
    if (count := sum(not design.exact for design in usable)) > max_models:
        raise TooManyModelsError(f"Importance needs {count} models: `sweep importance` fits them.")
    table = pd.concat([_rows(design, scale) for design in usable], ignore_index=True)
    notes = []
    if few := {
        str(d.rows["algorithm"].iloc[0]) for d in designs if not any(d is u for u in usable)
    }:
        notes.append(f"Too few settings, on some functions at least: {', '.join(sorted(few))}.")
    if (table["share"].isna() & (table["kind"] == "parameter")).any():
        notes.append("Where all results are equal there is no variation, and so no share.")
    if any(np.median(np.bincount(d.setting)[d.unbiased]) < 2 for d in usable):
        notes.append("With one trial a setting, noise cannot be told from what else is left over.")
    return _ordered(pd.concat([_overall(table), table], ignore_index=True)), notes


def _designs(study: Study) -> Iterator[_TrialGroup]:
    logs = races(study.stores)
    opening = {config for race in logs for config in race.opening}
    defaults = {config for race in logs for config in race.defaults}
    parameters = study.parameters

    def design(rows: pd.DataFrame) -> _TrialGroup:
        setting, settings = groups.group(rows[parameters], parameters)
        found, counts = factors(settings, parameters), np.bincount(setting)
        unbiased = np.bincount(setting, rows["config_id"].isin(opening)) > 0
        raced = bool(unbiased.sum() > 1 and counts.min() < counts.max())
        full = (
            bool(found) and is_full(found) and not (raced and len(counts) >= MIN_SETTINGS_TO_MODEL)
        )
        return _TrialGroup(rows, setting, found, unbiased if raced else counts > 0, full)

    finished = study.rows[~study.rows[FAILED]]
    for _, rows in finished.groupby(["algorithm", PROBLEM], observed=True):
        each = design(rows)
        tested = rows["config_id"].isin(defaults)  # They may lie outside the grid.
        if not each.exact and 0 < tested.sum() < len(rows):
            each = design(rows[~tested])
        if each.factors:
            yield each


def _rows(design: _TrialGroup, scale: ImportanceScale) -> pd.DataFrame:
    rows, names = design.rows, [factor.name for factor in design.factors]
    weights = (design.unbiased / np.bincount(design.setting))[design.setting]
    values, scale = _scaled(rows[VALUE].to_numpy(float), weights, scale, rows[PROBLEM].iloc[0])
    found: VarianceFractions
    if design.exact:
        met = rows[rows.columns.intersection(["seed", "trial", "instance"])]
        instance = groups.group(met, list(met.columns))
        found = factorial_anova(design.factors, design.setting, instance[0], values)
    else:
        found = gaussian_process_anova(design.factors, design.setting, values, design.unbiased)
    each = effects(len(names))
    table = pd.DataFrame(
        {
            "algorithm": rows["algorithm"].iloc[0],
            "function": rows[PROBLEM].iloc[0],
            "parameter": [*(":".join(names[i] for i in group) for group in each), "rest", "noise"],
            "kind": [*("pair" if group[1:] else "parameter" for group in each), "rest", "noise"],
            "share": found.fraction,
            "margin": found.margin,
            "scale": scale,
            "method": "exact" if design.exact else "model",
        }
    )
    return table[table["kind"] != "rest"] if design.exact and len(names) < 3 else table


def _scaled(
    values: Array, weights: Array, scale: ImportanceScale, function: str
) -> tuple[Array, ImportanceScale]:
    """Transform the values. Ranks are weighted, so a race's later, better trials do not count."""
    finite = bool((np.abs(values) < _MAX_MAGNITUDE).all())
    if scale == "auto":
        scale = "linear" if finite and not _is_heavy_tailed(values[weights > 0]) else "rank"
    if scale == "rank":
        tie = np.unique(values, return_inverse=True)[1]
        mass = np.bincount(tie, weights)
        return (mass.cumsum() - mass / 2)[tie] / mass.sum(), scale
    if not finite or (scale == "log" and values.min() < 0):
        what = "negative" if finite else "infeasible, infinite or huge"
        raise InputError(f"some results on {function} are {what}: use --scale rank")
    if scale == "log":
        return np.log(np.maximum(values, values[values > 0].min(initial=_MAX_MAGNITUDE))), scale
    return (values - values.min()) / (np.ptp(values) or 1), scale


def _is_heavy_tailed(values: Array) -> bool:
    """Whether a few results would dominate the variance, as when errors span many decades."""
    squares = np.sort(((values - np.median(values)) / (np.ptp(values) or 1)) ** 2)
    few = any(
        len(values) >= part and squares[-(len(values) // part) :].sum() > most * squares.sum()
        for part, most in ((50, 0.5), (20, 0.8))
    )
    sizes = np.abs(values[values != 0])
    low, high = np.quantile(sizes, [0.25, 0.9]) if sizes.size else (1, 1)
    return bool(few or (values.min() >= 0 and high > 1000 * low))


def _overall(table: pd.DataFrame) -> pd.DataFrame:
    """The mean over functions. A parameter that is fixed on one explains none of it."""

    def summed(column: pd.Series) -> pd.Series:
        return column.groupby(keys, sort=False).sum(min_count=1)

    keys = [table[name] for name in ("algorithm", "parameter", "kind")]
    functions = table.dropna(subset="share").groupby("algorithm")["function"].nunique()
    words = table[["scale", "method"]].groupby(keys, sort=False)
    overall = words.first().mask(words.nunique() > 1, "mixed")
    count = overall.index.get_level_values("algorithm").map(functions.to_dict()).to_numpy(float)
    overall["share"] = summed(table["share"]) / count
    overall["margin"] = summed(table["margin"] ** 2) ** 0.5 / count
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
    table = table.iloc[np.lexsort(order)].reset_index(drop=True)
    margin = table.pop("margin")
    table.insert(5, "low", (table["share"] - margin).clip(0, 1))
    table.insert(6, "high", (table["share"] + margin).clip(0, 1))
    return table
