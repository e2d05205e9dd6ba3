"""Users' code and data lie beside the trials, and no reader takes them for trials."""

import shutil

import duckdb
import pandas as pd

import sweep
from tests.support.grids import grid, write
from tests.support.styles import BOX

SOURCE = "import pandas\ndef f(x): return pandas.read_parquet('data.parquet').trial.sum()"


def test_stored_code_runs_from_either_storage_and_adds_no_row(place, tmp_path, monkeypatch):
    write(tmp_path / "project", {"table.py": SOURCE})
    monkeypatch.chdir(tmp_path / "project")
    pd.DataFrame({"trial": [3, 4, 5]}).to_parquet("data.parquet")
    functions = {"name": "table.py:f", "files": "data.parquet", **BOX}
    sweep.launch(grid({"max_evaluations": 1}, functions), place, serial=True)
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("project")
    sweep.resume(place, stored_code=True, overrides=["trials=2"], serial=True)
    assert pd.read_parquet(place).best_value.tolist() == [12, 12]
    if not place.startswith("s3:"):
        with duckdb.connect() as database:
            assert database.sql(f"select count(*) from read_parquet('{place}')").fetchall() == [
                (2,)
            ]
