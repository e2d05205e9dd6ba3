"""`resume` rebuilds the rows of every grid of a directory, as their launches left them."""

import shutil
import time
from contextlib import suppress
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import sweep
from sweep.resuming import earlier_grids
from sweep.store import Results
from tests.support.sweeps import bits, cli, own_objective, snapshot, stored, tiny_grid

QUIET = {"serial": True, "progress": False}


def emptied(out):
    """The rows that the directory had before its parts were deleted."""
    rows = bits(out)
    for part in Path(out).glob("part-*"):
        part.unlink()
    return rows


@pytest.fixture
def out(tmp_path):
    sweep.launch(tiny_grid(trials=4, label="old", iterations=[3, 5]), tmp_path / "out", **QUIET)
    sweep.launch(tiny_grid(trials=2) | {"seed": 8}, tmp_path / "out", **QUIET)
    sweep.launch(tiny_grid(trials=1, label="new", iterations=[5]), tmp_path / "out", **QUIET)
    sweep.launch(tiny_grid(trials=1, name="pso-w"), tmp_path / "out", **QUIET)
    return tmp_path / "out"


def test_every_row_returns_with_its_last_label_and_the_latest_grid_stays_the_latest(out, capsys):
    rows = emptied(out)
    code, output, error = cli(capsys, "resume", out, "--serial")
    assert (code, error.count("Trials are missing from the earlier grid")) == (0, 2)
    assert "2 of 2 trials" in output
    assert bits(out) == rows
    assert len(rows["trial"]) == 22
    before = snapshot(out)
    assert sweep.resume(out, **QUIET).total == 2
    assert snapshot(out) == before


@pytest.mark.parametrize("flags", [["--latest"], ["--set", "trials=1"]])
@pytest.mark.slow
def test_the_earlier_grids_can_be_left_out(out, flags, capsys):
    emptied(out)
    assert (cli(capsys, "resume", out, "--serial", *flags)[0], stored(out)) == (0, 2)
    with pytest.warns(UserWarning, match="A single trial"):
        assert len(sweep.summary(out)) == 2


@pytest.mark.slow
def test_an_interrupted_rebuild_does_not_make_an_earlier_grid_the_latest(out, monkeypatch):
    def launch_and_stop(*arguments, **options):
        sweep.launch(*arguments, **options)
        raise KeyboardInterrupt

    rows = emptied(out)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(earlier_grids, "launch", launch_and_stop)
        sweep.resume(out, **QUIET)
    assert sweep.resume(out, latest=True, **QUIET).total == 2
    sweep.resume(out, **QUIET)
    assert bits(out) == rows


@pytest.mark.slow
def test_the_command_that_continues_a_launch_leaves_out_the_earlier_grids(out, tmp_path, capsys):
    with pytest.raises(KeyboardInterrupt):
        sweep.launch(own_objective(tmp_path, "raise KeyboardInterrupt"), out, serial=True)
    assert capsys.readouterr().err.rstrip().endswith("--serial --latest")


@pytest.mark.parametrize("on_change", ["keep", "rerun"])
@pytest.mark.slow
def test_each_row_returns_by_the_revision_that_made_it(tmp_path, on_change):
    out = tmp_path / "out"
    sweep.launch(own_objective(tmp_path, "return a", trials=1, a=[1, 2]), out, **QUIET)
    edited = own_objective(tmp_path, "return -a", trials=2, a=[2, 3])
    sweep.launch(edited, out, on_change=on_change, **QUIET)
    rows = emptied(out)
    (tmp_path / "mine.py").unlink()
    sweep.resume(out, stored_code=True, **QUIET)
    assert bits(out) == rows
    assert ("2.0" in rows["best_value"]) == (on_change == "keep")


@pytest.mark.slow
def test_an_earlier_grid_that_cannot_run_is_named_and_the_latest_runs(tmp_path):
    out = tmp_path / "out"
    sweep.launch(own_objective(tmp_path, "return 1"), out, **QUIET)
    sweep.launch(tiny_grid(), out, **QUIET)
    rows = emptied(out)
    (tmp_path / "mine.py").unlink()
    with pytest.warns(
        UserWarning, match=r"(?s)may be missing from the earlier grid.*--stored-code"
    ):
        assert sweep.resume(out, **QUIET).done == stored(out) == 6
    sweep.resume(out, stored_code=True, **QUIET)
    assert bits(out) == rows


@pytest.mark.slow
def test_the_failures_of_an_earlier_grid_are_not_tried_again(tmp_path):
    sweep.launch(own_objective(tmp_path, "return 1 / a", a=[0, 1]), tmp_path / "out", **QUIET)
    sweep.launch(tiny_grid(), tmp_path / "out", **QUIET)
    sweep.resume(tmp_path / "out", **QUIET)
    assert len(Results(tmp_path / "out").failure_log()) == 2


