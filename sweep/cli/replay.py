from typing import TYPE_CHECKING, Annotated

import typer

from sweep.cli.resume import StoredCode
from sweep.cli.status import Directory
from sweep.errors import InputError
from sweep.text import plural, printable

if TYPE_CHECKING:
    from sweep.inspection.replay import Replay


def replay(
    directory: Directory,
    trial_id: Annotated[
        str | None, typer.Argument(metavar="[TRIAL_ID]", help="A trial's id, or the start of it.")
    ] = None,
    sample: Annotated[
        int | None, typer.Option(metavar="N", help="Run N finished trials, drawn at random.")
    ] = None,
    stored_code: StoredCode = False,
) -> None:
    """Run stored trials again and say whether the results are bitwise identical."""
    from sweep.inspection.replay import replay, replay_sample, version_changes

    if trial_id is not None and sample is None:
        matches = [_print_result(replay(directory, trial_id, stored_code=stored_code), stored_code)]
    elif trial_id is None and sample is not None:
        results = replay_sample(directory, sample, stored_code)
        matches = [_print_result(result, stored_code) for result in results]
        print(f"Bitwise identical: {sum(matches):,} of {plural(len(matches), 'trial')}.")
    else:
        raise InputError("Give either a trial's id or --sample N.")
    if not all(matches):
        if changes := version_changes(directory):
            print(printable(f"Libraries have changed: {', '.join(changes)}."))
        raise typer.Exit(1)


def _print_result(result: "Replay", stored_code: bool) -> bool:
    """Returns whether it matches."""
    from sweep.run.recording.stored_code import STORED_CODE_HINT

    if result.matches:
        print(f"Trial {result.trial_id} matches bit for bit: best_value {result.best_value!r}")
        return True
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
    return False
