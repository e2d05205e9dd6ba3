"""What each part of a setting contributes: the tests of an ablation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from sweep.analysis.options import Statistic
from sweep.analysis.reading import grid_design
from sweep.analysis.reading.study import Study
from sweep.analysis.statistics.comparison import (
    Comparison,
    ComparisonMethod,
    NothingToCompareError,
    compare_selection,
    tests_across_problems,
)
from sweep.analysis.statistics.selection import Selection, select_best
from sweep.grid.model import AblatedPart, Ablation
from sweep.judge import significance
from sweep.judge.columns import CONTENDER, FAILED, SETTING
from sweep.text import format_value, plural

_FULL = "the whole setting"
_VERDICTS = {"loss": "helps", "tie": "no clear effect", "win": "hurts"}
"""Of a part, by the verdict on the setting that lacks it."""
_FINDINGS = {
    "helps": "these help",
    "hurts": "these hurt",
    "depends": "these help on some functions and hurt on others",
    "no clear effect": "these have no clear effect",
}


class PartEffects(NamedTuple):
    """The ablation of one setting."""

    setting: str
    table: pd.DataFrame
    """A row for each part, the most helpful first."""
    caption: str

    @property
    def finding(self) -> str:
        """The verdicts in a sentence."""
        parts = self.table.groupby("verdict")["parameter"].agg(", ".join)
        said = (
            f"{_FINDINGS[verdict]}: {parts[verdict]}" for verdict in _FINDINGS if verdict in parts
        )
        return f"Of the parts of {self.setting}, {'; '.join(said)}."


def part_effects(
    study: Study, method: ComparisonMethod, statistic: Statistic
) -> tuple[list[PartEffects], list[str]]:
    """Each recorded ablation whose trials the study holds, and the warnings about them."""
    found, warnings = [], []
    for ablation, rows in _trials(study):
        full = rows[rows[CONTENDER] == _FULL]
        if full.empty or len(full) == len(rows) or rows[FAILED].all():
            continue
        selection, setting = select_best(study.with_rows(rows), statistic), full[SETTING].iloc[0]
        try:
            comparison = compare_selection(selection, replace(method, baseline=_FULL))
        except NothingToCompareError as reason:
            warnings.append(f"The ablation of {setting} is not tested: {reason}.")
            continue
        table = _table(ablation, selection, comparison, method.alpha)
        found.append(PartEffects(setting, table, _caption(setting, comparison, method)))
        own = (text for text in comparison.warnings if text not in study.notes)
        warnings += [f"In the ablation of {setting}: {text}" for text in own]
    return found, warnings


def _trials(study: Study) -> Iterator[tuple[Ablation, pd.DataFrame]]:
    """Each ablation's trials, whose contenders are named for the part that they lack.

    Directories that are kept apart, since their code differs, have an ablation each.
    """
    for ablation in grid_design.ablations(study.stores):
        parts = {config: _lacking(part) for part in ablation.parts for config in part.config_ids}
        parts |= dict.fromkeys(ablation.config_ids, _FULL)
        rows = study.rows[study.rows["config_id"].isin(parts)]
        rows = rows.assign(**{CONTENDER: pd.Categorical(rows["config_id"].astype(str).map(parts))})
        if "directory" in study.algorithm_columns:
            yield from ((ablation, each) for _, each in rows.groupby("directory", observed=True))
        else:
            yield ablation, rows


def _lacking(part: AblatedPart) -> str:
    return f"the setting with {part.parameter}={_shown(part.default)}"


def _table(
    ablation: Ablation, selection: Selection, comparison: Comparison, alpha: float
) -> pd.DataFrame:
    overall = tests_across_problems(selection.study.rows, _FULL)
    parts = [part for part in ablation.parts if _lacking(part) in overall]
    names = [_lacking(part) for part in parts]
    adjusted = significance.holm([overall[name].p for name in names])
    scores = comparison.scores.set_index("contender").reindex(names)
    table = pd.DataFrame(
        {
            "parameter": [part.parameter for part in parts],
            "value": [_shown(part.value) for part in parts],
            "default": [_shown(part.default) for part in parts],
            "helps": scores["losses"],
            "ties": scores["ties"],
            "hurts": scores["wins"],
            "effect": 1 - comparison.tests.groupby("a")["effect"].mean(),
            "mean_rank": comparison.ranks.set_index("contender")["mean_rank"].astype(float),
            "p_adjusted": adjusted,
            "verdict": [
                _VERDICTS[significance.verdict(p, overall[name].effect, alpha)]
                for name, p in zip(names, adjusted, strict=True)
            ],
        },
        index=names,
    )
    both_ways = (table["verdict"] == _VERDICTS["tie"]) & (table["helps"] * table["hurts"] > 0)
    table["verdict"] = table["verdict"].mask(both_ways, "depends")
    return table.sort_values("effect", ascending=False, kind="stable", ignore_index=True)


def _caption(setting: str, comparison: Comparison, method: ComparisonMethod) -> str:
    functions = plural(comparison.tests["function"].nunique(), "function")
    ranks = comparison.ranks.set_index("contender")["mean_rank"]
    with_all = f"; with all parts it is {ranks[_FULL]:.2f}" if _FULL in ranks else ""
    return (
        f"What each part of {setting} contributes, on {functions}. Each row puts one parameter "
        "back to its default. The counts are of functions on which the part helps significantly, "
        f"ties and hurts ({method.test.title()} test, two-sided, at {method.alpha:g}, with "
        f"{method.correction_name}). The effect is above 0.5 if the part helps. The mean rank is "
        f"that of the setting without the part{with_all}. The p-value and the verdict are of "
        "Wilcoxon's test of the paired trials on all these functions, with Holm's correction."
    )


def _shown(value: object) -> str:
    return format_value("none" if value is None else value)
