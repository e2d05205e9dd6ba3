"""On Linux on ARM, under qemu, results are bitwise identical. `make test-arm` runs these."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from functions.suites.cec.sources import VARIABLE
from tests.algorithms.fingerprints import STORED
from tests.downloads import DOWNLOADS

pytestmark = pytest.mark.arm

ROOT = Path(__file__).parents[2]
SYSTEM, PACKAGES = DOWNLOADS / "arm64", DOWNLOADS / "arm64-packages"
QEMU = ["qemu-aarch64-static", "-cpu", "neoverse-n1", "-L", SYSTEM]


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs ARM's Python, with what `pip install ".[suites]"` gives it and nothing compiled yet."""
    assert (SYSTEM / ".ready").exists(), "run `make test-arm`"
    target = ["--python-version=3.11", "--python-platform=aarch64-manylinux_2_36"]
    needs = ["-r", "pyproject.toml", "--extra=suites", "--constraint=constraints.txt"]
    install = [sys.executable, "-m", "uv", "pip", "install", "--exact", "--only-binary=:all:"]
    subprocess.run([*install, *target, *needs, "--target", PACKAGES], cwd=ROOT, check=True)
    environment = os.environ | {
        "PYTHONPATH": str(PACKAGES),
        "PYTHONNOUSERSITE": "1",
        "NUMBA_CACHE_DIR": str(tmp_path_factory.mktemp("compiled")),
        VARIABLE: "",
    }

    def run(*arguments):
        command = [*QEMU, SYSTEM / "usr/bin/python3", *arguments]
        return subprocess.check_output(command, cwd=ROOT, env=environment, text=True)

    return run


def test_the_compiler_writes_arm_s_code(python):
    script = "import llvmlite.binding as llvm; print(llvm.get_process_triple())"
    assert python("-c", script).startswith("aarch64")


def test_the_extra_holds_the_official_data_of_every_cec_function(python):
    script = (
        "from functions.suites.cec import CEC_2014, CEC_2017, CEC_2022\n"
        "every = CEC_2014 + CEC_2017 + CEC_2022\n"
        "print(len([each.data({'dimensions': n}) for each in every for n in each.sizes]))"
    )
    checksums = json.loads((ROOT / "functions/suites/cec/checksums.json").read_text())
    assert int(python("-c", script)) == sum(map(len, checksums.values()))


def test_every_algorithm_and_classic_function(python):
    assert json.loads(python("-m", "tests.algorithms.fingerprints")) == STORED


def test_every_function_of_the_suites(python):
    stored = json.loads((ROOT / "tests/functions/suites/fingerprints.json").read_text())
    assert json.loads(python("-m", "tests.functions.suites.fingerprints")) == stored
