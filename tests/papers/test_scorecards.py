import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sweep
from sweep.cli import main
from sweep.grid import load_grid
from sweep.papers import PAPERS, grid_path
from sweep.papers.published_values import PublishedValue, published
from sweep.papers.verdicts import judge, verdict

ROOT = Path(__file__).parents[2]
MEAN = PublishedValue("1", "row", "column", "mean", 1.0, 20, {"algorithm": "a"})


class Given:
    """Stands where the stored trials would, with samples of known statistics."""

    def __init__(self, **samples):
        self.samples = samples

    def each(self, iteration, algorithm):
        return self.samples[algorithm]

    def best(self, algorithm):
        return self.samples[algorithm][0]


@pytest.mark.parametrize(
    ("paper", "floor", "ours", "low", "high", "expected"),
    [
        (1.0, 0, 9.0, 0.9, 20.0, "consistent"),
        (1.0, 0, 2.9, 2.0, 4.0, "close"),
        (1.0, 0, 0.34, 0.3, 0.4, "close"),
        (1.0, 0, 3.1, 2.0, 4.0, "differs"),
        (7e-15, 1e-13, 0.0, 0.0, 0.0, "consistent"),
        (7e-15, 0, 0.0, 0.0, 0.0, "differs"),
        (0.0, 1e-13, 0.02, 1e-16, 0.1, "consistent"),
        (0.0, 1e-13, 0.02, 1e-3, 0.1, "differs"),
        (1.0, 0, np.inf, 5.0, np.inf, "differs"),
    ],
)
def test_the_rule(paper, floor, ours, low, high, expected):
    assert verdict(MEAN._replace(value=paper, floor=floor), ours, low, high) == expected


def test_the_interval_is_for_the_papers_trial_count_not_ours():
    sample = stats.norm.ppf(np.linspace(0.0005, 0.9995, 1000), 10, 2)
    cell = judge(MEAN, Given(a=[sample]))
    reach = 2.576 * 2 / np.sqrt(20)
    assert (cell.low, cell.high) == pytest.approx((10 - reach, 10 + reach), abs=0.06)
    assert (cell.ours, cell.trials) == (pytest.approx(10), 1000)


def test_a_best_is_the_typical_best_of_the_papers_count():
    cell = judge(MEAN._replace(statistic="best"), Given(a=[np.linspace(0, 1, 10_001)]))
    assert cell.ours == pytest.approx(1 - 0.5 ** (1 / 20), rel=0.05)
    assert cell.high == pytest.approx(1 - 0.005 ** (1 / 20), rel=0.08)


def test_the_lowest_of_many_means_is_biased():
    sample = np.linspace(0, 2, 50)
    one, many = (judge(MEAN, Given(a=[sample] * count)) for count in (1, 40))
    assert many.high < 1 < one.high


@pytest.mark.parametrize(
    ("paper", "expected"), [(400, "consistent"), (330, "close"), (210, "differs")]
)
def test_u_is_close_if_it_leads_to_the_same_conclusion(paper, expected):
    figure = MEAN._replace(statistic="U", value=paper, against="b")
    cell = judge(figure, Given(a=[np.arange(10.0) + 100], b=[np.arange(40.0)]))
    assert (cell.ours, cell.verdict) == (400, expected)


@pytest.mark.parametrize(
    ("paper", "configurations", "figures"),
    [
        ("ds-pso", 3546, 54),
        ("dms-pso", 90, 102),
        ("mspso", 14, 46),
        ("pso-mls", 39, 39),
        ("gln-pso", 16, 16),
        ("clpso", 24, 24),
    ],
)
def test_each_figure_has_its_configuration_in_the_grid(paper, configurations, figures):
    grid = [
        {"algorithm": c.algorithm, "function": c.function, "label": c.label, **c.parameters}
        | {"dimensions": c.dimensions}
        for c in load_grid(grid_path(paper)).configurations()
    ]
    assert (len(grid), len(published(paper)[1])) == (configurations, figures)
    for figure in published(paper)[1]:
        found = sum(figure.where.items() <= settings.items() for settings in grid)
        assert found == 1 or (found > 1 and figure.statistic in ("lowest mean", "U")), figure


@pytest.mark.parametrize("paper", PAPERS)
def test_a_short_run_is_scored_in_full(paper, tmp_path):
    short = {"iterations": 2} if paper != "mspso" else {"candidates": 1}
    card = sweep.reproduce(paper, tmp_path, trials=1, serial=True, overrides=short, progress=False)
    assert set(card.cells["trials"]) == {1}
    assert "differs" in set(card.cells["verdict"])
    assert card.claims["holds"].notna().all()
    saved = json.loads((tmp_path / "_scorecard.json").read_text())
    assert [cell["ours"] for cell in saved["cells"]] == list(card.cells["ours"])


def test_the_command_scores_only_its_own_trials(tmp_path, capsys):
    def reproduce(*flags):
        with pytest.raises(SystemExit) as stop:
            main(["reproduce", "GLN_PSO", "--serial", "--out", str(tmp_path), *flags])
        assert stop.value.code == 0
        return json.loads((tmp_path / "_scorecard.json").read_text())["cells"][0]

    reproduce("--trials", "3", "--set", "iterations=3", "--set", "stop_error=1e30")
    cell = reproduce("--trials", "2", "--set", "iterations=5")
    rows = sweep.load(tmp_path, where={"iterations": 5, "label": "GLN 2200", "function": "sphere"})
    assert (cell["trials"], cell["ours"]) == (2, pytest.approx(rows["error"].mean()))
    assert "GLN-PSO beats standard PSO" in capsys.readouterr().out


def test_an_unknown_paper():
    with pytest.raises(sweep.InputError, match='Did you mean "dms-pso"'):
        sweep.reproduce("dms-ps")


@pytest.mark.parametrize(
    "path", [ROOT / "grid.toml", *ROOT.glob("examples/studies/*.toml")], ids=str
)
def test_shipped_grids_load(path):
    assert load_grid(path).configuration_count > 10
