"""Fast, resumable, repeatable parameter sweeps of particle swarm optimizers.

    import sweep

    sweep.launch("grid.toml", "results/first")
    trials = sweep.load("results/first")

Each name is imported on first use, so `import sweep` loads neither Ray, Numba nor pandas.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from sweep._import_guard import ImportGuard, forwarding_folders
from sweep.errors import InputError, RunError

sys.meta_path.insert(0, ImportGuard())
if forwarding_folders():  # A trial started this process, and may have a functions.py of its own.
    import_module("sweep.usercode.runtime.importer").inherit_modules()

if TYPE_CHECKING:
    from sweep import steps
    from sweep.analysis.output.exports import export
    from sweep.analysis.output.figures import plot
    from sweep.analysis.output.live import serve
    from sweep.analysis.output.paper_table import Table, table
    from sweep.analysis.output.reporting import report
    from sweep.analysis.reading.loading import load
    from sweep.analysis.statistics.comparison import Comparison, compare
    from sweep.analysis.statistics.importance import importance
    from sweep.analysis.statistics.summaries import summary
    from sweep.inspection.checking import check
    from sweep.inspection.planning import plan
    from sweep.inspection.replay import replay
    from sweep.optimize.minimization import minimize
    from sweep.papers.scorecard import reproduce
    from sweep.run.launch import launch
    from sweep.run.progress.status import status
    from sweep.submission.destinations import submit
    from sweep.tuning.resuming import resume
    from sweep.tuning.tuner import Tuning, tune

__all__ = [
    "Comparison",
    "InputError",
    "RunError",
    "Table",
    "Tuning",
    "check",
    "compare",
    "export",
    "importance",
    "launch",
    "load",
    "minimize",
    "plan",
    "plot",
    "replay",
    "report",
    "reproduce",
    "resume",
    "serve",
    "status",
    "steps",
    "submit",
    "summary",
    "table",
    "tune",
]

_HOMES = {
    "sweep.analysis.statistics.comparison": ("Comparison", "compare"),
    "sweep.analysis.output.paper_table": ("Table", "table"),
    "sweep.analysis.output.live": ("serve",),
    "sweep.analysis.output.figures": ("plot",),
    "sweep.analysis.output.exports": ("export",),
    "sweep.analysis.reading.loading": ("load",),
    "sweep.analysis.output.reporting": ("report",),
    "sweep.analysis.statistics.summaries": ("summary",),
    "sweep.submission.destinations": ("submit",),
    "sweep.inspection.planning": ("plan",),
    "sweep.papers.scorecard": ("reproduce",),
    "sweep.analysis.statistics.importance": ("importance",),
    "sweep.tuning.tuner": ("Tuning", "tune"),
    "sweep.tuning.resuming": ("resume",),
    "sweep.run.launch": ("launch",),
    "sweep.inspection.replay": ("replay",),
    "sweep.run.progress.status": ("status",),
    "sweep.optimize.minimization": ("minimize",),
    "sweep.inspection.checking": ("check",),
}

if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name == "steps":
            return import_module("sweep.steps")
        if name == "__version__":
            return import_module("importlib.metadata").version("pso-sweep")
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'sweep' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
