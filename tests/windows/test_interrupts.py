"""Ctrl-C in a real console ends a launch, with all that it has started."""

from pathlib import Path

import pytest

import sweep
from tests.support.clusters import wait_until
from tests.support.grids import write
from tests.support.sweeps import grid_file, stored
from tests.windows.launches import press_ctrl_c, pythons, started, wait_until_gone

SOURCE = """
import ctypes, subprocess, sys, threading, time

def begin():
    sleep = [sys.executable, "-c", "import time; time.sleep(600)"]
    subprocess.Popen(sleep, creationflags=subprocess.CREATE_NEW_PROCESS_GROUP)
    time.sleep(2)
    open("begun", "w").close()

def catches_everything(x):
    try:
        begin()
        time.sleep(600)
    except:
        return 1e9

def leaves_a_thread(x):
    threading.Thread(target=time.sleep, args=[600]).start()
    begin()
    time.sleep(600)

def long_compiled_call(x):
    begin()
    ctypes.CDLL("kernel32").Sleep(600_000)

def never_returns_to_python(x):
    begin()
    ctypes.PyDLL("kernel32").Sleep(600_000)  # It holds the interpreter's lock, too.
"""


@pytest.mark.parametrize("flags", [[], ["--serial"]], ids=["parallel", "serial"])
def test_ctrl_c_stores_what_has_finished_and_says_how_to_go_on(flags):
    with started("launch", grid_file(Path(), 100_000, 300), "--out", "my out", *flags) as launch:
        wait_until(lambda: any(Path("my out").glob("part-*")))
        processes = pythons(launch)
        press_ctrl_c(launch)
        said = launch.communicate(timeout=20)[1]
    assert launch.returncode == 130, said
    assert f"with {stored('my out'):,} of 200,000 trials stored" in said
    assert " ".join(['python -m sweep resume "my out"', *flags]) in said
    assert "Traceback" not in said
    assert sweep.status("my out").failed == 0
    wait_until_gone(processes)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("never_returns_to_python", []),
        ("catches_everything", ["--serial"]),
        ("leaves_a_thread", ["--serial"]),
        ("long_compiled_call", ["--serial"]),
    ],
)
def test_a_trial_that_ignores_the_interrupt_ends_all_the_same(name, flags):
    text = f'algorithms.name = "s-pso"\n[functions]\nname = "o.py:{name}"\nlower = [0]\nupper = [1]'
    write(Path(), {"o.py": SOURCE, "grid.toml": text})
    with started("launch", "grid.toml", "--out", "out", *flags) as launch:
        wait_until(Path("begun").exists)
        processes = pythons(launch)
        assert len(processes) == (2 if flags else 3)
        press_ctrl_c(launch)
        said = launch.communicate(timeout=15)[1]
    assert "Traceback" not in said
    assert launch.returncode == 130
    assert stored("out") == 0
    wait_until_gone(processes)
