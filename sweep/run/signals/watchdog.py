"""A separate process that kills a serial launch whose trial does not respond to a signal.

A compiled loop may never let Python handle a signal, nor another thread run. The interpreter still
writes the signal's number to a pipe, which is this script's standard input. The script repeats
it on standard output, for a thread of the launch that may be able to end it more gently.
"""

import contextlib
import os
import select
import signal
import site
import sys
import time

CHILDREN_SECONDS = 3.0
"""After a signal, how long the user's code has to end its own processes."""
LAUNCH_SECONDS = 7.5
EXIT_MESSAGE = (
    "\nA trial did not stop when it was interrupted, so the launch ends without it. "
    "Stored trials are safe: run the same command again to go on."
)


def launch_time(watchdog: int, launch_age: float) -> float:
    """When the launch began, by psutil's clock, given how old it was at the watchdog's start."""
    import psutil

    with contextlib.suppress(psutil.Error):
        return psutil.Process(watchdog).create_time() - launch_age
    return float("inf")


def descendants(parent: int, since: float, watchdog: int) -> list:
    """The processes below `parent`, but for the watchdog, that began at `since` or later."""
    import psutil

    found = []
    with contextlib.suppress(psutil.Error):
        for child in psutil.Process(parent).children():
            with contextlib.suppress(psutil.Error):
                # multiprocessing's resource tracker cleans up after the others, then exits.
                spared = child.pid == watchdog or "resource_tracker" in " ".join(child.cmdline())
                if not spared and child.create_time() >= since:
                    found += [child, *child.children(recursive=True)]
    return found


def kill(processes: list) -> None:
    for process in processes:
        with contextlib.suppress(Exception):
            process.kill()


def main() -> None:
    parent, launch_age, interactive = int(sys.argv[1]), float(sys.argv[2]), sys.argv[3] == "True"
    received: set[int] = set()
    while not received & {signal.SIGINT, signal.SIGTERM}:
        if select.select([0], [], [], 1)[0]:
            if not (numbers := os.read(0, 64)):
                return
            received.update(numbers)
        elif os.getppid() != parent:
            return
    start = time.monotonic()
    os.write(1, bytes([signal.SIGTERM if signal.SIGTERM in received else signal.SIGINT]))
    site.main()  # For psutil. The script starts with -S, since most launches get no signal.
    since = launch_time(os.getpid(), launch_age)
    processes = descendants(parent, since, os.getpid())
    for seconds in (CHILDREN_SECONDS, LAUNCH_SECONDS):
        time.sleep(max(0, start + seconds - time.monotonic()))
        processes += descendants(parent, since, os.getpid())
        kill(processes)
    # Ctrl-C must not cost a notebook its variables.
    if os.getppid() == parent and (signal.SIGTERM in received or not interactive):
        with contextlib.suppress(OSError):
            print(EXIT_MESSAGE, file=sys.stderr, flush=True)
        os.kill(parent, signal.SIGKILL)


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    main()
