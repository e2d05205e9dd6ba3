"""Keeps a user's `functions.py`, `algorithms.py` or `cluster.py` from hiding our packages."""

import os
import sys
import warnings
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
_PACKAGES = [
    name
    for name in ("functions", "algorithms", "cluster")
    if (_ROOT / name / "__init__.py").exists()
]

FORWARDING_SUFFIX = "-user-modules"
WORKER_VARIABLE = "PSO_SWEEP_WORKER"
"""Is set in the processes that run a launch's trials."""


def forwarding_folders() -> list[str]:
    """The entries of `sys.path` that `usercode.runtime.child_processes` has made."""
    paths = (entry for entry in sys.path if str(entry).endswith(FORWARDING_SUFFIX))
    return [path for path in paths if Path(path).parent.name.startswith("pso-sweep-")]


class ImportGuard:
    """An import finder that reserves our package names once any part of `sweep` is used.

    It waits until then so that `import sweep` followed by `from functions import mine` gives the
    user their own module. Code that a grid names is unaffected: see `usercode.runtime.shadowing`.
    """

    def __init__(self) -> None:
        self._reserved = False

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if not self._reserved and name.startswith("sweep."):
            self._reserved = True
            processes = sys.modules.get("multiprocessing.process")
            in_worker = bool(
                os.environ.keys() & {"RAY_RAYLET_PID", WORKER_VARIABLE}
                or (processes and processes.parent_process())
            )
            _reserve(quiet=in_worker or name in ("sweep.__main__", "sweep.cli", "sweep.usercode"))
        if self._reserved and name in _PACKAGES:
            return PathFinder.find_spec(name, [str(_ROOT)])
        return None


def _reserve(quiet: bool) -> None:
    for name in _PACKAGES:
        spec = getattr(sys.modules.get(name), "__spec__", None) or PathFinder.find_spec(name)
        if spec is None or (spec.origin and Path(spec.origin).resolve().parent == _ROOT / name):
            continue
        for module in [m for m in sys.modules if m.partition(".")[0] == name]:
            del sys.modules[module]
        if spec.origin and not quiet:
            warnings.warn(
                f"Name clash: {spec.origin} has the name of pso-sweep's own package '{name}'. "
                "You can still call what you have imported from it, give that to pso-sweep, and "
                f"name it in a grid, but from here on `import {name}` gives pso-sweep's package. "
                "Rename yours if you need to import it later, or to pickle its contents yourself.",
                stacklevel=3,
            )
