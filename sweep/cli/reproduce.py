from typing import Annotated, Unpack

import typer

from sweep.cli.flags import takes_flags
from sweep.cli.launch import Out, conclude
from sweep.papers import PAPERS
from sweep.run.options import LaunchOptions


@takes_flags
def reproduce(
    paper: Annotated[str, typer.Argument(metavar="PAPER", help=", ".join(PAPERS))],
    out: Out = None,
    trials: Annotated[
        int | None,
        typer.Option("--trials", metavar="N", help="Trials per configuration, for a quick look."),
    ] = None,
    **options: Unpack[LaunchOptions],
) -> None:
    """Run a paper's experiments, and score its published results against ours."""
    import pandas as pd

    from sweep.analysis.output.tables import render
    from sweep.papers.scorecard import reproduce

    card = reproduce(paper, out, trials=trials, **options)
    print(card.title, end="\n\n")
    for (table, statistic), cells in card.cells.groupby(["table", "statistic"], sort=False):
        shown = cells.drop(columns=["table", "statistic"])
        print(render(shown, "text", f"Table {table}: {statistic}"))
    for claim, holds, evidence in card.claims.itertuples(index=False):
        word = "not judged" if holds is None else "holds" if holds else "fails"
        print(f"{word}: {claim}\n    {evidence}")
    counts = pd.crosstab(card.cells["table"], card.cells["verdict"]).reset_index()
    print("\n" + render(counts, "text"))
    conclude(card.status)
