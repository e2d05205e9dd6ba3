"""A signal ends a launch within ten seconds, with all that its objective has started."""

import secrets
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.run.signals.test_interruption import marked_processes
from tests.support.clusters import wait_until
from tests.support.grids import write
from tests.support.sweeps import started, stored

SOURCE = """
import concurrent.futures, ctypes, multiprocessing, os, subprocess, threading, time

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

def executor_slow_to_close(x):
    # The executor's thread closes a pipe under a lock, which collecting the executor needs too.
    from concurrent.futures.process import _ThreadWakeup as Wakeup
    Wakeup.close = lambda self, close=Wakeup.close: (time.sleep(1.2), close(self))
    executor(x)

def leaves_a_thread(x):
    threading.Thread(target=time.sleep, args=[600]).start()
    work(600)

def keeps_a_pool(x):
    global pool
    pool = multiprocessing.Pool(2)  # The idle worker is killed while it holds the queue's lock.
    pool.map(work, [600])

class Finalized:
    def __del__(self):
        work(600)

def in_a_finalizer(x):
    Finalized()
    return 1.0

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
        ("in_a_finalizer", signal.SIGTERM, False),
        pytest.param("spawn", signal.SIGTERM, True, marks=SLOW),
        pytest.param("long_compiled_call", signal.SIGINT, False, marks=SLOW),
        pytest.param("executor", signal.SIGINT, False, marks=SLOW),
        pytest.param("executor_slow_to_close", signal.SIGINT, False, marks=SLOW),
        pytest.param("leaves_a_thread", signal.SIGINT, False, marks=SLOW),
        pytest.param("keeps_a_pool", signal.SIGTERM, False, marks=SLOW),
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
        error = launch.communicate(timeout=10)[1]
    assert "Traceback" not in error
    killed = name == "never_returns_to_python" and not on_ray
    assert launch.returncode == (-signal.SIGKILL if killed else 128 + number)
    wait_until(lambda: not marked_processes(mark) and is_gone(sleeper), seconds=5)
    assert stored(tmp_path / "out") == 0


@SLOW
def test_a_program_that_catches_the_interrupt_goes_on_beside_the_trials_thread(tmp_path):
    script = """
import os, signal, sweep, threading, time

def f(x):
    threading.Thread(target=time.sleep, args=[600], daemon=True).start()
    os.kill(os.getpid(), signal.SIGINT)

try:
    block = {"name": f, "lower": [0], "upper": [1]}
    sweep.launch({"algorithms": {"name": "s-pso"}, "functions": block}, "out", serial=True)
except KeyboardInterrupt:
    time.sleep(9)
    print("went on")
"""
    write(tmp_path, {"script.py": script})
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"went on\n"), done.stderr


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
