"""The child process in which a worker runs items. supervisor.py starts this file as a script."""

import contextlib
import os
import pickle
import runpy
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

IDLE_SECONDS = 60
"""A child that gets no batch for this long exits, which frees its memory on a shared cluster."""
POLL_SECONDS = 0.5


class ShippedCodeFinder:
    """An import hook that prefers the packages sent with the job to others of the same name."""

    def __init__(self, folders: dict[str, str]) -> None:
        self.folders = folders

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [self.folders[name]]) if name in self.folders else None


def version_mismatches(libraries: dict[str, str]) -> list[str]:
    from importlib import metadata

    found = []
    for name, wanted in libraries.items():
        try:
            version = metadata.version(name)
        except metadata.PackageNotFoundError:
            found.append(f"it lacks {name} {wanted}")
            continue
        if version.split(".")[:2] != wanted.split(".")[:2]:
            found.append(f"it has {name} {version}, but the launching machine has {wanted}")
    return found


def poll_progress(progress: Callable[[], int | None], state: Any) -> None:
    while True:
        time.sleep(POLL_SECONDS)
        state[2] = -1 if (count := progress()) is None else count


def serve(connection: Connection, state: Any) -> None:
    folders, path, directory, libraries, pickled_job = connection.recv()
    sys.path[:] = path
    sys.meta_path.insert(0, ShippedCodeFinder(folders))
    with contextlib.suppress(OSError):
        os.chdir(directory)
    job = None
    while connection.poll(IDLE_SECONDS):
        batch = connection.recv()
        if job is None and (problems := version_mismatches(libraries)):
            connection.send(("fatal", "; ".join(problems)))
            return
        try:
            from cluster.work import run_batch

            if job is None:
                job = pickle.loads(pickled_job)
                if job.progress:
                    threading.Thread(
                        target=poll_progress, args=[job.progress, state], daemon=True
                    ).start()
            result = run_batch(job, pickle.loads(batch), state)
            answer: tuple[str, Any] = ("done", pickle.dumps(result, pickle.HIGHEST_PROTOCOL))
        except Exception as error:
            traceback.print_exc()
            answer = ("fatal", f"{type(error).__name__}: {error}")
        sys.stdout.flush()
        sys.stderr.flush()
        connection.send(answer)


def main() -> None:
    # The package can be imported only when `serve` has been told where it is.
    system = runpy.run_path(str(Path(__file__).parents[1] / "system.py"))
    with contextlib.suppress(EOFError, ConnectionError):
        serve(*system["join_parent"]())


if __name__ == "__main__":
    main()
