"""The directory is a correct table for plain pandas after every single write."""

import secrets
import threading

import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cluster.system import when_not_in_use
from sweep.store.backends.local import LocalFolder
from sweep.store.columns import conform, widen
from sweep.store.parts import open_part
from sweep.store.parts.reader import PartReader
from sweep.store.parts.writer import PartWriter
from tests.support.stores import rows, writer


class Killed(BaseException):
    pass


class WatchedFolder(LocalFolder):
    def __init__(self, path, after_write):
        super().__init__(str(path))
        self.after_write = after_write

    def write(self, name, data):
        super().write(name, data)
        self.after_write()


def opened(folder, schema):
    series = PartWriter(PartReader(folder), secrets.token_hex(10), notify=pytest.fail)
    list(series.scan())
    series.reshape(schema)
    return series


@pytest.fixture(scope="module", autouse=True)
def small_parts():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(open_part, "PART_BYTES", 12_000)
        yield


PARAMETERS = st.dictionaries(st.sampled_from("abc"), st.sampled_from([3, 0.5, True, "ring"]))
LAUNCH = st.tuples(
    PARAMETERS, st.lists(st.integers(1, 40), min_size=1, max_size=2), st.integers(1, 6)
)


@settings(max_examples=20, deadline=None, derandomize=True, database=None)
@given(st.lists(LAUNCH, min_size=2, max_size=4))
def test_any_history_of_widening_and_kills_leaves_a_correct_table(tmp_path_factory, launches):
    path = tmp_path_factory.mktemp("history")
    expected = []
    names = set()
    lives = 0

    def check():
        nonlocal names, lives
        before, names = names, {part.name for part in path.glob("part-*")}
        assert before <= names
        frame = pd.read_parquet(path)
        assert list(frame.trial) == list(range(len(expected)))
        for name in "abc":
            has = [name in parameters for parameters in expected]
            assert (list(frame[name].notna()) == has) if name in frame else not any(has)
        lives -= 1
        if not lives:
            raise Killed

    for parameters, sizes, writes in launches:
        lives = writes
        try:
            series = opened(WatchedFolder(path, check), rows(0, 1, **parameters).schema)
            for size in sizes:
                expected += [parameters] * size
                series.append(rows(len(expected) - size, size, **parameters))
        except Killed:
            continue
        assert len({pq.read_schema(part) for part in path.glob("part-*")}) == 1


def test_file_count_follows_rows_and_not_writes(tmp_path):
    counts = []
    for writes in (24, 120):
        path = tmp_path / str(writes)
        path.mkdir()
        series = opened(LocalFolder(str(path)), rows(0, 1).schema)
        for first in range(0, 120, 120 // writes):
            series.append(rows(first, 120 // writes))
        assert list(pd.read_parquet(path).trial) == list(range(120))
        counts.append(len(list(path.iterdir())))
    assert 1 < counts[0] <= counts[1] <= counts[0] + 1


def test_a_writer_can_scan_and_widen_again_and_again(place):
    with writer(place) as store:
        for step in range(6):
            parameters = {"a": 1 if step < 2 else 0.5} | ({"b": "x"} if step > 3 else {})
            assert sum(map(len, store.rows.scan())) == 2 * step
            store.rows.reshape(rows(0, 1, **parameters).schema)
            store.rows.append(rows(2 * step, 2, **parameters))
    frame = pd.read_parquet(place)
    assert list(frame.trial) == list(range(12))
    assert list(frame.a) == [1] * 4 + [0.5] * 8
    assert list(frame.b.notna()) == [False] * 8 + [True] * 4


def test_pandas_reads_correctly_beside_a_writer_that_adds_columns(tmp_path):
    reading = threading.Event()

    def write():
        for launch in range(6):
            parameters = {f"p{launch}": launch}
            series = opened(LocalFolder(str(tmp_path)), rows(0, 1, **parameters).schema)
            for step in range(10):
                series.append(rows(50 * launch + 5 * step, 5, **parameters))
            reading.wait(60)

    thread = threading.Thread(target=write)
    thread.start()
    sizes = []
    while thread.is_alive():
        frame = when_not_in_use(lambda: pd.read_parquet(tmp_path), tmp_path / "part")
        if len(frame):
            assert frame.trial.is_unique
            for launch, group in frame.groupby(frame.trial // 50):
                assert (group[f"p{launch}"] == launch).all()
            sizes.append(len(frame))
            reading.set()
    thread.join()
    sizes.append(len(pd.read_parquet(tmp_path)))
    assert sizes == sorted(sizes)
    assert sizes[0] <= 50
    assert sizes[-1] == 300


def test_a_failed_write_can_be_repeated_without_a_duplicate(tmp_path):
    faults = [None, OSError("the reply was lost"), None]

    def fail():
        if fault := faults.pop(0):
            raise fault

    series = opened(WatchedFolder(tmp_path, fail), rows(0, 1).schema)
    series.append(rows(0, 2))
    with pytest.raises(OSError, match="lost"):
        series.append(rows(2, 2))
    series.append(rows(2, 2))
    assert list(pd.read_parquet(tmp_path).trial) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("old", "new", "values"),
    [(3, 0.5, [3.0, 0.5]), (0.5, 3, [0.5, 3.0]), (3, "x", ["3", "x"]), (True, 3, ["true", "3"])],
)
def test_a_column_that_changes_type_keeps_its_values(old, new, values):
    tables = rows(0, 1, a=old), rows(1, 1, a=new)
    schema = widen(table.schema for table in tables)
    assert [conform(table, schema)["a"][0].as_py() for table in tables] == values
