"""Processes share compiled steps and kernels through the cache."""

import json
import os
import subprocess
import sys

from functions import FUNCTIONS

EVALUATE = """
import json, sys
from numba.core import event
from functions import FUNCTIONS

def build(name):
    return FUNCTIONS[name].build(FUNCTIONS[name].complete({"dimensions": 3}), b"", b"")

with event.install_recorder("numba:run_pass") as passes:
    value = build(sys.argv[1])([0.1, 0.2, 0.3])
compiled = sorted({each.data["qualname"] for _, each in passes.buffer})
print(json.dumps([value, compiled, "numba.np.arraymath" in sys.modules]))
"""


def in_new_process(cache, name):
    """The functions that a new process compiles, and whether it loads the compiler at all."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-c", EVALUATE, name]
    value, *rest = json.loads(subprocess.check_output(command, env=environment))
    function = FUNCTIONS[name]
    assert value == function.build(function.complete({"dimensions": 3}), b"", b"")([0.1, 0.2, 0.3])
    return rest


def test_nothing_is_compiled_twice_unless_its_file_is_damaged(tmp_path):
    assert {"sphere", "reduce_sum"} <= set(in_new_process(tmp_path, "sphere")[0])
    assert in_new_process(tmp_path, "sphere") == [[], False]

    for pattern in ("sphere-*.nbc", "reduce_sum-*.nbc"):
        (damaged,) = tmp_path.rglob(pattern)
        damaged.write_bytes(b"")
    assert in_new_process(tmp_path, "sphere") == [["reduce_sum", "sphere"], True]
