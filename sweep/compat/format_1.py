"""Results format 1: its file names, and the migration to format 2.

In format 2 only the files of the results table are called *.parquet. The migration renames the
others and rewrites no row. Readers know both names of each file, so it can be cut short anywhere.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import dropwhile
from typing import Any

PLAN_FILE = "_plan/configurations.parquet"

_NEW_SUFFIXES = {
    "_plan": ".pq",
    "_failures": ".pq",
    "_superseded": ".pq",
    "_damaged": ".parquet.damaged",
}
_BUILT_IN_FUNCTION_PARAMETERS = {
    "lower",
    "upper",
    "shift",
    "shift_fraction",
    "centered",
    "rotate",
    "instance",
}


def renamed_files(list_folder: Callable[[str], list[str]]) -> dict[str, str]:
    """The name in format 2 of each file that still has its name of format 1."""
    present = list_folder("")
    return {
        f"{subfolder}/{name}": f"{subfolder}/{name.removesuffix('.parquet')}{suffix}"
        for subfolder, suffix in _NEW_SUFFIXES.items()
        if subfolder in present
        for name in list_folder(subfolder)
        if name.endswith(".parquet")
    }


def function_parameters(
    plan_columns: Iterable[str], launches: Iterable[Mapping[str, Any]]
) -> set[str]:
    """The columns that are parameters of functions, for a directory that has lost its manifest.

    Launch records of format 1 hold no copy of the manifest. But a plan lists the parameters of its
    algorithms first and then, from `lower` on, those of its functions.
    """
    names = _BUILT_IN_FUNCTION_PARAMETERS | set(dropwhile(lambda n: n != "lower", plan_columns))
    for launch in launches:
        for block in launch["grid"].get("document", {}).get("functions", []):
            names |= set(block)
    return names
