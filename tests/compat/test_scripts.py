"""Directories that each release filled from `script.txt`, whose functions name ours in pickles.

They were made by `python study.py OUT 1 nested` in format 1, and with `noisy nested` in format 2.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sweep
from sweep.compat.moved_names import public_name

HERE = Path(__file__).parent
made_with_this_python = pytest.mark.skipif(
    sys.version_info[:2] != (3, 11), reason="revisions and stored code hold Python 3.11's bytecode"
)


@made_with_this_python
@pytest.mark.parametrize(
    ("fixture", "objectives"),
    [("format-1-script", ["nested"]), ("format-2-script", ["noisy", "nested"])],
)
def test_the_unchanged_script_extends_its_directory(tmp_path, fixture, objectives):
    before = pd.read_parquet(shutil.copytree(HERE / fixture, tmp_path / "out"))
    shutil.copy(HERE / "script.txt", tmp_path / "study.py")
    subprocess.run([sys.executable, "study.py", "out", "2", *objectives], cwd=tmp_path, check=True)
    after = pd.read_parquet(tmp_path / "out")
    assert len(after) == 2 * len(before)
    assert set(before.finished_at) < set(after.finished_at)
    for trial in after.query("trial == 1").trial_id:
        assert sweep.replay(tmp_path / "out", trial, stored_code=True).matches


@made_with_this_python
def test_stored_code_replays_and_resumes_without_the_script(tmp_path):
    out = shutil.copytree(HERE / "format-2-script", tmp_path / "out")
    for trial in pd.read_parquet(out).trial_id:
        assert sweep.replay(out, trial, stored_code=True).matches
    assert sweep.resume(out, serial=True, stored_code=True, overrides={"trials": 2}).done == 8


def test_every_exported_function_and_class_is_pickled_by_its_public_name():
    for module in (sweep, sweep.steps):
        for name in set(module.__all__) - {"steps"}:
            assert public_name(getattr(module, name)) == f"{module.__name__}:{name}"
