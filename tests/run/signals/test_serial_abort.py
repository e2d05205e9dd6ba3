"""A signal ends a launch within ten seconds, with all that its objective has started."""

import secrets
import signal
import time

import psutil
import pytest

from tests.run.signals.test_interruption import marked_processes
from tests.support.clusters import wait_until
from tests.support.grids import write
from tests.support.sweeps import started, stored

SOURCE = """
import concurrent.futures, ctypes, multiprocessing, os, subprocess, time

def begin():
    sleeper = subprocess.Popen(["sleep", "600"])
    open("pid.part", "w").write(str(sleeper.pid))
    os.rename("pid.part", "pid")

def work(seconds):
    begin()
    time.sleep(seconds)

def spawn(x):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.map(work, [600])

def executor(x):
    with concurrent.futures.ProcessPoolExecutor(1) as pool:
        pool.submit(work, 600).result()

def catches_everything(x):
    try:
        work(600)
    except:
        return 1e9

def long_compiled_call(x):
    begin()
    list(map(ctypes.CDLL(None).sleep, [600] * 1000))

def never_returns_to_python(x):
    begin()
    list(map(ctypes.PyDLL(None).sleep, [600] * 1000))  # It holds the interpreter's lock, too.
"""
SLOW = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "number", "on_ray"),
    [
        ("spawn", signal.SIGTERM, False),
        ("catches_everything", signal.SIGINT, False),
        pytest.param("spawn", signal.SIGTERM, True, marks=SLOW),
        pytest.param("long_compiled_call", signal.SIGINT, False, marks=SLOW),
        pytest.param("executor", signal.SIGINT, False, marks=SLOW),
        pytest.param("never_returns_to_python", signal.SIGTERM, False, marks=SLOW),
        pytest.param("never_returns_to_python", signal.SIGINT, True, marks=SLOW),
    ],
)
def test_a_signal_ends_the_launch_and_its_processes(
    tmp_path, monkeypatch, request, name, number, on_ray
):
    text = f'algorithms.name = "s-pso"\n[functions]\nname = "o.py:{name}"\nlower = [0]\nupper = [1]'
    write(tmp_path, {"o.py": SOURCE, "grid.toml": text})
    monkeypatch.chdir(tmp_path)
    place = ["--address", request.getfixturevalue("ray_address")] if on_ray else ["--serial"]
    mark = secrets.token_hex(8)
    with started("launch", "grid.toml", "--out", "out", *place, SWEEP_TEST_MARK=mark) as launch:
        wait_until((tmp_path / "pid").exists, seconds=120)
        sleeper = psutil.Process(int((tmp_path / "pid").read_text()))
        time.sleep(0.2)
        launch.send_signal(number)
        launch.communicate(timeout=10)
    killed = name == "never_returns_to_python" and not on_ray
    assert launch.returncode == (-signal.SIGKILL if killed else 128 + number)
    wait_until(lambda: not marked_processes(mark) and is_gone(sleeper), seconds=5)
    assert stored(tmp_path / "out") == 0


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
