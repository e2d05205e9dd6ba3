import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from sweep.store.parts.deduplication import SeenRows

KEYS = st.tuples(st.text("abé", max_size=2).map(lambda text: text * 5), st.integers(-1, 1))


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(st.lists(st.lists(KEYS, max_size=12), max_size=8))
def test_it_agrees_with_a_set(tables):
    seen, known = SeenRows(), set()
    schema = pa.schema({"text": pa.string(), "number": pa.int64()})
    for keys in tables:
        rows = [dict(zip(schema.names, key, strict=True)) for key in [("cut off", 9), *keys]]
        new = seen.add(pa.Table.from_pylist(rows, schema)[1:], schema.names)
        assert list(new) == [k not in known and k not in keys[i + 1 :] for i, k in enumerate(keys)]
        known |= set(keys)


def test_ids_that_differ_in_one_digit_are_told_apart():
    ids = pa.table({"id": [f"{n % 300:016x}{n // 300:08x}" for n in range(90_000)]})
    seen = SeenRows()
    assert all(
        seen.add(ids[start : start + 9000], ["id"]).all() for start in range(0, 90_000, 9000)
    )
    assert not seen.add(ids, ["id"]).any()
