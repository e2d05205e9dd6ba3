"""The grids in the manual load, and its ranges give the values that it prints."""

import re
import tomllib
from pathlib import Path

from sweep.grid import load_grid
from tests.support.grids import column, grid

PAGE = (Path(__file__).parents[2] / "docs/grid.md").read_text(encoding="utf-8")


def test_the_grids_have_the_stated_sizes():
    blocks = re.findall(r"```toml\n(.*?)```", PAGE, re.S)
    first, zipped, conditional, excluding = map(tomllib.loads, blocks)
    functions = {"functions": {"name": "rastrigin", "dimensions": [10, 50]}}
    assert load_grid(first).trial_count == 15_000
    assert load_grid(zipped | functions).configuration_count == 2 * 2
    assert load_grid(conditional | functions).configuration_count == 3 * 2
    assert load_grid(excluding | functions).configuration_count == 3 + 7


def test_the_table_of_ranges():
    rows = re.findall(r"\| `([{\[].*\bfrom\b.*)` \| ([\d., ]+)(\(integer)?", PAGE)
    assert len(rows) == 5
    for text, values, integer in rows:
        key = "iterations" if integer else "chi"
        found = column(grid(tomllib.loads(f"{key} = {text}")), key)
        assert found == [float(value) for value in values.split(",")]
