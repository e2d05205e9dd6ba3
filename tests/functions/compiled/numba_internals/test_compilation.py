"""On an untested version of Numba, the optional internals stay unused and results are the same."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from functions.compiled.numba_internals.compilation import IS_TESTED
from tests.algorithms.fingerprints import PAIRS, STORED

SCRIPT = """
import json, sys
import numba

numba.__version__ = "0.999.0"
import sweep
from tests.algorithms.fingerprints import fingerprint

def misspelt(swarm):
    swarm.postion[0, 0] = 0.0

try:
    sweep.minimize(sum, [(0, 1)], algorithm=misspelt)
except Exception as error:
    message = str(error)
loaded = [name.rpartition(".")[2] for name in sys.modules if "numba_internals." in name]
print(json.dumps([{pair: fingerprint(pair) for pair in sys.argv[1:]}, message, loaded]))
"""
QUICK = [pair for pair in PAIRS if pair.startswith("fips/")]


def test_the_installed_version_is_a_tested_one():
    assert IS_TESTED


@pytest.mark.parametrize(
    "pairs", [QUICK, pytest.param(PAIRS, marks=pytest.mark.slow)], ids=["fips", "all"]
)
def test_an_unknown_version_is_bitwise_identical(tmp_path, pairs):
    output = subprocess.check_output(
        [sys.executable, "-c", SCRIPT, *pairs],
        cwd=Path(__file__).parents[4],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
    )
    fingerprints, message, loaded = json.loads(output)
    assert pairs and fingerprints == {pair: STORED[pair] for pair in pairs}
    assert "Did you mean position?" in message
    assert "compilation" in loaded
    assert not {"disk_cache", "step_cache", "pipelines", "user_code"} & set(loaded)
    assert not list(tmp_path.rglob("*.nbc"))
