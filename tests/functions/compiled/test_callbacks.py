import ctypes
import math
import signal
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import sweep
from functions.compiled.callbacks import Callback, call_back

raise_signal = getattr(ctypes.CDLL(None), "raise")
raise_signal.argtypes, raise_signal.restype = [ctypes.c_int], ctypes.c_int


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["address", "one_thread_address"])
@pytest.mark.parametrize("calls_before", [0, 2])
def test_ctrl_c_in_compiled_code_is_the_failure_of_the_next_callback(name, calls_before):
    @numba.njit
    def interrupted(address, number):
        raise_signal(number)
        return call_back(address)

    failures = []
    callback = Callback(lambda: 7.0, failures.append)
    address = getattr(callback, name)
    assert [call_back(address) for _ in range(calls_before)] == [7.0] * calls_before
    assert math.isnan(interrupted(address, int(signal.SIGINT)))
    assert [type(failure) for failure in failures] == [KeyboardInterrupt]
    assert call_back(address) == 7.0


@pytest.mark.filterwarnings("error")
def test_a_callback_still_works_after_the_frames_of_its_failure_are_cleared():
    divisors, failures = iter([0, 2]), []
    callback = Callback(lambda: 1 / next(divisors), failures.append)
    assert math.isnan(call_back(callback.address))
    traceback.clear_frames(failures[0].__traceback__)
    assert call_back(callback.address) == 0.5


@pytest.mark.parametrize("kind", [StopIteration, GeneratorExit, SystemExit])
def test_whatever_an_objective_raises_passes_through(kind):
    def f(x):
        raise kind

    with pytest.raises(kind):
        sweep.minimize(f, np.array([(0, 1)]))


@pytest.mark.parametrize("integrality", [False, True])
def test_an_algorithm_may_evaluate_in_two_threads_at_once(integrality):
    both = threading.Barrier(2, timeout=30)

    def threaded(problem, rng):
        with ThreadPoolExecutor(2) as pool:
            assert sorted(pool.map(problem, [[0.0], [1.0]])) == [0, 1]

    result = sweep.minimize(lambda x: both.wait(), [(0, 1)], threaded, integrality=integrality)
    assert (result.nfev, result.fun) == (2, 0)
