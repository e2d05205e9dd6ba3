import json
import math

import pyarrow.parquet as pq
import pytest

import sweep
from tests.support.scripted import samples, scripted
from tests.support.sweeps import cli


def verdicts(source, **options):
    return sweep.compare(source, **options).tests["verdict"].tolist()


def caveats(comparison):
    return " ".join(comparison.warnings)


def test_pairs_scores_and_ranks(thesis):
    found = sweep.compare(thesis)
    assert found.tests[
        ["function", "a", "b", "count_b", "failures_b", "verdict"]
    ].values.tolist() == [
        ["ackley", "d-pso", "ds-pso", 8, 0, "loss"],
        ["ackley", "d-pso", "s-pso", 7, 1, "win"],
        ["ackley", "ds-pso", "s-pso", 7, 1, "win"],
        ["sphere", "d-pso", "ds-pso", 8, 0, "loss"],
        ["sphere", "d-pso", "s-pso", 8, 0, "win"],
        ["sphere", "ds-pso", "s-pso", 8, 0, "win"],
    ]
    # No samples overlap, so p is two of all the ways to split the trials.
    full, short = 2 / math.comb(16, 8), 2 / math.comb(15, 7)
    assert found.tests["p"].tolist() == pytest.approx([full, short, short, full, full, full])
    assert found.tests["p_adjusted"].tolist() == pytest.approx([6 * full] * 6)
    assert found.scores.values.tolist() == [
        ["ds-pso", 4, 0, 0, 0],
        ["d-pso", 2, 0, 2, 0],
        ["s-pso", 0, 0, 4, 1],
    ]
    assert found.ranks.values.tolist() == [
        ["ds-pso", 1, 2, 0],
        ["d-pso", 2, 2, 0],
        ["s-pso", 3, 2, 1],
    ]
    assert (found.friedman_statistic, found.friedman_p) == pytest.approx((4, math.exp(-2)))


def test_against_a_baseline(thesis):
    found = sweep.compare(thesis, baseline="d-pso")
    assert set(found.tests["b"]) == {"d-pso"}
    assert found.scores.values.tolist() == [["ds-pso", 2, 0, 0, 0], ["s-pso", 0, 0, 2, 1]]


def test_holm_and_alpha_decide_the_verdict(tmp_path):
    samples(tmp_path, a=[1, 2, 3, 4], b=[5, 6, 7, 8], c=[9, 10, 11, 12])  # each p is 2/70
    with pytest.warns(UserWarning, match="one side was always the better: 3"):
        assert verdicts(tmp_path) == ["tie"] * 3
    assert verdicts(tmp_path, correction="none") == ["win"] * 3
    assert verdicts(tmp_path, alpha=0.1) == ["win"] * 3


def test_wilcoxon_pairs_by_trial_even_when_some_are_missing(tmp_path):
    hard = [100.0 * n for n in range(9)]
    samples(tmp_path, a=[None, *hard[1:]], b=[x + 1 + x / 100 for x in hard[:8]] + [None])
    assert verdicts(tmp_path) == ["tie"]
    [row] = sweep.compare(tmp_path, test="wilcoxon").tests.to_dict("records")
    assert (row["count_a"], row["failures_a"], row["p"], row["verdict"]) == (7, 1, 2 / 2**7, "win")


def test_numbered_instances_are_pooled_and_paired(tmp_path):
    grid = {
        "functions": [{"name": "sphere", "shift": 1, "instance": list(range(1, 9))}],
        "algorithms": [{"name": ["d-pso", "s-pso"]}],
    }
    scripted(tmp_path, grid, lambda t: t.instance * (100 + (t.algorithm == "s-pso")))
    tests = sweep.compare(tmp_path, test="wilcoxon").tests
    assert tests[["function", "count_a", "p"]].values.tolist() == [["sphere", 8, 2 / 2**8]]
    assert sweep.compare(tmp_path, holdout=True).best["count"].tolist() == [4, 4]


def test_different_settings_of_a_function_are_never_pooled(tmp_path):
    functions = [{"name": "sphere", "dimensions": [2, 10]}, {"name": "sphere", "label": "wide"}]
    samples(tmp_path, {"functions": functions}, a=[1, 2], b=[3, 4])
    names = ["sphere (dimensions=2)", "sphere (dimensions=10)", "wide"]
    assert sweep.compare(tmp_path).tests["function"].tolist() == names


def test_a_tolerance_makes_tiny_errors_tie(tmp_path):
    samples(tmp_path, a=[1e-32] * 9, b=[3e-32] * 9)
    with pytest.warns(UserWarning, match="both below 1e-08: 1. Use --tolerance"):
        assert verdicts(tmp_path) == ["win"]
    found = sweep.compare(tmp_path, tolerance=1e-8)
    assert found.tests[["p", "effect", "verdict"]].values.tolist() == [[1, 0.5, "tie"]]
    assert found.ranks["mean_rank"].tolist() == [1.5, 1.5]
    assert found.warnings == ()


@pytest.fixture(scope="module")
def unequal(tmp_path_factory):
    """The costly one ends lower, but is higher at any budget that they share."""
    blocks = [
        {"name": "s-pso", "label": "cheap", "max_evaluations": 130},
        {"name": "s-pso", "label": "costly", "max_evaluations": 1000},
    ]
    return scripted(
        tmp_path_factory.mktemp("unequal"),
        {"trials": 6, "defaults": {}, "algorithms": blocks},
        lambda trial: {"cheap": 2, "costly": 1}[trial.label],
        optimum=lambda trial: -64.0,
    )


