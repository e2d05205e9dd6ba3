"""The `sweep tune` command."""

import json
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Unpack

import typer

from sweep.cli.flags import takes_flags
from sweep.cli.launch import Out
from sweep.cli.printing import print_warning
from sweep.text import plural
from sweep.tuning.options import TuneOptions

if TYPE_CHECKING:
    from sweep.tuning.tuner import Tuning


@takes_flags
def tune(
    grid: Annotated[str, typer.Argument(metavar="GRID", help="The grid file.")],
    budget: Annotated[
        int, typer.Option(metavar="TRIALS", help="The most trials to spend, the test included.")
    ],
    out: Out = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    **options: Unpack[TuneOptions],
) -> None:
    """Race a grid's settings to find the best over all its functions."""
    from sweep.tuning.tuner import tune

    result = tune(grid, out, budget=budget, **options)
    _print_result(result, as_json)


def _print_result(result: "Tuning", as_json: bool = False) -> None:
    """Print the result of tuning. Exits with 1 if trials failed."""
    import pandas as pd

    from sweep.analysis.output.tables import format_measurement, records, render
    from sweep.run.startup import shell_command

    means = pd.DataFrame(result.functions)
    if as_json:
        print(json.dumps(asdict(result) | {"functions": records(means)}))
    else:
        test = pd.DataFrame(result.test).drop(columns="trials")
        test = test[
            [*test.columns.drop(["setting", *["failures"] * (not result.failed)]), "setting"]
        ]
        test["wins"] = test["wins"].map("{:.0%}".format, na_action="ignore")
        for name in means.columns[1:]:
            means[name] = means[name].map(
                lambda mean: float(format_measurement(mean)), na_action="ignore"
            )
        print(f"{plural(result.settings, 'setting')} tried in {result.trials:,} trials.", end=" ")
        print(result.verdict, end="\n\n")
        test = test.rename(columns={"wins": "choice_wins", "verdict": "choice_verdict"})
        print(render(test, "text"))
        print(render(means, "text", "Mean error, or best value, on the fresh trials"))
        print(f"The trials are in {result.directory}")
        for name in ("importance", "report"):
            print(f"  {shell_command(name, result.directory)}")
        print(f"\n{result.block}")
    for text in result.warnings:
        print_warning(text)
    if result.failed:
        print(
            f"{result.failed:,} failed. For the causes:\n"
            f"  {shell_command('status', result.directory)}",
            file=sys.stderr,
        )
        raise typer.Exit(1)
