"""Writes the tables of ablations, which follow a paper's results table."""

import textwrap
from collections.abc import Iterator, Sequence

from sweep.analysis.output import tables
from sweep.analysis.statistics.ablation import PartEffects
from sweep.text import printable


def ablation_tables(
    ablations: Sequence[PartEffects], format: str, label: str | None
) -> Iterator[str]:
    """Each table with its caption, as `text`, `markdown` or `latex`."""
    for number, (_, table, caption) in enumerate(ablations, start=1):
        if format == "latex":
            key = f"{label}-ablation" if label else "tab:ablation"
            yield tables.latex_floats(table, caption, key + f"{number}" * (len(ablations) > 1))
        elif format == "markdown":
            yield f"{tables.markdown_text(caption)}\n\n{tables.markdown(table)}"
        else:
            yield f"{textwrap.fill(printable(caption), 100)}\n\n{tables.render(table, 'text')}"