def test_unequal_budgets_are_pointed_out(unequal):
    with pytest.warns(UserWarning, match="costly was allowed 1,000 evaluations and cheap 130"):
        assert verdicts(unequal) == ["loss"]


def test_an_equal_budget_is_a_point_that_both_curves_hold(unequal):
    found = sweep.compare(unequal, budget="equal")
    assert found.best["evaluations"].tolist() == [100, 100]
    assert found.best["mean"].tolist() == pytest.approx([2.6, 10])
    assert found.tests["verdict"].tolist() == ["win"]
    assert found.warnings == ("Results are read from the curves at 100 evaluations.",)


def test_a_trial_that_ended_before_the_budget_keeps_its_result(unequal):
    found = sweep.compare(unequal, budget="3e2")
    assert found.best[["evaluations", "mean"]].values.tolist() == [[130, 2], [200, 5]]
    assert "Unequal evaluation budgets" in caveats(found)


def test_a_holdout_undoes_the_luck_of_the_best_of_many(tmp_path):
    blocks = [{"name": "d-pso", "dynamic_size": [2, 3]}, {"name": "s-pso"}]

    def error(trial):
        if trial.algorithm == "s-pso" or trial.dynamic_size == 3:
            return 10
        return 10 if trial.trial % 2 else 1

    scripted(tmp_path, {"trials": 16, "algorithms": blocks}, error)
    biased, honest = sweep.compare(tmp_path), sweep.compare(tmp_path, holdout=True)
    assert biased.tests["verdict"].tolist() == ["win"]
    assert "best of up to 2 settings" in caveats(biased)
    assert honest.tests[["count_a", "verdict"]].values.tolist() == [[8, "tie"]]
    assert honest.warnings == ()


def test_contenders_by_other_columns_and_by_setting(thesis):
    def contenders(**options):
        return sorted(sweep.compare(thesis, **options).scores["contender"])

    by_size = contenders(where="algorithm=d-pso", by="dynamic_size")
    assert by_size == ["dynamic_size=2", "dynamic_size=3", "dynamic_size=4"]
    rings = ["s-pso (static_topology=moore)", "s-pso (static_topology=ring)"]
    assert contenders(where="algorithm=s-pso") == rings
    assert contenders(by="config_id", where="dynamic_size=null") == rings


def test_single_trials_are_not_tested(tmp_path):
    with pytest.raises(sweep.InputError, match="single trial"):
        sweep.compare(samples(tmp_path / "one", a=[1], b=[2]))
    found = sweep.compare(samples(tmp_path / "some", a=[1, 2], b=[2, None], c=[3, 4]))
    assert found.tests["verdict"].tolist() == ["too few trials", "tie", "too few trials"]
    assert "Pairs not tested" in caveats(found)


def test_directories_that_other_code_ran_are_kept_apart(tmp_path):
    before, after = (samples(tmp_path / n, a=[e] * 5) for n, e in [("before", 2), ("after", 1)])
    trials = sweep.load([before, after])
    assert len(trials) == 5
    for part in after.glob("part-*"):
        table = pq.read_table(part)
        column = table.schema.get_field_index("revision")
        pq.write_table(table.set_column(column, "revision", [["edited/1"] * len(table)]), part)
    [row] = sweep.compare([before, after]).tests.to_dict("records")
    assert (row["a"], row["b"], row["verdict"]) == (f"a, {after}", f"a, {before}", "win")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"baseline": "spso"}, 'Did you mean "s-pso"'),
        ({"alpha": 5}, "between 0 and 1"),
        ({"tolerance": -1}, "zero or more"),
        ({"tolerance": 1, "metric": "seconds"}, "applies to errors"),
        ({"test": "t"}, "unknown test"),
        ({"by": "function"}, "ran on the same function"),
        ({"where": "algorithm=s-pso and static_topology=ring"}, "only one contender, s-pso"),
    ],
)
def test_bad_options(thesis, options, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.compare(thesis, **options)


def test_holm_s_family_can_be_each_function(thesis):
    tests = sweep.compare(thesis, correction="holm-per-function").tests
    for name in ("ackley", "sphere"):
        alone = sweep.compare(thesis, where=f"function={name}").tests
        assert tests["p_adjusted"][tests["function"] == name].tolist() == list(alone["p_adjusted"])
    assert (tests["p_adjusted"] < sweep.compare(thesis).tests["p_adjusted"]).all()


def test_ranks_need_no_tests_and_so_have_no_limit(tmp_path, capsys):
    grid = {"trials": 1, "algorithms": [{"name": "s-pso", "swarm_size": range(10, 330)}]}
    out = scripted(tmp_path, grid, lambda trial: -trial.swarm_size)
    with pytest.raises(sweep.InputError, match=r"51,040 tests.*--table ranks"):
        sweep.compare(out, by="config_id")
    code, text, _ = cli(capsys, "compare", out, "--by", "config_id", "--table", "ranks", "--json")
    ranks = json.loads(text)
    assert (code, len(ranks), ranks[0]["contender"]) == (0, 320, "s-pso (swarm_size=329)")


def test_no_warning_advises_what_was_done(tmp_path):
    out = samples(tmp_path, a=[1, 2, 3], b=[4, 5, 6], c=[7, 8, 9])
    assert "fewer with --baseline." in caveats(sweep.compare(out))
    assert "these tests: run more." in caveats(sweep.compare(out, baseline="a"))
