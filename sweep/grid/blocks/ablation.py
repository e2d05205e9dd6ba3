"""`ablate = true`: a setting, and that setting with each changed parameter put back in turn."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from algorithms.settings import BUDGET_KEYS
from functions import Parameter
from sweep.errors import InputError
from sweep.grid.blocks.entry import BlockEntry
from sweep.grid.blocks.exclusion import Rule, matches
from sweep.grid.model import Setting
from sweep.grid.parse.axes import axis
from sweep.grid.parse.tables import KeyTable
from sweep.text import format_value
from sweep.usercode.parameters.signature import REQUIRED

ABLATE = Parameter(
    "ablate", bool, False, "also run each setting with each changed parameter at its default"
)
NOTHING_TO_ABLATE = (
    "there is nothing to ablate: no parameter of this block can be put back to its default. The "
    "limits that end a trial, and keys of [defaults], stay as they are"
)


def defaults_to_restore(variant: BlockEntry, defaults: KeyTable) -> dict[str, Any]:
    """What each parameter is put back to: its one value in [defaults], or else the algorithm's.

    The limits that end a trial stay, and so does what only [defaults] sets.
    """
    found = {}
    for key, parameter in variant.entry.parameters.items():
        given, limits = variant.given.get(key), (*BUDGET_KEYS, *variant.entry.declared.optional)
        if given is None or given is defaults.get(key) or key in limits:
            continue
        default = parameter.default
        with suppress(KeyError, ValueError, InputError):
            (default,) = axis(defaults[key].value, parameter)
        if default is not REQUIRED:
            found[key] = default
    return found


def reduced_settings(
    variant: BlockEntry, point: Mapping[str, Any], exclude: list[Rule]
) -> dict[str, Setting]:
    """By parameter, the setting at this point with that one put back. Each has its own label."""
    full, declared, found = variant.setting(point), variant.entry.declared, {}
    head = full.label or full.name.rpartition(":")[2]
    for key, default in variant.ablated.items():
        label = f"{head} with {key}={format_value('none' if default is None else default)}"
        reduced = variant.setting({**point, key: default, "label": label})
        if reduced.key == full.key or any(matches(rule, reduced) for rule in exclude):
            continue
        if reasons := declared.violations(reduced.parameters):
            warnings.warn(f"The ablation leaves out {label}: {reasons[0].message}.", stacklevel=1)
        else:
            found[key] = reduced
    return found
