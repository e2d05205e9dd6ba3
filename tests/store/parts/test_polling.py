import pyarrow as pa
import pyarrow.compute as pc

from sweep.store import Results
from sweep.store.parts.reader import PartReader
from tests.support.stores import rows, writer


def polled(follower):
    news = follower.poll()
    return news.rows["trial"].to_pylist(), news.afresh


def test_each_trial_comes_once_and_unchanged_files_are_not_read(place, monkeypatch):
    with writer(place) as store:
        store.rows.append(rows(0, 20))
    with writer(place) as store:
        follower = Results(place).follow(["trial", "absent"])
        assert polled(follower) == (list(range(20)), True)
        [old] = PartReader(store.folder).names()
        select, selected = PartReader.select, []
        monkeypatch.setattr(PartReader, "select", lambda *a: selected.append(a[1]) or select(*a))
        for first in range(20, 32, 2):
            store.rows.append(rows(first - 1, 3))
            assert polled(follower) == ([first, first + 1], False)
        assert old not in selected
    assert polled(follower) == ([], False)
    selected.clear()
    assert polled(follower) == ([], False)
    assert not selected


def test_it_starts_afresh_when_rows_go_or_change(place):
    def relabel(table):
        return table.set_column(4, "label", pa.repeat("new", len(table)))

    for first in (0, 4):
        with writer(place) as store:
            store.rows.append(rows(first, 4))
    follower = Results(place).follow(where=pc.field("trial") != 1)
    assert polled(follower) == ([0, 2, 3, 4, 5, 6, 7], True)
    with writer(place, lambda table: table.filter(pc.field("trial") != 5)):
        assert polled(follower) == ([0, 2, 3, 4, 6, 7], True)
    with writer(place, relabel):
        assert follower.poll().rows["label"].to_pylist() == ["new"] * 6
    with writer(place, a=1):
        assert follower.poll().rows["a"].null_count == 6
    store.folder.delete(PartReader(store.folder).names()[0])
    assert polled(follower) == ([4, 6, 7], True)
    assert polled(follower) == ([], False)
