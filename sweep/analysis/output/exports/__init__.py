"""`sweep.export`: the convergence curve of every trial, in the format of another tool."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Literal, Unpack

from sweep.analysis.options import ExportOptions
from sweep.analysis.output.exports import coco, iohanalyzer
from sweep.analysis.reading import filters
from sweep.analysis.reading.study import Source, open_study, warn
from sweep.analysis.statistics.selection import select_best
from sweep.errors import InputError
from sweep.judge.columns import CONTENDER, FAILED, SETTING
from sweep.options import takes_options

_WRITERS = {"iohanalyzer": iohanalyzer.write, "coco": coco.write}


@takes_options
def export(
    source: Source,
    output: str | os.PathLike[str],
    *,
    format: Literal["iohanalyzer", "coco"] = "iohanalyzer",
    best: bool = False,
    **options: Unpack[ExportOptions],
) -> Path:
    """Write the finished trials for IOHanalyzer or for COCO's post-processing.

    Args:
        source: A results directory, several, or a frame from `sweep.load`.
        output: The CSV file to write; for COCO, a new or empty folder.
        format: "iohanalyzer" for a line per curve point: evaluations, value, function, algorithm,
            dimensions, run. "coco" for the trials on BBOB, in a folder for each algorithm.
        best: Export only each algorithm's best setting on each function, under its plain name.
    """
    filters.require([format], list(_WRITERS), "format")
    select, holdout, tolerance = options["select"], options["holdout"], options["tolerance"]
    if not best and (holdout or tolerance or select != "mean"):
        raise InputError(
            "--select, --holdout and --tolerance say how the best setting is chosen: add --best"
        )
    study = open_study(source, options["where"], tolerance=tolerance)
    study = select_best(study, select, holdout).study if best else study
    names = CONTENDER if best else SETTING
    study = replace(study, notes=study.warnings(study.rows[names], holdout))
    study = study.with_rows(study.rows[~study.rows[FAILED]])
    path = _WRITERS[format](study, names, output)
    warn(study.notes)
    return path
