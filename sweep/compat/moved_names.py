"""The modules in which earlier releases defined the names that `sweep` and `sweep.steps` export.

A function from a script or a notebook is stored as a pickle, and its revision is a hash of pickles.
A pickle refers to a function of ours by the module that defines it. So that moving a function
breaks neither, stored pickles are read, and revisions are computed, with the modules listed here.
A name that is newly exported needs no entry: its public name is used.
"""

import io
import pickle
import pkgutil
import sys
from contextlib import suppress
from importlib import import_module
from types import FunctionType
from typing import Any

_NAMES_BY_MODULE = {
    1: {
        "algorithms.counted": "CountedProblem",
        "algorithms.neighbourhoods": "Neighbourhoods neighbourhood_best note_visit regroup "
        "restructure",
        "algorithms.steps": "accelerate evaluate every fly global_best move next_iteration "
        "restart schedule",
        "algorithms.streams": "uniform",
        "algorithms.swarm": "Swarm",
        "sweep.errors": "InputError RunError",
        "sweep.single": "minimize",
    },
    2: {
        "algorithms.engine.counted": "CountedProblem",
        "algorithms.steps.draws": "cauchy integer normal",
        "algorithms.steps.flight": "every next_iteration schedule",
        "algorithms.steps.memory": "new_integers new_numbers new_row new_table",
        "algorithms.steps.neighbourhoods": "Neighbourhoods regroup restructure",
        "algorithms.steps.ordering": "rank shuffle",
        "algorithms.steps.particles": "accelerate evaluate evaluate_all evaluate_some fly "
        "global_best move neighbourhood_best neighbours note_visit place restart",
        "algorithms.steps.rows": "average combine confine fill_cauchy fill_normal fill_uniform "
        "gather_bests length measure multiply",
        "algorithms.steps.scalar_maths": "cos_pi exp log sin_pi",
        "algorithms.steps.streams": "other_than uniform",
        "algorithms.steps.swarm": "Swarm",
        "sweep.analysis.output.exports": "export",
        "sweep.analysis.output.figures": "plot",
        "sweep.analysis.output.live": "serve",
        "sweep.analysis.output.paper_table": "Table table",
        "sweep.analysis.output.reporting": "report",
        "sweep.analysis.reading.loading": "load",
        "sweep.analysis.statistics.comparison": "Comparison compare",
        "sweep.analysis.statistics.importance": "importance",
        "sweep.analysis.statistics.summaries": "summary",
        "sweep.errors": "InputError RunError",
        "sweep.gridless.checking": "check",
        "sweep.gridless.minimization": "minimize",
        "sweep.papers.scorecard": "reproduce",
        "sweep.run.launch": "launch",
        "sweep.run.planning": "plan",
        "sweep.run.replay": "replay",
        "sweep.run.status": "status",
        "sweep.submission.destinations": "submit",
        "sweep.tuning.resuming": "resume",
        "sweep.tuning.tuner": "Tuning tune",
    },
}
"""By the results format that the release wrote."""

_EXPORTED_BY = {"algorithms": "sweep.steps", "functions": "sweep", "sweep": "sweep"}
_LOCATIONS = {
    release: {
        f"{_EXPORTED_BY[module.partition('.')[0]]}:{name.removeprefix('Counted')}": (module, name)
        for module, names in modules.items()
        for name in names.split()
    }
    for release, modules in _NAMES_BY_MODULE.items()
}
_STORED_NAMES = {location: public for public, location in _LOCATIONS[2].items()} | {
    # The script of a queued SLURM job holds a pickled grid.
    ("sweep.usercode.bundle", "Bundle"): "sweep.usercode.sources.bundle:SourceBundle",
    ("sweep.usercode.code", "Piece"): "sweep.usercode.code:FunctionReference",
    ("sweep.usercode.structures", "Structure"): "sweep.usercode.parameters.structures:JsonValue",
    ("sweep.usercode.live", "_cached"): "sweep.usercode.pickling.pickler:_cached",
    ("sweep.usercode.live", "_global_generator"): (
        "sweep.usercode.pickling.pickler:_global_generator"
    ),
}
RENAMED_FIELDS = {"pieces": "references"}
"""Those of `UserCode`, which is part of a pickled grid."""


def public_name(thing: object) -> str | None:
    """A name such as "sweep.steps:fly", if `thing` is a function or a class that we export."""
    if isinstance(thing, FunctionType | type):
        package = _EXPORTED_BY.get(str(thing.__module__).partition(".")[0], "")
        for name in (thing.__name__, "Problem"):
            with suppress(KeyError, AttributeError):
                if getattr(sys.modules[package], name) is thing:
                    return f"{package}:{name}"
    return None


def released_pickle(public: str, release: int) -> bytes:
    """What pickling an exported name gave in a release: protocol 5, with one STACK_GLOBAL."""
    location = _LOCATIONS[release].get(public) or public.split(":")
    texts = b"".join(b"\x8c%c%s\x94" % (len(text), text.encode()) for text in location)
    frame = texts + b"\x93\x94."
    return b"\x80\x05\x95" + len(frame).to_bytes(8, "little") + frame


def load_stored_pickle(pickled: bytes) -> Any:
    return _Unpickler(io.BytesIO(pickled)).load()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("numba.core.serialize", "_unpickle__CustomPickled"):
            # A function under @njit is a pickle inside the pickle, with names of its own.
            load = super().find_class(module, name)
            return lambda inner: load(import_module("cloudpickle").dumps(load_stored_pickle(inner)))
        current = _STORED_NAMES.get((module, name))
        return pkgutil.resolve_name(current) if current else super().find_class(module, name)
