"""`sweep.table`: a results table for a paper, with functions as rows and algorithms as columns."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, Unpack

import pandas as pd

from sweep.analysis.options import TableOptions
from sweep.analysis.output import latex, tables
from sweep.analysis.output.paper_table import latex_format, layout, text_formats
from sweep.analysis.output.paper_table.ablation import ablation_tables
from sweep.analysis.output.paper_table.content import TableStyle, table_contents
from sweep.analysis.output.roster import Roster
from sweep.analysis.reading import filters
from sweep.analysis.reading.budgets import read_study
from sweep.analysis.reading.published_files.competition_entrants import files_and_competition
from sweep.analysis.reading.published_files.results import read_published
from sweep.analysis.reading.study import Source, warn
from sweep.analysis.statistics.ablation import PartEffects, part_effects
from sweep.analysis.statistics.comparison import ComparisonMethod
from sweep.analysis.statistics.selection import select_best, split_lone_contender
from sweep.options import takes_options

File = str | os.PathLike[str]


@dataclass(frozen=True)
class Table:
    """The result of `sweep.table`. Print it, or `render` it in another format."""

    cells: pd.DataFrame
    """One row per function and contender: its statistics, its verdict, and whether it is best."""
    totals: pd.DataFrame
    """One row per dimension and contender: wins, ties, losses and mean ranks."""
    warnings: tuple[str, ...]
    _style: TableStyle = field(repr=False)
    _names: layout.ShortNames = field(repr=False)
    _label: str | None = field(repr=False)
    _ablations: Sequence[PartEffects] = field(default=(), repr=False)

    @property
    def ablation(self) -> pd.DataFrame:
        """One row per part of each setting that was launched with `ablate`; empty if none was."""
        parts = [each.table.assign(setting=each.setting) for each in self._ablations]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def render(self, format: Literal["text", "markdown", "latex", "csv", "json"] = "text") -> str:
        filters.require([format], ["text", "markdown", "latex", "csv", "json"], "format")
        if format == "json":
            content = {"cells": tables.records(self.cells), "totals": tables.records(self.totals)}
            content |= {"ablation": tables.records(self.ablation)} if self._ablations else {}
            return json.dumps({**content, "warnings": self.warnings}, indent=1) + "\n"
        if format == "csv":
            return text_formats.csv(self.cells, self.totals, self._style)
        # Text is for the terminal, so it has the names that flags take.
        names = layout.ShortNames({}, "") if format == "text" else self._names
        subtables = list(layout.subtables(self.cells, self.totals, self._style, names))
        ablations = ablation_tables(self._ablations, format, self._label)
        if format == "latex":
            return "\n".join([latex_format.latex(subtables, self._label), *ablations])
        writer = text_formats.text if format == "text" else text_formats.markdown
        return "\n".join([*map(writer, subtables), *ablations])

    def __repr__(self) -> str:
        return self.render()

    def _repr_markdown_(self) -> str:
        return self.render("markdown")


@takes_options
def table(
    source: Source, *, published: File | Sequence[File] = (), **options: Unpack[TableOptions]
) -> Table:
    """Tabulate each contender's best setting on each function, with tests and mean ranks.

    Args:
        source: A results directory, several, or a frame from `sweep.load`.
        published: CSV files of other papers' results, to be quoted beside ours. "cec2017" or
            "cec2022" quotes that competition's entrants, and gives each contender's place.
    """
    method = ComparisonMethod.of(options)
    latex.check_label(options["label"])
    files = [published] if isinstance(published, str | os.PathLike) else published or ()
    files, competition = files_and_competition(files)
    published_results = [result for file in files for result in read_published(file)]
    study = split_lone_contender(read_study(source, options, options["by"]))
    selection = select_best(study, options["select"], options["holdout"])
    style = TableStyle(
        method,
        options["statistic"] or options["select"],
        options["digits"],
        study.value_name(study.rows),
        selection.holdout,
        study.tolerance,
    )
    roster = Roster(study, options["by"], options["order"], source)
    cells, totals, warnings = table_contents(selection, published_results, style, competition)
    cells, totals = layout.reordered(cells, totals, roster.first)
    ablations, caveats = part_effects(study, method, options["select"])
    warnings += [text for text in caveats if text not in warnings]
    warn(warnings)
    names = layout.ShortNames(roster.names, roster.shared)
    return Table(cells, totals, tuple(warnings), style, names, options["label"], ablations)
