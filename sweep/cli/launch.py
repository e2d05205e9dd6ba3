"""`sweep launch`, and the option and final message that `resume` and `reproduce` share with it."""

import sys
from typing import TYPE_CHECKING, Annotated, Unpack

import typer

from sweep.cli.flags import takes_flags
from sweep.run.options import LaunchOptions

if TYPE_CHECKING:
    from sweep.run.progress.status import Status

Out = Annotated[
    str | None,
    typer.Option(
        "--out",
        metavar="DIR",
        help="Where results go: a directory or s3://BUCKET/FOLDER.  [default: results/NAME]",
    ),
]


@takes_flags
def launch(
    grid: Annotated[str, typer.Argument(metavar="GRID", help="The grid file.")],
    out: Out = None,
    **options: Unpack[LaunchOptions],
) -> None:
    """Run a grid's missing trials. Running it again resumes."""
    from sweep.run.launch import launch

    conclude(launch(grid, out, **options))


def conclude(status: "Status") -> None:
    """Say where the results are and how to read them. Exits with 1 if trials failed."""
    from sweep.run.startup import shell_command

    directory = status.directory
    print(f"{status.done:,} of {status.total:,} trials are in {directory}")
    if status.done:
        print(f"  {shell_command('summary', directory)}")
        print(f"  {shell_command('report', directory)}")
        print(f"  pandas.read_parquet({directory!r})")
    if status.failed:
        print(
            f"{status.failed:,} failed; the next launch tries them again. "
            f"For the causes:\n  {shell_command('status', directory)}",
            file=sys.stderr,
        )
        raise typer.Exit(1)
