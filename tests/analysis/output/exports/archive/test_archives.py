"""A study is handed over: whole, anonymous, and from every kind of directory."""

import getpass
import gzip
import hashlib
import io
import json
import os
import pickle
import shutil
import socket
import subprocess
import sys
import tarfile
import warnings
import zipfile
from importlib.metadata import version
from pathlib import Path, PurePosixPath, PureWindowsPath

import joblib
import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.analysis.output.exports.archive import contents
from sweep.analysis.output.exports.archive.identifiers import Identifiers, with_slashes
from sweep.store import Results
from tests.support.clusters import wait_until
from tests.support.grids import write
from tests.support.sweeps import bits, cli, grid_file, own_objective, started, stored, tiny_grid

COMPAT = Path(__file__).parents[4] / "compat"
QUIET = {"serial": True, "progress": False}
USER, HOST = "wilhelmina", "obelix7.physics.example"
BOX = {"dimensions": 2, "lower": -1, "upper": 1}

PROJECT = {
    "lab/model.py": """
        from pathlib import Path
        import mpmath, numpy as np
        from shapes import bowl

        LEVEL = np.load(Path(__file__).parent / "../data/level.npz")["level"]

        def gain(x): return float(mpmath.sqrt(Path("data/gain.txt").read_text())) - bowl(x) + LEVEL
        def inside(x): return x[0] - 0.2
        def flaky(x, a):
            if a: raise OSError(f"{Path.cwd()} is full on {__import__('socket').gethostname()}")
            return bowl(x)
        """,
    "lab/shapes.py": "def bowl(x): return x @ x",
    "data/gain.txt": "9",
    "notebook.py": """
        import numpy as np

        OFFSET = np.arange(2.0)

        class Scale:
            def by(self, x): return 3 * x

        def shifted(x):
            import jsonschema
            return sum(abs(Scale().by(each)) for each in x - OFFSET)

        def walk(problem, rng):
            while True: problem(rng.uniform(problem.lower, problem.upper))
        """,
}


def fill(project, out, trials=(2, 1)):
    """Two grids: files with data, constraints, maximizing and failures; then a script's code."""
    write(project, PROJECT)
    np.savez_compressed(project / "data/level.npz", level=5.0)
    script = {"__name__": "__main__", "__file__": str(project / "notebook.py")}
    exec(compile((project / "notebook.py").read_text(), script["__file__"], "exec"), script)
    own = {"files": "data/*", **BOX}
    functions = [
        {
            "name": "lab/model.py:gain",
            "maximize": True,
            "constraints": "lab/model.py:inside",
            **own,
        },
        {"name": "lab/model.py:flaky", "a": [0, 1], **own},
        {"name": "sphere", "dimensions": 2},
    ]
    algorithms = {"name": ["s-pso", script["walk"]], "max_evaluations": 60}
    for count, blocks in zip(trials, (functions, {"name": script["shifted"], **BOX}), strict=True):
        sweep.launch({"trials": count, "functions": blocks, "algorithms": algorithms}, out, **QUIET)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """The working directory of a user with a name, on a host with a name."""
    home = tmp_path / "home" / USER
    (project := home / "my project").mkdir(parents=True)
    monkeypatch.chdir(project)
    monkeypatch.setattr(socket, "gethostname", lambda: HOST)
    monkeypatch.setattr(getpass, "getuser", lambda: USER)
    return project


def unpacked(data, name=""):
    """Every byte of a zip file, with its zip files unpacked and its Parquet files decoded."""
    yield name.encode()
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as file:
            for member in file.namelist():
                yield from unpacked(file.read(member), member)
        return
    yield data
    if data.startswith(b"PAR1"):
        yield pd.read_parquet(io.BytesIO(data)).to_csv().encode()


def giveaways(archive, tmp_path):
    everything = b"\n".join(unpacked(Path(archive).read_bytes()))
    words = [USER, "obelix7", "my project", tmp_path.name, "/home", sys.prefix, "site-packages"]
    return [word for word in [*words, str(COMPAT.parents[1])] if word.encode() in everything]


