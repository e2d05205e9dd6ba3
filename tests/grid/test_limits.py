import pytest

from sweep.grid import load_grid
from sweep.grid.blocks.entry import BlockEntry
from tests.support.grids import grid, refusal


def span(count):
    return {"from": 1, "to": count, "step": 1}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (grid({"chi": {"from": 0, "to": 1, "step": 1e-300}}), "limit of 10,000 for one axis"),
        (grid({"chi": {"from": 0, "to": 1, "count": 10**15}}), "limit of 10,000 for one axis"),
        (grid({"iterations": range(1, 10**15)}), "limit of 10,000 for one axis"),
        (
            grid({"chi": span(1000), "phi1": span(1000), "phi2": span(1000)}),
            "1,000,000,000 algorithm settings, past the limit of 100,000",
        ),
        (grid({"chi": span(2000)}, {"shift": span(2000)}), "4,000,000 configurations"),
        (grid({"chi": span(1000)}, trials=10**6), "1,000,000,000 trials"),
    ],
)
def test_a_grid_past_a_limit_is_refused_without_being_expanded(source, message, monkeypatch):
    points = BlockEntry.points

    def few(variant):
        assert variant.size == 1
        return points(variant)

    monkeypatch.setattr(BlockEntry, "points", few)
    assert message in refusal(source)


@pytest.mark.parametrize(
    ("source", "limit"),
    [
        (grid(trials=10**7), "1,000,000"),
        (grid({"swarm_size": 10**7}), "10,000"),
        (grid(functions={"dimensions": 10**7}), "10,000"),
        (grid(record={"iterations": span(20_000)}), "10,000"),
        (grid(exclude=[{"chi": 0.1}] * 1001), "1,000"),
    ],
)
def test_the_message_states_the_limit(source, limit):
    assert limit in refusal(source)


def test_a_huge_file_is_refused(tmp_path):
    (tmp_path / "grid.toml").write_text("#" * 1_000_001)
    assert "limit of 1,000,000 bytes" in refusal(tmp_path / "grid.toml")


def test_a_million_configurations_are_counted_and_yielded_lazily():
    loaded = load_grid(grid({"chi": span(1000)}, {"shift": span(1000)}))
    assert loaded.configuration_count == 1_000_000
    assert next(loaded.configurations()).parameters["shift"] == 1
