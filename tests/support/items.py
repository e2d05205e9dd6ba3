"""Work for the tests of the batch runner. An item is a tuple: what to do, then its arguments."""

import ctypes
import faulthandler
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import cluster
from cluster import system


def job(**options):
    options.setdefault("code", [Path(__file__).parents[1]])
    return cluster.Job(perform, **options)


def collect(reports):
    """All the results by item, and all the failures by item. No item may come twice."""
    results, failures = {}, {}
    deadline = time.monotonic() + 240
    for report in reports:
        assert time.monotonic() < deadline, "the run is stuck"
        if report is None:
            continue
        for item, result in zip(report.items, report.value or [], strict=True):
            assert item not in results
            results[item] = result
        for failure in report.failures:
            assert failure.item not in failures
            failures[failure.item] = failure
    assert not results.keys() & failures.keys()
    return results, failures


def perform(item):
    return globals()[item[0]](*item[1:])


def square(number):
    return number * number


def nap(seconds, tag):
    started = time.monotonic()
    time.sleep(seconds)
    return {"node": os.environ.get("NODE"), "span": (started, time.monotonic())}


def slow_preparation(item):
    time.sleep(1.5 if item[-1] == 0 else 0)


def say(text):
    print(text)


def variable(name):
    return os.environ.get(name)


def complain(text):
    raise ValueError(text)


def leave():
    sys.exit(3)


def vanish():
    os._exit(7)


def segfault():
    if system.WINDOWS:  # There ctypes turns the fault into an exception.
        faulthandler._read_null()
    ctypes.string_at(0)


def be_killed():
    system.kill(os.getpid())


def ask_too_much():
    return bytearray(1 << 60)


def fill_memory(limit):
    hoard = []
    while len(hoard) < limit >> 25:
        hoard.append(b"x" * (1 << 25))
    time.sleep(60)


def hang(pid_file=None):
    """Block in C with the interpreter lock held, as a compiled loop would."""
    if pid_file:
        helper = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
        with Path(pid_file).open("a") as file:
            print(os.getpid(), helper.pid, file=file)
    if system.WINDOWS:
        ctypes.PyDLL("kernel32").Sleep(600_000)
    ctypes.PyDLL(None).sleep(600)


def once(marker, *item):
    """Perform the item the first time only."""
    if Path(marker).exists():
        return "spared"
    Path(marker).touch()
    return perform(item)


def kill_worker():
    os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(60)


def wait_for(path):
    while not Path(path).exists():
        time.sleep(0.02)