def anonymous(out, path="a.zip", **options):
    return sweep.export(out, path, format="archive", anonymous=True, **options)


def test_an_anonymous_archive_gives_nobody_away_and_stands_in_for_the_study(
    project, tmp_path, monkeypatch, capsys
):
    fill(project, "out")
    plain = sweep.export("out", tmp_path / "plain.zip", format="archive")
    archive = anonymous("out", tmp_path / "a.zip")
    assert {USER, "obelix7", "my project", "/home"} <= {*giveaways(plain, tmp_path)}
    assert giveaways(archive, tmp_path) == []
    rows, table, state = bits("out"), cli(capsys, "table", "out")[1], cli(capsys, "status", "out")
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("home")
    assert giveaways(anonymous(plain, "later.zip"), tmp_path) == []

    assert (cli(capsys, "table", archive)[1], cli(capsys, "status", archive)) == (table, state)
    failure = Results(archive).failures().to_pylist()[0]
    assert failure["failure_message"] == "OSError: ... is full on host-1"
    assert 'File ".../model.py", line 11, in flaky' in failure["failure_traceback"]
    code, _, error = cli(capsys, "replay", archive, "--sample", 20)
    assert (code, "--stored-code" in error) == (2, True)
    for each in (archive, plain):
        code, output, _ = cli(capsys, "replay", each, "--sample", 20, "--stored-code")
        assert (code, output.splitlines()[-1]) == (0, "Bitwise identical: 14 of 14 trials.")

    shutil.unpack_archive(archive, "copy")
    for line in Path("copy/SHA256SUMS").read_text().splitlines():
        assert hashlib.sha256(Path("copy", line[66:]).read_bytes()).hexdigest() == line[:64]
    required = Path("copy/requirements.txt").read_text().splitlines()
    assert {f"{name}=={version(name)}" for name in ("mpmath", "jsonschema")} <= {*required}
    assert Path("copy/README.md").read_text().count("results/_launches/") == 2
    assert bits("copy/results") == rows
    for part in Path("copy/results").glob("part-*"):
        part.unlink()
    sweep.resume("copy/results", stored_code=True, **QUIET)
    assert bits("copy/results") == rows


@pytest.mark.slow
def test_a_reviewer_reads_replays_and_rebuilds_672_rows_in_new_processes(project, tmp_path, capsys):
    fill(project, "out", trials=(104, 24))
    archive = anonymous("out", tmp_path / "a.zip")
    assert giveaways(archive, tmp_path) == []
    rows, table = bits("out"), cli(capsys, "table", "out")[1]
    (desk := tmp_path / "reviewer").mkdir()
    os.chdir(desk)
    shutil.rmtree(tmp_path / "home")

    def run(*arguments):
        command = [sys.executable, "-m", "sweep", *map(str, arguments)]
        return subprocess.check_output(command, encoding="utf-8")

    assert run("table", archive) == table
    assert run("replay", archive, "--sample", 20, "--stored-code").endswith("20 of 20 trials.\n")
    shutil.unpack_archive(archive)
    for part in Path("results").glob("part-*"):
        part.unlink()
    run("resume", "results", "--stored-code", "--serial")
    assert (stored("results"), bits("results")) == (672, rows)


class Trap:
    """Unpickling it leaves a folder behind."""

    def __init__(self, mark):
        self.mark = mark

    def __reduce__(self):
        return os.makedirs, (self.mark, 0o777, True)


