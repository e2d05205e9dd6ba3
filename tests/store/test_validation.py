"""Directories that are refused, and left as they were."""

import json
import os
import shutil

import pytest

import sweep
from sweep.store import Results
from sweep.store.backends import lease
from sweep.store.backends.folder import open_folder
from sweep.store.writer import open_store
from tests.support.sweeps import cli, grid_file, snapshot, started, tiny_grid


@pytest.mark.parametrize("name", ["thesis.tex", "part-000000.parquet", ".bashrc", "_notes"])
def test_a_directory_with_other_files_is_refused(tmp_path, capsys, name):
    out = tmp_path / "out"
    out.mkdir()
    (out / name).write_text("mine")
    code, _, error = cli(capsys, "launch", grid_file(tmp_path), "--out", out, "--serial")
    assert (code, name in error) == (2, True)
    assert snapshot(out) == {out / name: b"mine"}


@pytest.mark.parametrize("out", ["little.toml", "little.toml/below", "gs://bucket/x", "s3://", ""])
def test_an_impossible_out_is_refused(tmp_path, capsys, monkeypatch, out):
    monkeypatch.chdir(tmp_path)
    grid = grid_file(tmp_path)
    before = snapshot(tmp_path)
    assert cli(capsys, "launch", grid, "--out", out, "--serial")[0] == 2
    assert snapshot(tmp_path) == before


def test_a_stray_file_among_results_is_named_but_does_not_stop_our_reader(tmp_path):
    sweep.launch(tiny_grid(), tmp_path, serial=True)
    (tmp_path / "table.csv").write_text("a,b\n")
    with pytest.raises(sweep.InputError, match=r"table\.csv.*underscore"):
        sweep.launch(tiny_grid(trials=4), tmp_path, serial=True)
    assert len(Results(tmp_path).read()) == 6
    with pytest.raises(sweep.InputError, match="underscore"):
        Results(tmp_path).write_file("report.html", b"")
    with pytest.raises(sweep.InputError, match="DuckDB"):
        Results(tmp_path).write_file("_table.parquet", b"")
    Results(tmp_path).write_file("_notes/of/today.txt", b"fine")
    assert Results(tmp_path).read_file("_notes/of/today.txt") == b"fine"


@pytest.mark.parametrize("manifest", ["kept", "deleted"])
def test_one_sweep_cannot_be_put_inside_another(place, manifest):
    sweep.launch(tiny_grid(), place, serial=True)
    folder = open_folder(place)
    if manifest == "deleted":
        folder.delete("_sweep.json")
    path, mark, query = place.partition("?")
    with pytest.raises(sweep.InputError, match="lies inside the results"):
        sweep.launch(tiny_grid(), f"{path}/more/runs{mark}{query}", serial=True)
    assert "more" not in folder.names()
    assert sweep.launch(tiny_grid(), f"{path}-beside{mark}{query}", serial=True).done == 6


def test_a_second_writer_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "RENEW_SECONDS", 600)
    out = tmp_path / "out"
    with open_store(out, print):
        before = snapshot(out)
        with started("launch", grid_file(tmp_path), "--out", out, "--serial") as second:
            assert f"is writing to {out} (process {os.getpid()} on " in second.communicate()[1]
        assert second.returncode == 2
        assert sweep.status(out).running
        assert snapshot(out) == before
    assert not sweep.status(out).running


def test_a_writer_whose_directory_was_replaced_leaves_the_new_one_alone(tmp_path):
    out = tmp_path / "out"
    with open_store(out, print) as old:
        shutil.rmtree(out)
        sweep.launch(tiny_grid(), out, serial=True)
        with pytest.raises(sweep.RunError, match="has stopped writing"):
            old.folder.write("part-000000.parquet", b"late")
    assert len(Results(out).read()) == 6


def test_what_a_kill_leaves_of_a_first_write_is_cleared(tmp_path):
    (tmp_path / "_lock").touch()
    (tmp_path / ".writing-0123").write_bytes(b"PAR1")
    assert sweep.launch(tiny_grid(), tmp_path, serial=True).done == 6
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("command", ["launch", "resume", "status", "replay"])
def test_a_newer_format_is_refused_by_name(tmp_path, capsys, command):
    out = tmp_path / "out"
    out.mkdir()
    (out / "_sweep.json").write_text(json.dumps({"format": 3}))
    before = snapshot(out)
    arguments = {"launch": [grid_file(tmp_path), "--out", out], "replay": [out, "ab"]}
    code, _, error = cli(capsys, command, *arguments.get(command, [out]))
    assert code == 2
    assert "results format 3" in error
    assert snapshot(out) == before


@pytest.mark.parametrize("command", ["resume", "status"])
def test_reading_what_is_no_sweep_creates_nothing(tmp_path, capsys, command):
    assert "no results directory" in cli(capsys, command, tmp_path / "missing")[2]
    assert "holds no sweep" in cli(capsys, command, tmp_path)[2]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("text", ["", "[1]", '{"format": "one"}'])
def test_a_broken_manifest_with_nothing_to_rebuild_it_from_is_named(tmp_path, text):
    (tmp_path / "_sweep.json").write_text(text)
    with pytest.raises(sweep.InputError, match=r"_sweep\.json"):
        sweep.launch(tiny_grid(), tmp_path, serial=True)
