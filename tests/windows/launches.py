"""Commands on Windows, each in a console of its own, in which a test can press Ctrl-C."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.support.clusters import wait_until

LINUX = Path("C:/linux")
"""The results that Linux gave, which `python -m tests.windows` puts there."""

PRESS = """
import ctypes, signal, sys, time
kernel = ctypes.WinDLL("kernel32")
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
ignore = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_int)(lambda event: 1)
kernel.SetConsoleCtrlHandler(ignore, True)
assert kernel.GenerateConsoleCtrlEvent(signal.CTRL_C_EVENT, 0)
time.sleep(0.2)
"""


@contextmanager
def started(*arguments):
    with subprocess.Popen(
        [sys.executable, "-m", "sweep", *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        creationflags=subprocess.CREATE_NO_WINDOW,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(*arguments):
    """The exit code, standard output and standard error of a command."""
    with started(*arguments) as process:
        printed, said = process.communicate(timeout=900)
    return process.returncode, printed, said


def press_ctrl_c(process):
    """Send it to every process of a console, as the keyboard does."""
    command = [sys._base_executable, "-S", "-c", PRESS, str(process.pid)]
    subprocess.run(command, check=True, creationflags=subprocess.DETACHED_PROCESS)


def pythons(process):
    """The interpreters below the python.exe of a virtual environment, the launch's own first."""
    below = psutil.Process(process.pid).children(recursive=True)
    found = [each for each in below if each.exe().lower() == sys._base_executable.lower()]
    return sorted(found, key=psutil.Process.create_time)


def wait_until_gone(processes):
    wait_until(lambda: not any(process.is_running() for process in processes), 20)