def test_reading_or_exporting_one_runs_and_unpickles_nothing(project, capsys, monkeypatch):
    monkeypatch.setenv("MARK", str(project / "imported"))
    write(project, {"loud.py": "import os\nos.makedirs(os.environ['MARK'], 0o777, True)\nf = sum"})
    Path("model.pickle").write_bytes(pickle.dumps(Trap("data")))
    script = {"__name__": "__main__", "trap": Trap("unpickled")}
    exec("def f(x): return [trap, x @ x][1]", script)
    functions = [{"name": "loud.py:f", "files": "*.pickle", **BOX}, {"name": script["f"], **BOX}]
    sweep.launch(tiny_grid(name=["s-pso", "pso-w"]) | {"functions": functions}, "out", **QUIET)
    Path("loud.py").unlink()
    shutil.rmtree("imported")
    shutil.rmtree("unpickled", ignore_errors=True)
    sweep.export("out", "plain.zip", format="archive")
    anonymous("plain.zip")
    for command in ("status", "summary", "compare", "table", "export"):
        assert cli(capsys, command, "a.zip")[0] == 0
    for command in (["replay", "--sample", 99], ["resume", "--serial"]):
        assert cli(capsys, *command, "a.zip")[0] == 2
    marks = ["imported", "unpickled", "data"]
    assert [*filter(os.path.exists, marks)] == []
    sweep.replay("a.zip", sample=99, stored_code=True)
    assert [*filter(os.path.exists, marks)] == ["imported", "unpickled"]


def tar_of_its_owner(path):
    with tarfile.open(path, "w:xz") as file:
        entry = tarfile.TarInfo("empty")
        entry.uname = USER
        file.addfile(entry)


NOTE = f"measured by {USER.title()}"
DATA = {
    "a.csv": lambda path: path.write_text(NOTE),
    "wide.csv": lambda path: path.write_text(NOTE, encoding="utf-16"),
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(NOTE.encode() * 9)),
    "a.csv.bz2": lambda path: pd.Series([NOTE]).to_csv(path),
    "a.npz": lambda path: np.savez_compressed(path, np.array([NOTE])),
    "a.parquet": lambda path: pd.DataFrame({"a": [[NOTE * 9]]}).to_parquet(
        path, compression="gzip"
    ),
    "a.feather": lambda path: pd.DataFrame({"a": [NOTE] * 99}).to_feather(path, compression="zstd"),
    "a.joblib": lambda path: joblib.dump([np.ones(9), NOTE], path, compress=3),
    "a.tar.xz": tar_of_its_owner,
    "a.h5": lambda path: path.write_bytes(b"\x89HDF\r\n\x1a\n\0"),
}


def test_what_cannot_be_cleaned_is_named_and_nothing_is_written(project, tmp_path):
    for name, save in DATA.items():
        save(project / name)
    write(project, {"f.py": "#!/usr/bin/env python\nf = sum"})
    functions = {"name": "f.py:f", "files": [*DATA], **BOX}
    sweep.launch(tiny_grid(trials=1) | {"functions": functions}, "out", **QUIET)
    with pytest.raises(sweep.InputError) as refusal:
        anonymous("out", tmp_path / "exports" / "a.zip")
    named = dict(line.strip().split(": ") for line in str(refusal.value).splitlines()[1:-1])
    assert named.pop("a.h5").startswith("not searched")
    assert {name: USER in text.lower() for name, text in named.items()} == dict.fromkeys(
        DATA.keys() - {"a.h5"}, True
    )
    assert [*(tmp_path / "exports").iterdir()] == []
    assert len(sweep.load(anonymous("out", allow=[USER, "a.h5"]))) == 1


@pytest.mark.parametrize(
    ("source", "block", "place"),
    [
        ("def f(x): return 0", {"label": f"{USER}_best"}, "the column function_label"),
        ("def f(x, at): return 0", {"at": "D:\\data\\x"}, "the column at"),
        ("AT = '/srv/lab/x'\ndef f(x): return len(AT)", {}, "a value in f.*/srv/lab/x"),
        (
            "import pathlib\nAT = pathlib.Path('/srv/lab/x')\ndef f(x): return len(AT.name)",
            {},
            "a value in f.*/srv/lab/x",
        ),
        ("def f(x): return len(__file__)", {}, "a value in f"),
        ("AT = __file__\ndef f(x): return len(AT)", {}, "a value in f"),
    ],
)
def test_values_that_a_trial_depends_on_are_never_changed(project, source, block, place):
    script = {"__name__": "__main__", "__file__": str(project / "run.py")}
    exec(compile(source, script["__file__"], "exec"), script)
    sweep.launch(
        tiny_grid(1) | {"functions": {"name": script["f"], **BOX, **block}}, "out", **QUIET
    )
    with pytest.raises(sweep.InputError, match=place):
        anonymous("out")


