import math

import pandas as pd
import pyarrow.parquet as pq
import pytest

import sweep
from tests.support.scripted import samples, scripted

STATISTICS = ["count", "failures", "mean", "std", "median", "best", "worst", "success_rate"]


def test_statistics_worked_by_hand(tmp_path):
    samples(tmp_path, a=[0, 0, 2, 6, None], b=[1e-9, 1, math.nan, math.inf, 3], c=[None] * 5)
    with pytest.warns(UserWarning, match="Failed trials.*: 6 of 15"):
        table = sweep.summary(tmp_path).set_index("label")[STATISTICS]
    assert table.loc["a"].tolist() == pytest.approx([4, 1, 2, math.sqrt(24 / 3), 1, 0, 6, 2 / 5])
    assert table.loc["b"].tolist() == [5, 0, math.inf, math.inf, 3, 1e-9, math.inf, 1 / 5]
    assert table.loc["c"].dropna().to_dict() == {"count": 0, "failures": 5, "success_rate": 0}
    assert sweep.summary(tmp_path, target=2)["success_rate"].tolist() == [3 / 5, 2 / 5, 0]


def test_by_configuration_shows_only_the_parameters_that_vary(thesis):
    table = sweep.summary(thesis)
    swept = {"static_topology", "dynamic_size", "restructure_prob"}
    assert set(table) == {"function", "dimensions", "algorithm", *swept, *STATISTICS, "evaluations"}
    assert len(table) == 40
    assert sweep.summary(thesis, by="config_id")["config_id"].nunique() == 40


def test_by_any_columns_keeps_the_null_group(thesis):
    table = sweep.summary(thesis, by="dynamic_size", metric="seconds")
    assert table["dynamic_size"].fillna(-1).tolist() == [-1, 2, 3, 4]
    assert table[["count", "failures", "worst"]].values.tolist() == [[31, 1, 8]] + [[96, 0, 8]] * 3


def test_best_setting_of_each_algorithm_on_each_function(thesis):
    with pytest.warns(UserWarning, match="best of up to 9 settings"):
        table = sweep.summary(thesis, best=True, where="function=sphere")
    columns = ["algorithm", "static_topology", "dynamic_size", "restructure_prob", "settings"]
    assert table[columns].astype(object).fillna("-").values.tolist() == [
        ["d-pso", "-", 2, 0.0, 9],
        ["ds-pso", "ring", 3, 0.5, 9],
        ["s-pso", "ring", "-", "-", 2],
    ]
    assert table["mean"].tolist() == pytest.approx([20.35, 10.35, 30.35])


def test_the_median_and_the_holdout_choose_differently(tmp_path):
    samples(tmp_path, steady=[5, 5, 5, 5, 5], risky=[1, 1, 1, 1, 99], lucky=[0, 20, 0, 20, 9])

    def best(**options):
        table = sweep.summary(tmp_path, best=True, by="algorithm", **options)
        return table[["label", "count", "mean"]].values.tolist()

    assert best() == [["steady", 5, 5]]
    assert best(select="median") == [["risky", 5, 20.6]]
    assert best(holdout=True) == [["lucky", 2, 20]]


def test_a_setting_that_mostly_failed_is_not_the_best(tmp_path):
    samples(tmp_path, sound=[5, 5, 5, 5], fragile=[0, None, None, None])
    assert sweep.summary(tmp_path, best=True, by="algorithm")["label"].tolist() == ["sound"]


def test_an_unfinished_sweep_says_so(tmp_path):
    [part] = samples(tmp_path, a=[1, 2, 3]).glob("part-*")
    pq.write_table(pq.read_table(part).slice(1), part)
    with pytest.warns(UserWarning, match="is unfinished: it holds 2 of 3 trials"):
        assert sweep.summary(tmp_path)["count"].tolist() == [2]


def test_a_single_trial_has_no_deviation(tmp_path):
    with pytest.warns(UserWarning, match="single trial has no standard deviation"):
        assert sweep.summary(samples(tmp_path, a=[1]))["std"].isna().all()
    with pytest.raises(sweep.InputError, match="at least two finished trials"):
        sweep.summary(tmp_path, best=True, holdout=True)


def test_best_value_stands_in_where_the_optimum_is_unknown(tmp_path):
    grid = {"functions": [{"name": ["ackley", "sphere"]}], "algorithms": [{"name": "s-pso"}]}
    scripted(tmp_path, grid, lambda t: 3, optimum=lambda t: {"ackley": -10.0}.get(t.function))
    with pytest.warns(UserWarning, match="best_value stands in"):
        table = sweep.summary(tmp_path)
    assert table["mean"].tolist() == [3, 3]
    assert table["success_rate"].isna().tolist() == [False, True]
    assert sweep.summary(tmp_path, metric="best_value")["mean"].tolist() == [-7, 3]
    with pytest.raises(sweep.InputError, match="have no error"):
        sweep.summary(tmp_path, metric="error")


def test_frames_give_the_same_table_as_their_directory(thesis):
    expected = sweep.summary(thesis, best=True, where="function=ackley", budget=50)
    trials, plain = sweep.load(thesis), pd.read_parquet(thesis)
    loaded = sweep.summary(trials[trials["function"] == "ackley"], best=True, budget=50)
    pd.testing.assert_frame_equal(loaded, expected, check_dtype=False)
    assert loaded["failures"].tolist() == [0, 0, 1]
    unmarked = sweep.summary(plain[plain["function"] == "ackley"], best=True, budget=50)
    assert unmarked["mean"].tolist() == pytest.approx(expected["mean"].tolist())


def test_a_frame_can_be_grouped_by_a_column_of_the_users(thesis):
    trials = sweep.load(thesis, where="function=sphere")
    table = sweep.summary(trials.assign(count=trials["trial"] // 6), by="count")
    assert table[["count (group)", "count"]].values.tolist() == [[0, 120], [1, 40]]


def test_failures_follow_the_labels_that_a_user_gave_a_frame(thesis):
    trials = sweep.load(thesis)
    table = sweep.summary(trials.assign(family=trials["algorithm"].str[0]), by="family")
    assert table[["family", "failures"]].values.tolist() == [["d", 0], ["s", 1]]


def test_frames_that_cannot_be_analysed(thesis):
    with pytest.raises(sweep.InputError, match="lacks trial_id"):
        sweep.summary(sweep.load(thesis, columns="error"))
    with pytest.raises(sweep.InputError, match="some trials twice"):
        sweep.summary(sweep.load(thesis, curves=True))
    with pytest.raises(sweep.InputError, match="no rows"):
        sweep.summary(sweep.load(thesis).head(0))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "fuction"}, 'Did you mean "function"'),
        ({"by": "curve_values"}, "unknown column"),
        ({"metric": "host"}, "column of numbers"),
        ({"holdout": True}, "add --best"),
        ({"best": True, "select": "mode"}, "unknown statistic"),
        ({"budget": "lots"}, "positive integer"),
        ({"budget": 0}, "positive integer"),
        ({"budget": 10, "metric": "seconds"}, "not to seconds"),
        ({"target": math.nan}, "must be a number"),
        (
            {"where": "function=ackley and static_topology=ring and trial=7 and dynamic_size=null"},
            "all 1 of",
        ),
    ],
)
def test_bad_options(thesis, options, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.summary(thesis, **options)
