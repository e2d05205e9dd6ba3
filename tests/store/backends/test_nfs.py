"""On NFS, a file that another machine replaces goes stale for those who have it open."""

import errno
import os
from pathlib import Path

import pytest

import sweep
from sweep.store.backends.local import LocalFolder
from tests.support.sweeps import tiny_grid


def stale(*_):
    raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))


def test_load_reads_again_after_a_stale_handle(tmp_path, monkeypatch):
    sweep.launch(tiny_grid(), tmp_path, serial=True)
    expected = sweep.load(tmp_path, curves=True)
    calls = []

    def every_other(method):
        return lambda path: stale() if calls.append(path) or len(calls) % 2 else method(path)

    monkeypatch.setattr(LocalFolder, "open", stale)
    for name in ("read_bytes", "iterdir"):
        monkeypatch.setattr(Path, name, every_other(getattr(Path, name)))
    assert sweep.load(tmp_path, curves=True).equals(expected)
    assert any(path.name.startswith("part-") for path in calls)


def test_a_handle_that_stays_stale_is_not_taken_for_damage(tmp_path, monkeypatch):
    sweep.launch(tiny_grid(), tmp_path, serial=True)
    read = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda p: stale() if "part-" in p.name else read(p))
    with pytest.raises(sweep.RunError, match="Stale file handle"):
        sweep.resume(tmp_path, serial=True)
    assert not (tmp_path / "_damaged").exists()
