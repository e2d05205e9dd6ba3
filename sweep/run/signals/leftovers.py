"""Keeping the threads and pools that an interrupted trial left behind from blocking the exit."""

import sys
import threading
import time
from collections.abc import Callable
from types import FrameType

_SHUTDOWN_SECONDS = 1.0
"""How much longer a shutdown may take that is still under way at the deadline."""


def wait_for(threads: set[threading.Thread], deadline: float) -> None:
    """Wait for those that are no daemons, but not past `deadline` on the monotonic clock.

    Before Python 3.13, a `join` that is interrupted marks its thread as ended. Python then neither
    joins it again nor waits for it at exit, but freezes it with whatever locks it holds. The thread
    of a `ProcessPoolExecutor` takes one when its workers die, and collecting the executor then
    blocks for ever. Only `threading.enumerate` still tells whether such a thread runs.
    """
    awaited = {thread for thread in threads if not thread.daemon}
    while awaited.intersection(threading.enumerate()) and time.monotonic() < deadline:
        time.sleep(0.01)


def limit_shutdown(deadline: float, exit_now: Callable[[], None]) -> None:
    """Call `exit_now` if the program is over at `deadline`, and Python still cannot exit.

    Python waits for threads, and a `multiprocessing.Pool` for a lock that a killed worker held.
    A program that has caught the interrupt and goes on is left alone.
    """
    program = _outermost_frame()

    def watch() -> None:
        time.sleep(max(deadline - time.monotonic(), _SHUTDOWN_SECONDS))
        if _outermost_frame() is not program:
            time.sleep(_SHUTDOWN_SECONDS)
            exit_now()

    threading.Thread(target=watch, name="shutdown limit", daemon=True).start()


def _outermost_frame() -> FrameType | None:
    """The main thread's first frame, which is the program's until Python begins to shut down."""
    frame = sys._current_frames().get(threading.main_thread().ident or 0)
    while frame and frame.f_back:
        frame = frame.f_back
    return frame
