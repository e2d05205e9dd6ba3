"""A paper's table as words and rounded numbers, ready for any format to set."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from sweep.analysis.output.paper_table.content import SCORES, Style
from sweep.text import plural

MINUS, DAGGER = "\u2212", "\u2020"
_MARKS = {"win": "+", "tie": "=", "loss": MINUS}
_RANKS = {"mean_rank": "Mean rank", "mean_rank_with_quoted": f"Rank with {DAGGER}"}


class Cell(NamedTuple):
    centre: str = ""
    spread: tuple[str, ...] = ()
    """The deviation, or the two quartiles, if there are any."""
    best: bool = False
    mark: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Block:
    """The table of one dimension."""

    title: str
    legend: str
    heads: list[str]
    rows: list[tuple[str, list[Cell]]]
    closing: list[tuple[str, list[str]]]


def parts(cells: pd.DataFrame, totals: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """The cells and the totals of each dimension, or all of them if they are not split."""
    if totals["dimensions"].isna().all():
        yield cells, totals
    for dimensions, closing in totals.groupby("dimensions"):
        yield cells[cells["dimensions"] == dimensions], closing


def blocks(cells: pd.DataFrame, totals: pd.DataFrame, style: Style) -> Iterator[Block]:
    for part, closing in parts(cells, totals):
        columns = list(zip(closing["contender"], closing["quoted"], strict=True))
        mixed = part["dimensions"].nunique() > 1
        rows: dict[str, list[Cell]] = {}
        for each in part.to_dict("records"):
            name = each["function"] + f" (D={each['dimensions']})" * mixed
            row = rows.setdefault(name, [Cell()] * len(columns))
            row[columns.index((each["contender"], each["quoted"]))] = _cell(each, style)
        yield Block(
            title=_title(part, style),
            legend=_legend(part, closing, style),
            heads=[name + DAGGER * quoted for name, quoted in columns],
            rows=list(rows.items()),
            closing=list(_closing(closing)),
        )


def _cell(figures: dict[Any, Any], style: Style) -> Cell:
    centre, *spread = (figures[name] for name in (style.statistic, *style.spread))
    counts = {"failed": figures["failures"], "infeasible": figures.get("infeasible")}
    remarks = [f"{count:,} {word}" for word, count in counts.items() if pd.notna(count) and count]
    return Cell(
        "" if pd.isna(centre) else style.spelled(centre),
        () if any(map(pd.isna, spread)) else tuple(map(style.spelled, spread)),
        figures["best"],
        _MARKS.get(figures["verdict"], ""),
        f"({', '.join(remarks)})" if remarks else "",
    )


def _closing(totals: pd.DataFrame) -> Iterator[tuple[str, list[str]]]:
    if totals["wins"].notna().any():
        scores = totals[SCORES].to_numpy(dtype=object).tolist()
        yield f"+/=/{MINUS}", ["" if pd.isna(s[0]) else "/".join(map(str, s)) for s in scores]
    for column, title in _RANKS.items():
        if column in totals and totals[column].notna().any():
            alone = totals["mean_rank"].isna().all()
            ranks = ["" if pd.isna(rank) else f"{rank:.2f}" for rank in totals[column]]
            yield "Mean rank" if alone else title, ranks


def _title(cells: pd.DataFrame, style: Style) -> str:
    what = "Mean \u00b1 standard deviation" if style.statistic == "mean" else "Median [quartiles]"
    fewest, most = int(cells["count"].min()), int(cells["count"].max())
    trials = f"{fewest:,} to " * (fewest < most) + plural(most, "trial")
    sizes = cells["dimensions"].unique()
    size = f", in {plural(int(sizes[0]), 'dimension')}" if len(sizes) == 1 else ""
    return f"{what} of the {style.value.replace('best_value', 'best value')} over {trials}{size}."


def _legend(cells: pd.DataFrame, totals: pd.DataFrame, style: Style) -> str:
    method, sentences = style.method, []
    if totals["wins"].notna().any():
        rival = method.baseline or "each of the others"
        sentences.append(
            f"+, = and {MINUS}: significantly better than, not different from and significantly "
            f"worse than {rival} ({method.test.title()} test, two-sided, at {method.alpha:g}, "
            f"with {method.corrected})."
        )
    if method.tolerance:
        sentences.append(f"Errors below {method.tolerance:g} count as 0.")
    if (settings := int(cells["settings"].max())) > 1:
        chosen = "on other trials" if style.holdout else "on the same trials"
        sentences.append(f"Each is the best of up to {settings:,} settings, chosen {chosen}.")
    if cells["quoted"].any():
        sentences.append(f"{DAGGER} Quoted from trials run elsewhere, and not tested.")
    functions = cells["function"].nunique()
    for column in _RANKS:
        ranked = column in totals and totals[column].notna().any()
        if ranked and (covered := int(totals[f"{column}_functions"].iloc[0])) < functions:
            which = "" if column == "mean_rank" else f" with {DAGGER}"
            sentences.append(f"Ranks{which} cover {covered} of the {functions} functions.")
    return " ".join(sentences)
