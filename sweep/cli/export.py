"""The `sweep export` command."""

from typing import Annotated, Literal, Unpack

import typer

from sweep.analysis.options import ExportOptions
from sweep.cli import printing
from sweep.cli.flags import takes_flags

_DEFAULT_OUTPUT = {"iohanalyzer": "iohanalyzer.csv", "coco": "exdata"}


@takes_flags
def export(
    directories: printing.Directories,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="The CSV file to write, or for coco a new folder. "
            "[default: iohanalyzer.csv, or exdata]",
        ),
    ] = None,
    format: Annotated[
        Literal["iohanalyzer", "coco"], typer.Option(help="The tool to write for.")
    ] = "iohanalyzer",
    best: Annotated[
        bool, typer.Option("--best", help="Only each algorithm's best setting on each function.")
    ] = False,
    **options: Unpack[ExportOptions],
) -> None:
    """Write the trials for IOHanalyzer or for COCO's post-processing, and print the path.

    Upload the CSV file to IOHanalyzer with "use custom csv format", as a minimization.
    Pass the folders inside a COCO export to `python -m cocopp`.
    """
    from sweep.analysis.output import exports

    path = _DEFAULT_OUTPUT[format] if output is None else output
    with printing.warnings_on_stderr():
        print(exports.export(directories, path, format=format, best=best, **options))
