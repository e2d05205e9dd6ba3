"""The CEC data come from the extra, or from a folder or archive that the user names."""

import base64
import pickle
import shutil
import sys
import zipfile
import zlib

import pytest

import sweep
from functions.suites.cec import data, sources
from sweep.grid import load_grid
from tests.support.grids import column, grid, refusal

GRID = grid({"iterations": 3}, {"name": "cec2022-f6"})
FILES = ["M_6_D10.txt", "shift_data_6.txt", "shuffle_data_6_D10.txt"]


def forget():
    data.packed.cache_clear()
    sources.folders_in.cache_clear()


def loaded(source=GRID):
    (configuration,) = load_grid(source).configurations()
    return configuration.function_setting.data


@pytest.fixture
def official():
    return loaded()


@pytest.fixture
def named(official, tmp_path, monkeypatch):
    """A folder laid out as the organisers' are, which the user has named. No extra is installed."""
    installed = sources.folders_in(sources.places()[0])
    for year in ("2017", "2022"):
        original = next(each.path for each in installed if each.path.name.endswith(year))
        (folder := tmp_path / "données" / f"CEC{year}" / "input_data").mkdir(parents=True)
        for name in FILES:
            shutil.copy(original / name, folder)
    for package in ("minionpy", "opfunu"):
        monkeypatch.setitem(sys.modules, package, None)
    monkeypatch.setenv(sources.VARIABLE, str(tmp_path / "données"))
    forget()
    yield tmp_path / "données"
    forget()


def zipped(folder, path):
    shutil.move(shutil.make_archive(folder.parent / "made", "zip", folder), path)
    shutil.rmtree(folder)
    return path


def test_without_data_only_cec_is_refused_and_the_error_says_how_to_get_them(named, monkeypatch):
    monkeypatch.delenv(sources.VARIABLE)
    message = refusal(grid(functions={"name": "cec2017"}))
    assert message.count("pso-sweep[suites]") == 1
    assert "CEC17_fast_pow-C++.zip" in message and "set SWEEP_CEC_DATA" in message
    assert len(column(grid(functions={"name": "bbob"}), "function")) == 24


def test_the_years_are_told_apart_by_their_numbers_not_their_names(named, official):
    (named / "CEC2022").rename(named / "other")
    (named / "CEC2017").rename(named / "CEC2022")
    assert loaded() == official


@pytest.mark.parametrize("file", ["CEC.zip", "copy.whl"])
@pytest.mark.parametrize("name_its_folder", [False, True])
def test_an_archive_is_read_without_unpacking(named, official, monkeypatch, file, name_its_folder):
    archive = zipped(named, named.parent / file)
    monkeypatch.setenv(sources.VARIABLE, str(archive.parent if name_its_folder else archive))
    assert loaded() == official
    assert list(archive.parent.iterdir()) == [archive]


def test_an_archive_of_bare_files_is_found_once_it_has_been_added(named, official):
    archive = zipped(named / "CEC2022/input_data", named.parent / "bare.zip")
    assert "do not match our checksum" in refusal(GRID)
    archive.rename(named / archive.name)
    assert loaded() == official


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda text: text.replace(b"\n", b"\r\n"), None),
        (lambda text: text.replace(b"1", b"2", 1), "checksum"),
        (lambda text: text[:9], "checksum"),
        (lambda text: b"\xff" + text, "cannot be read"),
        (lambda text: text + b" " * data.MAX_FILE_BYTES, "larger than 8 MB"),
    ],
)
def test_only_the_official_numbers_pass(name, damage, reason, named, official):
    path = named / "CEC2022/input_data" / name
    path.write_bytes(damage(path.read_bytes()))
    if reason:
        assert reason in refusal(GRID) and str(path.parent) in refusal(GRID)
    else:
        assert loaded() == official


def test_a_path_without_usable_data_is_refused_with_the_cause(named, tmp_path, monkeypatch):
    whole = zipped(named, tmp_path / "whole.zip").read_bytes()
    (tmp_path / "cut.zip").write_bytes(whole[:-30])
    with zipfile.ZipFile(tmp_path / "whole.zip") as archive:
        start = archive.getinfo("CEC2022/input_data/M_6_D10.txt").header_offset + 100
    (tmp_path / "bent.zip").write_bytes(whole[:start] + bytes(50) + whole[start + 50 :])
    (tmp_path / "empty").mkdir()
    causes = {"absent": "does not exist", "cut.zip": "nor a whole zip archive"}
    causes |= {"bent.zip": "cannot be read", "empty": "there are none in"}
    for name, cause in causes.items():
        monkeypatch.setenv(sources.VARIABLE, str(tmp_path / name))
        assert cause in refusal(GRID)
    monkeypatch.setenv(sources.VARIABLE, str(tmp_path / "whole.zip"))
    monkeypatch.setattr(sources, "MAX_ENTRIES", 5)
    assert "more than 5 files and folders" in refusal(GRID)


def test_a_slurm_job_carries_the_data_to_nodes_that_lack_them(named, official, tmp_path):
    script = sweep.submit(GRID, tmp_path / "out", slurm=True, time=5, dry_run=True)
    shutil.rmtree(named)
    forget()
    text = script.split("END-OF-GRID")[1].lstrip("'")
    assert loaded(pickle.loads(zlib.decompress(base64.b64decode(text)))["grid"]) == official
