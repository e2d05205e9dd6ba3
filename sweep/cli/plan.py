import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Unpack

import typer

from sweep.cli.flags import takes_flags
from sweep.cli.printing import print_warning
from sweep.run.options import GridOptions
from sweep.text import plural


@takes_flags
def plan(
    grid: Annotated[Path, typer.Argument(metavar="GRID", help="The grid file.")],
    estimate: Annotated[
        bool, typer.Option("--estimate", help="Time a sample of the trials on this machine.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    **options: Unpack[GridOptions],
) -> None:
    """Validate a grid and count its trials, running nothing."""
    from sweep.inspection import planning

    result = planning.plan(grid, estimate=estimate, **options)
    if as_json:
        print(json.dumps(asdict(result), indent=2))
        return
    width = max(map(len, [*result.algorithms, *result.functions, "Algorithm"]))
    for title, counts in (("Algorithm", result.algorithms), ("Function", result.functions)):
        print(f"{title:{width}}  Configurations")
        for name, count in counts.items():
            print(f"{name:{width}}  {count:14,}")
        print()
    print(
        f"{plural(result.configurations, 'configuration')} x "
        f"{plural(result.trials_per_configuration, 'trial')} = "
        f"{plural(result.trials, 'trial')} (seed {result.seed})"
    )
    if result.estimated_seconds is not None:
        print(f"About {_format_duration(result.estimated_seconds)} on one core of this machine")
    for warning in result.warnings:
        print_warning(warning)


def _format_duration(seconds: float) -> str:
    units = (("day", 86_400), ("hour", 3_600), ("minute", 60))
    unit, size = next((pair for pair in units if seconds >= 3 * pair[1]), ("second", 1))
    return plural(max(1, round(seconds / size)), unit)
