"""Another paper's figures, from a CSV file with a row for each function or for each result."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from sweep.analysis.reading.spreadsheets import Numbers, Sheet, read_sheet
from sweep.errors import InputError
from sweep.text import printable

_SPELLINGS = {
    "algorithm": r"algorithms?|alg|algo|method|contender|optimi[sz]er",
    "function": r"functions?|func|fun|fn|f|problem|benchmark",
    "dimensions": r"dimensions?|dims?|d",
    "budget": r"budget|evaluations|max.?evaluations|max.?fes|fes",
    "mean": r"mean|mean.?error|average|avg|mean ?\W+ ?(?:std|sd)\)?",
    "std": r"std|sd|std.{0,2}dev\.?|standard.?deviation",
    "median": r"median",
}
_FIGURES = ("mean", "std", "median")
_PLUS_MINUS = re.compile(r"(.+?) ?(?:(?:\u00b1|\+/?-) ?(.+)|\((.+)\))")

Layout = dict[tuple[str, str], int]
"""The place of each column, by the algorithm that its title names, if any, and its role."""


class Quote(NamedTuple):
    """One algorithm's result on one function. What the file does not give is None or NaN."""

    place: str
    algorithm: str
    function: str
    dimensions: int | None
    budget: int | None
    mean: float
    std: float
    median: float


def read_published(file: str | os.PathLike[str]) -> list[Quote]:
    """Without a column of algorithms, or columns like `clpso_mean`, the file's stem is the name."""
    path = Path(file).expanduser()
    sheet = read_sheet(path, _is_header, "a column `function` and a column `mean`")
    columns = list(_columns(sheet.header))
    layout = dict(columns)
    for key, place in columns:
        if layout[key] != place:
            both = " and ".join(printable(sheet.header[p]) for p in (place, layout[key]))
            raise InputError(f"{path}: two columns, {both}, give the {key[1]}. Keep one")
    quotes = list(_quotes(path, sheet, layout))
    if not quotes:
        raise InputError(f"{path} has no figures under its header")
    return quotes


def _columns(header: list[str]) -> Iterator[tuple[tuple[str, str], int]]:
    for place, title in enumerate(header):
        if role := _role(title):
            yield ("", role), place
            continue
        for role in _FIGURES:
            if found := re.fullmatch(rf"(.+?)[ _]+(?:{_SPELLINGS[role]})", title, re.I):
                yield (found[1], role), place
                break


def _role(title: str) -> str | None:
    return next(
        (role for role, word in _SPELLINGS.items() if re.fullmatch(word, title, re.I)), None
    )


def _is_header(cells: list[str]) -> bool:
    roles = {role for (_, role), _ in _columns([cell[:200] for cell in cells])}
    return "function" in roles and bool(roles & {"mean", "median"})


def _quotes(path: Path, sheet: Sheet, layout: Layout) -> Iterator[Quote]:
    owners = list(dict.fromkeys(owner for owner, role in layout if role in ("mean", "median")))
    if "" in owners:  # Then a column such as `seconds_mean` names no algorithm.
        owners = [""]
    places = [place for (owner, role), place in layout.items() if role in _FIGURES]
    texts = (text for row in sheet.rows for place in places for text in _split(row.cells[place]))
    numbers = Numbers(path, texts, sheet.separator)
    for line, cells in sheet.rows:
        given = {key: cells[place] for key, place in layout.items()}
        for owner in owners:
            mean, beside = _split(given.get((owner, "mean"), ""))
            written = mean, given.get((owner, "std")) or beside, given.get((owner, "median"), "")
            figures = [
                numbers.real(t, line, role) for t, role in zip(written, _FIGURES, strict=True)
            ]
            if all(map(math.isnan, figures)):
                continue
            algorithm = owner or given.get(("", "algorithm"), path.stem)
            for role, name in ("algorithm", algorithm), ("function", given["", "function"]):
                if not name:
                    raise InputError(f"{path}: line {line} has figures, but names no {role}")
            dimensions = re.sub(r"^d ?=? ?|[ -]?d$", "", given.get(("", "dimensions"), "").lower())
            yield Quote(
                f"{path}: line {line}",
                algorithm,
                given["", "function"],
                numbers.whole(dimensions, line, "dimension"),
                numbers.whole(given.get(("", "budget"), ""), line, "budget"),
                *figures,
            )


def _split(text: str) -> tuple[str, str]:
    """A cell may hold the deviation too, after a plus-minus sign or in brackets."""
    found = _PLUS_MINUS.fullmatch(text) if len(text) < 200 else None
    return (found[1], found[2] or found[3]) if found else (text, "")
