"""The provenance record of a launch: when and where it ran, library versions, and the grid."""

import platform
import socket
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from sweep.grid import Grid
from sweep.usercode.sources.libraries import distributions, imported_packages

_PACKAGES = ("pso-sweep", "numpy", "numba", "llvmlite", "scipy", "pandas", "pyarrow", "ray")


def circumstances() -> dict[str, Any]:
    """When and where this process runs, and with which versions of our own dependencies."""
    return {
        "started_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "host": socket.gethostname(),
        "platform": platform.platform(),
        "python": platform.python_version(),
        "versions": versions_here(_PACKAGES),
    }


def launch_record(grid: Grid, mode: str) -> dict[str, Any]:
    imported = set[str]()
    for code in grid.codes:
        named = [reference.module for reference in code.references if reference.module]
        imported |= imported_packages(code.bundle, code.pickled, named)
    record = circumstances()
    return record | {
        "versions": record["versions"] | versions_here(distributions(imported)),
        "mode": mode,
        "configurations": grid.configuration_count,
        "trials": grid.trial_count,
        "grid": grid.saved,
        **({"conditions": grid.conditions} if grid.conditions else {}),
        **({"ablations": grid.ablations} if grid.ablations else {}),
    }


def versions_here(libraries: Iterable[str]) -> dict[str, str]:
    """The versions of those of these libraries that are installed."""
    versions = {}
    for library in libraries:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return versions


def recorded_versions(records: Iterable[Mapping[str, Any]]) -> dict[str, list[str]]:
    """The versions of each library that these launches used, the one that was used last first."""
    used: dict[str, list[str]] = {}
    for record in records:
        for library, found in record.get("versions", {}).items():
            used[library] = [*dict.fromkeys([found, *used.get(library, ())])]
    return used
