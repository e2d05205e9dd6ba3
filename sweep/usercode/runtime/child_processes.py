"""Letting the processes that a user's code starts import the user's modules.

`multiprocessing` and joblib pass `sys.path` on to each process that they start. So while a user's
code runs, the path begins with a folder that has a short forwarding module for each of the user's.
Importing one sets the child up as its parent is: with the same revision of every file, and with
the same seeds for what a module draws on import.
"""

import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import mkdtemp

from sweep._import_guard import FORWARDING_SUFFIX, forwarding_folders
from sweep.usercode.runtime.scratch import scratch_folder
from sweep.usercode.runtime.staging import StagedFiles
from sweep.usercode.sources.locating import OUR_ROOT

_STAGED_FILES = "staged-files.pickle"
_FORWARDING_MODULE = f"""
import importlib
import sys

sys.path.append({str(OUR_ROOT)!r})  # A worker may not have pso-sweep installed.
from sweep.usercode.runtime.importer import inherit_modules

inherit_modules()
importlib.import_module(__name__)
"""


def write_forwarding_folder(staged: StagedFiles) -> str:
    """Make the folder that goes on `sys.path`, and return its path."""
    folder = Path(mkdtemp(FORWARDING_SUFFIX, dir=scratch_folder()))
    (folder / _STAGED_FILES).write_bytes(pickle.dumps(staged))
    top_level = {name.partition(".")[0] for name in staged.bundle.modules}
    for name in top_level - sys.stdlib_module_names:  # Python needs its own to start.
        (folder / f"{name}.py").write_text(_FORWARDING_MODULE, encoding="utf-8")
    return str(folder)


def inherited_files() -> Iterator[StagedFiles]:
    """The files of the users' code that was running in the parent when this process started."""
    for folder in reversed(forwarding_folders()):
        yield pickle.loads(Path(folder, _STAGED_FILES).read_bytes())
