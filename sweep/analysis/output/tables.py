"""Write a DataFrame as text, CSV, JSON, Markdown or LaTeX. Whatever a cell holds stays text."""

import csv
import io
import json
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from sweep.analysis.output import latex
from sweep.analysis.reading.groups import is_number
from sweep.judge.naming import short_heads
from sweep.text import format_value, printable

# Measured numbers are rounded for reading. Any other number is a parameter, and is shown in full.
_MEASURED = frozenset(
    {"mean", "std", "median", "best", "worst", "median_a", "median_b", "p", "p_adjusted"}
    | {"effect", "mean_rank", "success_rate", "feasibility_rate", "ert", "paper", "ours"}
    | {"low", "high", "share", "score", "wins"}
    | {"error_score", "rank_score", "win_rate", "T0", "T1", "T2", "complexity"}
)
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$!@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)")


def render(table: pd.DataFrame, format: str, title: str | None = None) -> str:
    """The table as `text`, `csv`, `json`, `markdown` or `latex`. CSV and JSON take no title."""
    if title is None:
        return _WRITERS[format](table)
    heading = {
        "text": printable(title) + "\n\n",
        "markdown": f"**{markdown_text(title)}**\n\n",
        "latex": f"% {printable(title)}\n",
    }
    return heading[format] + _WRITERS[format](table)


def format_measurement(value: float) -> str:
    """A number to four significant digits."""
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e6 else f"{value:.4g}"


def cells(column: pd.Series) -> list[str]:
    """A column's values for people to read; a missing one is blank.

    A table may ask for more significant digits in `attrs["digits"]`.
    """
    formatter: Callable[[Any], str] = format_value
    counts_pairs = column.name == "score" and is_number(column) and (column % 0.5 == 0).all()
    if column.name in _MEASURED and is_number(column) and not counts_pairs:
        formatter = format_measurement
    if digits := column.attrs.get("digits"):
        if column.name in ("best", "mean", "worst", "optimum") and is_number(column):
            formatter = f"{{:.{digits}g}}".format
        elif column.name == "best_position":
            formatter = partial(_format_point, digits=digits)
    return ["" if value is None else formatter(value) for value in _values(column)]


def _format_point(point: Iterable[float], digits: int) -> str:
    return ", ".join(f"{x:.{digits}g}" for x in point)


def records(table: pd.DataFrame) -> list[dict[str, object]]:
    """Rows for strict JSON, which has no infinity: that becomes the string "Infinity"."""
    columns = [[_finite(value) for value in _values(column)] for _, column in table.items()]
    return [
        dict(zip(map(str, table.columns), row, strict=True)) for row in zip(*columns, strict=True)
    ]


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text))


def _values(column: pd.Series) -> list[Any]:
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return [None if missing else value for value, missing in pairs]


def _finite(value: object) -> object:
    return json.dumps(value) if isinstance(value, float) and math.isinf(value) else value


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    visible = (character for character in text if not unicodedata.combining(character))
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in visible)


def _aligned(
    table: pd.DataFrame, text: Callable[[str], str], number: Callable[[str], str] = str
) -> list[tuple[str, ...]]:
    """The header and the rows, escaped and padded: text to the left, numbers to the right."""
    columns = []
    for name, column in table.items():
        numeric = is_number(column)
        entries = [text(printable(str(name))), *map(number if numeric else text, cells(column))]
        widths = [_width(entry) for entry in entries]
        widest = max(*widths, 3)
        gaps = (" " * (widest - width) for width in widths)
        columns.append(
            [
                gap + entry if numeric else entry + gap
                for gap, entry in zip(gaps, entries, strict=True)
            ]
        )
    return list(zip(*columns, strict=True))


def _lines(lines: Iterable[str]) -> str:
    return "".join(line.rstrip() + "\n" for line in lines)


def _text(table: pd.DataFrame) -> str:
    header, *rows = _aligned(table, str)
    rule = tuple("-" * _width(title) for title in header)
    return _lines("  ".join(row) for row in [header, rule, *rows])


def markdown(table: pd.DataFrame, escape: Callable[[str], str] = markdown_text) -> str:
    header, *rows = _aligned(table, escape)
    rule = tuple(
        "-" * (_width(title) - 1) + (":" if is_number(column) else "-")
        for title, (_, column) in zip(header, table.items(), strict=True)
    )
    return _lines(f"| {' | '.join(row)} |" for row in [header, rule, *rows])


def latex_floats(table: pd.DataFrame, caption: str, label: str) -> str:
    """The table with a caption and a label, in as many floats as its rows need."""
    sides, header, rows = _latex_parts(table)
    lines, headings = [latex.FLOAT_PACKAGES], latex.float_headings(caption, label)
    for page in latex.chunks(rows, latex.FLOAT_LINES) if rows else [[]]:
        lines += latex.table_float(next(headings), sides, [header, r"\midrule", *page])
    return _lines(lines)


def with_short_names(
    table: pd.DataFrame, settings: pd.DataFrame, contenders: Sequence[str] = ()
) -> pd.DataFrame:
    """The table with algorithms named as in figures. A label stays as the user wrote it.

    Args:
        table: Its column `algorithm` is rewritten, if it has one.
        settings: The `algorithm`, and perhaps the `label`, of everything that the table shows.
        contenders: The table's columns that hold contenders, such as `s-pso (chi=0.7)`.
    """
    algorithms, labels = (
        set(filter(pd.notna, settings.get(name, ()))) for name in ("algorithm", "label")
    )
    short = short_heads(algorithms, labels)
    heads = short | {label: label for label in labels}

    def contender(name: str) -> str:
        fitting = (each for each in heads if f"{name},".startswith((f"{each},", f"{each} (")))
        head = max(fitting, key=len, default="")
        return heads.get(head, "") + name.removeprefix(head)

    renamed = {name: table[name].astype(str).map(contender) for name in contenders if name in table}
    if "algorithm" in table:
        renamed["algorithm"] = table["algorithm"].map(short)
    return table.assign(**renamed)


def _latex_parts(table: pd.DataFrame) -> tuple[str, str, list[str]]:
    """The alignment of the columns, the header and the rows."""
    aligned = _aligned(table, latex.escaped, _latex_number)
    header, *rows = (" & ".join(row) + r" \\" for row in aligned)
    return "".join("r" if is_number(column) else "l" for _, column in table.items()), header, rows


def _latex(table: pd.DataFrame) -> str:
    sides, header, rows = _latex_parts(table)
    opening = [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", header, r"\midrule"]
    return _lines([*opening, *rows, r"\bottomrule", r"\end{tabular}"])


def _latex_number(text: str) -> str:
    mantissa, _, exponent = text.replace("inf", r"\infty").partition("e")
    if exponent:
        return rf"${mantissa} \times 10^{{{int(exponent)}}}$"
    return f"${mantissa}$" if text else ""


def _csv(table: pd.DataFrame) -> str:
    columns = [
        [spreadsheet_text(v) if isinstance(v, str) else v for v in [name, *_values(column)]]
        for name, column in table.items()
    ]
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(zip(*columns, strict=True))
    return out.getvalue()


def _json(table: pd.DataFrame) -> str:
    return "[\n" + ",\n".join(json.dumps(row) for row in records(table)) + "\n]\n"


_WRITERS = {"text": _text, "csv": _csv, "json": _json, "markdown": markdown, "latex": _latex}
