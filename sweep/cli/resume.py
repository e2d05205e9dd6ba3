from typing import Annotated, Unpack

import typer

from sweep.cli.flags import takes_flags
from sweep.cli.launch import conclude
from sweep.cli.status import Directory
from sweep.run.options import LaunchOptions

StoredCode = Annotated[
    bool,
    typer.Option(
        "--stored-code",
        help="Run your code as the directory keeps it, not as it is now. Use this only on "
        "directories that you trust.",
    ),
]


@takes_flags
def resume(
    directory: Directory,
    stored_code: StoredCode = False,
    latest: Annotated[
        bool, typer.Option("--latest", help="Leave out the earlier grids, as --set does too.")
    ] = False,
    out: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="Where to unpack an archive.  [default: results/NAME]"),
    ] = None,
    **options: Unpack[LaunchOptions],
) -> None:
    """Run the missing trials of every grid that is saved in a results directory."""
    from sweep.resuming import resume

    conclude(resume(directory, stored_code=stored_code, latest=latest, out=out, **options))
