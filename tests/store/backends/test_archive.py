"""An archive is read as its directory is, in every usual form, unless it is unsound."""

import hashlib
import io
import random
import shutil
import stat
import tarfile
import zipfile

import numpy as np
import pyarrow as pa
import pytest

import sweep
from sweep.store import Results
from sweep.store.backends import archive as backend
from sweep.store.parts.reader import encode
from tests.support.sweeps import bits, cli, tiny_grid

PART = "results/part-000000.parquet"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    out = tmp_path_factory.mktemp("original") / "out"
    sweep.launch(tiny_grid(name=["s-pso", "pso-w"], swarm_size=[4, 6]), out, serial=True)
    return out


@pytest.fixture(scope="module")
def archive(original):
    return sweep.export(original, original.parent / "study.zip", format="archive")


@pytest.fixture
def members(archive):
    with zipfile.ZipFile(archive) as file:
        return {name: file.read(name) for name in file.namelist()}


def zipped(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as file:
        for name, data in members.items():
            file.writestr(name, data)
    return path


def resealed(members):
    names = members.keys() - {"SHA256SUMS"}
    lines = (f"{hashlib.sha256(members[name]).hexdigest()}  {name}\n" for name in names)
    return members | {"SHA256SUMS": "".join(lines)}


@pytest.mark.parametrize(
    "command", ["status", "summary", "compare", "table", "importance", "export -o out.csv"]
)
@pytest.mark.slow
def test_commands_print_what_they_print_for_the_directory(
    original, archive, command, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    name, *flags = command.split()
    expected = cli(capsys, name, original, *flags)[:2]
    assert cli(capsys, name, archive, *flags)[:2] == expected
    assert expected[0] == 0


@pytest.mark.slow
def test_figures_and_the_report_are_written_beside_it(archive, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert cli(capsys, "report", archive)[:2] == (0, "report.html\n")
    assert "pso-w" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert cli(capsys, "plot", archive, "convergence", "-o", "curves.svg")[0] == 0


@pytest.mark.filterwarnings("ignore:Unequal evaluation budgets", "ignore:.*may leave the bounds")
@pytest.mark.slow
def test_frames_curves_and_the_live_page_read_it(original, archive):
    from sweep.analysis.reading.cached_results import CachedResults

    assert sweep.load(archive, curves=True).equals(sweep.load(original, curves=True))
    assert sweep.summary(sweep.load(archive)).equals(sweep.summary(original))
    assert len(sweep.load([archive, original])) == 24
    cached = CachedResults(archive)
    cached.refresh()
    assert (len(cached.rows), cached.progress(), len(cached.plan())) == (24, None, 8)


def test_nothing_writes_to_it(archive):
    before = archive.read_bytes()
    with pytest.raises(sweep.InputError, match="a file is in the way"):
        sweep.launch(tiny_grid(), archive, serial=True)
    with pytest.raises(sweep.InputError, match="cannot be changed"):
        Results(archive).write_file("_note", b"")
    with pytest.raises(sweep.InputError, match="that is being read"):
        sweep.export(archive, archive, format="archive")
    assert archive.read_bytes() == before


FORMS = {
    "in a folder": lambda files: {"my study/": b""} | {f"my study/{n}": files[n] for n in files},
    "by PowerShell": lambda files: {f"a\\{n}".replace("/", "\\"): files[n] for n in files},
    "from a dot": lambda files: {f"./{n}": files[n] for n in files},
    "by macOS": lambda files: (
        files | {"results/.DS_Store": b"x", "__MACOSX/results/._part-000000.parquet": b"x"}
    ),
    "with more": lambda files: files | {"paper.pdf": b"x", "results/_report.html": b"x"},
    "with CRLF": lambda files: files | {"SHA256SUMS": files["SHA256SUMS"].replace(b"\n", b" \r\n")},
}


@pytest.mark.parametrize("form", FORMS)
def test_it_may_be_zipped_again_and_renamed(archive, members, tmp_path, form):
    path = zipped(tmp_path / "supplement (1)", FORMS[form](members), zipfile.ZIP_STORED)
    assert Results(path).read() == Results(archive).read()


def test_it_may_be_unpacked(original, archive, tmp_path):
    shutil.unpack_archive(archive, tmp_path)
    assert bits(tmp_path / "results") == bits(original)
    assert sweep.load(tmp_path).equals(sweep.load(original))
    (tmp_path / PART).unlink()
    assert sweep.resume(tmp_path, serial=True).done == 24
    assert bits(tmp_path / "results") == bits(original)


def link(name):
    member = zipfile.ZipInfo(name)
    member.external_attr = (stat.S_IFLNK | 0o777) << 16
    return member


@pytest.mark.parametrize(
    "name",
    ["../x", "results/../../x", "/x", "..\\x", "C:\\x", "c:x", "\\\\server\\x", link("results/_x")],
    ids=repr,
)
def test_one_that_could_unpack_outside_its_folder_is_refused(members, tmp_path, name):
    path = zipped(tmp_path / "a.zip", members | {name: b".."})
    with pytest.raises(sweep.InputError, match="could lead outside"):
        sweep.resume(path, out=tmp_path / "deep" / "out", serial=True)
    assert [*tmp_path.iterdir()] == [path]


UNSOUND = {
    "does not have the checksum": lambda files: files | {PART: files[PART][:-9]},
    f"lacks {PART}": lambda files: {n: files[n] for n in files if n != PART},
    "does not list": lambda files: files | {"results/part-000009.parquet": files[PART]},
    "twice": lambda files: files | {f"./{PART}": b""},
    "has the line.*NUL": lambda files: resealed(files | {"results/_plan/NUL": b""}),
    "has the line.*C:": lambda files: resealed(files | {"results/C:/x": b""}),
    "is damaged.*Parquet": lambda files: resealed(files | {PART: b"nothing"}),
    "not an archive": lambda files: {n: files[n] for n in files if n.startswith("results")},
    "several archives": lambda files: {f"{top}/{n}": files[n] for top in "ab" for n in files},
}


@pytest.mark.parametrize("message", UNSOUND)
def test_an_unsound_one_is_refused_with_the_cause(members, tmp_path, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.status(zipped(tmp_path / "a.zip", UNSOUND[message](members)))


def test_other_packings_are_named(archive, members, tmp_path):
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as file:
        file.add(archive)
    for path in (tmp_path / "a.tar.gz", zipped(tmp_path / "a.zip", members, zipfile.ZIP_BZIP2)):
        with pytest.raises(sweep.InputError, match=r"[Uu]npack it first"):
            sweep.status(path)


@pytest.mark.slow
def test_damage_anywhere_is_refused_or_changes_nothing(archive, tmp_path):
    data, rows, draw = archive.read_bytes(), Results(archive).read(), random.Random(0)
    refused = 0
    for number in range(200):
        damaged = bytearray(data)
        place = draw.randrange(len(data) - 600 if number % 2 else 0, len(data))  # Or its index.
        damaged[place] ^= 1 << draw.randrange(8)
        (path := tmp_path / f"{number}.zip").write_bytes(
            damaged[:place] if number < 20 else damaged
        )
        try:
            assert Results(path).read() == rows
            assert number >= 20
        except sweep.InputError:
            refused += 1
    assert refused > 120


def test_sizes_are_limited_after_unpacking_and_decoding(members, tmp_path, monkeypatch):
    monkeypatch.setattr(backend, "MAX_FILE_BYTES", 10**6)
    inner = zipped(io.BytesIO(), {"zeros": bytes(10**6 + 1)}).getvalue()
    constant = encode(pa.table({"trial": np.zeros(200_000, np.int64)})).to_pybytes()
    assert max(len(inner), len(constant)) < 10_000
    for name, data in {"x": bytes(10**6 + 1), "results/_code/a.zip": inner, PART: constant}.items():
        path = zipped(tmp_path / f"{len(name)}.zip", resealed(members | {name: data}))
        with pytest.raises(sweep.InputError, match=f"{name} unpacks to over 1,000,000 bytes"):
            sweep.load(path)
    for limit, message in (("MAX_TOTAL_BYTES", "over 3 bytes"), ("MAX_FILES", "limit of 3 files")):
        monkeypatch.setattr(backend, limit, 3)
        with pytest.raises(sweep.InputError, match=message):
            sweep.load(zipped(tmp_path / limit, members))