def test_a_function_that_is_named_by_its_absolute_path_is_refused(project):
    sweep.launch(own_objective(project, "return 0"), "out", **QUIET)
    with pytest.raises(sweep.InputError, match="the column function: "):
        anonymous("out")


@pytest.mark.slow
def test_code_from_far_apart_folders_keeps_no_folder_that_leads_home(
    project, tmp_path, monkeypatch
):
    write(tmp_path / "shared" / f"{USER}-tools", {"far_helper.py": "level = 4"})
    monkeypatch.syspath_prepend(tmp_path / "shared" / f"{USER}-tools")
    write(project, {"f.py": "from far_helper import level\ndef f(x): return x @ x + level"})
    sweep.launch(tiny_grid(1) | {"functions": {"name": "f.py:f", **BOX}}, "out", **QUIET)
    assert set(giveaways(anonymous("out"), tmp_path)) <= {"my project"}
    shutil.rmtree(tmp_path / "shared")
    assert sweep.replay("a.zip", sample=1, stored_code=True)[0].matches


@pytest.mark.parametrize(
    ("text", "cleaned"),
    [
        ('File "C:\\Users\\Ann Lee\\My Code\\f.py", line 1', 'File ".../f.py", line 1'),
        ("No such file: 'C:\\\\Users\\\\Ann Lee\\\\x.csv'", "No such file: '.../x.csv'"),
        ("in C:\\Users\\Ann Lee\\x.csv, by ann lee", "in .../x.csv, by user"),
        ("/opt/env/lib/site-packages/numpy/core.py:3: warning", ".../numpy/core.py:3: warning"),
        ("lost NODE3 at 10.1.2.3, and node30", "lost host-1 at host, and node30"),
        ("see \\\\server\\share\\x.txt", "see .../x.txt"),
        ("a /b, 1/2/3, m/s, https://example.org/a/b", "a /b, 1/2/3, m/s, https://example.org/a/b"),
    ],
)
def test_tracebacks_of_any_system_are_cleaned(text, cleaned):
    identifiers = Identifiers(["node3.example"], ["C:\\Users\\Ann Lee\\My Code"], [])
    assert identifiers.removed_from(text) == cleaned
    assert identifiers.found_in(cleaned) == []


def test_the_address_of_a_cluster_is_removed(project, tmp_path):
    sweep.launch(tiny_grid(), "out", **QUIET)
    (record,) = Path("out/_launches").iterdir()
    content = json.loads(record.read_text()) | {"mode": "Ray at ray://head.example:10001"}
    record.write_text(json.dumps(content))
    assert Results(anonymous("out")).launches()[0]["mode"] == "Ray at ..."


@pytest.mark.parametrize("marker", sorted(COMPAT.rglob("_sweep.json")), ids=lambda p: p.parent.name)
@pytest.mark.slow
def test_the_directories_of_earlier_releases(marker, tmp_path):
    old = Results(marker.parent)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        new = Results(anonymous(marker.parent, tmp_path / "a.zip"))
    for read in (Results.read, Results.failures):
        kept = [n for n in read(old).column_names if n not in ("host", "failure_traceback")]
        assert bits_of(read(new).select(kept)) == bits_of(read(old).select(kept))
    assert (new.manifest.format, new.plan()) == (2, old.plan())
    assert len(new.launches()) == len(old.launches())
    has_own = any(":" in name for name in old.read()["function"].to_pylist())
    lacks_code = any("holds no code" in str(warning.message) for warning in caught)
    assert lacks_code == (has_own and not (marker.parent / "_code").exists())
    everything = b"".join(unpacked((tmp_path / "a.zip").read_bytes()))
    assert [word for word in (b"laptop", b"/tmp/") if word in everything] == []


