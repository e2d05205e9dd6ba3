"""Studies in which two features meet, and in which a loser was once declared the winner."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.analysis.output.live.snapshot import AnalysisSnapshot
from sweep.analysis.reading.cached_results import CachedResults
from tests.support.grids import write
from tests.support.scripted import samples, scripted
from tests.support.sweeps import cli

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MODEL = {"name": "model.py:f", "dimensions": 3, "lower": -5, "upper": 5}
SPHERE = {"name": "sphere", "dimensions": 10}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def launch(functions, algorithms, out="out", trials=10, **top):
    blocks = [{"name": a} if isinstance(a, str) else a for a in algorithms]
    grid = {"trials": trials, "functions": functions, "algorithms": blocks}
    grid = {"defaults": {"max_evaluations": 2000}} | grid | top
    sweep.launch(grid, out, serial=True, progress=False)
    return out


def model(formula, **others):
    write(Path(), {"model.py": f"def f(x): return {formula}", **others})


def said(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **options)
    return [str(each.message) for each in caught]


def test_an_optimum_that_is_stated_later_measures_the_earlier_trials_too():
    model("1000 + float(x @ x)")
    launch(MODEL, ["de"])
    launch(MODEL | {"optimum": 1000}, ["de", "s-pso"])
    rows, found = pd.read_parquet("out"), sweep.compare("out")
    de = found.best.set_index("algorithm").loc["de"]
    assert de["count"] == 20
    assert de["mean"] == pytest.approx(rows.query("algorithm == 'de'").best_value.mean() - 1000)
    assert found.ranks.contender[0] == rows.groupby("algorithm").best_value.mean().idxmin()
    assert sweep.compare("out", test="wilcoxon").tests.count_a.tolist() == [10]


@pytest.mark.parametrize("second", ["out", "other"])
@pytest.mark.parametrize("edit", ["objective", "constraint", "data"])
def test_an_edit_makes_another_problem(second, edit):
    files = {"limit.py": "def g(x): return x[0] - 4", "table.csv": "1"}
    function = MODEL | {"constraints": "limit.py:g", "files": "table.csv"}
    model("float(x @ x) + 7", **files)
    launch(function, ["de"], trials=2)
    files |= {"constraint": {"limit.py": "def g(x): return x[0]"}, "data": {"table.csv": "2"}}.get(
        edit, {}
    )
    model("float(x @ x)" if edit == "objective" else "float(x @ x) + 7", **files)
    launch(function, ["s-pso"], second, trials=2)
    with pytest.raises(sweep.InputError, match=r"(?s)no two of these.*2 revisions of its code"):
        sweep.compare(["out", second])
    with pytest.raises(sweep.InputError, match="2 revisions of its code"):
        sweep.summary(["out", second], overall=True)
    table = sweep.summary(["out", second], by="function")
    assert (table["count"].tolist(), table.function_revision.nunique()) == ([2, 2], 2)
    old = table.function_revision[0]
    assert len(sweep.summary(["out", second], where=f"function_revision={old}")) == 1


def test_trials_that_meet_their_stop_error_tie_and_succeed_and_show_their_cost():
    names = ["cma-es", "de", "s-pso"]
    launch(SPHERE, names, trials=30, defaults={"max_evaluations": 100_000, "stop_error": 1e-3})
    found = sweep.compare("out")
    assert set(found.tests.verdict) == {"tie"} and set(found.ranks.mean_rank) == {2}
    assert set(found.best.success_rate) == {1}
    assert set(sweep.compare("out", metric="best_value").tests.verdict) == {"tie"}
    spent = pd.read_parquet("out").groupby("algorithm").evaluations.mean().round()
    assert found.best.evaluations.tolist() == spent.tolist()
    assert f"({spent['cma-es']:,.0f} evals)" in str(sweep.table("out"))
    assert sweep.compare("out", metric="evaluations").ranks.contender[0] == "cma-es"


def test_going_on_past_a_rival_s_stop_error_wins_nothing():
    stops = {"name": "cma-es", "stop_error": 1e-3}
    found = sweep.compare(launch(SPHERE, [stops, "s-pso"], defaults={"max_evaluations": 20_000}))
    assert found.tests.verdict.tolist() == ["tie"]
    assert any("the same stop_error" in text for text in found.warnings)


def test_an_argument_called_stop_error_keeps_its_own_meaning(tmp_path):
    write(tmp_path, {"mine.py": "def a(problem, rng, stop_error=1e9): problem(problem.upper)"})
    (row,) = sweep.summary(launch(SPHERE, ["mine.py:a"], trials=2)).to_dict("records")
    assert (row["mean"], row["success_rate"]) == (pd.read_parquet("out").error[0], 0)


def test_every_command_gives_the_same_warning_of_a_budget_behind_an_early_stop():
    rich = {"name": "s-pso", "max_evaluations": 100_000, "label": "rich"}
    launch(SPHERE, [rich, "de"], defaults={"max_evaluations": 2000, "stop_error": 1e-8})
    (warning,) = (text for text in sweep.compare("out").warnings if "Unequal" in text)
    assert "rich was allowed 100,000 evaluations and de 2,000" in warning
    for command, options in [
        (sweep.summary, {}),
        (sweep.summary, {"best": True}),
        (sweep.summary, {"overall": True}),
        (sweep.table, {}),
        (sweep.plot, {"kind": "convergence"}),
        (sweep.export, {"output": "runs.csv"}),
    ]:
        assert warning in said(command, "out", **options)
    assert warning in sweep.report("out").read_text()
    assert warning in snapshot("out").leaders["cautions"]
    assert not any("Unequal" in text for text in sweep.compare("out", budget="equal").warnings)


def test_converging_early_is_no_smaller_budget():
    contenders = [{"name": "cma-es", "restarts": "never"}, "s-pso"]
    found = sweep.compare(launch(SPHERE, contenders, defaults={"max_evaluations": 30_000}))
    assert found.best.evaluations[0] < 10_000
    assert not any("Unequal" in text for text in found.warnings)


def test_the_tolerance_reaches_summary_importance_and_each_section_of_a_report(capsys):
    grid = {"trials": 4, "functions": {"name": ["sphere", "ackley"]}}
    grid["algorithms"] = {"name": "s-pso", "chi": [0.1, 0.2]}
    scripted("out", grid, lambda t: t.chi * (1e-9 if t.function == "sphere" else 1))
    table = cli(capsys, "summary", "out", "--overall", "--tolerance", "1e-8", "--format", "csv")[1]
    assert re.findall(r"1\.[27]5", table) == ["1.25", "1.75"]
    shares = sweep.importance("out", tolerance=1e-8).query("parameter == 'chi'")
    assert shares.set_index("function").share.isna()["sphere"]
    page = sweep.report("out", tolerance=1e-8).read_text()
    sections = dict(re.findall(r'<section id="(\w+)">(.*?)</section>', page, re.S))
    assert "mean rank of 1.25" in sections["findings"] and ">1.25<" in sections["overall"]


def test_a_tolerance_leaves_published_values_alone_where_there_is_no_optimum(tmp_path):
    model("float(x @ x) - 100")
    write(tmp_path, {"theirs.csv": "function,mean\nf,-100\n"})
    launch(MODEL, [{"name": "s-pso", "max_evaluations": 100}])
    cells = sweep.table("out", published="theirs.csv", tolerance=1e-8).cells.set_index("contender")
    assert (cells["mean"]["theirs"], cells.best.tolist()) == (-100, [False, True])


def test_coco_s_export_refuses_a_function_whose_optimum_is_unknown():
    launch({"name": "bbob-f1", "dimensions": 2, "instance": 1, "integers": [0]}, ["de"], trials=1)
    with pytest.raises(sweep.InputError, match="optimum of bbob-f1 is unknown"):
        sweep.export("out", "exdata", format="coco")


def test_contenders_on_different_instances_earn_a_warning_whose_remedy_works():
    bbob = {"name": "bbob-f1", "dimensions": 2}
    launch(bbob | {"instance": [1, 2, 3, 4]}, ["de"], trials=2)
    launch(bbob | {"instance": [3, 4]}, ["s-pso"], trials=2)
    warned = " ".join(sweep.compare("out").warnings)
    assert "different instances" in warned and "--where instance=3,4" in warned
    assert "The samples are unequal" in warned
    assert sweep.compare("out", where="instance=3,4").warnings == ()


def test_a_pooled_summary_keeps_each_value_s_sign_and_has_no_running_time():
    model("10 - float(x @ x) / 100")
    launch(
        [MODEL | {"maximize": True}, SPHERE | {"dimensions": 2}], ["de"], record={"targets": True}
    )
    (row,) = sweep.summary("out", by="algorithm").to_dict("records")
    assert row["mean"] == pytest.approx(5, abs=0.01)
    assert np.isnan([row["ert"], row["best"]]).all()
    assert sweep.summary("out").set_index("function").ert.isna()["model.py:f"]
    assert any("pool different problems" in t for t in said(sweep.summary, "out", by="algorithm"))


def test_rows_from_before_a_constrained_function_was_added_are_feasible():
    model("float(x @ x)")
    launch(SPHERE, ["de"], trials=2)
    launch(MODEL | {"constraints": "model.py:f"}, ["de"], trials=2)
    assert sweep.load("out", where="feasible=true").function.tolist() == ["sphere"] * 2
    assert sweep.summary("out", where="feasible=true")["count"].tolist() == [2]


def snapshot(out):
    options = dict.fromkeys(["where", "by", "metric", "budget", "holdout"])
    return AnalysisSnapshot(CachedResults(out), options | {"select": "mean", "tolerance": 0}, 0)


def test_a_maximized_function_lists_its_highest_setting_first():
    model("-float(x @ x)")
    launch(MODEL | {"maximize": True}, [{"name": "s-pso", "max_evaluations": [50, 500, 200]}])
    table = snapshot("out").settings("", "", False, 0)
    budgets = [row[table["names"].index("max_evaluations")] for row in table["rows"]]
    assert budgets == ["500", "200", "50"]
    page = sweep.report("out").read_text()
    assert "higher is better" in page and "lower is better" not in page


def test_a_report_s_findings_lead_with_the_baseline():
    errors = {"best": range(8), "mine": range(10, 18), "worst": range(20, 28)}
    page = sweep.report(samples("out", **errors), baseline="mine").read_text()
    first, *against = re.findall(r"<li>(.*?)</li>", page)[:3]
    assert first.startswith("mine wins 1, ties 0 and loses 1") and "rank is 2.00" in first
    assert against == [
        "Against best, mine wins 0, ties 0 and loses 1.",
        "Against worst, mine wins 1, ties 0 and loses 0.",
    ]


def test_failing_whenever_it_would_lose_wins_nothing():
    found = sweep.compare(samples("out", fragile=[1] * 6 + [None] * 24, steady=[2] * 30))
    assert (found.tests.verdict[0], found.ranks.contender[0]) == ("loss", "steady")
    assert any("24 of the 30 trials of fragile failed" in text for text in found.warnings)


def test_contenders_that_differ_in_leaving_the_bounds_earn_a_warning(tmp_path):
    write(tmp_path, {"mine.py": "def a(problem, rng): problem(2 * problem.upper)"})
    for out, free in enumerate(["s-pso", "mine.py:a"]):
        found = sweep.compare(launch(SPHERE, [free, "de"], str(out), trials=3))
        assert any(f"{free} may leave the bounds and de may not" in t for t in found.warnings)
    kept = {"name": "s-pso", "bound_handling": "reflect"}
    assert sweep.compare(launch(SPHERE, [kept, "de"])).warnings == ()


@pytest.mark.parametrize(
    ("formula", "is_stuck"), [("(x - 4.5) @ (x - 4.5)", True), ("-x.sum()", False)]
)
def test_ending_on_a_bound_earns_a_warning_unless_the_better_contender_does_too(formula, is_stuck):
    model(f"float({formula})")
    hasty = {"name": "s-pso", "swarm_size": 5, "static_topology": "global", "velocity_rule": "none"}
    contenders = [each | {"bound_handling": "clamp"} for each in (hasty, {"name": "cma-es"})]
    found = sweep.compare(launch(MODEL | {"dimensions": 10}, contenders))
    stuck = [t for t in found.warnings if "trials of s-pso end on a bound" in t and "reflect" in t]
    assert bool(stuck) == is_stuck


def test_a_table_does_not_mark_the_median_of_the_few_trials_that_did_not_fail():
    samples("out", fragile=[1] * 7 + [5] * 5 + [None] * 8, steady=[2] * 20)
    cells = sweep.table("out", statistic="median").cells.set_index("contender")
    assert cells["median"]["fragile"] == 1
    assert cells.best.to_dict() == {"fragile": False, "steady": True}


def test_pages_that_rank_the_settings_of_one_algorithm_warn_of_their_budgets():
    block = {"name": "s-pso", "max_evaluations": list(range(100, 2100, 100))}
    scripted("out", {"trials": 2, "algorithms": block}, lambda t: 1 / t.max_evaluations)
    (warning,) = said(sweep.summary, "out", overall=True)
    assert "Unequal evaluation budgets" in warning
    assert warning in sweep.report("out").read_text()
    assert warning in snapshot("out").leaders["cautions"]


def test_a_comparison_of_evaluations_warns_that_giving_up_is_cheap():
    quits = {"name": "de", "max_evaluations": 50}
    launch(SPHERE, [quits, "cma-es"], defaults={"max_evaluations": 9000, "stop_error": 1e-3})
    warned = " ".join(sweep.compare("out", metric="evaluations").warnings)
    assert "never met their stop_error: 10 of 20" in warned and "use --metric" not in warned


@pytest.mark.parametrize(("stop", "tolerance"), [({"stop_error": 1e-3}, 0), ({}, 1e-3)])
def test_an_ecdf_has_no_targets_beyond_the_error_at_which_trials_are_solved(stop, tolerance):
    blocks = [{"name": "de"} | stop, {"name": "s-pso"}]
    scripted("out", {"algorithms": blocks}, lambda t: 9e-4 if t.algorithm == "de" else 1e-9)
    (axes,) = sweep.plot("out", "ecdf", tolerance=tolerance).axes
    assert [line.get_ydata()[-1] for line in axes.lines] == pytest.approx([1, 1])
    assert axes.get_title().startswith("26 targets")


def test_the_target_that_an_empty_running_time_names_fills_it():
    limits = {"max_evaluations": 9000, "stop_error": 5e-4}
    launch(SPHERE, ["cma-es"], trials=2, defaults=limits, record={"targets": True})
    (target,) = re.findall(r"--target (\S+)\.", " ".join(said(sweep.summary, "out")))
    assert sweep.summary("out", target=float(target)).ert[0] <= sweep.load("out").evaluations.mean()
