"""`sweep.reproduce`: run a paper's grid, and score its results and claims."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import pandas as pd

from sweep.grid import load_grid
from sweep.options import takes_options
from sweep.papers import grid_path, paper_named
from sweep.papers.claims import ReproducedResults, judge_claims
from sweep.papers.published_values import published
from sweep.papers.samples import Samples
from sweep.papers.verdicts import judge
from sweep.run.launch import launch
from sweep.run.options import LaunchOptions, without_overrides
from sweep.run.progress.status import Status
from sweep.store import Results
from sweep.store.backends.folder import Location
from sweep.store.side_files import SCORECARD


@dataclass(frozen=True)
class Scorecard:
    """How a paper's results and claims fare against our trials."""

    paper: str
    title: str
    cells: pd.DataFrame
    """table, row, column, statistic, paper, ours, low, high, trials, verdict"""
    claims: pd.DataFrame
    """claim, holds, evidence"""
    status: Status


@takes_options
def reproduce(
    paper: str,
    out: Location | None = None,
    *,
    trials: int | None = None,
    **options: Unpack[LaunchOptions],
) -> Scorecard:
    """Launch a paper's grid and score it. Calling it again resumes.

    Args:
        paper: "ds-pso", "dms-pso", "mspso", "pso-mls", "gln-pso" or "clpso".
        out: The results directory; by default `results/<paper>`. The scorecard is saved there.
        trials: Trials per configuration, for a quick look.
    """
    paper = paper_named(paper)
    grid = load_grid(grid_path(paper), options["overrides"])
    if trials is not None:
        grid = load_grid(grid, {"trials": trials})
    status = launch(
        grid, Path("results", paper) if out is None else out, **without_overrides(options)
    )

    title, results = published(paper)
    samples = Samples(grid, status.directory)
    cells = [judge(result, samples) for result in results]
    claims = judge_claims(paper, ReproducedResults(samples, results, cells))
    saved = {
        "paper": paper,
        "title": title,
        "cells": [cell._asdict() for cell in cells],
        "claims": [claim._asdict() for claim in claims],
    }
    Results(status.directory).write_file(SCORECARD, json.dumps(saved, indent=1).encode())
    return Scorecard(paper, title, pd.DataFrame(cells), pd.DataFrame(claims), status)
