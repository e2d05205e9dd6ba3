"""SciPy's own tests of `differential_evolution`, with `sweep.minimize` in its place."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_nine_in_ten_pass(tmp_path):
    report, settings = tmp_path / "report.xml", tmp_path / "pytest.ini"
    settings.touch()
    command = [sys.executable, "-m", "pytest", "-c", settings, f"--junitxml={report}"]
    # Without SciPy's conftest.py, the tests that it would skip as too slow run too.
    command += ["--noconftest", "-p", "tests.optimize.scipys_tests", "--tb=line", "--pyargs"]
    command += ["scipy.optimize.tests.test__differential_evolution"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    cases = list(ElementTree.parse(report).iter("testcase"))
    not_passed = [case.get("name") for case in cases if len(case)]
    print(f"{len(cases) - len(not_passed)} of {len(cases)} pass; not {not_passed}")
    assert len(cases) >= 20, done.stdout
    assert len(not_passed) <= len(cases) / 10, done.stdout
