"""Results in a real S3-compatible server on loopback."""

import json
import threading
from collections import Counter
from functools import partial
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pyarrow.compute as pc
import pytest
from werkzeug.wrappers import Response

import sweep
from sweep.store import Results, errors
from sweep.store.backends.folder import open_folder
from sweep.store.backends.s3 import S3Folder
from sweep.store.parts import open_part, reader
from tests.support.clusters import wait_until
from tests.support.stores import rows, trials, writer
from tests.support.sweeps import bits, cli, grid_file, started, tiny_grid


@pytest.fixture
def out(s3):
    return s3


def last_part(out):
    return reader.PartReader(open_folder(out)).names()[-1]


def test_a_sweep_is_launched_extended_and_read(out, tmp_path, capsys):
    sweep.launch(tiny_grid(trials=2), out, serial=True)
    assert sweep.resume(out, serial=True, overrides=["trials=3"]).done == 6
    sweep.launch(tiny_grid(trials=3), tmp_path, serial=True)
    frame = pd.read_parquet(out)
    assert bits(frame) == bits(tmp_path)
    state = json.loads(cli(capsys, "status", out, "--json")[1])
    assert (state["done"], state["total"], state["running"]) == (6, 6, False)
    assert sweep.replay(out, frame.trial_id[0]).matches
    assert sweep.summary(out).equals(sweep.summary(tmp_path))


