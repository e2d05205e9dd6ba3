"""Damaged files, and disks that cannot be written."""

import subprocess
from itertools import product
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import sweep
from sweep.store import Results
from sweep.store.parts import open_part
from sweep.store.side_files import PLAN
from tests.support.sweeps import bits, cli, grid_file, started, stored, tiny_grid


def offsets_of(path, column):
    """Where a column's pages lie in a file, headers included."""
    group = pq.read_metadata(path).row_group(0)
    chunks = map(group.column, range(group.num_columns))
    chunk = next(c for c in chunks if c.path_in_schema.partition(".")[0] == column)
    start = chunk.dictionary_page_offset or chunk.data_page_offset
    return range(start, start + chunk.total_compressed_size)


def flip(path, offset, bit=0):
    data = bytearray(path.read_bytes())
    data[offset] ^= 1 << bit
    path.write_bytes(data)


def flip_a_bit_of_a_position(part):
    flip(part, offsets_of(part, "best_position")[-3])


DAMAGE = {
    "emptied": lambda part: part.write_bytes(b""),
    "truncated": lambda part: part.write_bytes(part.read_bytes()[:-100]),
    "one bit": flip_a_bit_of_a_position,
    "another table": lambda part: pq.write_table(pa.table({"x": [1]}), part),
}


@pytest.mark.parametrize("number", [0, 2])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_part_is_set_aside_and_run_again(tmp_path, capsys, monkeypatch, damage, number):
    monkeypatch.setattr(open_part, "PART_BYTES", 500)
    for trials in (1, 2, 3):
        sweep.launch(tiny_grid(trials), tmp_path, serial=True)
    sound = bits(tmp_path)
    part = [part for part in sorted(tmp_path.glob("part-*")) if pq.read_metadata(part).num_rows][
        number
    ]
    DAMAGE[damage](part)
    damaged = part.read_bytes()
    with pytest.raises(sweep.RunError, match=f"{part.name} .* is damaged"):
        Results(tmp_path).read()

    code, _, error = cli(capsys, "resume", tmp_path, "--serial")
    assert code == 0
    assert f"{part.name} in {tmp_path} is damaged" in error
    assert [kept.read_bytes() for kept in (tmp_path / "_damaged").iterdir()] == [damaged]
    assert bits(tmp_path) == sound


@pytest.mark.parametrize(
    ("name", "column", "read"),
    [
        ("part-*", "trial", lambda r: r.read(["trial"])),
        ("part-*", "trial", lambda r: r.read(["trial"], pc.field("trial") > 0)),
        (PLAN, "trials", Results.plan),
    ],
    ids=["a column", "some rows", "the plan"],
)
def test_a_flipped_bit_in_a_page_or_its_header_is_named_or_harmless(tmp_path, name, column, read):
    sweep.launch(tiny_grid(), tmp_path, serial=True)
    results, [path] = Results(tmp_path), tmp_path.glob(name)
    sound = read(results)
    complaints = []
    for offset, bit in product(offsets_of(path, column), (2, 3)):
        flip(path, offset, bit)
        try:
            assert read(results).equals(sound)
        except sweep.RunError as error:
            complaints.append(str(error))
        flip(path, offset, bit)
    assert complaints
    assert all(f"{path.name} in {tmp_path} is damaged" in complaint for complaint in complaints)


class Disk:
    """A real file system of its own, in a mount namespace that ends with the test."""

    def __init__(self, holder, mount_point):
        self.holder = holder
        self.mount_point = mount_point
        self.path = Path(f"/proc/{holder.pid}/root{mount_point}")

    def launch(self, grid):
        inside = ["nsenter", "-U", "-m", "-w", "--preserve-credentials", "-t", self.holder.pid]
        with started("launch", grid, "--out", self.mount_point, "--serial", wrapper=inside) as run:
            error = run.communicate()[1]
        return run.returncode, error

    def remount(self, options):
        print(options, file=self.holder.stdin, flush=True)
        assert self.holder.stdout.readline() == "ready\n"


@pytest.fixture
def disk(tmp_path):
    mount_point = tmp_path / "disk"
    mount_point.mkdir()
    script = (
        'mount -t tmpfs tmpfs "$0" && echo ready && '
        'while read options; do mount -o "remount,$options" "$0" && echo ready || exit; done'
    )
    command = ["sh", "-c", 'exec unshare -rm sh -c "$0" "$1"', script, mount_point]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as holder:
        if holder.stdout.readline() != "ready\n":
            pytest.skip("cannot make a mount namespace here")
        yield Disk(holder, mount_point)


def test_a_full_or_read_only_disk_stops_cleanly_and_resumes_later(tmp_path, disk):
    grid = grid_file(tmp_path, trials=500)
    disk.remount("size=200k")
    code, error = disk.launch(grid)
    assert code == 1
    assert "No space left on device" in error
    assert "Free some space" in error
    assert "Traceback" not in error
    rows = stored(disk.path)
    assert 0 < rows < 1000
    assert not list(disk.path.rglob("*.writing-*"))

    disk.remount("ro,size=10m")
    code, error = disk.launch(grid)
    assert code == 1
    assert "Read-only file system" in error
    assert sweep.status(disk.path).done == rows

    disk.remount("rw")
    assert disk.launch(grid)[0] == 0
    sweep.launch(grid, tmp_path / "undisturbed", serial=True)
    assert bits(disk.path) == bits(tmp_path / "undisturbed")
