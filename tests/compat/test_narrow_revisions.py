"""`format-1` was written by release e4e9687, from the files and the grid below."""

import functools
import importlib
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import sweep
from tests.support.grids import grid, write
from tests.support.styles import BOX

FILES = {
    "model.py": "import helper\n\n\ndef loss(x, c=1.0):\n"
    "    return helper.LEVEL + c * float(x @ x)\n",
    "helper.py": "LEVEL = 10\n",
    "table.csv": "1,2\n",
}


@pytest.fixture
def blocks(tmp_path, monkeypatch):
    write(tmp_path, FILES)
    shutil.copytree(Path(__file__).with_name("format-1-user-code"), tmp_path / "out")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    partial = functools.partial(importlib.import_module("model").loss, c=2.0)
    yield [{"name": "model.py:loss", "files": "table.csv", **BOX}, {"name": partial, **BOX}]
    del sys.modules["model"], sys.modules["helper"]


def launch(blocks, trials):
    return sweep.launch(grid({"max_evaluations": 5}, blocks, trials=trials), "out", serial=True)


def test_an_unchanged_file_keeps_its_revision(blocks, capsys):
    launch(blocks[:1], 2)
    rows = pd.read_parquet("out").query("function == 'model.py:loss'")
    assert (len(rows), rows.revision.nunique()) == (2, 1)
    assert "earlier release" not in capsys.readouterr().err


def test_a_revision_that_covered_less_is_kept_with_a_word_and_guarded_from_then_on(blocks, capsys):
    before = set(pd.read_parquet("out").finished_at)
    launch(blocks[1:], 1)
    assert set(pd.read_parquet("out").finished_at) == before
    assert "did not cover all of the code" in capsys.readouterr().err
    write(Path(), {"helper.py": "LEVEL = 200"})
    with pytest.raises(sweep.InputError, match="code has changed"):
        launch(blocks[1:], 2)


def test_it_has_no_stored_code_and_says_so(blocks):
    with pytest.raises(sweep.InputError, match="keeps no code"):
        sweep.resume("out", stored_code=True, serial=True)
