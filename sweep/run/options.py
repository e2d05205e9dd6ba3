"""The options of everything that plans or launches a grid."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, TypedDict, get_args

from sweep.errors import InputError
from sweep.options import Option

OnChange = Literal["stop", "keep", "rerun"]


class GridOptions(TypedDict, total=False):
    """The options of every command that loads a grid."""

    overrides: Annotated[
        Iterable[str] | Mapping[str, Any] | None,
        Option(
            (),
            "Override a value of the grid, such as trials=5 or functions.dimensions=10. "
            "May be repeated.",
            "KEY=VALUE",
            flag="--set",
            typed=list[str] | None,
        ),
    ]


class RunOptions(GridOptions, total=False):
    """The options that `launch` and `submit` share."""

    workers: Annotated[
        int | None, Option(None, "The most trials at once.  [default: one for each CPU]", "N")
    ]
    on_change: Annotated[
        OnChange,
        Option("stop", "If stored trials were run by other code: stop, keep or rerun them."),
    ]


class LaunchOptions(RunOptions, total=False):
    """The options of a launch that this process coordinates."""

    address: Annotated[
        str | None,
        Option(
            None,
            "Join a Ray cluster: auto, HOST:PORT or ray://HOST:PORT. "
            "Inside a SLURM job, slurm starts one on its nodes.  "
            "[default: this process's Ray, else RAY_ADDRESS, else a private local Ray]",
            "ADDRESS",
        ),
    ]
    serial: Annotated[bool, Option(False, "Run in this process, without Ray, for debugging.")]
    progress: Annotated[bool, Option(True, "Show progress on standard error.", flag="")]


def check_options(options: RunOptions) -> None:
    workers, on_change = options["workers"], options["on_change"]
    if options.get("serial") and (options.get("address") or workers not in (None, 1)):
        raise InputError("--serial runs in this process, so it takes no --address or --workers.")
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise InputError(f"--workers must be an integer, 1 or more, not {workers!r}.")
    if on_change not in get_args(OnChange):
        raise InputError(f"--on-change must be stop, keep or rerun, not {on_change!r}.")


def without_overrides(options: LaunchOptions) -> LaunchOptions:
    """The options for launching a grid to which the overrides have already been applied."""
    return {**options, "overrides": ()}
