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
from sweep.errors import InputError as InputError
from sweep.errors import RunError as RunError

sys.meta_path.insert(0, ImportGuard())
if forwarding_folders():  # A trial started this process, and may have a functions.py of its own.
    import_module("sweep.usercode.runtime.importer").inherit_modules()

if TYPE_CHECKING:
    from functions.conditions import only_if as only_if
    from sweep import steps as steps
    from sweep.analysis.output.exports import export as export
    from sweep.analysis.output.figures import plot as plot
    from sweep.analysis.output.live import serve as serve
    from sweep.analysis.output.paper_table import Table as Table
    from sweep.analysis.output.paper_table import table as table
    from sweep.analysis.output.reporting import report as report
    from sweep.analysis.reading.loading import load as load
    from sweep.analysis.statistics.comparison import Comparison as Comparison
    from sweep.analysis.statistics.comparison import compare as compare
    from sweep.analysis.statistics.importance import importance as importance
    from sweep.analysis.statistics.scoring import score as score
    from sweep.analysis.statistics.summaries import summary as summary
    from sweep.diagnostics.audit import Audit as Audit
    from sweep.diagnostics.audit import audit as audit
    from sweep.diagnostics.replaying import replay as replay
    from sweep.grid.catalog.declarations import variant_of as variant_of
    from sweep.importing import import_runs as import_runs
    from sweep.inspection.callable_problem import problem as problem
    from sweep.inspection.checking import check as check
    from sweep.inspection.planning import plan as plan
    from sweep.inspection.time_complexity import complexity as complexity
    from sweep.optimize.minimization import minimize as minimize
    from sweep.papers.scorecard import reproduce as reproduce
    from sweep.resuming import resume as resume
    from sweep.run.launch import launch as launch
    from sweep.run.progress.status import status as status
    from sweep.submission.destinations import submit as submit
    from sweep.tuning.tuner import Tuning as Tuning
    from sweep.tuning.tuner import tune as tune

_NAMES_BY_MODULE = {
    "sweep.analysis.statistics.comparison": ("Comparison", "compare"),
    "sweep.analysis.output.paper_table": ("Table", "table"),
    "sweep.analysis.output.live": ("serve",),
    "sweep.analysis.output.figures": ("plot",),
    "sweep.analysis.output.exports": ("export",),
    "sweep.analysis.reading.loading": ("load",),
    "sweep.analysis.output.reporting": ("report",),
    "sweep.analysis.statistics.summaries": ("summary",),
    "sweep.analysis.statistics.scoring": ("score",),
    "sweep.importing": ("import_runs",),
    "sweep.inspection.time_complexity": ("complexity",),
    "sweep.submission.destinations": ("submit",),
    "sweep.inspection.planning": ("plan",),
    "sweep.papers.scorecard": ("reproduce",),
    "sweep.analysis.statistics.importance": ("importance",),
    "sweep.tuning.tuner": ("Tuning", "tune"),
    "sweep.resuming": ("resume",),
    "sweep.run.launch": ("launch",),
    "sweep.diagnostics.replaying": ("replay",),
    "sweep.diagnostics.audit": ("Audit", "audit"),
    "sweep.inspection.callable_problem": ("problem",),
    "sweep.run.progress.status": ("status",),
    "sweep.optimize.minimization": ("minimize",),
    "sweep.inspection.checking": ("check",),
    "sweep.grid.catalog.declarations": ("variant_of",),
    "functions.conditions": ("only_if",),
}

if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.
    __all__ = ["InputError", "RunError", "steps"]
    __all__ += [name for names in _NAMES_BY_MODULE.values() for name in names]

    def __getattr__(name: str) -> object:
        if name == "steps":
            return import_module("sweep.steps")
        if name == "__version__":
            return import_module("importlib.metadata").version("pso-sweep")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'sweep' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
