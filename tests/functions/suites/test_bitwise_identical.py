"""A suite's function is bitwise identical in every release, on every CPU, compiled or not.

If a change must alter one, raise its revision, and rewrite fingerprints.json with
`python -m tests.functions.suites.fingerprints`.
"""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

from functions.registry import SUITE_FUNCTIONS
from tests.functions.suites.fingerprints import fingerprint

HERE = Path(__file__).parent
STORED = json.loads((HERE / "fingerprints.json").read_text())


def elsewhere(**environment):
    command = [sys.executable, "-m", "tests.functions.suites.fingerprints"]
    return json.loads(
        subprocess.check_output(command, cwd=HERE.parents[2], env=os.environ | environment)
    )


def test_values_are_those_of_the_release():
    assert {name: fingerprint(name) for name in SUITE_FUNCTIONS} == STORED


@pytest.mark.slow
def test_plain_python_without_numpys_vector_code_is_bitwise_identical():
    baseline = {"NPY_ENABLE_CPU_FEATURES": "X86_V2"} if platform.machine() == "x86_64" else {}
    assert elsewhere(NUMBA_DISABLE_JIT="1", **baseline) == STORED


@pytest.mark.slow
@pytest.mark.parametrize("features", ["", "+avx2,+fma"] if platform.machine() == "x86_64" else [""])
def test_other_cpus_are_bitwise_identical(features):
    assert elsewhere(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES=features) == STORED
