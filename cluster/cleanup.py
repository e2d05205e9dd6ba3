"""Run Ray under a parent process that kills it and removes its files when the run ends.

The parent leads a POSIX session of its own, so Ctrl-C and a kill of the launching process's group
do not reach it. Its standard input is a pipe that closes when the launching process ends, however
that happens.
"""

import contextlib
import os
import select
import shutil
import signal
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

import psutil

PACKAGE = Path(__file__).parent


def python_command(module: str, *arguments: str) -> list[str]:
    """The command that calls `main` of a module, from this copy of the package."""
    code = f"import sys; sys.path.insert(0, sys.argv[1]); from {module} import main; "
    code += "del sys.path[0]; main()"
    return [sys.executable, "-P", "-c", code, str(PACKAGE.parent), *arguments]


def run_and_clean_up(
    work: Callable[[], None],
    folder: Path,
    grace: float,
    after_fork: Callable[[], None] = lambda: None,
) -> None:
    """Run `work` in a child. When it ends, or `grace` seconds after our input does, clean up."""
    ended, alive = os.pipe()
    if os.fork() == 0:
        try:
            work()
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(0)
    after_fork()
    os.close(alive)
    # A batch system signals every process of a job; stay to clean up after the others.
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    select.select([sys.stdin, ended], [], [])
    select.select([ended], [], [], grace)
    clean_up(os.getpid(), folder)


def clean_up(session: int, folder: Path) -> None:
    """Kill every other process of the session, wait until they are gone, and remove the folder."""
    deadline = time.monotonic() + 10
    while (members := session_members(session)) and time.monotonic() < deadline:
        for pid in members:
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGKILL)
        time.sleep(0.02)
    shutil.rmtree(folder, ignore_errors=True)


def session_members(session: int) -> list[int]:
    members = []
    for pid in psutil.pids():
        with contextlib.suppress(OSError, psutil.Error):
            ours = pid not in (0, os.getpid()) and os.getsid(pid) == session
            if ours and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                members.append(pid)
    return members
