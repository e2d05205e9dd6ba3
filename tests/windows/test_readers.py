"""Windows lets nobody replace a file that is open. Readers must not cost a launch its life."""

import sys
from pathlib import Path

import pandas as pd
import pytest

import sweep
from cluster import system
from sweep.store import Results
from tests.support.clusters import wait_until
from tests.support.stores import rows, trials, writer
from tests.support.sweeps import bits, grid_file, stored, tiny_grid
from tests.windows.launches import finished, pythons, started, wait_until_gone


@pytest.mark.parametrize("flags", [[], ["--serial"]], ids=["parallel", "serial"])
def test_200_reads_with_pandas_and_a_kill_and_a_resume_lose_nothing(flags):
    grid, seen, reads, refused = grid_file(Path(), 100_000, 3000), set(), 0, 0
    with started("launch", grid, "--out", "out", *flags) as launch:
        wait_until(lambda: any(Path("out").glob("part-*")))
        sizes = set()
        while reads < 200 or len(sizes) < 5:
            assert launch.poll() is None, launch.stderr.read()
            try:
                frame = pd.read_parquet("out")
            except PermissionError:  # It opened a part in the instant of its renaming.
                refused += 1
                continue
            assert frame.trial_id.is_unique
            assert seen <= (seen := set(zip(frame.trial_id, frame.finished_at, strict=True)))
            reads += 1
            sizes.add(len(frame))
        processes = pythons(launch)
        assert len(processes) == (1 if flags else 3)
        processes[0].kill()
        wait_until_gone(processes)
    print(f"{reads} reads of {len(sizes)} sizes; {refused} refused", file=sys.stderr)
    assert refused < len(sizes)
    assert not sweep.status("out").running

    more = {"trials": int(pd.read_parquet("out").trial.max()) + 5}
    sweep.resume("out", overrides=more)
    sweep.launch(grid, "undisturbed", serial=True, overrides=more)
    assert bits("out") == bits("undisturbed")
    frame = pd.read_parquet("out")
    assert seen <= set(zip(frame.trial_id, frame.finished_at, strict=True))


def test_a_second_launch_is_refused_and_the_first_goes_on():
    grid = grid_file(Path(), 100_000, 3000)
    with started("launch", grid, "--out", "out", "--workers", 1) as launch:
        wait_until(lambda: Path("out/_plan").exists())
        code, _, said = finished("launch", grid, "--out", "out")
        assert code == 2
        assert f"Another launch is writing to out (process {pythons(launch)[0].pid} on" in said
        before = sweep.status("out")
        assert before.running
        wait_until(lambda: sweep.status("out").done > before.done, pause=0.5)


def test_rows_go_to_a_new_part_while_a_reader_keeps_the_last_one_open(monkeypatch):
    monkeypatch.setattr(system, "IN_USE_SECONDS", 0.2)
    with writer("out") as store:
        store.rows.append(rows(0, 2))
        [part] = Path("out").glob("part-*")
        with part.open("rb"), Path("out/_progress.json").open("rb"):
            store.rows.append(rows(2, 2))
            store.rows.append(rows(4, 2))
            store.set_progress(1.0)
    assert len(list(Path("out").glob("part-*"))) == 2
    assert trials("out") == sorted(pd.read_parquet("out").trial) == list(range(6))


def test_a_part_that_needs_a_new_column_and_is_kept_open_is_named(monkeypatch):
    monkeypatch.setattr(system, "IN_USE_SECONDS", 0.2)
    sweep.launch(tiny_grid(), "out", serial=True)
    [part] = Path("out").glob("part-*")
    wider = tiny_grid(name=["s-pso", "ds-pso"])
    with part.open("rb"), pytest.raises(sweep.RunError, match=f"{part.name} is open in another"):
        sweep.launch(wider, "out", serial=True)
    assert stored("out") == 6
    sweep.launch(wider, "out", serial=True)
    assert len(Results("out").read(["trial"])) == stored("out") == 12
