"""Reproductions of PSO papers: each has a grid, its published results, and a scorecard."""

from pathlib import Path

from sweep.errors import InputError
from sweep.text import match, unknown

PAPERS = ("ds-pso", "dms-pso", "mspso", "pso-mls", "gln-pso", "clpso")


def paper_named(word: str) -> str:
    if (paper := match(word, PAPERS)) is None:
        raise InputError(unknown("paper", word, PAPERS))
    return paper


def grid_path(paper: str) -> Path:
    return Path(__file__).parent / "grids" / f"{paper_named(paper)}.toml"