def test_analysis_gives_what_it_gives_on_a_disk(out, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid = tiny_grid(name=["s-pso", "pso-w"])
    answers = []
    for place in (out, "local"):
        sweep.launch(grid, place, serial=True)
        assert cli(capsys, "export", place)[0] == 0
        code, table, _ = cli(capsys, "compare", place, "--budget", "equal")
        assert code == 0
        answers.append((table, sorted((tmp_path / "iohanalyzer.csv").read_text().splitlines())))
    assert answers[0] == answers[1]
    assert cli(capsys, "report", out, "--where", "dimensions=2")[0] == 0
    assert "pso-w" in (tmp_path / "report.html").read_text()


def test_the_endpoint_can_come_from_the_environment(server):
    assert sweep.launch(tiny_grid(), "s3://sweeps/plain/", serial=True).done == 6
    assert len(Results("s3://sweeps/plain").read()) == 6


def test_credentials_in_the_address_are_neither_shown_nor_stored(out, tmp_path, capsys):
    secret = out.replace("s3://", "s3://test:hush-hush@")
    code, output, error = cli(capsys, "launch", grid_file(tmp_path), "--out", secret, "--serial")
    assert code == 0
    assert "hush" not in output + error + json.dumps(Results(out).launches())


def test_a_missing_bucket_and_other_objects_are_refused(out):
    with pytest.raises(sweep.InputError, match="no bucket called nowhere"):
        sweep.launch(tiny_grid(), out.replace("sweeps", "nowhere"), serial=True)
    folder = open_folder(out)
    folder.write("photo.jpg", b"mine")
    with pytest.raises(sweep.InputError, match=r"photo\.jpg"):
        sweep.launch(tiny_grid(), out, serial=True)
    assert folder.names() == ["photo.jpg"]


def test_a_damaged_object_is_set_aside(out):
    sweep.launch(tiny_grid(), out, serial=True)
    folder = open_folder(out)
    folder.write(last_part(out), b"torn")
    assert sweep.resume(out, serial=True).done == 6
    assert len(folder.names("_damaged")) == 1
    assert len(pd.read_parquet(out)) == 6


def test_a_live_writer_is_respected_and_a_killed_one_is_not(out, tmp_path):
    grid = grid_file(tmp_path, trials=100_000)
    with started("launch", grid, "--out", out, "--serial") as first:
        wait_until(lambda: "_launches" in open_folder(out).names() and sweep.status(out).done)
        assert sweep.status(out).running
        with pytest.raises(sweep.InputError, match="Another launch is writing"):
            sweep.resume(out, serial=True)
    assert first.returncode == -9
    assert not sweep.status(out).running
    count = trials(out)[-1] + 3
    sweep.resume(out, serial=True, overrides={"trials": count})
    ids = pd.read_parquet(out, columns=["trial_id"]).trial_id
    assert len(ids) == ids.nunique() == 2 * count


@pytest.mark.parametrize("reply", ["refused", "lost"])
def test_any_write_can_fail_once_and_be_repeated(out, server, monkeypatch, reply):
    failed = set()

    def fail_once(request):
        if not request.writes or "part-" not in request.path:
            return True
        if (request.method, request.path) in failed or len(failed) % 4 == 3:
            failed.add(len(failed))
            return True
        failed.add((request.method, request.path))
        if reply == "lost":
            request.deliver()
        return False

    with writer(out) as store:
        monkeypatch.setattr(errors, "PAUSE_SECONDS", 0)
        store.rows.append(rows(0, 0))
        server.gate = fail_once
        for first in range(0, 18, 2):
            errors.retry_write(store.folder, partial(store.rows.append, rows(first, 2)))
            assert trials(out) == list(range(first + 2))
            assert pd.read_parquet(out).trial.is_unique
        errors.retry_write(store.folder, store.close)
    assert len(failed) > 10
    assert list(pd.read_parquet(out).trial) == list(range(18))
    assert open_folder(out).names(reader.JOURNAL) == []


def test_a_short_outage_is_sat_out(out, monkeypatch):
    put, refusals = S3Folder.put, [OSError("connection reset")]

    def flaky_put(folder, name, data):
        if refusals and threading.current_thread().name == "recorder":
            raise refusals.pop()
        put(folder, name, data)

    monkeypatch.setattr(S3Folder, "put", flaky_put)
    sweep.launch(tiny_grid(), out, serial=True)
    assert not refusals
    assert len(pd.read_parquet(out)) == 6


def test_no_object_with_rows_is_written_twice_and_pandas_lags_by_a_fifth_at_most(out, server):
    puts = Counter()

    def count(request):
        puts[request.path] += request.method == "PUT" and "part-" in request.path
        return True

    server.gate = count
    with writer(out) as store:
        store.rows.append(rows(0, 60))
        lags = []
        for total in range(62, 100, 2):
            store.rows.append(rows(total - 2, 2))
            listed = pd.read_parquet(out, columns=["trial"]).trial
            assert list(listed) == list(range(len(listed)))
            assert len(store.folder.names(reader.JOURNAL)) <= 3
            lags.append(1 - len(listed) / total)
        assert trials(out) == list(range(98))
    assert 0.1 < max(lags) < 0.2
    assert len(reader.PartReader(store.folder).names()) == 4
    with writer(out, a=1):
        pass
    assert list(pd.read_parquet(out, columns=["trial", "a"]).trial) == list(range(98))
    assert max(puts.values()) == 1


def test_a_full_journal_becomes_a_part_however_many_rows_there_are(out, monkeypatch):
    monkeypatch.setattr(open_part, "PART_BYTES", rows(0, 10).nbytes)
    with writer(out) as store:
        for first, count, listed in ((0, 1000, 1000), (1000, 6, 1000), (1006, 6, 1012)):
            store.rows.append(rows(first, count))
            assert len(pd.read_parquet(out)) == listed


def test_a_small_file_that_changes_during_a_read_is_read_whole(out, monkeypatch):
    folder = open_folder(out)
    folder.write("_note", b"short")
    steps = [b"rather longer"]
    really_open = folder.open

    def open_then_replace(name):
        file = really_open(name)
        if steps:
            folder.write(name, steps.pop())
        return file

    monkeypatch.setattr(folder, "open", open_then_replace)
    assert folder.read("_note") == b"rather longer"


def test_a_part_that_stays_the_same_is_not_fetched_whole(out, monkeypatch):
    sweep.launch(tiny_grid(), out, serial=True)
    monkeypatch.delattr(reader.PartReader, "load")
    assert len(Results(out).read(["trial"], pc.field("trial") > 0)) == 4


def test_a_part_replaced_between_its_footer_and_its_pages_is_read_again(out, monkeypatch):
    sweep.launch(tiny_grid(), out, serial=True)
    results = Results(out)
    name = last_part(out)
    old = reader.PartReader(results.folder).load(name)
    # A column of the same size puts sound pages with other values where the old footer points.
    new = old.add_column(old.column_names.index("phi2"), "phi0", pc.add(old["phi2"], 1))
    check, pending = reader._check_columns, [new]

    def replace_after_the_footer(schema):
        check(schema)
        while pending:
            reader.PartReader(results.folder).write(name, pending.pop())

    monkeypatch.setattr(reader, "_check_columns", replace_after_the_footer)
    found = reader.PartReader(results.folder).select(name, old.schema, ["phi2"])
    assert not pending
    assert found.equals(old.select(["phi2"]))


@pytest.mark.parametrize("change", ["appends", "widening"])
def test_our_reader_finds_rows_that_move_while_it_reads(out, monkeypatch, change):
    """The writer acts before each of the reader's first requests in turn."""
    with writer(out) as store:
        store.rows.append(rows(0, 40))
        results, total = Results(out), 40
        for moment in range(6):
            store.rows.append(rows(total, 1))
            total += 1
            calls = iter(range(moment, -1000, -1))

            def interrupted(method, *arguments, calls=calls, total=total, moment=moment):
                if next(calls) == 0:
                    if change == "appends":
                        store.rows.append(rows(total, 3))
                    else:
                        store.rows.reshape(rows(0, 1, **{f"p{moment}": 1}).schema)
                return method(results.folder, *arguments)

            for name in ("versions", "open"):
                monkeypatch.setattr(
                    results.folder, name, partial(interrupted, getattr(S3Folder, name))
                )
            found = sorted(results.read(["trial"])["trial"].to_pylist())
            assert next(calls) < 0
            assert found == list(range(max(total, len(found))))
            total += 3 * (change == "appends")


@pytest.mark.parametrize("missing", [404, 403])
@pytest.mark.slow
def test_credentials_for_one_prefix_are_enough(server, out, monkeypatch, tmp_path, missing):
    """S3 may answer 403 for a missing object, if the credentials cannot list the whole bucket."""
    prefix, answer, denied = urlsplit(out).path[1:] + "/", server.answer, []

    def limited(environ):
        key = environ["PATH_INFO"].removeprefix("/sweeps").lstrip("/")
        listed = dict(parse_qsl(environ["QUERY_STRING"])).get("prefix", "")
        if (key or listed).startswith(prefix):
            response = answer(environ)
            if response.status_code != 404 or missing == 404:
                return response
        denied.append((environ["REQUEST_METHOD"], key))
        return Response("<Error><Code>AccessDenied</Code></Error>", 403)

    monkeypatch.setattr(server, "answer", limited)
    sweep.launch(tiny_grid(trials=2), out, serial=True)
    sweep.launch(tiny_grid(name="pso-w"), out, serial=True)
    assert sweep.resume(out, serial=True, overrides=["trials=4"]).done == 8
    assert len(sweep.load(sweep.export(out, tmp_path / "a.zip", format="archive"))) == 12
    assert ("HEAD", "") in denied
    with pytest.raises(sweep.RunError, match="ACCESS_DENIED"):
        sweep.launch(tiny_grid(), server.new_location(), serial=True)
