"""The provenance record of a launch: when and where it ran, library versions, and the grid."""

import platform
import socket
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from sweep.grid import Grid

_PACKAGES = ("pso-sweep", "numpy", "numba", "llvmlite", "scipy", "pandas", "pyarrow", "ray")


def launch_record(grid: Grid, mode: str) -> dict[str, Any]:
    versions = {}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    return {
        "started_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "host": socket.gethostname(),
        "platform": platform.platform(),
        "python": platform.python_version(),
        "versions": versions,
        "mode": mode,
        "configurations": grid.configuration_count,
        "trials": grid.trial_count,
        "grid": grid.saved,
    }
