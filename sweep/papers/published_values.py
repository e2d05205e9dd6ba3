"""A paper's published results, read from published/PAPER.toml.

A table is rows by named columns. Any other key of a table's `where`, a row or a column is a
parameter that picks the trials behind a result; in a row, a list gives one value per column.
"""

import tomllib
from pathlib import Path
from typing import Any, NamedTuple


class PublishedValue(NamedTuple):
    """One number in a paper's table, and the parameters of the trials that it summarizes."""

    table: str
    row: str
    column: str
    statistic: str
    value: float
    trials: int
    where: dict[str, Any]
    floor: float = 0.0
    """At or below this, the paper's formula or printing tells no value from zero."""
    iteration: int | None = None
    """If set, the result is the best value after this iteration, not the final error."""
    against: str | None = None
    """For a test: the other algorithm."""


def published(paper: str) -> tuple[str, list[PublishedValue]]:
    """The paper's citation and its figures."""
    path = Path(__file__).parent / "published" / f"{paper}.toml"
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    results = []
    for table in data["tables"]:
        columns = table.get("columns", list(data["columns"]))
        for row in table["rows"]:
            for k, column in enumerate(columns):
                keys = {key: v[k] if isinstance(v, list) else v for key, v in row.items()}
                keys = {**table.get("where", {}), **data["columns"][column], **keys}
                name, value = keys.pop("name"), float(keys.pop("figures"))
                extra = {
                    key: keys.pop(key) for key in PublishedValue._field_defaults if key in keys
                }
                cell = table["name"], name, column
                results.append(
                    PublishedValue(*cell, table["statistic"], value, data["trials"], keys, **extra)
                )
    return data["title"], results
