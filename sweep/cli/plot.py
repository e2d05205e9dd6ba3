from pathlib import Path
from typing import Annotated, Any, Unpack, get_args

import typer

from sweep.analysis.options import Kind, PlotOptions
from sweep.cli import printing
from sweep.cli.flags import takes_flags
from sweep.errors import InputError
from sweep.text import unknown


@takes_flags
def plot(
    directories: printing.Directories,
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help=f"One of {', '.join(get_args(Kind))}.")
    ],
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .pdf, .svg or .png. [default: KIND.pdf]"
        ),
    ] = None,
    x: Annotated[
        str | None,
        typer.Option(
            "--x", "-x", metavar="NAME", help="A swept parameter. [default: the most varied]"
        ),
    ] = None,
    y: Annotated[
        str | None,
        typer.Option("--y", "-y", metavar="NAME", help="A second, for interaction and heatmap."),
    ] = None,
    **options: Unpack[PlotOptions],
) -> None:
    """Draw one figure into a file, and print its path."""
    if kind not in get_args(Kind):
        raise InputError(unknown("kind of figure", kind, get_args(Kind)))
    output = output or f"{kind}.pdf"
    format = Path(output).suffix.lower()[1:]
    if format not in ("pdf", "svg", "png"):
        raise InputError(f"a figure's file ends in .pdf, .svg or .png, and {output} does not")

    from sweep.analysis.output import figures
    from sweep.analysis.output.destinations import prepare_file
    from sweep.analysis.output.figures.canvas import figure_bytes

    known: Any = kind
    with printing.warnings_on_stderr():
        figure = figures.plot(directories, known, x=x, y=y, **options)
        path = prepare_file(output)
        path.write_bytes(figure_bytes(figure, format, dpi=300))
        print(path)
