"""Infeasible, maximized and stopped trials, in every kind of analysis."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sweep
from tests.support.grids import write

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MODEL = """
def height(x): return 100 + float(x[0])
def below_nine(x): return x[0] - 9
def once(problem, rng, at=0.0, wild=0.0):
    problem([10.0])
    problem([10.0 if rng.random() < wild else at + 0.1 * rng.random()])
"""
HILL = {"name": "model.py:height", "lower": [0], "upper": [10], "maximize": True}
CONTENDERS = {"low": (1, 0), "high": (5, 0), "risky": (8, 0.3), "reckless": (8.5, 0.8)}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("terms")
    write(folder, {"model.py": MODEL})
    algorithms = [
        {"name": "model.py:once", "label": label, "at": float(at), "wild": float(wild)}
        for label, (at, wild) in CONTENDERS.items()
    ]
    function = HILL | {"constraints": "model.py:below_nine"}
    functions = [
        function | {"label": "open"},
        function | {"label": "known", "optimum": 109, "upper": [11]},
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        grid = {"trials": 20, "functions": functions, "algorithms": algorithms}
        sweep.launch(grid, "out", serial=True, progress=False)
    return folder / "out"


def trials(out, label, function="open"):
    rows = pd.read_parquet(out)
    return rows[(rows.label == label) & (rows.function_label == function)]


def test_a_summary_is_in_the_user_s_sign_and_counts_the_feasible(out):
    with pytest.warns(UserWarning, match="found no feasible point"):
        table = sweep.summary(out, target=2).set_index(["function_label", "label"])
    high, values = table.loc["open", "high"], trials(out, "high").best_value
    assert (high["best"], high["worst"], high["feasibility_rate"]) == (
        values.max(),
        values.min(),
        1,
    )
    assert high["mean"] == pytest.approx(values.mean())
    risky, feasible = table.loc["known", "risky"], trials(out, "risky", "known").feasible
    assert 0 < risky["feasibility_rate"] == risky["success_rate"] == feasible.mean() < 1
    assert (risky["worst"], table.loc[("open", "risky"), "worst"]) == (np.inf, -np.inf)
    assert table.loc[("known", "high"), "mean"] == pytest.approx(3.95, abs=0.05)


def test_the_infeasible_rank_last_and_the_more_often_feasible_sooner(out):
    order = ["high", "low", "risky", "reckless"]
    found = sweep.compare(out, baseline="low", correction="none")
    assert found.ranks.contender.tolist() == order
    assert found.ranks.mean_rank.tolist() == [1, 2, 3, 4]
    test = found.tests.set_index(["function", "a"]).loc["open", "reckless"]
    ours, theirs = trials(out, "reckless").best_value, trials(out, "low").best_value
    assert test.p == pytest.approx(stats.mannwhitneyu(ours, theirs).pvalue)
    assert (test.verdict, test.median_b) == ("loss", theirs.median())


def test_a_paper_s_table_marks_the_highest_feasible_mean(out):
    table = sweep.table(out)
    assert table.cells[table.cells.best].contender.tolist() == ["high", "high"]
    assert f"({(~trials(out, 'risky').feasible).sum()} infeasible)" in str(table)
    assert "1.05e+02" in str(table)


def test_before_the_first_feasible_point_nothing_is_feasible(out):
    assert (sweep.summary(out, budget=1).feasibility_rate == 0).all()
    curves = sweep.load(out, curves=True, columns="label", where="function_label=known")
    assert (curves.error > 0).all()


@pytest.mark.parametrize("kind", ["convergence", "distribution"])
def test_figures_show_the_user_s_values_rising(out, kind):
    axes = sweep.plot(out, kind, where="function_label=open").axes[0]
    axis = axes.yaxis if kind == "convergence" else axes.xaxis
    ticks = [float(label.get_text().replace("∞", "inf")) for label in axis.get_ticklabels()]
    places = axes.transData.transform([(at, at) for at in axis.get_ticklocs()])
    ordered = np.array(ticks)[places[:, int(kind == "convergence")].argsort()]
    assert (np.diff(ordered) > 0).all()
    assert 100 <= ordered[-1] <= 110


def test_stopping_early_is_no_unequal_budget(tmp_path):
    algorithms = {"name": "s-pso", "static_topology": ["ring", "global"], "stop_error": 1e-3}
    grid = {"trials": 4, "functions": {"name": "sphere", "dimensions": 5}}
    sweep.launch(grid | {"algorithms": algorithms}, tmp_path, serial=True, progress=False)
    assert not any("Unequal" in text for text in sweep.compare(tmp_path).warnings)
    assert (sweep.summary(tmp_path, budget="equal", target=1e-3).success_rate == 1).all()
