"""`sweep.report`: findings, tables and figures in one HTML file that works offline."""

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Unpack

import jinja2
import pandas as pd

from sweep.analysis.options import ReportOptions
from sweep.analysis.output import html_tables
from sweep.analysis.output.destinations import prepare_file
from sweep.analysis.output.figures.canvas import base64_svg, figure_bytes
from sweep.analysis.output.reporting import provenance
from sweep.analysis.output.reporting.findings import Findings
from sweep.analysis.output.reporting.report_figures import ReportFigures
from sweep.analysis.output.reporting.tuning import TuningSections
from sweep.analysis.reading import filters
from sweep.analysis.reading.budgets import read_study
from sweep.analysis.reading.study import Source, Study, warn
from sweep.analysis.statistics.ablation import part_effects
from sweep.analysis.statistics.comparison import ComparisonMethod
from sweep.analysis.statistics.selection import select_best, split_lone_contender
from sweep.analysis.statistics.summaries import grouped_table
from sweep.compat import ioh_rows
from sweep.judge.columns import FAILED, SETTING, SIGN
from sweep.options import takes_options


@takes_options
def report(
    source: Source,
    output: str | os.PathLike[str] | None = None,
    *,
    figures: str | os.PathLike[str] | None = None,
    figure_format: str | Sequence[str] = "png",
    **options: Unpack[ReportOptions],
) -> Path:
    """Write the report, and return its path.

    Args:
        source: A results directory, several, or a frame from `sweep.load`.
        output: The HTML file. By default `_report.html` in the results directory, or
            `report.html` here if the source is anything but one local directory.
        figures: A folder that also gets each figure as a file.
        figure_format: Their formats: any of "png", "svg" and "pdf".
    """
    formats = filters.column_names(figure_format)
    filters.require(formats, ["png", "svg", "pdf"], "figure format")
    method = ComparisonMethod.of(options)
    select, target = options["select"], options["target"]
    study = read_study(source, options, options["by"])
    warn(list(ioh_rows.notes(study.rows)))  # Serious enough to warn of on stderr too.
    selection = select_best(split_lone_contender(study), select, options["holdout"])
    path = prepare_file(_default_output(source, study) if output is None else output)
    folder = None if figures is None else prepare_file(Path(figures, "ranks.png")).parent

    drawing = ReportFigures(selection, study, options, source)
    findings = Findings(study, selection, method, target, options["by"])
    ablations, caveats = part_effects(study, method, select)
    findings.caveats += caveats
    tuning = TuningSections(study, select)
    sections: dict[str, list[tuple[str, str]]] = {}
    for spec, figure in drawing.draw(tuning.figures()):
        sections.setdefault(spec.section, []).append((spec.title, base64_svg(figure)))
        if folder:
            for suffix in formats:
                (folder / f"{spec.name}.{suffix}").write_bytes(figure_bytes(figure, suffix))

    failed = int(study.rows[FAILED].sum())
    page = _template().render(
        title=", ".join(Path(store.location).resolve().name for store in study.stores) or "Sweep",
        counts={
            "trial": len(study.rows) - failed,
            "failure": failed,
            "function": len(study.problems),
            "algorithm setting": study.rows[SETTING].nunique(),
        },
        conditions=" and ".join(map(str, filters.parse(options["where"]))),
        value=study.value_name(study.rows),
        maximized=(study.rows[SIGN] < 0).agg(["any", "all"]).to_dict(),
        tolerance=study.tolerance,
        method=method,
        select=select,
        target=target,
        findings=findings,
        ablations=ablations,
        tuning=tuning,
        figures=sections,
        omissions=drawing.omissions,
        parameters=study.parameters,
        configurations=grouped_table(study, None, target),
        failures=provenance.failures(study),
        origins=[provenance.origin(store) for store in study.stores],
        scorecards=list(_scorecards(study)),
    )
    path.write_text(page, encoding="utf-8", errors="backslashreplace")
    return path


def _default_output(source: Source, study: Study) -> Path:
    locations = [store.location for store in study.stores]
    if isinstance(source, pd.DataFrame) or len(locations) > 1 or not Path(locations[0]).is_dir():
        return Path("report.html")
    return Path(locations[0], "_report.html")


def _scorecards(study: Study) -> Iterator[dict[str, Any]]:
    """The scorecards that `reproduce` saved in the directories."""
    for store in study.stores:
        if (data := store.read_file("_scorecard.json")) is None:
            continue
        try:
            card = json.loads(data)
            cells = pd.DataFrame(card["cells"])
            verdicts = cells["verdict"].value_counts().to_dict() if len(cells) else {}
            claims = pd.DataFrame(card["claims"])
            yield {"title": card["title"], "cells": cells, "verdicts": verdicts, "claims": claims}
        except (ValueError, KeyError, TypeError):
            yield {"title": store.location, "damaged": True}


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"layout": html_tables.layout, "zip": zip, "commas": "{:,}".format}
    return environment.get_template("report.html")