def bits_of(table):
    return repr(table.to_pydict())


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="it holds Python 3.11's bytecode")
@pytest.mark.slow
def test_the_pickles_of_an_earlier_release_replay_once_cleaned(tmp_path):
    archive = anonymous(COMPAT / "format-2-script", tmp_path / "a.zip")
    assert [each.matches for each in sweep.replay(archive, sample=9, stored_code=True)] == [
        True
    ] * 4


@pytest.mark.slow
def test_s3_is_exported_and_resumed_into(s3, server, tmp_path):
    sweep.launch(tiny_grid(), s3, **QUIET)
    archive = anonymous(s3, tmp_path / "a.zip")
    assert b"127.0.0.1" not in b"".join(unpacked(archive.read_bytes()))
    sweep.resume(archive, out=(copy := server.new_location()), **QUIET)
    assert bits(Results(copy).read().to_pandas()) == bits(Results(s3).read().to_pandas())


@pytest.mark.slow
def test_a_launch_that_adds_columns_during_the_export_leaves_it_whole(tmp_path, monkeypatch):
    out = tmp_path / "out"
    for trials in (1, 2):
        sweep.launch(tiny_grid(trials), out, **QUIET)
    parts = Results.parts

    def interleaved(self, columns=None, where=None):
        for rows in parts(self, columns, where):
            yield rows
            if columns is None and sweep.status(out).total != 2:
                sweep.launch(tiny_grid(1, name="pso-w"), out, **QUIET)

    monkeypatch.setattr(Results, "parts", interleaved)
    with pytest.warns(UserWarning, match="lacks 2 trials"):
        archive = sweep.export(out, tmp_path / "a.zip", format="archive")
    monkeypatch.undo()
    assert len(sweep.load(archive)) == 4
    sweep.resume(archive, out=tmp_path / "copy", **QUIET)
    assert bits(tmp_path / "copy") == bits(out)


@pytest.mark.slow
def test_a_directory_that_is_being_written(tmp_path):
    out = tmp_path / "out"
    with started("launch", grid_file(tmp_path, 100_000, 300), "--out", out, "--serial"):
        for number in range(3):
            before = stored(out)
            wait_until(lambda least=before: stored(out) > least)
            with pytest.warns(UserWarning, match="A launch was running"):
                archive = anonymous(out, tmp_path / f"{number}.zip")
            state = sweep.status(archive)
            assert (state.done > before, state.running) == (True, False)
            assert all(each.matches for each in sweep.replay(archive, sample=5))


@pytest.mark.slow
def test_damaged_code_and_options_that_select_trials_are_refused(project, capsys):
    sweep.launch(own_objective(project, "return 0"), "out", **QUIET)
    for flags, message in {
        "--anonymous": "add --format archive",
        "--format archive --allow x": "add --anonymous",
        "--format archive --where trial=0": "the whole of one",
        "--format archive -o out/a.zip": "inside the results directory",
    }.items():
        code, _, error = cli(capsys, "export", "out", *flags.split())
        assert (code, message in error) == (2, True)
    assert cli(capsys, "export", "out", "--format", "archive")[:2] == (0, "archive.zip\n")
    next(Path("out/_code").iterdir()).write_bytes(b"")
    with pytest.raises(sweep.InputError, match="is damaged or missing"):
        sweep.export("out", "a.zip", format="archive")


@pytest.mark.parametrize(
    "path", [PurePosixPath("/srv/lab/x"), PureWindowsPath("D:/lab/x")], ids=["posix", "windows"]
)
@pytest.mark.parametrize("protocol", [2, 5])
def test_a_pickled_path_is_found_although_it_is_stored_in_steps(path, protocol):
    def found(value):
        pieces = contents.pieces(pickle.dumps(value, protocol))
        return [text for piece in pieces for text in Identifiers([], [], []).found_in(piece)]

    paths = [path, path.parent / "y"]
    assert {*map(with_slashes, found(paths))} == {each.as_posix() for each in paths}
    assert found([("/", "srv", "lab"), path.relative_to(path.anchor)]) == []