@pytest.mark.parametrize("race_first", [True, False])
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Unequal evaluation budgets")
def test_two_races_and_a_grid_return_from_their_archive(tmp_path, race_first):
    out = tmp_path / "out"
    steps = [
        lambda: sweep.tune(tiny_grid(chi={"from": 0.3, "to": 0.9}), out, budget=80, **QUIET),
        lambda: sweep.tune(
            tiny_grid(swarm_size=[4, 5, 6]), out, budget=60, select="median", **QUIET
        ),
        lambda: sweep.launch(tiny_grid(name="pso-w"), out, **QUIET),
    ]
    for step in steps if race_first else steps[::-1]:
        step()
    archive = sweep.export(out, tmp_path / "a.zip", format="archive", anonymous=True)
    assert all(each.matches for each in sweep.replay(archive, sample=1000))
    shutil.unpack_archive(archive, tmp_path / "copy")
    emptied(copy := tmp_path / "copy" / "results")
    assert sweep.resume(copy, **QUIET).done == sweep.status(out).done
    assert bits(copy) == bits(out)
    assert (copy / "_race.json").read_bytes() == (out / "_race.json").read_bytes()


@pytest.mark.slow
def test_a_race_whose_code_a_later_one_replaced_is_left_superseded(tmp_path):
    for body in ("return x[0]", "return x[1]"):
        grid = own_objective(tmp_path, body)
        grid["algorithms"] = {"name": "s-pso", "max_evaluations": 9, "swarm_size": [3, 4]}
        sweep.tune(grid, tmp_path / "out", budget=30, on_change="rerun", **QUIET)
    rows = emptied(tmp_path / "out")
    sweep.resume(tmp_path / "out", stored_code=True, **QUIET)
    assert bits(tmp_path / "out") == rows


@pytest.mark.slow
def test_an_archive_is_unpacked_once_and_never_into_other_results(out, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sweep.export(out, "study.zip", format="archive", anonymous=True)
    assert sweep.resume("study.zip", overrides=["trials=2"], **QUIET).done == 4
    assert sweep.resume("study.zip", **QUIET).directory == str(Path("results/study"))
    assert stored("results/study") == 24
    before = snapshot(out)
    with pytest.raises(sweep.InputError, match="holds other results"):
        sweep.resume("study.zip", out=out, **QUIET)
    with pytest.raises(sweep.InputError, match="--out is for an archive"):
        sweep.resume(out, out="elsewhere", **QUIET)
    assert snapshot(out) == before


@pytest.mark.parametrize("on_change", ["stop", "keep", "rerun"])
@pytest.mark.slow
def test_an_earlier_grid_is_never_completed_by_edited_code(tmp_path, on_change):
    out = tmp_path / "out"
    sweep.launch(own_objective(tmp_path, "return a", a=[1, 2]), out, **QUIET)
    sweep.launch(tiny_grid(), out, **QUIET)
    whole, rows = bits(out), Results(out).read()
    emptied(out)
    pq.write_table(rows.slice(1), out / "part-000000.parquet")
    partial = bits(out)
    own_objective(tmp_path, "return -a", a=[1, 2])
    with pytest.warns(UserWarning, match=r"(?s)Its code has changed.*--stored-code"):
        sweep.resume(out, on_change=on_change, **QUIET)
    assert bits(out) == partial
    sweep.resume(out, stored_code=True, **QUIET)
    assert bits(out) == whole


@pytest.mark.slow
def test_a_grid_that_was_launched_again_after_an_edit_is_resumed_once(tmp_path, capsys):
    out = tmp_path / "out"
    for body in ("return 1", "return 2"):
        sweep.launch(own_objective(tmp_path, body), out, on_change="rerun", **QUIET)
    rows = emptied(out)
    code, _, error = cli(capsys, "resume", out, "--serial")
    assert (code, "earlier" in error, bits(out)) == (0, False, rows)


@pytest.mark.slow
def test_trials_that_had_failed_before_they_finished_return(tmp_path, monkeypatch):
    out, grid = tmp_path / "out", own_objective(tmp_path, "return float(os.environ['LEVEL'])")
    with suppress(sweep.RunError):
        sweep.launch(grid, out, **QUIET)
    time.sleep(1)  # A launch's record has whole seconds.
    monkeypatch.setenv("LEVEL", "3")
    sweep.launch(grid, out, **QUIET)
    sweep.launch(tiny_grid(), out, **QUIET)
    rows = emptied(out)
    sweep.resume(out, **QUIET)
    assert (stored(out), bits(out)) == (8, rows)


@pytest.mark.slow
def test_status_describes_the_latest_grid_even_if_only_an_earlier_one_could_run(tmp_path):
    out = tmp_path / "out"
    sweep.launch(tiny_grid(), out, **QUIET)
    emptied(out)
    sweep.launch(own_objective(tmp_path, "return 1 / a", a=[0, 1]), out, **QUIET)
    before = sweep.status(out)
    own_objective(tmp_path, "return a", a=[0, 1])
    with pytest.raises(sweep.InputError, match="The code has changed"):
        sweep.resume(out, **QUIET)
    assert (stored(out), sweep.status(out)) == (8, before)
