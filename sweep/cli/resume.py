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
    directory: Directory, stored_code: StoredCode = False, **options: Unpack[LaunchOptions]
) -> None:
    """Resume the grid that is saved in a results directory."""
    from sweep.tuning.resuming import resume

    conclude(resume(directory, stored_code=stored_code, **options))
