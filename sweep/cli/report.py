from typing import Annotated, Unpack

import typer

from sweep.analysis.options import ReportOptions
from sweep.cli import printing
from sweep.cli.flags import takes_flags


@takes_flags
def report(
    directories: printing.Directories,
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The HTML file. [default: DIR/_report.html]"
        ),
    ] = None,
    figures: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Also save each figure here.")
    ] = None,
    figure_format: Annotated[
        str,
        typer.Option(metavar="FORMATS", help="For --figures: png, svg, pdf, or such as png,pdf."),
    ] = "png",
    **options: Unpack[ReportOptions],
) -> None:
    """Write the findings, tables and figures as one HTML file, and print its path."""
    from sweep.analysis.output import reporting

    with printing.warnings_on_stderr():
        path = reporting.report(
            directories, output, figures=figures, figure_format=figure_format, **options
        )
        print(path)
