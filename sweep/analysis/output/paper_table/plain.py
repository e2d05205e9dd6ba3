"""A paper's table as text, Markdown and CSV."""

from typing import Any

import pandas as pd

from sweep.analysis.output import tables
from sweep.analysis.output.paper_table.content import SCORES, Style
from sweep.analysis.output.paper_table.layout import Block, Cell, parts
from sweep.analysis.reading.groups import distinct
from sweep.text import printable


def text(block: Block) -> str:
    rows = [
        (name, [_written(cell, " *"[cell.best] + "{}") for cell in row]) for name, row in block.rows
    ]
    closing = [(name, [f" {total}" for total in totals]) for name, totals in block.closing]
    lines = tables.render(_frame(block.heads, [*rows, *closing]), "text").splitlines()
    if closing:
        lines.insert(-len(closing), lines[1])
    legend = printable(f"* The best of its row. {block.legend}".strip())
    return "\n".join([printable(block.title), "", *lines, "", legend, ""])


def markdown(block: Block) -> str:
    escape = tables.markdown_text
    rows = [
        (escape(name), [_written(cell, "**{}**" if cell.best else "{}") for cell in row])
        for name, row in block.rows
    ]
    frame = _frame([escape(head) for head in block.heads], [*rows, *block.closing])
    caption = escape(f"{block.title} The best of each row is bold. {block.legend}".strip())
    return f"{caption}\n\n{tables.markdown(frame, escape=str)}"


def csv(cells: pd.DataFrame, totals: pd.DataFrame, style: Style) -> str:
    """Every digit, with a few columns for each contender. Closing rows fill the first of them."""
    columns = list(dict.fromkeys(zip(totals["contender"], totals["quoted"], strict=True)))
    heads = dict(zip(columns, distinct([n + " (quoted)" * q for n, q in columns]), strict=True))
    fields = [style.statistic, *style.spread, "verdict", "failures"]
    lines: dict[tuple[Any, str, bool], dict[str, Any]] = {}
    for part, closing in parts(cells, totals):
        for cell in part.to_dict("records"):
            head = heads[cell["contender"], cell["quoted"]]
            line = lines.setdefault((cell["dimensions"], cell["function"], False), {})
            line |= {f"{head} {field}": cell[field] for field in fields}
            if cell["best"]:
                line["best"] = f"{line['best']}; {head}" if "best" in line else head
        for total in closing.to_dict("records"):
            for name in (*SCORES, "mean_rank", "mean_rank_with_quoted"):
                if not pd.isna(total.get(name)):
                    line = lines.setdefault((total["dimensions"], name, True), {})
                    line[f"{heads[total['contender'], total['quoted']]} {fields[0]}"] = total[name]
    names = [
        "function",
        "dimensions",
        *(f"{h} {f}" for h in heads.values() for f in fields),
        "best",
    ]
    rows = [{"function": key[1], "dimensions": key[0], **line} for key, line in lines.items()]
    frame = pd.DataFrame([[row.get(n) for n in names] for row in rows], columns=names, dtype=object)
    if not cells["failures"].any():
        frame = frame.drop(columns=[f"{head} failures" for head in heads.values()])
    return tables.render(frame.dropna(axis="columns", how="all"), "csv")


def _written(cell: Cell, emphasis: str) -> str:
    spread = {0: "", 1: " \u00b1 {}", 2: " [{}, {}]"}[len(cell.spread)].format(*cell.spread)
    figures = emphasis.format(cell.centre + spread) if cell.centre else ""
    return " ".join(filter(None, [figures, cell.mark, cell.remark]))


def _frame(heads: list[str], rows: list[tuple[str, list[str]]]) -> pd.DataFrame:
    return pd.DataFrame([[name, *row] for name, row in rows], columns=["function", *heads])
