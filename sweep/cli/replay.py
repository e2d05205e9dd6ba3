from typing import Annotated

import typer

from sweep.cli.resume import StoredCode
from sweep.cli.status import Directory


def replay(
    directory: Directory,
    trial_id: Annotated[
        str, typer.Argument(metavar="TRIAL_ID", help="A trial's id, or the start of it.")
    ],
    stored_code: StoredCode = False,
) -> None:
    """Run one stored trial again and say whether the result is bitwise identical."""
    from sweep.inspection.replay import replay
    from sweep.run.recording.stored_code import STORED_CODE_HINT

    result = replay(directory, trial_id, stored_code=stored_code)
    if result.matches:
        print(f"Trial {result.trial_id} matches bit for bit: best_value {result.best_value!r}")
        return
    if result.stored_best_value is None:
        print(f"Trial {result.trial_id} had failed, and now gives best_value {result.best_value!r}")
    else:
        print(f"Trial {result.trial_id} differs in {', '.join(result.differences)}")
        print(f"  stored best_value  {result.stored_best_value!r}")
        print(f"  new best_value     {result.best_value!r}")
    if result.revision != result.stored_revision:
        print(f"The code has changed, from revision {result.stored_revision} to {result.revision}.")
        if result.has_stored_code and not stored_code:
            print(STORED_CODE_HINT)
    raise typer.Exit(1)
