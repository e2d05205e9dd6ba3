import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import sweep
from tests.support.sweeps import own_objective, snapshot, tiny_grid


def test_trials_of_earlier_grids_and_seeds_replay_and_nothing_is_written(tmp_path):
    sweep.launch(tiny_grid(trials=1) | {"record": {"iterations": [2]}}, tmp_path, serial=True)
    sweep.launch(tiny_grid(trials=1) | {"seed": 8}, tmp_path, serial=True)
    sweep.launch(tiny_grid(trials=1, static_topology="moore"), tmp_path, serial=True)
    before = snapshot(tmp_path)
    ids = pd.read_parquet(tmp_path).trial_id
    assert [sweep.replay(tmp_path, each).matches for each in ids] == [True] * 6
    assert snapshot(tmp_path) == before


def test_a_difference_in_the_last_bit_is_found(tmp_path):
    sweep.launch(tiny_grid(trials=1), tmp_path, serial=True)
    [part] = tmp_path.glob("part-*")
    rows = pq.read_table(part)
    nudged = pa.array(np.nextafter(rows["best_value"].to_numpy(), np.inf))
    pq.write_table(
        rows.set_column(rows.column_names.index("best_value"), "best_value", nudged), part
    )
    replay = sweep.replay(tmp_path, rows["trial_id"][0].as_py())
    assert (replay.matches, replay.differences) == (False, ("best_value",))


def test_an_unknown_or_ambiguous_id_is_refused(tmp_path):
    sweep.launch(tiny_grid(), tmp_path, serial=True)
    with pytest.raises(sweep.InputError, match="No trial"):
        sweep.replay(tmp_path, "xyz")
    with pytest.raises(sweep.InputError, match="6 trials have an id"):
        sweep.replay(tmp_path, "")


def test_a_failed_trial_replays_with_its_traceback(tmp_path):
    sweep.launch(own_objective(tmp_path, "return 1 / 0", trials=1), tmp_path / "out", serial=True)
    [trial] = pd.read_parquet(tmp_path / "out" / "_failures").trial_id
    with pytest.raises(sweep.RunError, match=r"(?s)mine\.py.*ZeroDivisionError"):
        sweep.replay(tmp_path / "out", trial)
    own_objective(tmp_path, "return 5.0")
    replay = sweep.replay(tmp_path / "out", trial)
    assert (replay.matches, replay.stored_best_value, replay.best_value) == (False, None, 5.0)
